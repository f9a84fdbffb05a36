#include "lvds/receive/bit_tracker.h"

#include <math.h>
#include <stdlib.h>

#include "lvds/util.h"

/* All times here are in bits. */
#define EDGE_VARIANCE 0.01
#define SHARED_VARIANCE 0.002 /* of the error that all the edges of a window have alike */
#define WANDER 4e-9           /* the rate's variance grows by this much in a bit */
#define MOST_SPREAD 0.03      /* how far a spread clock may be from its mean */
#define MOST_RATE_CHANGE 1e-5 /* in a bit */
#define RATE_STEP 0.0015      /* of the search for it */
#define STEADY_RATE 1e-4
#define RATE_MEMORY 3000.0 /* for how long a spread clock keeps its rate */
#define MOST_RATE_ERROR 0.06

#define SURE_ERROR 0.1     /* the expected error up to which a rest is bridged */
#define SURPRISE 0.3       /* the error after a rest that shows that it was not */
#define ANCHOR_ERROR 0.06  /* of the count between two estimates of the phase */
#define UNSTEADY_ERROR 0.2 /* of the mean rate, over at least CHECK_BITS */
#define NOISY_SPREAD 0.06  /* edges that fall anywhere give 1/12 */
#define UNLOCKED_SPREAD 0.07
#define LEAST_COHERENCE 0.5 /* of a lane that is worth following */

enum {
    WINDOW_BITS = 4 * LVDS_SLOTS,
    OPENING_BITS = 16 * LVDS_SLOTS, /* from which the rate is found */
    REST_BITS = 16 * LVDS_SLOTS,
    SURE_BITS = 40 * LVDS_SLOTS, /* the longest rest that any clock is counted across */
    CHECK_BITS = 512,
    CHECKS_TO_TRUST = 6,
    CHECKS_TO_RECOVER = 64,
    EDGES_FOR_RATE = 14,
    EDGES_TO_LEARN = 64,
    SPREAD_MEMORY = 256,
    LOCK_MEMORY = 64,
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
    /* Near a whole number of samples a word, neighbouring edges are all rounded one way. */
    double sample = self->resolution / self->bit_ticks;
    double total =
        self->bit_variance + EDGE_VARIANCE / edges + SHARED_VARIANCE + sample * sample / 6;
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
    return self->steady_checks >= CHECKS_TO_TRUST;
}

/* How well the edges of a stretch from `time` on fit a grid at that rate, and by how many bits they
 * lie after it. Their mean on a circle needs no first guess. */
static double fit_grid(const lvds_bit_tracker *self, double time, double bits, double rate,
                       double *error)
{
    double x = 0, y = 0, until = time + bits * self->bit_ticks, first = bit_at(self, time);
    for (const lvds_tracked_lane *lane = self->lanes; lane < self->lanes + self->lane_count; lane++)
        for (size_t i = lane->next; is_followed(self, lane) && i < lane->edges.count &&
                                    (double)lane->edges.times[i] < until;
             i++) {
            double bit = first + rate * ((double)lane->edges.times[i] - time) / self->bit_ticks;
            float angle = (float)(2 * LVDS_PI * off_grid(bit - lane->delay));
            x += cosf(angle);
            y += sinf(angle);
        }
    *error = atan2(y, x) / (2 * LVDS_PI);
    return hypot(x, y);
}

/* The rate at which the edges from `time` on fit best, near the one that is expected. Sets the
 * rate's variance. A pulse or two fit any rate, and leave it in doubt. */
static double search_rate(lvds_bit_tracker *self, double time, double expected, double doubt)
{
    double best = expected, most = 0, error;
    int steps = (int)ceil(fmin(doubt, MOST_SPREAD) / RATE_STEP);
    for (int i = -steps; i <= steps; i++) {
        double rate = expected + i * RATE_STEP;
        double fit = fit_grid(self, time, OPENING_BITS, rate, &error) * (1 - fabs(rate - expected));
        best = fit > most ? rate : best;
        most = fmax(fit, most);
    }
    double left = most < EDGES_FOR_RATE ? fmin(doubt, MOST_SPREAD) / 2 : RATE_STEP;
    self->rate_variance = left * left;
    return most < EDGES_FOR_RATE ? expected : best;
}

/* Moves on to the edge at `time`. Returns whether the bits of the rest before it are counted
 * surely. A clock that has yet to prove steady is taken to be so if it comes back at its mean rate.
 * Any other has the mean of its rates at the two ends. */
static bool cross_rest(lvds_bit_tracker *self, double time)
{
    double bits = (time - self->time) / self->bit_ticks, before = self->rate;
    double doubt = RATE_STEP + 2 * sqrt(self->rate_variance) + MOST_RATE_CHANGE * bits;
    double after = is_steady(self)
                       ? self->mean_rate
                       : search_rate(self, time, doubt < MOST_SPREAD ? before : 1, doubt);
    self->time = time;
    if (self->steady_checks > 0 && fabs(after - self->mean_rate) < RATE_STEP &&
        (is_steady(self) || fabs(before - self->mean_rate) < RATE_STEP)) {
        self->bit += self->mean_rate * bits;
        self->rate = self->mean_rate;
        self->rate_variance = is_steady(self) ? STEADY_RATE * STEADY_RATE : RATE_STEP * RATE_STEP;
        return bits < SURE_BITS || ANCHOR_ERROR * bits / self->mean_bits < SURE_ERROR;
    }
    double memory = bits < RATE_MEMORY ? 1 : RATE_MEMORY / (RATE_MEMORY + bits);
    self->bit += bits * (1 + ((before + after) / 2 - 1) * memory);
    self->rate = after;
    return bits < SURE_BITS;
}

/* Returns by how much the phase had to move. */
static double take_phase(lvds_bit_tracker *self, double time)
{
    double error;
    fit_grid(self, time, OPENING_BITS / 2.0, self->rate, &error);
    self->bit -= error;
    self->bit_variance = EDGE_VARIANCE;
    self->covariance = 0;
    return error;
}

/* Finds the rate and the phase at the edge at `time`, knowing neither. */
static void acquire(lvds_bit_tracker *self, double time)
{
    self->bit = self->started ? bit_at(self, time) : 0;
    self->started = true;
    self->time = time;
    self->spread = self->mean_bits = 0;
    self->steady_checks = 0;
    self->rate = self->mean_rate = search_rate(self, time, 1, MOST_SPREAD);
    take_phase(self, time);
}

/* Makes ready for the edges from `time` on. Returns whether the count of bits up to there is sure.
 * Edges that fall anywhere show that the rate has gone astray. */
static bool resume(lvds_bit_tracker *self, double time, bool after_rest)
{
    if (!self->started || self->spread > UNLOCKED_SPREAD) {
        acquire(self, time);
        return false;
    }
    if (!after_rest)
        return true;
    bool counted = cross_rest(self, time);
    return fabs(take_phase(self, time)) < SURPRISE && counted;
}

/* A clock is steady once its mean rate has foretold its phase several times in a row. */
static void follow_mean_rate(lvds_bit_tracker *self, bool unsure)
{
    struct lvds_bit_anchor here = {self->time, self->bit};
    if (unsure)
        self->first = self->checked = here;
    double since_check = (here.time - self->checked.time) / self->bit_ticks;
    if (since_check < CHECK_BITS)
        return;
    double error = here.bit - self->checked.bit - self->mean_rate * since_check;
    if (self->mean_bits > 0 &&
        fabs(error) > UNSTEADY_ERROR + 2 * ANCHOR_ERROR * since_check / self->mean_bits)
        self->steady_checks = -CHECKS_TO_RECOVER;
    self->steady_checks = LVDS_MIN(self->steady_checks + 1, CHECKS_TO_TRUST);
    self->checked = here;
    double bits = (here.time - self->first.time) / self->bit_ticks;
    if (bits > self->mean_bits) {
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
    double errors, squares, ticks; /* summed over the edges that are followed */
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
    it->squares += followed ? squares : 0;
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
        (double)it.start + (OPENING_BITS + 1) * self->bit_ticks > (double)known_until) {
        drop_used_edges(self);
        return false;
    }
    double start = (double)it.start;
    *step = (lvds_bit_step){
        .after_rest = !self->started || start - self->time > REST_BITS * self->bit_ticks,
        .level = lvds_edges_level_before(&self->lanes[0].edges, self->lanes[0].next)};
    step->unsure = !resume(self, start, step->after_rest);
    step->first_bit = llrint(bit_at(self, start) - owner->delay);
    step->from_bit = llrint(bit_at(self, start)) - CHANGES_MARGIN;
    it.end = it.start + 1 + (int64_t)(WINDOW_BITS * self->bit_ticks);
    for (int lane = 0; lane < self->lane_count; lane++)
        take_edges(self, &self->lanes[lane], &it, step);
    self->spread += (it.squares - it.edges * self->spread) / LVDS_MAX(LOCK_MEMORY, it.edges);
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
