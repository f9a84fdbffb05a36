/* Finds DE: of all slots of all wires, the one whose runs look most like the lines of a picture. */
#include <math.h>
#include <stdlib.h>

#include "lvds/detect/analysis.h"
#include "lvds/detect/names.h"

enum { RUNS_TO_JUDGE = 256, RUNS_TO_CONFIRM = 2048, SHORTEST_LINE = 4, FEWEST_WORDS = 8 };

int detect_runs(const detect_analysis *analysis, const detect_wire *wire, int first, int *changes,
                int most)
{
    int count = 0;
    for (int word = 1; word < analysis->words - 2 && count < most; word += 8) {
        int at = first + LVDS_SLOTS * word;
        uint64_t toggled =
            detect_bits(analysis, wire, at) ^ detect_bits(analysis, wire, at + LVDS_SLOTS);
        for (toggled &= DETECT_SLOT_COMB; toggled && count < most; toggled &= toggled - 1) {
            int change = word + 1 + __builtin_ctzll(toggled) / LVDS_SLOTS;
            if (change >= analysis->words - 1)
                break;
            if (count > 0 && changes[count - 1] == change - 1)
                count--;
            else
                changes[count++] = change;
        }
    }
    return count;
}

/* One slot of one wire, taken as DE with the lines at one of its levels. */
typedef struct trial {
    const detect_wire *wire;
    int bit;
    bool high;
    const int *changes;
    int count;
    int first;          /* the index of the first change that starts a line */
    int end;            /* the last word that `changes` speaks for */
    int active, blank;  /* the usual lengths of whole runs, or 0 */
    int lines, regular; /* whole lines, and those of the usual length */
    int even_gaps;      /* gaps between lines that have the usual length */
    int long_gaps;      /* those that span a line, as the vertical blanking does */
    double score;
} trial;

/* The length that most of every other run has. */
static int usual_length(const int *changes, int count, int first)
{
    int usual = 0, lead = 0;
    for (int i = first; i + 1 < count; i += 2) {
        if (lead == 0)
            usual = changes[i + 1] - changes[i];
        lead += changes[i + 1] - changes[i] == usual ? 1 : -1;
    }
    return usual;
}

/* Run i lies before change i; the first and last are cut by the capture. */
static detect_line run_of(const trial *t, int i)
{
    return (detect_line){i > 0 ? t->changes[i - 1] : 0, i < t->count ? t->changes[i] : t->end};
}

static bool is_line(const trial *t, int run)
{
    return (run & 1) != t->first;
}

static void measure_runs(const detect_analysis *analysis, trial *t, int most)
{
    int before = t->count ? t->changes[0] - 1 : analysis->words / 2;
    bool level = detect_bits(analysis, t->wire, t->bit + LVDS_SLOTS * before) & 1;
    t->first = level == t->high;
    t->end = t->count == most ? t->changes[most - 1] : analysis->words;
    t->active = usual_length(t->changes, t->count, t->first);
    t->blank = usual_length(t->changes, t->count, !t->first);
    t->lines = t->regular = t->even_gaps = 0;
    t->long_gaps = 0;
    for (int i = 0; i <= t->count; i++) {
        int length = run_of(t, i).end - run_of(t, i).start;
        if (is_line(t, i) && i > 0 && i < t->count) {
            t->lines++;
            t->regular += abs(length - t->active) <= t->active / 16;
        }
        t->even_gaps += !is_line(t, i) && abs(length - t->blank) <= t->blank / 4;
        if (!is_line(t, i) && t->active && t->blank && length > t->active + t->blank * 3 / 2)
            t->long_gaps++;
    }
}

static bool is_regular(const trial *t)
{
    return t->lines >= 2 && t->active >= SHORTEST_LINE && t->regular >= 0.7 * t->lines &&
           t->even_gaps >= t->lines / 2;
}

static double score_runs(const trial *t)
{
    if (t->lines >= 2 && !is_regular(t))
        return -20;
    double active = 0, overlong = 0;
    for (int i = 0; i <= t->count; i++) {
        int length = run_of(t, i).end - run_of(t, i).start;
        if (is_line(t, i)) {
            active += length;
            overlong += t->active && t->blank && length > 2 * t->active + t->blank;
        }
    }
    double share = t->active && t->blank ? t->active / (double)(t->active + t->blank)
                                         : active / LVDS_MAX(t->end, 1);
    /* Bars that repeat along a line look like frames of a few lines each. */
    double frames = t->long_gaps == 0                                 ? 0
                    : t->long_gaps > 2 && t->lines < 6 * t->long_gaps ? -4
                                                                      : 2;
    double score = 2 * share + 0.5 * t->high + frames - (overlong > 0 ? 6 : 0);
    return score + (is_regular(t) ? 4 + LVDS_MIN(t->lines, 8) / 2.0 : t->count > 0);
}

static int64_t toggles_at(const trial *t, int slots_later)
{
    return t->wire->toggles[detect_slot_of(t->bit + slots_later)];
}

/* How often a slot changes inside the lines and outside them, for each line. */
static void count_inside(const detect_analysis *analysis, const trial *t, int slots_later,
                         double *inside, double *outside)
{
    int changes[RUNS_TO_JUDGE];
    int count = detect_runs(analysis, t->wire, t->bit + slots_later, changes, RUNS_TO_JUDGE);
    int run = 0, lines = 0;
    *inside = *outside = 0;
    for (int i = 0; i < count && changes[i] < t->end; i++) {
        for (; changes[i] >= run_of(t, run).end; run++)
            lines += is_line(t, run);
        bool within = is_line(t, run) && changes[i] > run_of(t, run).start + 1 &&
                      changes[i] < run_of(t, run).end - 1;
        *(within ? inside : outside) += 1;
    }
    if (count < RUNS_TO_JUDGE)
        lines = t->lines;
    *inside /= LVDS_MAX(lines, 1);
    *outside /= LVDS_MAX(lines, 1);
}

/* 1 if the slot changes within a word of where DE does, as the colour of a plain picture does. */
static double share_with_de(const detect_analysis *analysis, const trial *t, int slots_later)
{
    int count = LVDS_MIN(t->count, 16), together = 0;
    for (int i = 0; i < count; i++) {
        int at = t->bit + slots_later + LVDS_SLOTS * (t->changes[i] - 2);
        uint64_t bits = detect_bits(analysis, t->wire, at);
        together += (int)((bits ^ bits >> 3 * LVDS_SLOTS) & 1);
    }
    return together / (double)LVDS_MAX(count, 1);
}

/* Syncs hold still during a line and VS is slow; colour moves during a line. */
static double score_neighbours(const detect_analysis *analysis, const trial *t)
{
    double bonus = 0, penalty = 0;
    bool colour_inside = false;
    for (int slot = 0; slot < LVDS_SLOTS; slot++) {
        lvds_role role = analysis->frame_map->slots[analysis->de_lane][slot].role;
        int later = slot - analysis->de_slot;
        double inside, outside;
        if (role == LVDS_DE || role == LVDS_SPARE || toggles_at(t, later) == 0)
            continue;
        count_inside(analysis, t, later, &inside, &outside);
        if (role <= LVDS_BLUE) {
            colour_inside |= inside > outside;
            continue;
        }
        penalty += 3 * inside + (outside > 8 ? 4 : 0);
        if (role == LVDS_VS && t->lines >= 2 && outside > 1.5)
            penalty += 5;
        if (role == LVDS_HS && inside < 0.1 && (outside > 0 || t->count == 0))
            bonus = 3 - 2.5 * share_with_de(analysis, t, later);
    }
    /* With DE at rest, a regular HS is the one sign of the control lane. */
    if (t->count == 0 && is_line(t, 1) && toggles_at(t, 2) > 0 &&
        toggles_at(t, 2) < analysis->words / 8)
        return 2 - (toggles_at(t, 1) > toggles_at(t, 2) + 2 ? 4 : 0);
    return bonus + 1.5 * colour_inside - fmin(penalty, 6);
}

/* In the vertical blanking HS looks like the DE of a black picture, two slots late. */
static bool may_be_hsync(const trial *t)
{
    int64_t others = toggles_at(t, -2);
    for (int later = 1; later <= 4; later++)
        others += toggles_at(t, later);
    return t->count > 0 && t->long_gaps == 0 && others <= toggles_at(t, 0) / 4;
}

typedef struct clocking {
    int clock;
    bool inverted;
    int rotation;
    double penalty;
} clocking;

/* The clock that best explains words which start at `time`. */
static clocking best_clocking(const detect_analysis *analysis, const detect_wire *wire, double time)
{
    int expected = analysis->frame_map->rotation;
    int rotation = (int)lround(detect_wrap(time));
    clocking best = {-1, false, rotation,
                     analysis->clock_count ? HUGE_VAL : (double)(rotation != expected)};
    const char *wire_name = detect_name(analysis->input, wire->channel);
    for (int i = 0; i < 2 * analysis->clock_count; i++) {
        const detect_clock *clock = &analysis->clocks[i / 2];
        const char *name = detect_name(analysis->input, clock->channel);
        bool inverted = i & 1;
        double off = detect_wrap(time - detect_clock_time(clock, inverted) - expected);
        int slots = fabs(off) < 0.75 ? 0 : (int)lround(off);
        double penalty = (slots ? 4 : 0) + (inverted ? 1.5 : 0) + fabs(off - slots) +
                         0.5 * (analysis->clocks[0].rank - clock->rank) +
                         (detect_names_share_scope(name, wire_name) ? 0 : 1) -
                         0.01 * detect_names_likeness(name, wire_name);
        if (penalty < best.penalty)
            best = (clocking){i / 2, inverted, expected + slots, penalty};
    }
    return best;
}

static bool has_named_clock(const detect_analysis *analysis)
{
    return analysis->clock_count &&
           detect_name_says_clock(detect_name(analysis->input, analysis->clocks[0].channel));
}

/* How firmly flags, names or order make this a control lane: that is the third of its kind. */
static double score_place(const detect_analysis *analysis, int w)
{
    const lvds_declared *declared = analysis->input->declared;
    for (int p = 0; p < declared->port_count; p++)
        if (declared->ports[p].lanes[analysis->de_lane] == analysis->wires[w].channel)
            return 5 - 0.5 * p;
    const char *name = detect_wire_name(analysis, w);
    int earlier = 0;
    for (size_t c = 0; c < analysis->input->signal->channel_count && earlier <= analysis->de_lane;
         c++) {
        const char *other = detect_name(analysis->input, (int)c);
        earlier += detect_names_alike(name, other) && detect_names_compare(other, name) < 0;
    }
    return earlier != analysis->de_lane || declared->port_count ? 0
           : has_named_clock(analysis)                          ? 4.5
                                                                : 0.4;
}

/* A colour bit can follow DE for the first lines of a picture, but seldom for long. */
static double share_irregular_later(const detect_analysis *analysis, trial t)
{
    int changes[RUNS_TO_CONFIRM];
    t.changes = changes;
    t.count = detect_runs(analysis, t.wire, t.bit, changes, RUNS_TO_CONFIRM);
    measure_runs(analysis, &t, RUNS_TO_CONFIRM);
    return 1 - t.regular / (double)LVDS_MAX(t.lines, 1);
}

static void try_wire(const detect_analysis *analysis, int w, trial *best)
{
    const detect_wire *wire = &analysis->wires[w];
    double place = score_place(analysis, w);
    for (int bit = 0; bit < LVDS_SLOTS; bit++) {
        int changes[RUNS_TO_JUDGE];
        if (wire->toggles[bit] > analysis->words / 3)
            continue;
        int count = detect_runs(analysis, wire, bit, changes, RUNS_TO_JUDGE);
        clocking clocked = best_clocking(analysis, wire, bit - analysis->de_slot + wire->delay);
        bool in_place = clocked.rotation == analysis->frame_map->rotation || clocked.clock < 0;
        double prior = detect_name_promise(detect_wire_name(analysis, w)) - clocked.penalty +
                       (in_place && !clocked.inverted ? place
                        : in_place                    ? place / 2
                                                      : 0);
        for (int high = 0; high < 2; high++) {
            trial t = {.wire = wire, .bit = bit, .high = high, .changes = changes, .count = count};
            measure_runs(analysis, &t, RUNS_TO_JUDGE);
            t.score = score_runs(&t) + prior - (may_be_hsync(&t) ? 7 : 0);
            /* A few runs prove little, so they must be where and as DE usually is. */
            if (t.lines < 4)
                t.score -= (in_place ? 0 : 3) + (high || count == 0 ? 0 : 1.5);
            if (t.score + 4.5 <= best->score)
                continue;
            t.score += score_neighbours(analysis, &t);
            if (t.score > best->score && count == RUNS_TO_JUDGE)
                t.score -= 8 * share_irregular_later(analysis, t);
            t.changes = NULL;
            if (t.score > best->score)
                *best = t;
        }
    }
}

/* Without regular lines to vouch for it, a link needs a link's clock and lanes. */
static bool looks_like_link(const detect_analysis *analysis, const trial *t)
{
    if (analysis->input->declared->port_count)
        return true;
    bool coarse = analysis->input->signal->form == LVDS_PLANES && analysis->period < 2 * LVDS_SLOTS;
    int serial = 0;
    for (int w = 0; w < analysis->wire_count; w++) {
        const detect_wire *wire = &analysis->wires[w];
        serial += wire->moving && detect_wire_is_serial(wire) && (coarse || wire->sharpness > 0.4);
    }
    bool link_duty =
        analysis->clock_count && fabs(fabs(analysis->clocks[0].duty - 0.5) - 1.0 / 14) < 0.035;
    if (is_regular(t) && (coarse || t->wire->sharpness > 0.15))
        return t->lines >= 4 ? t->score > 0 : t->score > 0 && (link_duty || serial >= 3);
    bool named =
        has_named_clock(analysis) && score_place(analysis, (int)(t->wire - analysis->wires)) > 0;
    return t->score > -2 && (serial >= 3 || named) &&
           (link_duty || analysis->input->declared->serial);
}

static void count_frame_lines(detect_raster *raster)
{
    int run = 0, breaks = 0, before_first = 0;
    if (raster->htotal == LVDS_UNKNOWN)
        return;
    for (int i = 0; i < raster->line_count && breaks < 2; i++, run++) {
        int gap = raster->lines[i].start - (i ? raster->lines[i - 1].end : 0);
        if (gap <= raster->htotal + (raster->htotal - raster->hactive) / 2)
            continue;
        if (breaks++ == 0)
            before_first = run;
        else
            raster->vactive = run;
        run = 0;
    }
    raster->whole_frame = breaks == 2 && (raster->vactive >= before_first);
    if (!raster->whole_frame)
        raster->vactive = LVDS_UNKNOWN;
}

static int take_lines(detect_analysis *analysis, trial *t)
{
    detect_raster *raster = &analysis->raster;
    int changes[DETECT_MAX_RUNS - 2];
    t->changes = changes;
    t->count = detect_runs(analysis, t->wire, t->bit, changes, (int)LVDS_COUNT(changes));
    measure_runs(analysis, t, (int)LVDS_COUNT(changes));
    raster->constant = t->count == 0;
    raster->high = raster->constant ? t->high == t->first : t->high;
    for (int i = 0; i <= t->count; i++) {
        detect_line line = run_of(t, i);
        if ((is_line(t, i) || raster->constant) && line.end - line.start >= 2)
            raster->lines[raster->line_count++] = line;
    }
    raster->hactive = t->active ? t->active : LVDS_UNKNOWN;
    raster->htotal = t->active && t->blank ? t->active + t->blank : LVDS_UNKNOWN;
    raster->vactive = LVDS_UNKNOWN;
    count_frame_lines(raster);
    t->changes = NULL;
    return raster->line_count;
}

bool detect_raster_find(detect_analysis *analysis)
{
    trial best = {.score = -12};
    for (int w = 0; w < analysis->wire_count && analysis->words >= FEWEST_WORDS; w++)
        if (detect_wire_is_serial(&analysis->wires[w]))
            try_wire(analysis, w, &best);
    if (!best.wire || !looks_like_link(analysis, &best) || take_lines(analysis, &best) == 0)
        return false;
    analysis->raster.wire = (int)(best.wire - analysis->wires);
    detect_wire *wire = &analysis->wires[analysis->raster.wire];
    wire->has_de = true;
    wire->de_offset = best.bit - analysis->de_slot;
    clocking main = best_clocking(analysis, wire, wire->de_offset + wire->delay);
    analysis->main_clock = main.clock;
    analysis->main_inverted = main.inverted;
    analysis->rotation = main.rotation;
    return true;
}
