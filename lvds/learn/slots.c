/* Gives each signal a slot of its port. Where several would do, it takes its usual one. */
#include "lvds/learn/trial.h"

enum { MOST_CELLS = LVDS_MAX_LANES * LVDS_SLOTS };

/* One slot of one lane. */
typedef struct cell {
    const learn_bit *bit; /* NULL in a lane that has no wire */
    bool flip;            /* the lane is inverted */
    lvds_slot usual, *slot;
    bool taken;
} cell;

typedef struct assigner {
    const learn_trial *trial;
    int index, depth;
    learn_port *port;
    int count;
    cell cells[MOST_CELLS];
    uint32_t placed;
    bool has_control[3];
} assigner;

static uint32_t targets_of(const learn_bit *bit, int port)
{
    const uint32_t *now = bit[0].targets[port], *late = bit[LVDS_SLOTS].targets[port];
    return now[0] | now[1] | late[0] | late[1];
}

static bool is_free(const cell *it)
{
    return it->bit && !it->taken;
}

static bool is_free_and_resting(const cell *it)
{
    return is_free(it) && it->bit->level >= 0;
}

static void take(assigner *self, cell *it, lvds_slot signal)
{
    *it->slot = signal;
    it->taken = true;
    self->placed |= learn_target(signal, self->depth);
    self->port->rewired |= signal.role != it->usual.role || signal.bit != it->usual.bit;
    if (signal.role > LVDS_BLUE && signal.role < LVDS_SPARE)
        self->has_control[signal.role - LVDS_DE] = true;
}

/* `change` has a bit for late and one for inverted, which it toggles in `signal`. */
static void try_colour(assigner *self, cell *it, lvds_slot signal, int change)
{
    uint32_t target = learn_target(signal, self->depth);
    signal.late ^= change & 1;
    signal.inverted ^= change >> 1;
    if (!is_free(it) || (target & self->placed))
        return;
    const learn_bit *bit = it->bit + LVDS_SLOTS * signal.late;
    uint32_t found = bit->targets[self->index][it->flip != signal.inverted];
    if (!(found & learn_with_repeats(target)))
        return;
    take(self, it, signal);
    self->port->matched |= target;
    self->port->errors += learn_errors(self->trial, bit, self->index, target);
}

static void place_usual_colours(assigner *self, int changes)
{
    for (int change = 0; change < changes; change++)
        for (cell *it = self->cells; it < self->cells + self->count; it++)
            try_colour(self, it, it->usual, change);
}

/* The colour bits, the most significant first. */
static lvds_slot colour_at(const assigner *self, int i)
{
    return (lvds_slot){.role = (uint8_t)(i % 3), .bit = (uint8_t)(self->depth - 1 - i / 3)};
}

static void place_moved_colours(assigner *self)
{
    for (int i = 0; i < 3 * self->depth; i++)
        for (int change = 0; change < 4; change++)
            for (cell *it = self->cells; it < self->cells + self->count; it++)
                try_colour(self, it, colour_at(self, i), change);
}

static void place_de(assigner *self, bool anywhere)
{
    for (int pass = 0; pass < (anywhere ? 3 : 1); pass++) {
        for (cell *it = self->cells; it < self->cells + self->count; it++) {
            if (self->port->has_de || !is_free(it) || !it->bit->de)
                continue;
            bool inverted = (it->bit->de < 0) != it->flip;
            self->port->has_de = pass == 0 ? it->usual.role == LVDS_DE : pass == 2 || !inverted;
            if (self->port->has_de)
                take(self, it, (lvds_slot){.role = LVDS_DE, .inverted = inverted});
        }
    }
}

static void place_sync(assigner *self, lvds_role sync)
{
    for (int pass = 0; pass < 2; pass++)
        for (cell *it = self->cells; it < self->cells + self->count; it++)
            if (!self->has_control[sync - LVDS_DE] && is_free(it) && it->bit->sync == sync &&
                (pass == 1 || it->usual.role == sync))
                take(self, it, pass ? (lvds_slot){.role = (uint8_t)sync} : it->usual);
}

/* A bit that the picture never changes may be in any slot that rests at its level. */
static void try_resting_colour(assigner *self, cell *it, lvds_slot signal)
{
    uint32_t target = learn_target(signal, self->depth);
    if (target & ~self->placed & ~self->trial->moving[self->index] && is_free_and_resting(it) &&
        (it->bit->level ^ it->flip ^ signal.inverted) ==
            !!(target & self->trial->ones[self->index]))
        take(self, it, signal);
}

static void place_usual_resting_colours(assigner *self)
{
    for (cell *it = self->cells; it < self->cells + self->count; it++)
        try_resting_colour(self, it, it->usual);
}

static void place_moved_resting_colours(assigner *self)
{
    for (int i = 0; i < 3 * self->depth; i++)
        for (cell *it = self->cells; it < self->cells + self->count; it++)
            if (!(learn_target(colour_at(self, i), self->depth) & LEARN_LOW_TARGETS))
                try_resting_colour(self, it, colour_at(self, i));
}

/* A few lines do not show VS. On a rewired port it is the one slot left that rests, or that rests
 * high, as an unused one seldom does. */
static void guess_vs(assigner *self)
{
    cell *resting[2] = {NULL, NULL};
    int counts[2] = {0, 0};
    for (cell *it = self->cells; it < self->cells + self->count; it++) {
        if (is_free_and_resting(it) && !it->bit->de) {
            resting[it->bit->level != it->flip] = it;
            counts[it->bit->level != it->flip]++;
        }
    }
    cell *only = counts[1] == 1 ? resting[1] : counts[0] + counts[1] == 1 ? resting[0] : NULL;
    if (only && self->port->rewired && self->port->has_de && !self->has_control[LVDS_VS - LVDS_DE])
        take(self, only, (lvds_slot){.role = LVDS_VS});
}

/* A signal that was not found keeps its usual slot, if nothing speaks against that. */
static void place_unseen(assigner *self, bool controls)
{
    for (cell *it = self->cells; it < self->cells + self->count; it++) {
        uint32_t target = learn_target(it->usual, self->depth);
        bool wanted = target ? !controls && !(target & self->placed)
                             : controls && it->usual.role != LVDS_SPARE &&
                                   !self->has_control[it->usual.role - LVDS_DE];
        if (!wanted || it->taken)
            continue;
        bool may_be_stuck = is_free_and_resting(it) && !(target && self->port->rewired);
        if (may_be_stuck)
            self->port->missing |= target & ~LEARN_LOW_TARGETS & ~self->trial->moving[self->index];
        if (may_be_stuck || !it->bit || target & LEARN_LOW_TARGETS)
            take(self, it, it->usual);
    }
}

static uint32_t find_doubtful(const assigner *self)
{
    const learn_placement *placement = &self->trial->placement;
    uint32_t once = 0, twice = 0;
    for (int p = 0; p < self->trial->layout->port_count; p++) {
        for (int i = 0; i < self->count; i++) {
            const learn_lane *lane = &placement->lanes[p][i / LVDS_SLOTS];
            if (lane->wire < 0)
                continue;
            const learn_bit *bit =
                learn_bits_of(self->trial, lane->wire) + lane->offset + i % LVDS_SLOTS;
            for (int late = 0; late < 2; late++) {
                const uint32_t *targets = bit[LVDS_SLOTS * late].targets[self->index];
                twice |= once & (targets[0] | targets[1]);
                once |= targets[0] | targets[1];
            }
        }
    }
    uint32_t unseen = (~self->trial->clear[self->index] | LEARN_LOW_TARGETS) & ~once;
    return (twice | unseen) & learn_targets_within(self->depth);
}

static void assign(assigner *self, bool has_lines)
{
    const learn_trial *trial = self->trial;
    learn_port *port = self->port;
    place_usual_colours(self, 1);
    place_de(self, has_lines);
    place_usual_colours(self, 4);
    place_moved_colours(self);
    if (!port->rewired)
        place_usual_resting_colours(self);
    place_sync(self, LVDS_HS);
    place_sync(self, LVDS_VS);
    port->has_vs = self->has_control[LVDS_VS - LVDS_DE];
    place_usual_resting_colours(self);
    place_de(self, true);
    if (!(learn_targets_within(self->depth) & ~self->placed))
        guess_vs(self);
    if (!self->port->rewired)
        place_unseen(self, true);
    if (self->port->rewired)
        place_moved_resting_colours(self);
    port->lacking = learn_targets_within(self->depth) & ~LEARN_LOW_TARGETS & ~self->placed;
    port->missing = port->lacking & (trial->clear[self->index] | trial->ones[self->index]);
    place_unseen(self, true);
    place_unseen(self, false);
    for (const cell *it = self->cells; it < self->cells + self->count; it++)
        port->unexplained += is_free(it) && it->usual.role != LVDS_SPARE && it->bit->level < 0 &&
                             !targets_of(it->bit, self->index);
    port->doubtful = find_doubtful(self);
}

void learn_assign_slots(learn_trial *trial)
{
    const learn_placement *placement = &trial->placement;
    for (int p = 0; p < trial->layout->port_count; p++) {
        assigner self = {.trial = trial,
                         .index = p,
                         .depth = placement->map.depth,
                         .port = &trial->ports[p],
                         .count = placement->map.lane_count * LVDS_SLOTS};
        bool has_lines = false;
        trial->ports[p] = (learn_port){0};
        for (int i = 0; i < self.count; i++) {
            const learn_lane *lane = &placement->lanes[p][i / LVDS_SLOTS];
            cell *it = &self.cells[i];
            *it = (cell){.flip = lane->inverted,
                         .usual = placement->map.slots[i / LVDS_SLOTS][i % LVDS_SLOTS],
                         .slot = &self.port->slots[i / LVDS_SLOTS][i % LVDS_SLOTS]};
            *it->slot = it->usual.role == LVDS_SPARE ? it->usual : (lvds_slot){.role = LVDS_SPARE};
            if (lane->wire >= 0)
                it->bit = learn_bits_of(trial, lane->wire) + lane->offset + i % LVDS_SLOTS;
            has_lines |= lane->wire == trial->de_wire;
        }
        assign(&self, has_lines);
    }
}
