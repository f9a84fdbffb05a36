/* Finds DE. Each slot of each wire, at either level, is a hypothesis; its evidence comes from its
 * own runs, from the slots beside it, from its place against the clock, and from names. */
#include <math.h>

#include "lvds/detect/names.h"
#include "lvds/detect/runs.h"

enum { RUNS_TO_SCORE = 256, RUNS_TO_CONFIRM = 2048, FEWEST_WORDS = 8, FEW_LINES = 4 };

/* Changes of a slot for each line: the most that HS and VS have, and what counts as none. */
#define MOST_HS_CHANGES 8.0
#define MOST_VS_CHANGES 0.75
#define NO_CHANGES 0.1

/* The first changes of a wire's slots, from a word before its first to a word after. Each is read
 * when it is first needed. */
typedef struct slot_changes {
    bool known[3 * LVDS_SLOTS];
    int counts[3 * LVDS_SLOTS], words[3 * LVDS_SLOTS][RUNS_TO_SCORE];
} slot_changes;

typedef struct trial {
    slot_changes *slots;
    detect_runs runs;
    detect_clocking clocking;
    bool has_hsync, colour_blanked;
    double evidence;
} trial;

static int64_t toggles_at(const detect_runs *runs, int slots_later)
{
    return runs->wire->toggles[detect_slot_of(runs->bit + slots_later)];
}

static const int *changes_of(const detect_analysis *analysis, const trial *t, int slots_later,
                             int *count)
{
    int bit = t->runs.bit + slots_later, at = bit + LVDS_SLOTS;
    slot_changes *slots = t->slots;
    if (!slots->known[at])
        slots->counts[at] =
            detect_changes(analysis, t->runs.wire, bit, slots->words[at], RUNS_TO_SCORE);
    slots->known[at] = true;
    *count = slots->counts[at];
    return slots->words[at];
}

/* How often another slot changes for each line: inside the lines, at their ends, and between. */
typedef struct change_rates {
    double inside, at_ends, between;
} change_rates;

static change_rates rates_of(const detect_analysis *analysis, const trial *t, int slots_later)
{
    const detect_runs *runs = &t->runs;
    int count;
    const int *changes = changes_of(analysis, t, slots_later, &count);
    int run = 0, lines = 0, inside = 0, at_ends = 0, between = 0;
    for (int i = 0; i < count && changes[i] < runs->end; i++) {
        for (; changes[i] >= detect_run_at(runs, run).end; run++)
            lines += detect_run_is_line(runs, run);
        detect_line span = detect_run_at(runs, run);
        if (changes[i] <= span.start + 1 || changes[i] >= span.end - 1)
            at_ends++;
        else
            *(detect_run_is_line(runs, run) ? &inside : &between) += 1;
    }
    double per = LVDS_MAX(count < RUNS_TO_SCORE ? runs->lines : lines, 1);
    return (change_rates){inside / per, at_ends / per, between / per};
}

/* Syncs hold still during a line, and VS is slow. */
static double sync_penalty(const detect_runs *runs, lvds_role role, change_rates rates)
{
    double most = role == LVDS_VS && runs->lines >= FEW_LINES ? MOST_VS_CHANGES : MOST_HS_CHANGES;
    return PRIOR_SYNC_IN_LINE * rates.inside +
           (rates.at_ends + rates.between > most ? PRIOR_BUSY_SYNC : 0);
}

/* A slot that changes only where DE does may be HS, but so does the colour of a plain picture. */
static double hsync_evidence(const detect_runs *runs, change_rates rates)
{
    if (rates.inside >= NO_CHANGES || (rates.at_ends + rates.between == 0 && runs->count > 0))
        return 0;
    return rates.between > NO_CHANGES || runs->count == 0 ? EVIDENCE_HSYNC : EVIDENCE_HSYNC / 6;
}

static int slots_after_de(const detect_analysis *analysis, lvds_role role)
{
    int slot = 0;
    while (slot < LVDS_SLOTS && detect_control_role(analysis, slot) != role)
        slot++;
    return slot < LVDS_SLOTS ? slot - analysis->de_slot : 0;
}

/* With DE at rest, a regular HS is the one sign of the control lane. */
static bool has_hsync_alone(const detect_analysis *analysis, const detect_runs *runs)
{
    int64_t toggles = toggles_at(runs, slots_after_de(analysis, LVDS_HS));
    return runs->count == 0 && !detect_run_is_line(runs, 0) && toggles > 0 &&
           toggles < analysis->words / 8;
}

/* Under a black picture HS may pass for DE, and the real DE for a colour bit that comes once a
 * line. */
static bool has_only_de_beside(const detect_analysis *analysis, const trial *t)
{
    const detect_runs *runs = &t->runs;
    int later = LVDS_SLOTS - slots_after_de(analysis, LVDS_HS);
    if (later <= 0 || later >= LVDS_SLOTS ||
        detect_slot_sum(runs->wire->toggles) > toggles_at(runs, 0) + toggles_at(runs, later) + 2)
        return false;
    change_rates rates = rates_of(analysis, t, later);
    return rates.inside > 1 && rates.at_ends + rates.between < 1;
}

static void add_neighbours(const detect_analysis *analysis, trial *t)
{
    const detect_runs *runs = &t->runs;
    if (has_hsync_alone(analysis, runs)) {
        bool busy_vs = toggles_at(runs, slots_after_de(analysis, LVDS_VS)) >
                       toggles_at(runs, slots_after_de(analysis, LVDS_HS)) + 2;
        t->evidence += EVIDENCE_HSYNC_ALONE - (busy_vs ? PRIOR_BUSY_SYNC : 0);
        return;
    }
    if (has_only_de_beside(analysis, t))
        return;
    double penalty = 0, colour_between = 0;
    bool colour_in_lines = false;
    for (int slot = 0; slot < LVDS_SLOTS; slot++) {
        lvds_role role = detect_control_role(analysis, slot);
        int later = slot - analysis->de_slot;
        if (role == LVDS_DE || role == LVDS_SPARE || toggles_at(runs, later) == 0)
            continue;
        change_rates rates = rates_of(analysis, t, later);
        if (role <= LVDS_BLUE) {
            colour_in_lines |= rates.inside > rates.between;
            colour_between += rates.between;
            continue;
        }
        penalty += sync_penalty(runs, role, rates);
        double hsync = role == LVDS_HS ? hsync_evidence(runs, rates) : 0;
        t->has_hsync |= hsync == EVIDENCE_HSYNC;
        t->evidence += hsync;
    }
    t->colour_blanked = colour_in_lines && runs->lines && colour_between < NO_CHANGES;
    t->evidence += (colour_in_lines ? EVIDENCE_COLOUR_IN_LINES : 0) +
                   (t->colour_blanked ? EVIDENCE_COLOUR_BLANKED : 0);
    t->evidence -= fmin(penalty, PRIOR_WORST_SYNCS);
}

/* Whether the lines are as long as the declared panel's are, on one, two or four ports. */
static bool fits_panel(const detect_analysis *analysis, const detect_runs *runs)
{
    int width = analysis->input->declared->width;
    return runs->active > 0 &&
           (width == runs->active || width == 2 * runs->active || width == 4 * runs->active);
}

/* In the vertical blanking HS looks like the DE of a black picture: all else rests, but for VS. */
static bool may_be_hsync(const detect_runs *runs)
{
    int64_t others = detect_slot_sum(runs->wire->toggles) - toggles_at(runs, 0);
    return runs->count > 0 && runs->long_gaps == 0 && others <= toggles_at(runs, 0) / 4 + 2;
}

/* The clock that best explains words which start at `time`. */
static detect_clocking best_clocking(const detect_analysis *analysis, const detect_wire *wire,
                                     double time)
{
    int usual = analysis->maps[0].rotation;
    detect_clocking best = detect_clock_words(analysis, NULL, false, time, usual);
    const char *wire_name = detect_name(analysis->input, wire->channel);
    for (int i = 0; i < analysis->clock_count; i++) {
        const detect_clock *clock = &analysis->clocks[i];
        const char *name = detect_name(analysis->input, clock->channel);
        detect_clocking rival = detect_best_polarity(analysis, clock, time, usual);
        rival.penalty += (analysis->clocks[0].evidence - clock->evidence) / 2 +
                         (detect_names_share_scope(name, wire_name) ? 0 : PRIOR_OTHER_SCOPE) -
                         PRIOR_TIE_BREAK * detect_names_likeness(name, wire_name);
        if (i == 0 || rival.penalty < best.penalty)
            best = rival;
    }
    return best;
}

/* Among a few numbered lanes some may be missing, so the number counts. */
static bool is_third_of_its_kind(const detect_analysis *analysis, const char *name)
{
    const detect_input *input = analysis->input;
    int earlier = 0, count = 0;
    unsigned numbers = 0;
    for (int c = 0; c < (int)input->signal->channel_count && earlier <= analysis->de_lane; c++) {
        const char *other = detect_name(input, c);
        if (!detect_names_alike(name, other))
            continue;
        count++;
        earlier += detect_names_compare(other, name) < 0;
        numbers |= 1u << LVDS_CLAMP(detect_name_number(other), 0, LVDS_MAX_LANES);
    }
    bool numbered = count < LVDS_MAX_LANES && numbers != 1 && !detect_name_is_an_input(name);
    if (numbered && detect_name_number(name) == analysis->de_lane)
        return true;
    return earlier == analysis->de_lane && !(numbered && numbers & 1);
}

/* How firmly flags, names or order make this a control lane: that is the third of its kind. */
static double place_evidence(const detect_analysis *analysis, int w)
{
    const detect_input *input = analysis->input;
    const lvds_declared *declared = input->declared;
    for (int p = 0; p < declared->port_count; p++)
        if (declared->ports[p].lanes[analysis->de_lane] == analysis->wires[w].channel)
            return EVIDENCE_DECLARED_DE_LANE - p;
    const char *name = detect_wire_name(analysis, w);
    if (declared->port_count || !is_third_of_its_kind(analysis, name))
        return 0;
    bool named = analysis->recovered
                     ? !detect_name_is_an_input(name)
                     : analysis->clock_count &&
                           detect_name_says_clock(detect_name(input, analysis->clocks[0].channel));
    return named ? EVIDENCE_NAMED_DE_LANE : EVIDENCE_THIRD_CHANNEL;
}

/* A colour bit can follow DE for the first lines of a picture, but seldom for long. */
static double share_irregular_later(const detect_analysis *analysis, detect_runs runs)
{
    int changes[RUNS_TO_CONFIRM];
    runs.changes = changes;
    runs.count = detect_changes(analysis, runs.wire, runs.bit, changes, RUNS_TO_CONFIRM);
    detect_runs_measure(analysis, &runs, RUNS_TO_CONFIRM);
    return 1 - runs.regular / (double)LVDS_MAX(runs.lines, 1);
}

static void try_level(const detect_analysis *analysis, trial t, bool in_place, trial *best)
{
    const double most_from_neighbours =
        EVIDENCE_HSYNC + EVIDENCE_COLOUR_IN_LINES + EVIDENCE_COLOUR_BLANKED;
    detect_runs_measure(analysis, &t.runs, RUNS_TO_SCORE);
    t.evidence += detect_runs_evidence(&t.runs);
    if (fits_panel(analysis, &t.runs))
        t.evidence += EVIDENCE_PANELS_WIDTH;
    else if (may_be_hsync(&t.runs))
        t.evidence -= PRIOR_LOOKS_LIKE_HSYNC;
    if (analysis->bit_order.mirrored && !(in_place && (t.runs.high || t.clocking.inverted)))
        t.evidence -= PRIOR_MIRRORED_AND_MORE;
    /* A few runs prove little, so they must be where and as DE usually is. */
    if (t.runs.lines < FEW_LINES)
        t.evidence -= (in_place ? 0 : PRIOR_FEW_LINES_ROTATED) +
                      (t.runs.high || t.runs.count == 0 ? 0 : PRIOR_FEW_LINES_ACTIVE_LOW);
    /* A simulation may have any size, so one with all else in its place is penalised less. */
    double waived = in_place ? PRIOR_WAIVED_SHARE * detect_runs_size_penalty(&t.runs) : 0;
    if (t.evidence + most_from_neighbours + waived <= best->evidence)
        return;
    add_neighbours(analysis, &t);
    t.evidence += t.has_hsync && t.colour_blanked ? waived : 0;
    if (t.evidence > best->evidence && t.runs.count == RUNS_TO_SCORE)
        t.evidence -= PRIOR_LATER_LINES_IRREGULAR * share_irregular_later(analysis, t.runs);
    t.runs.changes = NULL;
    t.slots = NULL;
    if (t.evidence > best->evidence)
        *best = t;
}

static void try_wire(const detect_analysis *analysis, int w, trial *best)
{
    const detect_wire *wire = &analysis->wires[w];
    double place = place_evidence(analysis, w);
    slot_changes slots;
    memset(slots.known, 0, sizeof slots.known);
    for (int bit = 0; bit < LVDS_SLOTS; bit++) {
        if (wire->toggles[bit] > analysis->words / 3)
            continue;
        trial t = {.slots = &slots,
                   .runs = {.wire = wire, .bit = bit},
                   .clocking =
                       best_clocking(analysis, wire, bit - analysis->de_slot + wire->delay)};
        t.runs.changes = changes_of(analysis, &t, 0, &t.runs.count);
        bool in_place = t.clocking.rotation == analysis->maps[0].rotation || !t.clocking.clock;
        t.evidence = detect_name_evidence(detect_wire_name(analysis, w)) - t.clocking.penalty +
                     (in_place && !t.clocking.inverted ? place : place / 2);
        for (int high = 0; high < 2; high++) {
            t.runs.high = high;
            try_level(analysis, t, in_place, best);
        }
    }
}

/* DE is inactive, and no wire moves in more slots than HS and VS would. */
static bool is_blanking(const detect_analysis *analysis, const detect_runs *runs)
{
    enum { SYNC_SLOTS = 2 };
    for (int w = 0; w < analysis->wire_count; w++) {
        int moving = 0;
        for (int slot = 0; slot < LVDS_SLOTS; slot++)
            moving += analysis->wires[w].toggles[slot] > 0;
        if (moving > SYNC_SLOTS)
            return false;
    }
    const lvds_declared *declared = analysis->input->declared;
    bool inverted = analysis->maps[0].slots[analysis->de_lane][analysis->de_slot].inverted ^
                    lvds_declared_inverted(declared, runs->wire->channel);
    return (analysis->raster.high != inverted) == (declared->de_active == LVDS_ACTIVE_LOW);
}

/* A DE at rest belongs to a capture shorter than a line, or else to no picture at all. */
static bool has_lines(const detect_analysis *analysis, const detect_runs *runs)
{
    if (runs->count > 0)
        return analysis->raster.line_count > 0;
    return analysis->words <= LVDS_MAX_WIDTH && !is_blanking(analysis, runs) &&
           toggles_at(runs, slots_after_de(analysis, LVDS_HS)) <= 2;
}

bool detect_raster_find(detect_analysis *analysis)
{
    trial best = {.evidence = PRIOR_NO_DECLARED_LINK};
    for (int w = 0; w < analysis->wire_count && analysis->words >= FEWEST_WORDS; w++)
        if (detect_wire_is_serial(&analysis->wires[w]))
            try_wire(analysis, w, &best);
    detect_raster *raster = &analysis->raster;
    raster->evidence = best.evidence;
    if (!best.runs.wire)
        return false;
    detect_runs_to_raster(analysis, best.runs, raster);
    raster->wire = (int)(best.runs.wire - analysis->wires);
    raster->has_hsync = best.has_hsync;
    analysis->wires[raster->wire].has_de = true;
    analysis->wires[raster->wire].de_offset = best.runs.bit - analysis->de_slot;
    analysis->main_clock = best.clocking.clock ? (int)(best.clocking.clock - analysis->clocks) : -1;
    analysis->main_inverted = best.clocking.inverted;
    analysis->rotation = best.clocking.rotation;
    return has_lines(analysis, &best.runs);
}
