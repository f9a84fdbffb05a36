/* Sets every wire against the lines: its own DE if it has one, and where its blanking lies. */
#include <math.h>
#include <stdlib.h>

#include "lvds/detect/analysis.h"
#include "lvds/detect/names.h"

enum { LINES_TO_CHECK = 24, CHANGES_TO_MATCH = 192, FEW_WIRES = 4 };

/* How far a port with no DE of its own is sought on either side of one that has, in bits. */
#define PORT_REACH 16.0

/* Agreement with the ends of the lines: enough for a DE, and too much for an HS. */
#define DE_AGREEMENT 0.7
#define COLOUR_AGREEMENT 0.6
#define LAG_TIE_BREAK 0.002

#define SAME_DUTY 0.03
#define SAME_START 0.08 /* bits */
#define OFF_GRID 0.25
#define RARE_SPILL 0.2 /* of the lines */

/* The step that visits about LINES_TO_CHECK lines; odd, so that it meets both parities. */
static int line_step(const detect_analysis *analysis)
{
    return analysis->raster.line_count / LINES_TO_CHECK | 1;
}

static bool within(const detect_analysis *analysis, int bit)
{
    return bit >= 2 * LVDS_SLOTS && bit < LVDS_SLOTS * (analysis->words - 3);
}

unsigned detect_slots_at(unsigned slots, int offset)
{
    return (slots | slots << LVDS_SLOTS) >> detect_slot_of(offset) & DETECT_WORD_MASK;
}

static bool are_neighbours(const detect_raster *raster, const detect_line *upper,
                           const detect_line *lower)
{
    return upper->end - upper->start == lower->end - lower->start &&
           lower->start - upper->start < raster->htotal * 3 / 2;
}

detect_position detect_draw_position(const detect_analysis *analysis, uint64_t *seed)
{
    uint64_t draw = lvds_random(seed);
    const detect_raster *raster = &analysis->raster;
    int index = (int)((draw >> 32) * (uint64_t)raster->line_count >> 32);
    const detect_line *line = &raster->lines[index];
    int x = (int)((draw & UINT32_MAX) * (uint64_t)(line->end - line->start - 1) >> 32);
    bool has_above = index > 0 && are_neighbours(raster, line - 1, line);
    bool has_below = index + 1 < raster->line_count && are_neighbours(raster, line, line + 1);
    return (detect_position){line->start + x, line[-has_above].start + x, line[has_below].start + x,
                             x, line->end - 1 - line->start - x};
}

/* 1 if the bit is high in word `word` and low in the one before, -1 for the reverse. */
static int step_at(const detect_analysis *analysis, const detect_wire *wire, int bit, int word)
{
    uint64_t bits = detect_bits(analysis, wire, bit + LVDS_SLOTS * (word - 1));
    return (int)(bits >> LVDS_SLOTS & 1) - (int)(bits & 1);
}

/* How well the bit follows the ends of every `step`th line: from -1, as their complement, to 1. */
static double agreement(const detect_analysis *analysis, const detect_wire *wire, int bit, int step)
{
    const detect_raster *raster = &analysis->raster;
    int sum = 0, count = 0;
    for (int i = 0; i < raster->line_count && count < CHANGES_TO_MATCH; i += step) {
        const int ends[2] = {raster->lines[i].start, raster->lines[i].end};
        for (int side = 0; side < 2; side++) {
            if (!within(analysis, LVDS_SLOTS * ends[side]) ||
                !within(analysis, bit + LVDS_SLOTS * ends[side]))
                continue;
            sum += (side ? -1 : 1) * step_at(analysis, wire, bit, ends[side]);
            count++;
        }
    }
    return count ? (double)sum / count : 0;
}

int detect_de_at(const detect_analysis *analysis, const detect_wire *wire, int offset)
{
    int bit = offset + analysis->de_slot;
    if (analysis->raster.constant) {
        if (wire->toggles[detect_slot_of(bit)] > 0)
            return 0;
        return detect_bits(analysis, wire, bit + LVDS_SLOTS * (analysis->words / 2)) & 1 ? 1 : -1;
    }
    if (!wire->has_de || offset != wire->de_offset)
        return 0;
    if (wire == &analysis->wires[analysis->raster.wire])
        return analysis->raster.high ? 1 : -1;
    return agreement(analysis, wire, bit, line_step(analysis)) > 0 ? 1 : -1;
}

static bool toggles_alike(int64_t a, int64_t b)
{
    return llabs(a - b) <= 3 + LVDS_MAX(a, b) / 3;
}

/* Colour bits of a plain picture follow DE too, but their neighbours are not syncs. */
static bool has_control_slots(const detect_analysis *analysis, const detect_wire *wire, int bit)
{
    const detect_wire *model = &analysis->wires[analysis->raster.wire];
    for (int slot = 0; slot < LVDS_SLOTS; slot++) {
        lvds_role role = detect_control_role(analysis, slot);
        int64_t own = wire->toggles[detect_slot_of(bit + slot - analysis->de_slot)];
        int64_t expected = model->toggles[detect_slot_of(model->de_offset + slot)];
        bool may_rest = role != LVDS_DE && own <= 2;
        if (role > LVDS_BLUE && role != LVDS_SPARE && !may_rest && !toggles_alike(own, expected))
            return false;
    }
    return true;
}

/* Whether a DE is near the start of some clock's words, or has syncs to vouch for it. */
static bool is_believable(const detect_analysis *analysis, const detect_wire *wire)
{
    double time = wire->de_offset + wire->delay;
    bool clocked = false;
    for (int i = 0; i < LVDS_MAX(analysis->clock_count, 1); i++) {
        const detect_clock *clock = analysis->clock_count ? &analysis->clocks[i] : NULL;
        clocked |= detect_best_polarity(analysis, clock, time, analysis->rotation).rotation ==
                   analysis->rotation;
    }
    const detect_wire *model = &analysis->wires[analysis->raster.wire];
    bool rests = detect_slot_sum(wire->toggles) <= 8 * LVDS_SLOTS * analysis->raster.line_count;
    /* Among a few probes, the clock of its port may be missing. A colour bit that follows DE would
     * be within a word of it, on the same grid. */
    const lvds_layout *layout = analysis->input->declared->layout;
    double after = time - model->de_offset - model->delay;
    bool few = analysis->recovered || analysis->wire_count < FEW_WIRES;
    clocked |=
        few && (after < -DETECT_SAME_SLOT || after > LVDS_SLOTS - 0.5 ||
                fabs(remainder(after, 1)) > OFF_GRID || !rests || (layout && layout->halves > 1));
    return wire->has_syncs || (clocked && !(model->has_syncs && rests));
}

/* Whether the slot of HS follows the lines as well, which the model's real HS does not. */
static bool has_colour_for_hsync(const detect_analysis *analysis, const detect_wire *wire,
                                 int offset)
{
    bool follows = false;
    for (int slot = 0; slot < LVDS_SLOTS && analysis->wires[analysis->raster.wire].has_syncs;
         slot++)
        follows |=
            detect_control_role(analysis, slot) == LVDS_HS &&
            fabs(agreement(analysis, wire, offset + slot, line_step(analysis))) > COLOUR_AGREEMENT;
    return follows;
}

/* Lines repeat, so lags a line apart fit almost equally: the ends of the frame tell them apart, and
 * failing that the smaller is taken. */
static void find_own_de(const detect_analysis *analysis, detect_wire *wire)
{
    const detect_raster *raster = &analysis->raster;
    int reach = raster->htotal == LVDS_UNKNOWN ? analysis->words : raster->htotal * 3 / 4;
    double best = DE_AGREEMENT;
    for (int bit = 0; bit < LVDS_SLOTS; bit++) {
        int changes[8];
        if (!has_control_slots(analysis, wire, bit))
            continue;
        int count = detect_changes(analysis, wire, bit, changes, (int)LVDS_COUNT(changes));
        for (int i = 0; i < count * 2 * LVDS_MIN(raster->line_count, 8); i++) {
            const detect_line *line = &raster->lines[i / count / 2];
            int lag = changes[i % count] - (i / count & 1 ? line->end : line->start);
            int offset = bit + LVDS_SLOTS * lag - analysis->de_slot;
            if (abs(lag) > reach || (wire->has_de && offset == wire->de_offset))
                continue;
            double fit = fabs(agreement(analysis, wire, offset + analysis->de_slot, 1)) -
                         LAG_TIE_BREAK * abs(lag) / LVDS_MAX(reach, 1);
            if (fit > best && has_colour_for_hsync(analysis, wire, offset))
                fit -= 2 * LAG_TIE_BREAK;
            if (fit > best) {
                best = fit;
                wire->has_de = true;
                wire->de_offset = offset;
            }
        }
    }
}

/* The slots of a control lane that are not colour, at offset 0. */
static unsigned control_slots(const detect_analysis *analysis, const detect_wire *wire)
{
    unsigned slots = 0;
    for (int slot = 0; slot < LVDS_SLOTS && wire->has_de; slot++)
        if (detect_control_role(analysis, slot) > LVDS_BLUE)
            slots |= 1u << detect_slot_of(wire->de_offset + slot);
    return slots;
}

/* Finds the slots that hold one value in the middle of the gaps between lines, seen at `offset`. */
static void find_blanking(const detect_analysis *analysis, detect_wire *wire, int offset)
{
    const detect_raster *raster = &analysis->raster;
    int ones[LVDS_SLOTS] = {0}, count = 0;
    int lag = (int)lround(offset / (double)LVDS_SLOTS);
    /* What comes before the first line may be a start-up, so it counts only where gaps are few. */
    int first = raster->line_count > LINES_TO_CHECK / 4;
    for (int i = first; i <= raster->line_count && !raster->constant; i += line_step(analysis)) {
        int start = i ? raster->lines[i - 1].end : 0;
        int end = i < raster->line_count ? raster->lines[i].start : start;
        for (int part = 2; part <= 4 && end > start; part++) {
            int bit = LVDS_SLOTS * (start + (end - start) * part / 6 + lag);
            if (!within(analysis, bit))
                continue;
            count++;
            for (int slot = 0; slot < LVDS_SLOTS; slot++)
                ones[slot] += (int)(detect_bits(analysis, wire, bit) >> slot & 1);
        }
    }
    wire->quiet = wire->blank = 0;
    for (int slot = 0; slot < LVDS_SLOTS && count; slot++) {
        wire->quiet |= (unsigned)(LVDS_MIN(ones[slot], count - ones[slot]) <= count / 24) << slot;
        wire->blank |= (unsigned)(2 * ones[slot] > count) << slot;
    }
    wire->quiet &= ~control_slots(analysis, wire);
}

static bool leaves_blanking(const detect_analysis *analysis, const detect_wire *wire, int bit)
{
    return (detect_bits(analysis, wire, bit) ^ detect_slots_at(wire->blank, bit)) &
           detect_slots_at(wire->quiet, bit);
}

double detect_spill(const detect_analysis *analysis, const detect_wire *wire, int offset)
{
    const detect_raster *raster = &analysis->raster;
    int spilt = 0, count = 0;
    for (int i = 0; i < raster->line_count && wire->moving; i += line_step(analysis)) {
        const detect_line *line = &raster->lines[i];
        int before = LVDS_SLOTS * (line->start - 1) + offset;
        int after = LVDS_SLOTS * line->end + offset;
        bool check_before = line->start > 0 && within(analysis, before);
        bool check_after = line->end < analysis->words && within(analysis, after);
        count += check_before || check_after;
        spilt += (check_before && leaves_blanking(analysis, wire, before)) ||
                 (check_after && leaves_blanking(analysis, wire, after));
    }
    return count ? (double)spilt / count : 0;
}

static void add_word_start(detect_analysis *analysis, double time, double apart)
{
    for (int i = 0; i < analysis->start_count; i++)
        if (fabs(analysis->word_starts[i] - time) < apart)
            return;
    if (analysis->start_count < DETECT_MAX_STARTS)
        analysis->word_starts[analysis->start_count++] = time;
}

/* Adds the word starts that the main clock and its like give within `reach` of `time`. */
static void add_clock_word_starts(detect_analysis *analysis, double time, double reach)
{
    const detect_clock *main = &analysis->clocks[analysis->main_clock];
    double duty = analysis->main_inverted ? 1 - main->duty : main->duty;
    for (int i = 0; i < 2 * analysis->clock_count; i++) {
        const detect_clock *clock =
            &analysis->clocks[(analysis->main_clock + i / 2) % analysis->clock_count];
        bool inverted = (i & 1) != analysis->main_inverted;
        double own = inverted ? 1 - clock->duty : clock->duty;
        if (fabs(own - duty) > fabs(1 - own - duty) + 2 * SAME_DUTY)
            continue;
        double nearest =
            time + detect_wrap(detect_clock_time(clock, inverted) + analysis->rotation - time);
        for (int words = -2; words <= 2; words++)
            if (fabs(nearest + LVDS_SLOTS * words - time) <= reach)
                add_word_start(analysis, nearest + LVDS_SLOTS * words, SAME_START);
    }
}

/* Drops clocks that have the link's period but not its names, such as a design's pixel clock. */
static void keep_link_clocks(detect_analysis *analysis)
{
    if (analysis->main_clock < 0 || analysis->input->declared->port_count)
        return;
    detect_clock main = analysis->clocks[analysis->main_clock];
    const char *main_name = detect_name(analysis->input, main.channel);
    int kept = 0;
    for (int i = 0; i < analysis->clock_count; i++) {
        const detect_clock *clock = &analysis->clocks[i];
        const char *name = detect_name(analysis->input, clock->channel);
        bool alike = detect_names_share_scope(name, main_name) &&
                     fabs(fabs(clock->duty - 0.5) - fabs(main.duty - 0.5)) < SAME_DUTY &&
                     detect_name_says_clock(name) == detect_name_says_clock(main_name);
        if (clock->channel == main.channel)
            analysis->main_clock = kept;
        if (alike || detect_names_alike(name, main_name))
            analysis->clocks[kept++] = *clock;
    }
    analysis->clock_count = kept;
}

static void find_word_starts(detect_analysis *analysis)
{
    for (int pass = 0; pass < 2; pass++) {
        for (int i = 0; i < analysis->wire_count; i++) {
            const detect_wire *wire =
                &analysis->wires[(analysis->raster.wire + i) % analysis->wire_count];
            double time = wire->de_offset + wire->delay;
            if (!wire->has_de)
                continue;
            if (analysis->clock_count)
                add_clock_word_starts(analysis, time, pass ? PORT_REACH : DETECT_SAME_SLOT);
            for (int words = -2 * pass; words <= 2 * pass; words++)
                if (words == 0 || analysis->clock_count == 0)
                    add_word_start(analysis, time + LVDS_SLOTS * words, DETECT_SAME_SLOT);
        }
    }
}

/* Of the offsets at which some wire has DE, takes the one at which this wire is stillest. */
static void find_line_offset(const detect_analysis *analysis, detect_wire *wire)
{
    detect_wire best = *wire;
    double best_fit = -INFINITY;
    for (int i = 0; i < analysis->wire_count; i++) {
        const detect_wire *control =
            &analysis->wires[(analysis->raster.wire + i) % analysis->wire_count];
        if (!control->has_de || (wire->has_de && control != wire))
            continue;
        wire->line_offset = (int)lround(control->de_offset + control->delay - wire->delay);
        find_blanking(analysis, wire, wire->line_offset);
        double fit =
            __builtin_popcount(wire->quiet) - detect_spill(analysis, wire, wire->line_offset);
        if (fit > best_fit) {
            best_fit = fit;
            best = *wire;
        }
    }
    *wire = best;
}

/* An HS that changes only with DE, or a word beside it, could be a colour bit. */
static bool has_syncs(const detect_analysis *analysis, const detect_wire *wire)
{
    int slot = 0;
    while (slot < LVDS_SLOTS && detect_control_role(analysis, slot) != LVDS_HS)
        slot++;
    if (slot == LVDS_SLOTS || !wire->has_de || analysis->raster.constant)
        return false;
    for (int lag = -1; lag <= 1; lag++)
        if (fabs(agreement(analysis, wire, wire->de_offset + slot + LVDS_SLOTS * lag,
                           line_step(analysis))) > COLOUR_AGREEMENT)
            return false;
    const detect_wire *model = &analysis->wires[analysis->raster.wire];
    int changes[16], shared = 0;
    int count =
        detect_changes(analysis, model, model->de_offset + slot, changes, (int)LVDS_COUNT(changes));
    for (int i = 0; i < count; i++)
        shared += step_at(analysis, wire, wire->de_offset + slot, changes[i]) != 0;
    return wire->toggles[detect_slot_of(wire->de_offset + slot)] > 2 && 2 * shared >= count &&
           (wire == model || model->has_syncs);
}

static bool colour_is_blanked(const detect_analysis *analysis)
{
    const detect_wire *wire = &analysis->wires[analysis->raster.wire];
    return (wire->quiet | control_slots(analysis, wire)) == DETECT_WORD_MASK &&
           detect_spill(analysis, wire, wire->de_offset) < RARE_SPILL;
}

void detect_align(detect_analysis *analysis)
{
    for (int i = 0; i < analysis->wire_count; i++) {
        detect_wire *wire = &analysis->wires[(analysis->raster.wire + i) % analysis->wire_count];
        if (i > 0 && !analysis->raster.constant)
            find_own_de(analysis, wire);
        wire->has_syncs = has_syncs(analysis, wire);
        wire->has_de = i == 0 || (wire->has_de && is_believable(analysis, wire));
    }
    for (int w = 0; w < analysis->wire_count; w++)
        find_line_offset(analysis, &analysis->wires[w]);
    analysis->raster.blanked = colour_is_blanked(analysis);
    keep_link_clocks(analysis);
    find_word_starts(analysis);
}
