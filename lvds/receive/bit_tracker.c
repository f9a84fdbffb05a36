#include "lvds/receive/bit_tracker.h"

#include <math.h>
#include <stdlib.h>

#include "lvds/util.h"

/* All times here are in bits. */
#define EDGE_VARIANCE 0.01
#define WANDER 1e-9      /* the rate's variance grows by this much in a bit */
#define SPREAD_RATE 0.01 /* how far a spread clock may be from its mean */
#define STEADY_RATE 1e-4
#define RATE_MEMORY 3000.0 /* for how long a spread clock keeps its rate */
#define MOST_RATE_ERROR 0.06

#define SURE_ERROR 0.08     /* the expected error up to which a rest is bridged */
#define SURPRISE 0.3        /* the error after a rest that shows that it was not */
#define ANCHOR_ERROR 0.06   /* of the count between two estimates of the phase */
#define UNSTEADY_ERROR 0.2  /* of the mean rate, over at least CHECK_BITS */
#define WINDOW_ERROR 0.15   /* by which the phase may drift within a window */
#define NOISY_SPREAD 0.06   /* edges that fall anywhere give 1/12 */
#define LEAST_COHERENCE 0.5 /* of a lane that is worth following */

enum {
    SHORTEST_WINDOW = 2 * LVDS_SLOTS,
    LONGEST_WINDOW = 8 * LVDS_SLOTS,
    REST_BITS = 16 * LVDS_SLOTS,
    CHECK_BITS = 1024,
    UNSTEADY_BITS = 1 << 22,
    EDGES_TO_LEARN = 64,
    SPREAD_MEMORY = 256,
    CHANGES_MARGIN = 2
};

static bool is_followed(const lvds_bit_tracker *self, const lvds_tracked_lane *lane)
{
    return lane == self->lanes || (lane->known && lane->spread < NOISY_SPREAD);
}

/* The next edge of any lane that is followed; INT64_MAX if there is none. */
static int64_t next_edge(const lvds_bit_tracker *self, const lvds_tracked_lane **owner)
{
    int64_t first = INT64_MAX;
    for (const lvds_tracked_lane *lane = self->lanes; lane < self->lanes + self->lane_count; lane++)
        if (is_followed(self, lane) && lane->next < lane->edges.count &&
            lane->edges.times[lane->next] < first) {
            first = lane->edges.times[lane->next];
            *owner = lane;
        }
    return first;
}

static double bit_at(const lvds_bit_tracker *self, double time)
{
    return self->bit + self->rate * (time - self->time) / self->bit_ticks;
}

static double off_grid(double bit)
{
    return bit - (double)llrint(bit);
}

static void predict(lvds_bit_tracker *self, double time)
{
    double bits = (time - self->time) / self->bit_ticks, added = WANDER * fabs(bits);
    self->bit += self->rate * bits;
    self->time = time;
    self->bit_variance +=
        bits * (2 * self->covariance + bits * self->rate_variance) + added * bits * bits / 3;
    self->covariance += bits * self->rate_variance + added * bits / 2;
    self->rate_variance += added;
}

static void correct(lvds_bit_tracker *self, double error, int edges)
{
    double total = self->bit_variance + EDGE_VARIANCE / edges;
    double bit_gain = self->bit_variance / total, rate_gain = self->covariance / total;
    self->bit += bit_gain * error;
    self->rate =
        LVDS_CLAMP(self->rate + rate_gain * error, 1 - MOST_RATE_ERROR, 1 + MOST_RATE_ERROR);
    self->rate_variance -= rate_gain * self->covariance;
    self->covariance *= 1 - bit_gain;
    self->bit_variance *= 1 - bit_gain;
}

static bool is_steady(const lvds_bit_tracker *self)
{
    return self->mean_bits > CHECK_BITS && self->time >= self->unsteady_until;
}

/* Moves on to the edge at `time`. Returns whether the bits of the rest before it are counted
 * surely. */
static bool cross_rest(lvds_bit_tracker *self, double time)
{
    double bits = (time - self->time) / self->bit_ticks;
    if (is_steady(self)) {
        self->rate = self->mean_rate;
        self->bit = bit_at(self, time);
        self->time = time;
        self->rate_variance = STEADY_RATE * STEADY_RATE;
        return ANCHOR_ERROR * bits / self->mean_bits < SURE_ERROR;
    }
    self->rate = 1 + (self->rate - 1) * RATE_MEMORY / (RATE_MEMORY + bits);
    predict(self, time);
    self->rate_variance = fmin(4 * self->rate_variance, SPREAD_RATE * SPREAD_RATE);
    return self->bit_variance < SURE_ERROR * SURE_ERROR;
}

/* How far the first edges are from the grid. Their mean on a circle needs no first guess. */
static double opening_error(const lvds_bit_tracker *self, double until)
{
    double x = 0, y = 0;
    for (const lvds_tracked_lane *lane = self->lanes; lane < self->lanes + self->lane_count; lane++)
        for (size_t i = lane->next; is_followed(self, lane) && i < lane->edges.count &&
                                    (double)lane->edges.times[i] < until;
             i++) {
            double angle =
                2 * LVDS_PI * off_grid(bit_at(self, (double)lane->edges.times[i]) - lane->delay);
            x += cos(angle);
            y += sin(angle);
        }
    return atan2(y, x) / (2 * LVDS_PI);
}

/* Takes up the phase anew at the edge at `time`. Returns whether the count of bits is sure. */
static bool reopen(lvds_bit_tracker *self, double time)
{
    bool sure = self->started && cross_rest(self, time);
    if (!self->started) {
        self->started = true;
        self->time = time;
        self->unsteady_until = -INFINITY;
        self->rate = self->mean_rate = 1;
        self->bit = self->mean_bits = 0;
        self->rate_variance = SPREAD_RATE * SPREAD_RATE;
    }
    double error = opening_error(self, time + SHORTEST_WINDOW * self->bit_ticks);
    self->bit -= error;
    self->bit_variance = 1.0 / 12;
    self->covariance = 0;
    return sure && fabs(error) < SURPRISE;
}

static void follow_mean_rate(lvds_bit_tracker *self, bool unsure)
{
    struct lvds_bit_anchor here = {self->time, self->bit};
    if (unsure)
        self->first = self->checked = here;
    double since_check = (here.time - self->checked.time) / self->bit_ticks;
    if (since_check >= CHECK_BITS) {
        double error = here.bit - self->checked.bit - self->mean_rate * since_check;
        if (self->mean_bits > 0 &&
            fabs(error) > UNSTEADY_ERROR + 2 * ANCHOR_ERROR * since_check / self->mean_bits)
            self->unsteady_until = here.time + UNSTEADY_BITS * self->bit_ticks;
        self->checked = here;
    }
    double bits = (here.time - self->first.time) / self->bit_ticks;
    if (here.time == self->checked.time && bits > self->mean_bits) {
        self->mean_rate = (here.bit - self->first.bit) / bits;
        self->mean_bits = bits;
    }
}

static void watch_edge(lvds_tracked_lane *lane, double bit)
{
    lane->watched.x += cos(2 * LVDS_PI * off_grid(bit));
    lane->watched.y += sin(2 * LVDS_PI * off_grid(bit));
    if (++lane->watched.count < EDGES_TO_LEARN)
        return;
    lane->known = hypot(lane->watched.x, lane->watched.y) > LEAST_COHERENCE * EDGES_TO_LEARN;
    lane->delay = atan2(lane->watched.y, lane->watched.x) / (2 * LVDS_PI);
    memset(&lane->watched, 0, sizeof lane->watched);
}

typedef struct window {
    int64_t start, end;
    double errors, ticks; /* summed over the edges that are followed */
    int edges;
} window;

static void take_edges(lvds_bit_tracker *self, lvds_tracked_lane *lane, window *it,
                       lvds_bit_step *step)
{
    bool followed = is_followed(self, lane);
    double rate = self->rate / self->bit_ticks, squares = 0;
    double start = bit_at(self, (double)it->start) - (lane->known ? lane->delay : 0);
    size_t first = lane->next;
    for (; lane->next < lane->edges.count && lane->edges.times[lane->next] < it->end;
         lane->next++) {
        double ticks = (double)(lane->edges.times[lane->next] - it->start);
        double bit = start + rate * ticks, error = off_grid(bit);
        if (lane == self->lanes)
            step->changes ^= UINT64_C(1) << LVDS_CLAMP(llrint(bit) - step->from_bit, 0, 63);
        else if (!lane->known)
            watch_edge(lane, bit);
        squares += error * error;
        it->errors += followed ? error : 0;
        it->ticks += followed ? ticks : 0;
    }
    double count = (double)(lane->next - first);
    it->edges += followed ? (int)count : 0;
    if (lane->known)
        lane->spread += (squares - count * lane->spread) / fmax(SPREAD_MEMORY, count);
}

static void skip_edges(lvds_bit_tracker *self, int64_t before)
{
    for (lvds_tracked_lane *lane = self->lanes; lane < self->lanes + self->lane_count; lane++)
        while (lane->next < lane->edges.count && lane->edges.times[lane->next] < before)
            lane->next++;
}

static void drop_used_edges(lvds_bit_tracker *self)
{
    for (lvds_tracked_lane *lane = self->lanes; lane < self->lanes + self->lane_count; lane++) {
        lvds_edges_drop(&lane->edges, lane->next);
        lane->next = 0;
    }
}

bool lvds_bit_tracker_next(lvds_bit_tracker *self, int64_t known_until, lvds_bit_step *step)
{
    const lvds_tracked_lane *owner = self->lanes;
    window it = {.start = next_edge(self, &owner)};
    skip_edges(self, LVDS_MIN(it.start, known_until));
    if (it.start == INT64_MAX ||
        (double)it.start + (LONGEST_WINDOW + 1) * self->bit_ticks > (double)known_until) {
        drop_used_edges(self);
        return false;
    }
    double start = (double)it.start;
    *step = (lvds_bit_step){
        .after_rest = !self->started || start - self->time > REST_BITS * self->bit_ticks,
        .level = lvds_edges_level_before(&self->lanes[0].edges, self->lanes[0].next)};
    step->unsure = step->after_rest && !reopen(self, start);
    step->first_bit = llrint(bit_at(self, start) - owner->delay);
    step->from_bit = llrint(bit_at(self, start)) - CHANGES_MARGIN;
    double bits = WINDOW_ERROR / sqrt(fmax(self->rate_variance, WANDER));
    it.end = it.start + 1 +
             (int64_t)(LVDS_CLAMP(bits, SHORTEST_WINDOW, LONGEST_WINDOW) * self->bit_ticks);
    for (int lane = 0; lane < self->lane_count; lane++)
        take_edges(self, &self->lanes[lane], &it, step);
    predict(self, start + it.ticks / it.edges);
    correct(self, -it.errors / it.edges, it.edges);
    follow_mean_rate(self, step->unsure);
    step->bit = self->bit;
    step->time = self->time;
    step->bit_ticks = self->bit_ticks / (is_steady(self) ? self->mean_rate : self->rate);
    return true;
}

void lvds_bit_tracker_restart(lvds_bit_tracker *self)
{
    skip_edges(self, INT64_MAX);
    drop_used_edges(self);
    self->started = false;
}

void lvds_bit_tracker_release(lvds_bit_tracker *self)
{
    for (int lane = 0; lane < self->lane_count; lane++)
        free(self->lanes[lane].edges.times);
}
