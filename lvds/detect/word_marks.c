/* What the lane with DE always holds during a line, and between lines. A receiver with no clock
 * lane finds the start of its words by that. */
#include "lvds/detect/analysis.h"

enum { LINES_TO_READ = 64, PLACES_A_LINE = 8, STRAY_SHARE = 32 };

/* The slots of the control lane that have that role. */
static unsigned slots_of(const detect_analysis *analysis, lvds_role role)
{
    unsigned slots = 0;
    for (int slot = 0; slot < LVDS_SLOTS; slot++)
        slots |= (unsigned)(detect_control_role(analysis, slot) == role) << slot;
    return slots;
}

static void read_line_levels(const detect_analysis *analysis, const detect_wire *wire,
                             unsigned controls, lvds_word_marks *marks)
{
    uint64_t seed = 7;
    int ones[LVDS_SLOTS] = {0}, count = 0;
    for (int draw = 0; draw < LINES_TO_READ * PLACES_A_LINE; draw++) {
        int at = LVDS_SLOTS * detect_draw_position(analysis, &seed).word + wire->de_offset;
        if (at < 0 || at >= LVDS_SLOTS * (analysis->words - 1))
            continue;
        count++;
        for (int slot = 0; slot < LVDS_SLOTS; slot++)
            ones[slot] += (int)(detect_bits(analysis, wire, at) >> slot & 1);
    }
    for (int slot = 0; slot < LVDS_SLOTS; slot++) {
        bool still = LVDS_MIN(ones[slot], count - ones[slot]) <= count / STRAY_SHARE;
        marks->line_mask |= (uint8_t)(((unsigned)still << slot) & (controls | marks->de));
        marks->line |= (uint8_t)((2 * ones[slot] > count) << slot);
    }
}

lvds_word_marks detect_word_marks(const detect_analysis *analysis, const detect_wire *wire)
{
    unsigned hs = slots_of(analysis, LVDS_HS), vs = slots_of(analysis, LVDS_VS);
    lvds_word_marks marks = {.lane = analysis->de_lane};
    if (wire->channel < 0 || !wire->has_de)
        return marks;
    marks.de = (uint8_t)slots_of(analysis, LVDS_DE);
    marks.vs = (uint8_t)vs;
    marks.line_words = LVDS_MAX(analysis->raster.hactive, 0);
    read_line_levels(analysis, wire, hs | vs, &marks);
    /* A lane whose colour rests only by chance is not held to it. */
    unsigned resting = analysis->raster.blanked ? detect_slots_at(wire->quiet, wire->de_offset) : 0;
    bool has_hs = hs && wire->toggles[detect_slot_of(wire->de_offset + __builtin_ctz(hs))] > 0;
    unsigned unused = has_hs ? 0 : hs;
    marks.blank_mask = (uint8_t)(marks.de | resting | unused);
    marks.blanked = (uint8_t)((~marks.line & marks.de) | (marks.line & unused) |
                              (detect_slots_at(wire->blank, wire->de_offset) & resting));
    return marks;
}
