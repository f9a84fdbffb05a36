#include "capture/analog/wires.h"

#include <stdlib.h>

#include "capture/analog/quiet_lane.h"

#define BLOCK_BYTES (sizeof(float) * CAPTURE_WINDOWS * CAPTURE_WINDOW)

/* Samples. A shorter block changes nothing that is known. */
enum { FEWEST_TO_RELEARN = 1024, FEWEST_TO_LEARN = 64 };

/* A lane may start too near the end of one block to show its partner there. */
enum { PAIRING_BLOCKS = 2 };

int capture_wires_init(capture_wires *self, size_t count, lvds_isa isa, lvds_error *error)
{
    *self = (capture_wires){.kernels = lvds_slice_kernels_for(isa),
                            .list = calloc(count + 1, sizeof *self->list),
                            .scratch = {malloc(BLOCK_BYTES), malloc(BLOCK_BYTES)}};
    if (!self->list || !self->scratch[0] || !self->scratch[1])
        return lvds_fail_memory(error);
    self->count = count;
    for (size_t c = 0; c < count; c++)
        self->list[c].partner = -1;
    return 0;
}

void capture_wires_forget(capture_wires *self)
{
    self->begun = false;
    for (capture_wire *wire = self->list; wire < self->list + self->count; wire++) {
        if (wire->is_logic)
            continue;
        free(wire->subtracted);
        *wire = (capture_wire){.partner = -1};
    }
}

void capture_wires_free(capture_wires *self)
{
    for (size_t c = 0; c < self->count; c++)
        free(self->list[c].subtracted);
    free(self->list);
    free(self->scratch[0]);
    free(self->scratch[1]);
}

capture_legs capture_wires_legs(const capture_wires *self, size_t channel)
{
    const capture_wire *first = &self->list[channel];
    return (capture_legs){&first->own.block, &self->list[first->partner].own.block,
                          &first->difference.block};
}

const capture_analog *capture_wires_signal(const capture_wires *self, size_t channel)
{
    const capture_wire *wire = &self->list[channel];
    if (wire->partner >= 0)
        return wire->partner > (int)channel ? &wire->difference : NULL;
    return wire->own.swing.activity == CAPTURE_STILL ? NULL : &wire->own;
}

static bool may_learn(const capture_wires *self, const capture_analog *signal)
{
    size_t fewest = signal->swing.activity == CAPTURE_STILL ? FEWEST_TO_LEARN : FEWEST_TO_RELEARN;
    return !self->begun || signal->block.count >= fewest;
}

static bool learns_alone(const capture_wires *self, const capture_wire *wire)
{
    return !wire->is_logic && wire->partner < 0 && may_learn(self, &wire->own);
}

/* False if the difference is too large to be a voltage. */
static bool subtract(const capture_wires *self, const capture_wire *plus, const capture_wire *minus,
                     float *into, capture_envelope *difference)
{
    size_t count = plus->own.block.count;
    self->kernels.subtract(capture_envelope_volts(&plus->own.block),
                           capture_envelope_volts(&minus->own.block), count, into);
    return capture_envelope_of(difference, &self->kernels, into, count);
}

static void give_legs_levels(capture_wires *self, size_t channel)
{
    capture_wire *first = &self->list[channel];
    const capture_swing *difference = &first->difference.swing;
    capture_legs legs = capture_wires_legs(self, channel);
    capture_levels levels[2];
    capture_pair_leg_levels(&legs, difference, levels);
    for (int leg = 0; leg < 2; leg++) {
        capture_analog *own = leg ? &self->list[first->partner].own : &first->own;
        capture_reach reach = {levels[leg].low, levels[leg].high, difference->reach.noise};
        capture_swing_adopt(&own->swing, &own->block, &levels[leg], reach);
        own->swing.activity = difference->activity;
        own->swing.edge_rate = difference->edge_rate;
        own->swing.is_lane = difference->is_lane;
    }
}

static void seek_partner(capture_wire *wire)
{
    wire->pairing_blocks = PAIRING_BLOCKS;
    wire->pairing_due = true;
}

/* The true partner of either leg may be any channel that has none. */
static void part(capture_wires *self, capture_wire *first, capture_wire *second)
{
    first->partner = second->partner = -1;
    for (capture_wire *wire = self->list; wire < self->list + self->count; wire++)
        seek_partner(wire);
}

static void review_pair(capture_wires *self, size_t channel)
{
    capture_wire *first = &self->list[channel], *second = &self->list[first->partner];
    capture_analog *difference = &first->difference;
    capture_legs legs = capture_wires_legs(self, channel);
    if (!subtract(self, first, second, first->subtracted, &difference->block) ||
        (may_learn(self, difference) &&
         capture_pair_has_parted(&legs, capture_swing_size(&difference->swing)))) {
        part(self, first, second);
        return;
    }
    capture_swing_begin(&difference->swing, &difference->block);
    if (may_learn(self, difference))
        capture_pair_learn(&legs, &difference->swing, self->scratch[0]);
    if (difference->swing.fresh)
        give_legs_levels(self, channel);
}

static int join(capture_wires *self, size_t channel, size_t other, lvds_error *error)
{
    capture_wire *first = &self->list[channel], *second = &self->list[other];
    capture_analog *difference = &first->difference;
    if (!first->subtracted && !(first->subtracted = malloc(BLOCK_BYTES)))
        return lvds_fail_memory(error);
    subtract(self, first, second, first->subtracted, &difference->block);
    difference->swing = (capture_swing){0};
    capture_swing_begin(&difference->swing, &difference->block);
    capture_legs legs = {&first->own.block, &second->own.block, &difference->block};
    if (!capture_pair_learn(&legs, &difference->swing, self->scratch[0]))
        return 0;
    first->partner = (int)other;
    second->partner = (int)channel;
    give_legs_levels(self, channel);
    return 0;
}

static bool seeks_partner(const capture_wire *wire)
{
    return wire->pairing_blocks > 0 && wire->partner < 0 && !wire->is_logic;
}

/* Of the channels after this one that could be its partner, the best; else itself. */
static size_t best_partner(const capture_wires *self, size_t channel)
{
    const capture_wire *wire = &self->list[channel];
    size_t best = channel;
    double best_score = 0;
    for (size_t o = channel + 1; o < self->count; o++) {
        const capture_wire *other = &self->list[o];
        capture_envelope difference;
        if (!seeks_partner(other) || !(wire->pairing_due || other->pairing_due) ||
            !subtract(self, wire, other, self->scratch[1], &difference))
            continue;
        double score =
            capture_pair_score(&(capture_legs){&wire->own.block, &other->own.block, &difference});
        best = score > best_score ? o : best;
        best_score = fmax(score, best_score);
    }
    return best;
}

static int find_pairs(capture_wires *self, lvds_error *error)
{
    int status = 0;
    for (size_t c = 0; status == 0 && c < self->count; c++) {
        size_t other = seeks_partner(&self->list[c]) ? best_partner(self, c) : c;
        status = other == c ? 0 : join(self, c, other, error);
        self->list[c].pairing_due = false;
    }
    return status;
}

/* The first leg of a pair if this is either. */
static capture_wire *first_leg(const capture_wires *self, capture_wire *wire)
{
    return wire->partner >= 0 && self->list + wire->partner < wire ? self->list + wire->partner
                                                                   : wire;
}

/* The lane with most edges, which is the clock if that was probed; NULL if none switches. */
static capture_wire *busiest_lane(const capture_wires *self)
{
    capture_wire *best = NULL;
    double best_rank = 0;
    for (capture_wire *wire = self->list; wire < self->list + self->count; wire++) {
        const capture_swing *swing = &wire->own.swing;
        /* Crosstalk may switch as often as the clock. */
        double rank = swing->edge_rate * capture_swing_size(swing);
        if (swing->is_lane && rank > best_rank) {
            best = first_leg(self, wire);
            best_rank = rank;
        }
    }
    return best;
}

static capture_busy_lane as_busy_lane(const capture_wires *self, const capture_wire *wire)
{
    const capture_analog *own = &wire->own;
    bool paired = wire->partner >= 0;
    return (capture_busy_lane){&own->swing,
                               &own->block,
                               &own->baseline,
                               paired ? &wire->difference.baseline : &own->baseline,
                               paired ? &self->list[wire->partner].own.block : NULL,
                               &self->kernels};
}

static void learn_slow_wire(capture_wires *self, capture_wire *wire, const capture_wire *busiest)
{
    capture_swing *swing = &wire->own.swing;
    capture_likeness likeness = CAPTURE_UNLIKE;
    if (busiest && wire != busiest && !wire->like_busiest) {
        capture_busy_lane busy = as_busy_lane(self, busiest);
        if (capture_lane_is_quiet(swing, &busy))
            likeness = capture_learn_quiet_lane(swing, &wire->own.block, &busy, self->scratch[0]);
    }
    if (likeness == CAPTURE_UNDRIVEN && wire->rests)
        return;
    wire->like_busiest |= likeness == CAPTURE_AT_BOTH;
    wire->rests = likeness == CAPTURE_RESTS_LOW || likeness == CAPTURE_RESTS_HIGH;
    if (wire->rests) {
        wire->resting_level = likeness == CAPTURE_RESTS_HIGH;
        return;
    }
    bool was_fresh = swing->fresh && likeness != CAPTURE_AT_BOTH;
    capture_swing_learn_steps(swing, &wire->own.block);
    if (swing->fresh && !was_fresh)
        seek_partner(wire);
}

/* Any other channel that has not moved yet is judged by the threshold of one that has. */
static void guess_resting_levels(capture_wires *self)
{
    const capture_swing *model = NULL;
    for (const capture_wire *wire = self->list; !model && wire < self->list + self->count; wire++)
        if (wire->own.swing.activity != CAPTURE_STILL && !wire->is_logic)
            model = &wire->own.swing;
    for (capture_wire *wire = self->list; wire < self->list + self->count; wire++)
        if (!wire->rests)
            wire->resting_level = model && wire->own.swing.low > (model->low + model->high) / 2;
}

/* Hum that the busiest lane shows is expected on the others, which may have no edge to show it. */
static void follow(capture_wires *self, capture_wire *wire, const capture_wire *busiest, bool anew)
{
    capture_analog *own = &wire->own, *difference = &wire->difference;
    bool guided =
        busiest && wire != busiest &&
        fabs(own->swing.low - busiest->own.swing.low) < 2 * capture_swing_size(&own->swing);
    capture_baseline_follow(&own->baseline, &own->swing, &own->block,
                            guided ? &busiest->own.baseline : NULL, anew || own->swing.fresh);
    if (wire->partner > wire - self->list)
        capture_baseline_follow(&difference->baseline, &difference->swing, &difference->block, NULL,
                                anew || difference->swing.fresh);
}

static void learn_busy_wire(capture_wires *self, capture_wire *wire)
{
    capture_swing *swing = &wire->own.swing;
    wire->pairing_blocks -= wire->pairing_blocks > 0;
    wire->pairing_due = wire->pairing_blocks > 0;
    if (!learns_alone(self, wire))
        return;
    /* The comparison with the busiest lane will show if it has moved. */
    if (!wire->rests || swing->busier)
        capture_swing_learn_switching(swing, &wire->own.block, self->scratch[0]);
    if (swing->fresh || swing->stirred)
        seek_partner(wire);
}

/* Pairs are looked for twice: hum may hide the busiest lane until its legs are subtracted, and a
 * quiet lane is known to move only once it has been compared with that one. */
int capture_wires_learn(capture_wires *self, bool anew, lvds_error *error)
{
    capture_wire *const end = self->list + self->count;
    for (capture_wire *wire = self->list; wire < end; wire++)
        capture_swing_begin(&wire->own.swing, &wire->own.block);
    for (size_t c = 0; c < self->count; c++) {
        if (self->list[c].partner > (int)c)
            review_pair(self, c);
        learn_busy_wire(self, &self->list[c]);
    }
    int status = find_pairs(self, error);
    capture_wire *busiest = busiest_lane(self);
    if (busiest)
        follow(self, busiest, busiest, anew);
    for (capture_wire *wire = self->list; wire < end; wire++)
        if (learns_alone(self, wire))
            learn_slow_wire(self, wire, busiest);
    if (status == 0)
        status = find_pairs(self, error);
    guess_resting_levels(self);
    for (size_t c = 0; c < self->count; c++)
        if (!busiest || &self->list[c] != busiest || busiest->own.swing.fresh)
            follow(self, &self->list[c], busiest, anew);
    self->begun = true;
    return status;
}
