/* Sets every wire against the lines: its own DE if it has one, and where its blanking lies. */
#include <math.h>
#include <stdlib.h>

#include "lvds/detect/names.h"
#include "lvds/detect/study.h"

enum { LINES_TO_CHECK = 24, CHANGES_TO_MATCH = 192 };

/* How far a port with no DE of its own is sought on either side of one that has, in bits. */
#define PORT_REACH 16.0

/* The step that visits about LINES_TO_CHECK lines; odd, so that it meets both parities. */
static int line_step(const detect_study *study)
{
    return study->raster.line_count / LINES_TO_CHECK | 1;
}

static bool within(const detect_study *study, int bit)
{
    return bit >= 2 * LVDS_SLOTS && bit < LVDS_SLOTS * (study->words - 3);
}

unsigned detect_slots_at(unsigned slots, int offset)
{
    return (slots | slots << LVDS_SLOTS) >> detect_slot_of(offset) & DETECT_WORD_MASK;
}

detect_spot detect_draw_spot(const detect_study *study, uint64_t *seed)
{
    uint64_t draw = lvds_random(seed);
    const detect_raster *raster = &study->raster;
    int index = (int)((draw >> 32) * (uint64_t)raster->line_count >> 32);
    const detect_line *line = &raster->lines[index];
    int x = (int)((draw & UINT32_MAX) * (uint64_t)(line->end - line->start - 1) >> 32);
    bool has_above = index > 0 && line[-1].end - line[-1].start == line->end - line->start &&
                     line->start - line[-1].start < raster->htotal * 3 / 2;
    return (detect_spot){line->start + x, (has_above ? line[-1].start : line->start) + x,
                         LVDS_MIN(x, line->end - 1 - line->start - x)};
}

/* 1 if the bit is high in word `word` and low in the one before, -1 for the reverse. */
static int step_at(const detect_study *study, const detect_wire *wire, int bit, int word)
{
    uint64_t bits = detect_bits(study, wire, bit + LVDS_SLOTS * (word - 1));
    return (int)(bits >> LVDS_SLOTS & 1) - (int)(bits & 1);
}

/* How well the bit follows the ends of every `step`th line: from -1, as their complement, to 1. */
static double agreement(const detect_study *study, const detect_wire *wire, int bit, int step)
{
    const detect_raster *raster = &study->raster;
    int sum = 0, count = 0;
    for (int i = 0; i < raster->line_count && count < CHANGES_TO_MATCH; i += step) {
        const int ends[2] = {raster->lines[i].start, raster->lines[i].end};
        for (int side = 0; side < 2; side++) {
            if (!within(study, LVDS_SLOTS * ends[side]) ||
                !within(study, bit + LVDS_SLOTS * ends[side]))
                continue;
            sum += (side ? -1 : 1) * step_at(study, wire, bit, ends[side]);
            count++;
        }
    }
    return count ? (double)sum / count : 0;
}

int detect_de_at(const detect_study *study, const detect_wire *wire, int offset)
{
    int bit = offset + study->de_slot;
    if (study->raster.constant) {
        if (wire->toggles[detect_slot_of(bit)] > 0)
            return 0;
        return detect_bits(study, wire, bit + LVDS_SLOTS * (study->words / 2)) & 1 ? 1 : -1;
    }
    if (!wire->has_de || offset != wire->de_offset)
        return 0;
    if (wire == &study->wires[study->raster.wire])
        return study->raster.high ? 1 : -1;
    return agreement(study, wire, bit, line_step(study)) > 0 ? 1 : -1;
}

static bool toggles_alike(int64_t a, int64_t b)
{
    return llabs(a - b) <= 3 + LVDS_MAX(a, b) / 3;
}

/* Colour bits of a plain picture follow DE too, but their neighbours are not syncs. */
static bool has_control_slots(const detect_study *study, const detect_wire *wire, int bit)
{
    const detect_wire *model = &study->wires[study->raster.wire];
    for (int slot = 0; slot < LVDS_SLOTS; slot++) {
        lvds_role role = study->frame_map->slots[study->de_lane][slot].role;
        int64_t own = wire->toggles[detect_slot_of(bit + slot - study->de_slot)];
        int64_t expected = model->toggles[detect_slot_of(model->de_offset + slot)];
        bool may_rest = role != LVDS_DE && own <= 2;
        if (role > LVDS_BLUE && role != LVDS_SPARE && !may_rest && !toggles_alike(own, expected))
            return false;
    }
    return true;
}

/* Whether a DE is near the start of some clock's words, or has syncs to vouch for it. */
static bool is_believable(const detect_study *study, const detect_wire *wire)
{
    double time = wire->de_offset + wire->delay - study->rotation;
    bool clocked = study->clock_count == 0 && fabs(detect_wrap(time)) < 0.75;
    for (int i = 0; i < 2 * study->clock_count; i++)
        clocked |= fabs(detect_wrap(time - detect_clock_time(&study->clocks[i / 2], i & 1))) < 0.75;
    const detect_wire *model = &study->wires[study->raster.wire];
    bool rests = detect_slot_sum(wire->toggles) <= 8 * LVDS_SLOTS * study->raster.line_count;
    return wire->has_syncs || (clocked && !(model->has_syncs && rests));
}

/* Lines repeat, so lags a line apart fit almost equally: the ends of the frame tell them apart, and
 * failing that the smaller is taken. */
static void find_own_de(const detect_study *study, detect_wire *wire)
{
    const detect_raster *raster = &study->raster;
    int reach = raster->htotal == LVDS_UNKNOWN ? study->words : raster->htotal * 3 / 4;
    double best = 0.7;
    for (int bit = 0; bit < LVDS_SLOTS; bit++) {
        int changes[8];
        if (!has_control_slots(study, wire, bit))
            continue;
        int count = detect_runs(study, wire, bit, changes, (int)LVDS_COUNT(changes));
        for (int i = 0; i < count * 2 * LVDS_MIN(raster->line_count, 8); i++) {
            const detect_line *line = &raster->lines[i / count / 2];
            int lag = changes[i % count] - (i / count & 1 ? line->end : line->start);
            int offset = bit + LVDS_SLOTS * lag - study->de_slot;
            if (abs(lag) > reach || (wire->has_de && offset == wire->de_offset))
                continue;
            double fit = fabs(agreement(study, wire, offset + study->de_slot, 1)) -
                         0.002 * abs(lag) / LVDS_MAX(reach, 1);
            if (fit > best) {
                best = fit;
                wire->has_de = true;
                wire->de_offset = offset;
            }
        }
    }
}

/* The slots of a control lane that are not colour, at offset 0. */
static unsigned control_slots(const detect_study *study, const detect_wire *wire)
{
    unsigned slots = 0;
    for (int slot = 0; slot < LVDS_SLOTS && wire->has_de; slot++)
        if (study->frame_map->slots[study->de_lane][slot].role > LVDS_BLUE)
            slots |= 1u << detect_slot_of(wire->de_offset + slot);
    return slots;
}

/* Finds the slots that hold one value in the middle of the gaps between lines, seen at `offset`. */
static void find_blanking(const detect_study *study, detect_wire *wire, int offset)
{
    const detect_raster *raster = &study->raster;
    int ones[LVDS_SLOTS] = {0}, count = 0;
    int lag = (int)lround(offset / (double)LVDS_SLOTS);
    for (int i = 0; i <= raster->line_count && !raster->constant; i += line_step(study)) {
        int start = i ? raster->lines[i - 1].end : 0;
        int end = i < raster->line_count ? raster->lines[i].start : start;
        for (int part = 2; part <= 4 && end > start; part++) {
            int bit = LVDS_SLOTS * (start + (end - start) * part / 6 + lag);
            if (!within(study, bit))
                continue;
            count++;
            for (int slot = 0; slot < LVDS_SLOTS; slot++)
                ones[slot] += (int)(detect_bits(study, wire, bit) >> slot & 1);
        }
    }
    wire->quiet = wire->blank = 0;
    for (int slot = 0; slot < LVDS_SLOTS && count; slot++) {
        wire->quiet |= (unsigned)(LVDS_MIN(ones[slot], count - ones[slot]) <= count / 24) << slot;
        wire->blank |= (unsigned)(2 * ones[slot] > count) << slot;
    }
    wire->quiet &= ~control_slots(study, wire);
}

static bool leaves_blanking(const detect_study *study, const detect_wire *wire, int bit)
{
    return (detect_bits(study, wire, bit) ^ detect_slots_at(wire->blank, bit)) &
           detect_slots_at(wire->quiet, bit);
}

double detect_spill(const detect_study *study, const detect_wire *wire, int offset)
{
    const detect_raster *raster = &study->raster;
    int spilt = 0, count = 0;
    for (int i = 0; i < raster->line_count && wire->moving; i += line_step(study)) {
        const detect_line *line = &raster->lines[i];
        int before = LVDS_SLOTS * (line->start - 1) + offset;
        int after = LVDS_SLOTS * line->end + offset;
        bool check_before = line->start > 0 && within(study, before);
        bool check_after = line->end < study->words && within(study, after);
        count += check_before || check_after;
        spilt += (check_before && leaves_blanking(study, wire, before)) ||
                 (check_after && leaves_blanking(study, wire, after));
    }
    return count ? (double)spilt / count : 0;
}

static void add_anchor(detect_study *study, double time, double apart)
{
    for (int i = 0; i < study->anchor_count; i++)
        if (fabs(study->anchors[i] - time) < apart)
            return;
    if (study->anchor_count < DETECT_MAX_ANCHORS)
        study->anchors[study->anchor_count++] = time;
}

/* Adds the word starts that the main clock and its like give within `reach` of `time`. */
static void add_clock_anchors(detect_study *study, double time, double reach)
{
    const detect_clock *main = &study->clocks[study->main_clock];
    double duty = study->main_inverted ? 1 - main->duty : main->duty;
    for (int i = 0; i < 2 * study->clock_count; i++) {
        const detect_clock *clock =
            &study->clocks[(study->main_clock + i / 2) % study->clock_count];
        bool inverted = (i & 1) != study->main_inverted;
        double own = inverted ? 1 - clock->duty : clock->duty;
        if (fabs(own - duty) > fabs(1 - own - duty) + 0.06)
            continue;
        double nearest =
            time + detect_wrap(detect_clock_time(clock, inverted) + study->rotation - time);
        for (int words = -2; words <= 2; words++)
            if (fabs(nearest + LVDS_SLOTS * words - time) <= reach)
                add_anchor(study, nearest + LVDS_SLOTS * words, 0.08);
    }
}

/* Drops clocks that have the link's period but not its names, such as a design's pixel clock. */
static void keep_link_clocks(detect_study *study)
{
    if (study->main_clock < 0 || study->input->declared->port_count)
        return;
    detect_clock main = study->clocks[study->main_clock];
    const char *main_name = detect_name(study->input, main.channel);
    int kept = 0;
    for (int i = 0; i < study->clock_count; i++) {
        const detect_clock *clock = &study->clocks[i];
        const char *name = detect_name(study->input, clock->channel);
        bool alike = detect_names_share_scope(name, main_name) &&
                     fabs(fabs(clock->duty - 0.5) - fabs(main.duty - 0.5)) < 0.03 &&
                     detect_name_says_clock(name) == detect_name_says_clock(main_name);
        if (clock->channel == main.channel)
            study->main_clock = kept;
        if (alike || detect_names_akin(name, main_name))
            study->clocks[kept++] = *clock;
    }
    study->clock_count = kept;
}

static void find_anchors(detect_study *study)
{
    for (int pass = 0; pass < 2; pass++) {
        for (int i = 0; i < study->wire_count; i++) {
            const detect_wire *wire = &study->wires[(study->raster.wire + i) % study->wire_count];
            double time = wire->de_offset + wire->delay;
            if (!wire->has_de)
                continue;
            if (study->clock_count)
                add_clock_anchors(study, time, pass ? PORT_REACH : 0.75);
            for (int words = -2 * pass; words <= 2 * pass; words++)
                if (words == 0 || study->clock_count == 0)
                    add_anchor(study, time + LVDS_SLOTS * words, 0.76);
        }
    }
}

/* Of the offsets at which some wire has DE, takes the one at which this wire is stillest. */
static void find_home(const detect_study *study, detect_wire *wire)
{
    detect_wire best = *wire;
    double best_fit = -INFINITY;
    for (int i = 0; i < study->wire_count; i++) {
        const detect_wire *framer = &study->wires[(study->raster.wire + i) % study->wire_count];
        if (!framer->has_de || (wire->has_de && framer != wire))
            continue;
        wire->home = (int)lround(framer->de_offset + framer->delay - wire->delay);
        find_blanking(study, wire, wire->home);
        double fit = __builtin_popcount(wire->quiet) - detect_spill(study, wire, wire->home);
        if (fit > best_fit) {
            best_fit = fit;
            best = *wire;
        }
    }
    *wire = best;
}

/* An HS that changes only with DE, or a word beside it, could be a colour bit. */
static bool has_syncs(const detect_study *study, const detect_wire *wire)
{
    int slot = 0;
    while (slot < LVDS_SLOTS && study->frame_map->slots[study->de_lane][slot].role != LVDS_HS)
        slot++;
    if (slot == LVDS_SLOTS || !wire->has_de || study->raster.constant)
        return false;
    for (int lag = -1; lag <= 1; lag++)
        if (fabs(agreement(study, wire, wire->de_offset + slot + LVDS_SLOTS * lag,
                           line_step(study))) > 0.6)
            return false;
    const detect_wire *model = &study->wires[study->raster.wire];
    int changes[16], shared = 0;
    int count =
        detect_runs(study, model, model->de_offset + slot, changes, (int)LVDS_COUNT(changes));
    for (int i = 0; i < count; i++)
        shared += step_at(study, wire, wire->de_offset + slot, changes[i]) != 0;
    return wire->toggles[detect_slot_of(wire->de_offset + slot)] > 2 && 2 * shared >= count &&
           (wire == model || model->has_syncs);
}

static bool colour_is_blanked(const detect_study *study)
{
    const detect_wire *wire = &study->wires[study->raster.wire];
    return (wire->quiet | control_slots(study, wire)) == DETECT_WORD_MASK &&
           detect_spill(study, wire, wire->de_offset) < 0.2;
}

void detect_align(detect_study *study)
{
    for (int i = 0; i < study->wire_count; i++) {
        detect_wire *wire = &study->wires[(study->raster.wire + i) % study->wire_count];
        if (i > 0 && !study->raster.constant)
            find_own_de(study, wire);
        wire->has_syncs = has_syncs(study, wire);
        wire->has_de = i == 0 || (wire->has_de && is_believable(study, wire));
    }
    for (int w = 0; w < study->wire_count; w++)
        find_home(study, &study->wires[w]);
    study->raster.blanked = colour_is_blanked(study);
    keep_link_clocks(study);
    find_anchors(study);
}
