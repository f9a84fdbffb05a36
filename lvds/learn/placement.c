/* Finds the standard map that the wires differ least from, and each wire's port, lane, polarity and
 * timing under it. Any such choice can describe the wiring; this one needs the fewest words. */
#include <math.h>
#include <stdlib.h>

#include "lvds/detect/hypothesis.h"
#include "lvds/detect/names.h"
#include "lvds/learn/trial.h"

/* What a slot gains by what it carries. */
#define AS_MAPPED 3.0
#define AS_MAPPED_BUT_ALTERED 2.2 /* inverted or late */
#define OTHER_SIGNAL 1.5
#define OTHER_SIGNAL_ALTERED 1.0
#define DE_ELSEWHERE 1.0 /* and active high */
#define AT_REST 0.1
#define WRONGLY_AT_REST (-0.5)
#define UNEXPLAINED (-1.0)

/* What a lane or a map costs. A lane must put three slots right to be worth moving. */
#define LANE_COST 1.0
#define NAMED_LANE_COST 0.5
#define NO_WIRE_COST 2.5
#define NO_NAMED_WIRE_COST 5.0
#define INVERTED_COST 1.5
#define MOVED_COST 3.5
#define SLIPPED_COST 3.5
#define SLIPPED_A_WORD_COST 9.0
#define SLIPPED_AND_LATE_COST 5.0 /* together they can pass off one order of bits as another */
#define DE_LEFT_OUT_COST 25.0
#define MIRRORED_COST 4.0
#define UNDECLARED_COST 0.3
#define CLOCK_COST 0.7 /* for each bit of detection's penalty */
#define TIE 0.01

enum { MOST_WIRES = 48, MOST_SLIP = LVDS_SLOTS + 1 };

typedef struct fit {
    float gain;
    bool inverted;
    bool late; /* some slot has a colour bit only a clock after its pixel */
} fit;

typedef struct placer {
    const learn_trial *trial;
    bool named;
    int count, wires[MOST_WIRES]; /* those that may be lanes, in the order of their names */
    int offsets;                  /* at which a lane can start */
    learn_placement now;
    fit *fits; /* under its map: by wire, port, lane and offset */
} placer;

bool learn_lanes_are_named(const learn_trial *trial)
{
    const detect_analysis *analysis = trial->analysis;
    const char *name = detect_wire_name(analysis, trial->de_wire);
    const char *clock =
        detect_name(analysis->input, analysis->clock_count ? analysis->clocks[0].channel : -1);
    return analysis->input->declared->port_count ||
           (!detect_name_is_a_pin(name) && !detect_names_alike(name, clock));
}

int learn_declared_place(const lvds_declared *declared, int channel)
{
    for (int p = 0; p < declared->port_count; p++)
        for (int lane = 0; lane < declared->ports[p].lane_count; lane++)
            if (declared->ports[p].lanes[lane] == channel)
                return LVDS_MAX_LANES * p + lane;
    return -1;
}

static int declared_place(const placer *self, int wire)
{
    const detect_analysis *analysis = self->trial->analysis;
    return learn_declared_place(analysis->input->declared, analysis->wires[wire].channel);
}

static bool comes_before(const placer *self, int a, int b)
{
    const detect_analysis *analysis = self->trial->analysis;
    if (analysis->input->declared->port_count)
        return declared_place(self, a) < declared_place(self, b);
    return detect_names_compare(detect_wire_name(analysis, a), detect_wire_name(analysis, b)) < 0;
}

/* A wire that carries nothing of the picture may still be a lane, if it is named like one. */
static void list_wires(placer *self)
{
    const learn_trial *trial = self->trial;
    const char *model = detect_wire_name(trial->analysis, trial->de_wire);
    for (int pass = 0; pass < 2; pass++) {
        for (int w = 0; w < trial->analysis->wire_count && self->count < MOST_WIRES; w++) {
            bool carries = w == trial->de_wire;
            for (int port = 0; port < trial->layout->port_count; port++)
                carries |= learn_wire_targets(trial, w, port) != 0;
            bool alike = declared_place(self, w) >= 0 ||
                         detect_names_alike(model, detect_wire_name(trial->analysis, w));
            if (pass == 0 ? !carries : carries || !alike)
                continue;
            int at = self->count++;
            for (; at > 0 && comes_before(self, w, self->wires[at - 1]); at--)
                self->wires[at] = self->wires[at - 1];
            self->wires[at] = w;
        }
    }
}

static double resting_gain(const learn_trial *trial, int port, uint32_t own, bool level)
{
    if (own & LEARN_LOW_TARGETS)
        return 0;
    bool fits = !own || (!(own & trial->moving[port]) && level == !!(own & trial->ones[port]));
    return fits ? AT_REST : WRONGLY_AT_REST;
}

static double slot_gain(const placer *self, int port, lvds_slot usual, const learn_bit *bit,
                        bool flip)
{
    int depth = self->now.map.depth;
    const uint32_t *now = bit[0].targets[port], *late = bit[LVDS_SLOTS].targets[port];
    uint32_t own = learn_target(usual, depth), any = learn_targets_within(depth);
    bool inverted = flip != usual.inverted;
    if ((usual.late ? late : now)[inverted] & learn_with_repeats(own))
        return AS_MAPPED;
    if ((now[0] | now[1] | late[0] | late[1]) & own)
        return AS_MAPPED_BUT_ALTERED;
    if (usual.role == LVDS_DE && bit->de)
        return (bit->de > 0) != inverted ? AS_MAPPED : AS_MAPPED_BUT_ALTERED;
    if (usual.role != LVDS_SPARE && usual.role == bit->sync)
        return OTHER_SIGNAL;
    if (now[flip] & any)
        return OTHER_SIGNAL;
    if ((now[!flip] | late[0] | late[1]) & any)
        return OTHER_SIGNAL_ALTERED;
    if (bit->de && (bit->de > 0) != flip && !(own & self->trial->ones[port]))
        return DE_ELSEWHERE;
    if (bit->level >= 0)
        return resting_gain(self->trial, port, own, bit->level != inverted);
    return own & LEARN_LOW_TARGETS ? 0 : UNEXPLAINED;
}

static fit fit_lane(const placer *self, int wire, int port, int lane, int offset)
{
    const learn_bit *bits = learn_bits_of(self->trial, wire) + offset;
    double gains[2] = {0, -INVERTED_COST};
    bool has_de = false, late = false;
    for (int k = 0; k < LVDS_SLOTS; k++) {
        const uint32_t *now = bits[k].targets[port], *next = bits[k + LVDS_SLOTS].targets[port];
        has_de |= bits[k].de != 0;
        late |= !(now[0] | now[1]) && (next[0] | next[1]);
        for (int flip = 0; flip < 2; flip++)
            gains[flip] += slot_gain(self, port, self->now.map.slots[lane][k], &bits[k], flip);
    }
    double cost = (self->named ? NAMED_LANE_COST : LANE_COST) +
                  (wire == self->trial->de_wire && !has_de ? DE_LEFT_OUT_COST : 0);
    return (fit){(float)(fmax(gains[0], gains[1]) - cost), gains[1] > gains[0], late};
}

static fit *fits_of(const placer *self, int index, int port, int lane)
{
    int ports = self->trial->layout->port_count;
    return self->fits + (ptrdiff_t)((index * ports + port) * LVDS_MAX_LANES + lane) * self->offsets;
}

static double no_wire_gain(const placer *self)
{
    return self->named ? -NO_NAMED_WIRE_COST : -NO_WIRE_COST;
}

/* Of words that start at `time`, against the clock that suits them best. */
static double clock_cost(const learn_trial *trial, double time)
{
    const detect_analysis *analysis = trial->analysis;
    double least = analysis->clock_count ? INFINITY : 0;
    for (int i = 0; i < analysis->clock_count; i++)
        least = fmin(least, detect_best_polarity(analysis, &analysis->clocks[i], time, 0).penalty);
    return CLOCK_COST * least;
}

/* Fills in the fits of a wire as a lane, and returns the best, whatever the other lanes do. */
static double fit_freely(placer *self, int index, int port, int lane)
{
    fit *fits = fits_of(self, index, port, lane);
    double best = no_wire_gain(self);
    for (int offset = 0; offset < self->offsets; offset++) {
        fits[offset] = fit_lane(self, self->wires[index], port, lane, offset);
        best = fmax(best, fits[offset].gain);
    }
    return best;
}

/* Gives each lane of each port the index of a wire, or -1. The matching has room for no more wires
 * than a link has lanes, so the lanes take turns to name their favourites. */
static void share_wires(placer *self, int indexes[DETECT_MAX_LANES])
{
    int lanes = self->now.map.lane_count, rows = lanes * self->trial->layout->port_count;
    double gains[DETECT_MAX_LANES][MOST_WIRES], costs[DETECT_MAX_LANES][DETECT_MAX_LANES];
    for (int row = 0; row < rows; row++)
        for (int i = 0; i < self->count; i++)
            gains[row][i] = fit_freely(self, i, row / lanes, row % lanes) -
                            TIE * (i - row) * (i - row) / MOST_WIRES;
    int columns[DETECT_MAX_LANES], chosen[DETECT_MAX_LANES] = {0};
    bool listed[MOST_WIRES] = {false};
    for (int column = 0; column < DETECT_MAX_LANES; column++) {
        int best = -1;
        for (int i = 0; i < self->count; i++)
            if (!listed[i] && (best < 0 || gains[column % rows][i] > gains[column % rows][best]))
                best = i;
        columns[column] = best;
        if (best >= 0)
            listed[best] = true;
        for (int row = 0; row < rows; row++)
            costs[row][column] = -fmax(best < 0 ? -INFINITY : gains[row][best], no_wire_gain(self));
    }
    detect_match(costs, rows, DETECT_MAX_LANES, chosen);
    for (int row = 0; row < rows; row++)
        indexes[row] = costs[row][chosen[row]] < -no_wire_gain(self) ? columns[chosen[row]] : -1;
}

/* The wire as a lane of a port whose words start at `time`. */
static double fit_in_time(const placer *self, int index, int port, int lane, double time,
                          learn_lane *placed)
{
    int wire = self->wires[index];
    const fit *fits = fits_of(self, index, port, lane);
    double exact = time - learn_time_of(self->trial, wire, 0), best = -1e3;
    *placed = (learn_lane){wire, 0, false};
    for (int offset = LVDS_MAX((int)exact - MOST_SLIP, 0);
         offset < LVDS_MIN((int)exact + MOST_SLIP + 1, self->offsets); offset++) {
        double slip = fabs(offset - exact);
        double gain = fits[offset].gain - 10 * TIE * slip -
                      (slip < DETECT_SAME_SLOT   ? 0
                       : slip < LVDS_SLOTS / 2.0 ? SLIPPED_COST
                                                 : SLIPPED_A_WORD_COST);
        gain -= slip >= DETECT_SAME_SLOT && fits[offset].late ? SLIPPED_AND_LATE_COST : 0;
        if (gain > best) {
            best = gain;
            *placed = (learn_lane){wire, offset, fits[offset].inverted};
        }
    }
    return best;
}

/* Whether the flags, or its rank by name among the port's wires, allow a wire to be that lane. */
static bool is_in_order(const placer *self, const int *indexes, int column, int lane)
{
    int rank = 0, absent = 0, declared = declared_place(self, self->wires[indexes[column]]);
    for (int i = 0; i < self->now.map.lane_count; i++) {
        absent += indexes[i] < 0;
        rank += indexes[i] >= 0 && indexes[i] < indexes[column];
    }
    return declared >= 0 ? declared % LVDS_MAX_LANES == lane
                         : lane >= rank && lane <= rank + absent;
}

/* Lanes with no wire must not hide that the others are out of order, or a map with a lane too many
 * would cost less than the right one. Returns how many more lanes count as moved for that. */
static int count_hidden_moves(const placer *self, const int *indexes, const int *chosen)
{
    int count = self->now.map.lane_count, hidden = 0;
    for (int lane = 0, place = 0; lane < count; lane++) {
        int index = indexes[chosen[lane]], rank = 0;
        if (index < 0)
            continue;
        for (int i = 0; i < count; i++)
            rank += indexes[i] >= 0 && indexes[i] < index;
        hidden += rank != place++ && is_in_order(self, indexes, chosen[lane], lane);
    }
    return hidden;
}

static double order_lanes(const placer *self, int port, const int *indexes, double time,
                          learn_lane *lanes)
{
    int count = self->now.map.lane_count, chosen[LVDS_MAX_LANES] = {0};
    double costs[LVDS_MAX_LANES][DETECT_MAX_LANES];
    learn_lane placed[LVDS_MAX_LANES][LVDS_MAX_LANES];
    for (int lane = 0; lane < count; lane++) {
        for (int i = 0; i < count; i++) {
            placed[lane][i] = (learn_lane){.wire = -1};
            costs[lane][i] =
                indexes[i] < 0
                    ? -no_wire_gain(self)
                    : (is_in_order(self, indexes, i, lane) ? 0 : MOVED_COST) -
                          fit_in_time(self, indexes[i], port, lane, time, &placed[lane][i]);
        }
    }
    double cost = detect_match(costs, count, count, chosen);
    for (int lane = 0; lane < count; lane++)
        lanes[lane] = placed[lane][chosen[lane]];
    return -cost - MOVED_COST * count_hidden_moves(self, indexes, chosen);
}

/* Chooses when the port's words start, and with that the order of its lanes. */
static double place_port(placer *self, int port, const int *indexes)
{
    const learn_trial *trial = self->trial;
    int anchor = trial->de_wire;
    for (int i = 0; i < self->now.map.lane_count; i++)
        if (indexes[i] >= 0 && trial->analysis->wires[self->wires[indexes[i]]].moving)
            anchor = self->wires[indexes[i]];
    double best = -INFINITY;
    for (int offset = 0; offset < self->offsets; offset++) {
        learn_lane lanes[LVDS_MAX_LANES] = {0};
        double time = learn_time_of(trial, anchor, offset);
        double gain = order_lanes(self, port, indexes, time, lanes) - clock_cost(trial, time) -
                      TIE * fabs(time - LVDS_SLOTS / 2.0) / LVDS_SLOTS;
        if (gain <= best)
            continue;
        best = gain;
        self->now.times[port] = time;
        memcpy(self->now.lanes[port], lanes, sizeof lanes);
    }
    return best;
}

static void try_map(placer *self, const lvds_map *map, bool mirrored, double cost,
                    learn_placement *best)
{
    int indexes[DETECT_MAX_LANES] = {0};
    self->now = (learn_placement){.map = *map, .mirrored = mirrored, .gain = -cost};
    if (mirrored)
        lvds_map_mirror(&self->now.map);
    share_wires(self, indexes);
    for (int port = 0; port < self->trial->layout->port_count; port++)
        self->now.gain += place_port(self, port, indexes + port * map->lane_count);
    if (self->now.gain > best->gain + TIE)
        *best = self->now;
}

int learn_place_lanes(learn_trial *trial)
{
    const lvds_map *declared = trial->analysis->input->declared->map;
    placer self = {.trial = trial,
                   .named = learn_lanes_are_named(trial),
                   .offsets = trial->span - 2 * LVDS_SLOTS + 1};
    list_wires(&self);
    self.fits = calloc((size_t)self.count * (size_t)trial->layout->port_count * LVDS_MAX_LANES + 1,
                       (size_t)self.offsets * sizeof *self.fits);
    if (!self.fits)
        return lvds_fail_memory(trial->analysis->input->error);
    trial->placement.gain = -INFINITY;
    if (declared)
        try_map(&self, declared, false, 0, &trial->placement);
    for (size_t i = 0; i < 2 * lvds_map_count; i++) {
        const lvds_map *map = &lvds_maps[i / 2];
        bool vesa = map->name[0] == 'v';
        try_map(&self, map, i % 2, UNDECLARED_COST - 5 * TIE * vesa + (i % 2 ? MIRRORED_COST : 0),
                &trial->placement);
    }
    free(self.fits);
    return 0;
}
