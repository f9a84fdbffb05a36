/* Findings from all the pixels. Many healthy pictures leave bits at rest, so a bit is only blamed
 * where the picture shows that it should have moved. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lvds/diagnose/diagnose.h"
#include "lvds/util.h"

enum {
    LINES_IN_FULL = 128, /* after these, one line in LINE_STEP is looked at closely */
    LINE_STEP = 13,
    EARLY_LINES = 2048, /* and after these, one in LATE_LINE_STEP */
    LATE_LINE_STEP = 211,
    FEWEST_WRAPS = 12,
    MANY_VALUES = 20,
    SURE_DEVIATIONS = 10,
};

static unsigned colour_of(unsigned top, unsigned low_bits, int depth, int colour)
{
    return depth <= 8 ? top >> (8 - depth) : top << 2 | (low_bits >> 2 * colour & 3);
}

static unsigned colour_at(const lvds_planes *line, int depth, int colour, int x)
{
    return colour_of(line->plane[colour][x], depth > 8 ? line->plane[LVDS_LOW_BITS][x] : 0, depth,
                     colour);
}

static unsigned still_bits(const lvds_colour_evidence *seen, int depth)
{
    return ~(unsigned)(seen->ones & seen->zeros) & ((1u << depth) - 1);
}

static bool is_varied(const lvds_colour_evidence *seen, int depth)
{
    int count = 0;
    for (int i = 0; i < 4; i++)
        count += __builtin_popcountll(seen->values[i]);
    return count >= (depth == 6 ? MANY_VALUES * 3 / 5 : MANY_VALUES);
}

static bool others_are_close(const lvds_planes *line, int colour, int x, int next)
{
    for (int other = 0; other < 3; other++)
        if (other != colour && abs(line->plane[other][x] - line->plane[other][next]) > 24)
            return false;
    return true;
}

/* Where a carry is lost, the bits below fall from their top to their bottom, and the bits above go
 * up by one or not at all; and the reverse for a borrow. */
static void count_wraps(lvds_colour_evidence *seen, unsigned still, int before, int after)
{
    for (still &= ~1u; still; still &= still - 1) {
        int bit = __builtin_ctz(still), size = 1 << bit;
        int below = after % size - before % size;
        int above = (after >> (bit + 1)) - (before >> (bit + 1));
        if (4 * abs(below) >= 3 * (size - 1) && (above == 0 || above == (below < 0 ? 1 : -1)))
            seen->wraps[bit][below < 0]++;
    }
}

/* The OR and the AND of every `step`th byte, eight bytes at a time. `step` divides eight. */
static void fold_bytes(const uint8_t *bytes, int count, int step, uint8_t *any, uint8_t *all)
{
    uint64_t ors = 0, ands = UINT64_MAX, word;
    int x = 0;
    for (; x + 8 <= count; x += 8) {
        memcpy(&word, bytes + x, 8);
        ors |= word;
        ands &= word;
    }
    for (int shift = 32; shift >= 8 * step; shift /= 2) {
        ors |= ors >> shift;
        ands &= ands >> shift;
    }
    for (; x < count; x += step) {
        ors |= bytes[x];
        ands &= bytes[x];
    }
    *any = (uint8_t)ors;
    *all = (uint8_t)ands;
}

static void add_colour(lvds_colour_evidence *seen, const lvds_link *link, const lvds_planes *line,
                       int colour, int first, int end, bool closely)
{
    int depth = link->map.depth, step = link->layout->interleave;
    /* Once every bit has moved, only the variety of the values is still of interest. */
    if (!still_bits(seen, depth) && (!closely || is_varied(seen, depth)))
        return;
    uint8_t any[2] = {0}, all[2] = {0};
    fold_bytes(line->plane[colour] + first, end - first, step, &any[0], &all[0]);
    if (depth > 8)
        fold_bytes(line->plane[LVDS_LOW_BITS] + first, end - first, step, &any[1], &all[1]);
    seen->ones |= (uint16_t)colour_of(any[0], any[1], depth, colour);
    seen->zeros |= (uint16_t)~colour_of(all[0], all[1], depth, colour);
    unsigned still = still_bits(seen, depth);
    for (int x = first; x + step < end && closely; x += step) {
        uint8_t top = line->plane[colour][x];
        seen->values[top / 64] |= UINT64_C(1) << top % 64;
        seen->steps++;
        seen->level_steps += top == line->plane[colour][x + step];
        if (still && others_are_close(line, colour, x, x + step))
            count_wraps(seen, still, (int)colour_at(line, depth, colour, x),
                        (int)colour_at(line, depth, colour, x + step));
    }
}

/* Exchanging each even pixel with the odd one after it changes only the steps between the pairs. */
static void add_exchange(lvds_pixel_evidence *evidence, const uint8_t *green, int half, int width)
{
    for (int x = half * width; x + 3 < (half + 1) * width; x += 2) {
        int gain = LVDS_MIN(abs(green[x + 1] - green[x + 2]), 48) -
                   LVDS_MIN(abs(green[x] - green[x + 3]), 48);
        evidence->exchange_gain[half] += gain;
        evidence->exchange_squares[half] += gain * gain;
    }
}

void lvds_pixel_evidence_add(lvds_pixel_evidence *evidence, const lvds_link *link,
                             const lvds_planes *line, int width)
{
    const lvds_layout *layout = link->layout;
    int step = evidence->lines < EARLY_LINES ? LINE_STEP : LATE_LINE_STEP;
    bool closely = evidence->lines < LINES_IN_FULL || evidence->lines % step == 0;
    evidence->lines++;
    for (int half = 0; half < layout->halves && layout->interleave == 2 && closely; half++)
        add_exchange(evidence, line->plane[LVDS_GREEN], half, width / layout->halves);
    for (int p = 0; p < layout->port_count; p++) {
        int first = lvds_layout_column(layout, width, p, 0);
        int end = (p / layout->interleave + 1) * (width / layout->halves);
        for (int colour = 0; colour < 3; colour++)
            add_colour(&evidence->colours[p][colour], link, line, colour, first, end, closely);
    }
}

typedef struct port_view {
    const lvds_pixel_evidence *evidence;
    const lvds_link *link;
    int port;
} port_view;

static bool moves(port_view view, int port, int colour, int bit)
{
    int depth = view.link->map.depth;
    return bit >= 0 && bit < depth &&
           !(still_bits(&view.evidence->colours[port][colour], depth) >> bit & 1);
}

static bool has_many_values(port_view view, int colour)
{
    return is_varied(&view.evidence->colours[view.port][colour], view.link->map.depth);
}

static bool moves_on_neighbour(port_view view, int colour, int bit)
{
    int interleave = view.link->layout->interleave, first = view.port - view.port % interleave;
    for (int p = first; p < first + interleave; p++)
        if (moves(view, p, colour, bit))
            return true;
    return false;
}

/* A sawtooth wraps its top bit by design, but only one way. */
static bool loses_carries(port_view view, int colour, int bit)
{
    const int64_t *wraps = view.evidence->colours[view.port][colour].wraps[bit];
    if (!has_many_values(view, colour) || !moves(view, view.port, colour, bit - 1))
        return false;
    return moves(view, view.port, colour, bit + 1) ? wraps[0] + wraps[1] >= FEWEST_WRAPS
                                                   : LVDS_MIN(wraps[0], wraps[1]) >= FEWEST_WRAPS;
}

static bool is_stuck(port_view view, int colour, int bit)
{
    if (moves(view, view.port, colour, bit) || !has_many_values(view, colour))
        return false;
    if (bit > 0)
        return loses_carries(view, colour, bit);
    /* A counter that strides by two never repeats a value, and sources of fewer bits, such as
     * RGB565, leave the lowest at rest in several colours. */
    const lvds_colour_evidence *seen = &view.evidence->colours[view.port][colour];
    return seen->level_steps > seen->steps / 32 && moves(view, view.port, colour, 1) &&
           moves(view, view.port, (colour + 1) % 3, 0) &&
           moves(view, view.port, (colour + 2) % 3, 0);
}

static bool is_dead(port_view view, int lane)
{
    bool needed = false, detailed = false;
    for (int colour = 0; colour < 3; colour++)
        detailed |= has_many_values(view, colour);
    for (int slot = 0; slot < LVDS_SLOTS; slot++) {
        lvds_slot it = view.link->map.slots[lane][slot];
        if (it.role == LVDS_DE && view.link->ports[view.port].de_port == view.port)
            return false;
        if (it.role > LVDS_BLUE)
            continue;
        if (moves(view, view.port, it.role, it.bit))
            return false;
        needed |= moves(view, view.port, it.role, it.bit + 1) ||
                  moves_on_neighbour(view, it.role, it.bit) || loses_carries(view, it.role, it.bit);
    }
    return needed && detailed;
}

static void explain_lane(port_view view, const lvds_signal *signal, int lane, unsigned reported[3],
                         lvds_findings *findings)
{
    int channel = view.link->ports[view.port].lanes[lane].channel;
    if (channel < 0)
        return;
    const char *label = lvds_signal_short_name(signal, (size_t)channel);
    if (is_dead(view, lane)) {
        lvds_findings_add(findings, "dead-lane",
                          "%s, lane %d of port %d, never moves in %lld lines, although the rest of "
                          "the picture needs it to. Check that pair's connection and termination, "
                          "and that the transmitter drives it",
                          label, lane, view.port, (long long)view.evidence->lines);
        return;
    }
    for (int slot = 0; slot < LVDS_SLOTS; slot++) {
        lvds_slot it = view.link->map.slots[lane][slot];
        char name[8];
        if (it.role > LVDS_BLUE || reported[it.role] >> it.bit & 1 ||
            !is_stuck(view, it.role, it.bit))
            continue;
        reported[it.role] |= 1u << it.bit;
        lvds_slot_name((lvds_slot){.role = it.role, .bit = it.bit}, name);
        lvds_findings_add(findings, "stuck-bit",
                          "%s, slot %d of %s, stays at %d through %lld lines, although the bits "
                          "beside it show that it should move. The lane works, so check that bit's "
                          "parallel input to the transmitter",
                          name, slot, label,
                          view.evidence->colours[view.port][it.role].ones >> it.bit & 1,
                          (long long)view.evidence->lines);
    }
}

/* Detection sees only the first lines, which may be too plain to show this. */
static void explain_exchange(port_view view, int half, lvds_findings *findings)
{
    if (lvds_findings_find(findings, "port-order") || lvds_findings_find(findings, "lane-order") ||
        lvds_findings_find(findings, "layout-mismatch"))
        return;
    if (has_many_values(view, LVDS_GREEN) &&
        (double)view.evidence->exchange_gain[half] >
            SURE_DEVIATIONS * sqrt((double)view.evidence->exchange_squares[half]))
        lvds_findings_add(findings, "port-order",
                          "even and odd pixels are exchanged: the picture is clearly smoother with "
                          "ports %d and %d the other way round. Swap them at the source or on the "
                          "board, or give their --port flags in the other order",
                          view.port, view.port + 1);
}

void lvds_pixel_evidence_explain(const lvds_pixel_evidence *evidence, const lvds_signal *signal,
                                 const lvds_link *link, lvds_findings *findings)
{
    unsigned reported[3] = {0};
    for (int half = 0; half < link->layout->halves; half++)
        explain_exchange((port_view){evidence, link, 2 * half}, half, findings);
    for (int p = 0; p < link->layout->port_count; p++)
        for (int lane = 0; lane < link->map.lane_count; lane++)
            explain_lane((port_view){evidence, link, p}, signal, lane, reported, findings);
}
