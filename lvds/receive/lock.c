#include "lvds/receive/lock.h"

#include <math.h>
#include <stdlib.h>

#include "lvds/map.h"

enum {
    LOCK_CLOCKS = 16,      /* regular clocks that make a run */
    LEAST_LOCK_CLOCKS = 8, /* or, in a capture that holds no more */
    TRUSTED_CLOCKS = 64,
    KNOT_CLOCKS = LVDS_KNOT_CLOCKS,
    KNOT_EDGES = 2 * KNOT_CLOCKS,
    BRIDGED_CLOCKS = 3 /* the most that may be missing without losing lock */
};

_Static_assert(KNOT_EDGES == (int)LVDS_TRACKED_EDGES, "the clock is tracked a knot at a time");

/* Shares of a period by which one period may differ from the mean. */
#define LEAST_TOLERANCE 0.06
#define MOST_TOLERANCE 0.3
#define ONE_SAMPLE_AT_WORST 0.1

#define WELL_SPREAD 0.8  /* of a sample */
#define NARROW_MEMORY 64 /* knots */
#define LEAN_MEMORY 128  /* knots */
#define COARSE_SAMPLES_PER_BIT 2.5

static bool is_rise(const lvds_lock *lock, size_t edge)
{
    return lvds_edges_level_before(&lock->lane.edges, edge) == lock->config.inverted;
}

typedef struct survey {
    double period, high, tolerance, worst;
} survey;

/* Whether `clocks` clocks from the rise at `times` are regular. The tolerance follows the jitter
 * that is there, so that a noisy clock gives bit errors rather than no picture. */
static bool survey_clocks(const lvds_lock *lock, const int64_t *times, int clocks, survey *found)
{
    int periods = 2 * clocks - 2;
    double period = (double)(times[periods] - times[0]) / (clocks - 1), total = 0;
    *found = (survey){.period = period};
    if (period < 2 || period > lock->config.max_period)
        return false;
    double sample = lock->config.resolution;
    double most = MOST_TOLERANCE * period + LVDS_MIN(sample, MOST_TOLERANCE * period / 2);
    for (int i = 0; i < periods; i++) {
        double off = fabs((double)(times[i + 2] - times[i]) - period);
        if (off > most)
            return false;
        total += off;
        found->worst = LVDS_MAX(found->worst, off);
    }
    for (int i = 0; i < 2 * clocks; i += 2)
        found->high += (double)(times[i + 1] - times[i]) / clocks;
    double least = LEAST_TOLERANCE * period + (sample > 0 ? sample : ONE_SAMPLE_AT_WORST * period);
    found->tolerance = LVDS_MIN(LVDS_MAX(least, 4.5 * total / periods), most);
    return found->worst <= found->tolerance;
}

/* For how many bit times the transmitter meant the clock to be high. A probe widens or narrows a
 * pulse evenly, so this places the rise better than the rise itself does. Between three and four it
 * varies smoothly, so that a square clock cannot flip between two answers. */
static double meant_high(double measured, bool coarse)
{
    if (measured < 2.2 || measured > 4.8)
        return round(measured);
    if (coarse)
        return measured < 3.4 ? 3 : 4;
    return 3 + LVDS_CLAMP((measured - 3.35) / 0.3, 0, 1);
}

static void learn_clock(lvds_lock *lock, const survey *found)
{
    double share = found->high / found->period;
    lock->resolution = lock->config.resolution > 0 ? lock->config.resolution : 1.5 * found->worst;
    lock->coarse = lock->resolution * COARSE_SAMPLES_PER_BIT * LVDS_SLOTS > found->period;
    lock->duty = lock->config.inverted ? 1 - share : share;
    lock->word_start = 2 - meant_high(LVDS_SLOTS * share, lock->coarse) / 2;
}

/* Inlined, so that a whole knot's weight is a constant and costs no division. */
static inline void add_knot(lvds_lock *lock, double weight)
{
    lvds_knot knot = {(double)(lock->open_from + lock->clocks - 1) / 2,
                      lock->open_sum / (2 * weight), weight};
    if (lock->clocks >= KNOT_CLOCKS) {
        const lvds_knot *before = &lock->knots.ring[(lock->knots.count - 1) % LVDS_KNOTS_KEPT];
        double clocks = knot.clock - before->clock, ticks = knot.time - before->time;
        lock->period = clocks == KNOT_CLOCKS ? ticks / KNOT_CLOCKS : ticks / clocks;
    }
    lvds_knots_add(&lock->knots, knot);
    lock->open_from = lock->clocks;
    lock->open_sum = 0;
}

static void close_knot(lvds_lock *lock)
{
    if (lock->clocks > lock->open_from)
        add_knot(lock, (double)(lock->clocks - lock->open_from));
}

/* The first knots are light, so that even the shortest run has two. */
static void add_clock(lvds_lock *lock, int64_t rise, int64_t fall)
{
    lvds_jitter_add(&lock->jitter, lock->clocks, rise - lock->rise);
    lock->rise = rise;
    lock->fall = fall;
    lock->recent[(uint64_t)lock->clocks % LVDS_CLOCKS_KEPT][0] = rise;
    lock->recent[(uint64_t)lock->clocks % LVDS_CLOCKS_KEPT][1] = fall;
    lock->open_sum += (double)(rise - lock->origin) + (double)(fall - lock->origin);
    int64_t count = ++lock->clocks;
    if (count == 4 || count == 8 || count == 16 || (count > 0 && count % KNOT_CLOCKS == 0))
        close_knot(lock);
}

static void start_run(lvds_lock *lock, const survey *found, const lvds_extent *extent)
{
    const int64_t *times = lock->lane.edges.times + lock->next;
    lock->period = found->period;
    lock->tolerance = found->tolerance;
    /* Noise may pass for a clock briefly, so what such a run taught does not last. */
    lock->learnt |= lock->clocks >= TRUSTED_CLOCKS;
    if (!lock->learnt)
        learn_clock(lock, found);
    /* The word before the first whole pulse counts if the capture begins with it. */
    double bits = lock->word_start + lock->config.earliest;
    double unsure = found->period == LVDS_SLOTS * lock->resolution ? 0 : 0.75 * lock->resolution;
    double room = ((double)(times[0] - extent->start) + found->high / 2 - unsure) / found->period;
    room = floor(room + bits / LVDS_SLOTS);
    lock->clocks = lock->open_from = room > 1 ? 0 : (int64_t)LVDS_MAX(room, -2);
    lock->first_clock = lock->clocks;
    lock->state = LVDS_LOCKED;
    lock->origin = lock->rise = times[0];
    lock->knots.count = 0;
    lock->open_sum = 0;
    lvds_jitter_restart(&lock->jitter);
    for (int i = 0; i < LVDS_TRACKED_KEPT; i++)
        lock->tracked[i].first_clock = 0;
    add_clock(lock, times[0], times[1]);
    lock->next += 2;
}

static bool search(lvds_lock *lock, const lvds_extent *extent)
{
    for (; lock->next < lock->lane.edges.count; lock->next++) {
        const int64_t *times = lock->lane.edges.times + lock->next;
        size_t clocks = LVDS_MIN((lock->lane.edges.count - lock->next) / 2, LOCK_CLOCKS);
        double waited = (double)(extent->end - times[0]);
        if (clocks < LOCK_CLOCKS && !extent->final) {
            if (waited <= (LOCK_CLOCKS + 1) * lock->config.max_period)
                return false;
            continue;
        }
        survey found;
        if (clocks >= LEAST_LOCK_CLOCKS && is_rise(lock, lock->next) &&
            survey_clocks(lock, times, (int)clocks, &found)) {
            start_run(lock, &found, extent);
            return true;
        }
    }
    return false;
}

/* At a ratio such as 1.5 or 2 the mean puts the sample point on the very border between two
 * samples. The few edges that jitter carries over to the next sample show which of the two is safe.
 */
static void note_lean(lvds_lock *lock, const int64_t *times, int64_t sum)
{
    double earliest = INFINITY, latest = -INFINITY;
    double high = lock->period * (4 - 2 * lock->word_start) / LVDS_SLOTS;
    for (int i = 0; i < 2 * KNOT_CLOCKS; i++) {
        double off = (double)(times[i] - times[0]) - (i >> 1) * lock->period - (i & 1) * high;
        earliest = LVDS_MIN(earliest, off);
        latest = LVDS_MAX(latest, off);
    }
    double mean = (double)sum / (2 * KNOT_CLOCKS) - ((KNOT_CLOCKS - 1) * lock->period + high) / 2;
    double lean = ((earliest + latest) / 2 - mean) * LVDS_SLOTS / lock->period;
    lock->narrow_knots = latest - earliest < WELL_SPREAD * lock->resolution
                             ? NARROW_MEMORY
                             : LVDS_MAX(lock->narrow_knots - 1, 0);
    lock->lean_weight = LVDS_MIN(lock->lean_weight + 1, LEAN_MEMORY);
    lock->lean += (lean - lock->lean) / lock->lean_weight;
}

/* Whether a whole knot may follow: the last one is closed, and its last clock had no glitch. */
static bool is_at_knot(const lvds_lock *lock)
{
    return lock->state == LVDS_LOCKED && lock->clocks >= KNOT_CLOCKS &&
           lock->clocks == lock->open_from && lock->lane.edges.times[lock->next - 2] == lock->rise;
}

/* `sum` is that of the knot's edges, each counted from `base`. */
static inline void add_whole_knot(lvds_lock *lock, int64_t base, int64_t sum, int64_t rise,
                                  int64_t fall)
{
    lock->open_sum = (double)sum + KNOT_EDGES * (double)(base - lock->origin);
    lock->rise = rise;
    lock->fall = fall;
    lock->clocks += KNOT_CLOCKS;
    add_knot(lock, KNOT_CLOCKS);
}

/* In pieces, since compilers copy the whole with an instruction that is slow to start. */
static void keep_recent(lvds_lock *lock, const int64_t *times)
{
    int64_t(*recent)[2] = &lock->recent[lock->clocks % LVDS_CLOCKS_KEPT];
#pragma GCC unroll 32
    for (int i = 0; i < KNOT_CLOCKS; i++)
        memcpy(recent[i], times + 2 * i, sizeof recent[i]);
}

static bool knot_is_listed(const lvds_lock *lock)
{
    return lock->lane.edges.count - lock->next >= KNOT_EDGES;
}

/* A whole knot of listed clocks with nothing wrong. */
static bool add_regular_knot(lvds_lock *lock, const lvds_receive_kernels *kernels)
{
    if (!is_at_knot(lock) || !knot_is_listed(lock))
        return false;
    const int64_t *times = lock->lane.edges.times + lock->next;
    int64_t sum;
    if (!kernels->sum_regular(times, KNOT_EDGES, (int64_t)(lock->period - lock->tolerance) + 1,
                              (int64_t)(lock->period + lock->tolerance), &sum))
        return false;
    if (lock->config.thorough)
        lvds_jitter_add_knot(&lock->jitter, lock->clocks, times);
    if (lock->coarse)
        note_lean(lock, times, sum);
    else
        keep_recent(lock, times);
    lock->next += KNOT_EDGES;
    add_whole_knot(lock, times[0], sum, times[KNOT_EDGES - 2], times[KNOT_EDGES - 1]);
    return true;
}

/* As add_whole_knot for each, but only the last needs to set the period and the last edges. */
static void add_tracked_knots(lvds_lock *lock, lvds_tracked_knot *knots, size_t count)
{
    if (lock->config.thorough)
        lvds_jitter_add_tracked(&lock->jitter, lock->clocks, lock->rise, knots, count);
    lvds_tracked_knot *last = knots + count - 1;
    int64_t clock = lock->clocks, origin = lock->origin;
    for (lvds_tracked_knot *knot = knots; knot < last; knot++, clock += KNOT_CLOCKS) {
        double time = (double)knot->sum / KNOT_EDGES + (double)(knot->origin - origin);
        lvds_knots_add(&lock->knots,
                       (lvds_knot){(double)clock + (KNOT_CLOCKS - 1) / 2.0, time, KNOT_CLOCKS});
        knot->first_clock = clock;
    }
    last->first_clock = lock->clocks = lock->open_from = clock;
    add_whole_knot(lock, last->origin, last->sum, last->origin + last->edges[KNOT_EDGES - 2],
                   last->origin + last->edges[KNOT_EDGES - 1]);
}

static bool may_track(const lvds_lock *lock)
{
    return lock->lane.unlisted > 0 && is_at_knot(lock) && !knot_is_listed(lock) && !lock->coarse &&
           !lock->config.general_only;
}

static lvds_clock_phase phase_of(const lvds_lock *lock)
{
    const lvds_knot *last = &lock->knots.ring[(lock->knots.count - 1) % LVDS_KNOTS_KEPT];
    return (lvds_clock_phase){.inverted = lock->config.inverted,
                              .rise = lock->rise,
                              .fall = lock->fall,
                              .centre = last->time - (double)(lock->fall - lock->origin),
                              .period = lock->period,
                              .high = lock->period *
                                      (lock->config.inverted ? 1 - lock->duty : lock->duty),
                              .tolerance = lock->tolerance};
}

/* The first whole knot follows a light one, which cannot predict it. */
void lvds_lock_track(lvds_lock *lock, const lvds_receive_kernels *kernels, int64_t clocks)
{
    while (lock->clocks > KNOT_CLOCKS && lock->clocks < clocks && may_track(lock)) {
        size_t at = (uint64_t)lock->clocks / KNOT_CLOCKS % LVDS_TRACKED_KEPT;
        size_t wanted = (size_t)(clocks - lock->clocks + KNOT_CLOCKS - 1) / KNOT_CLOCKS;
        wanted = LVDS_MIN(wanted, LVDS_TRACKED_KEPT - at);
        lvds_clock_phase phase = phase_of(lock);
        size_t found =
            lvds_clock_lane_track(&lock->lane, kernels, &phase, lock->tracked + at, wanted);
        if (found > 0) {
            add_tracked_knots(lock, lock->tracked + at, found);
            lock->next = lock->lane.edges.count;
        }
        if (found < wanted)
            return;
    }
}

/* Finds the rise, or the fall, `ahead` clocks after the one at `last`, from edge `*at` on. A glitch
 * may put a second one within the tolerance, so the nearest is taken. */
static bool find_edge(const lvds_lock *lock, bool rise, int64_t last, int ahead, size_t *at)
{
    double nearest = INFINITY;
    for (size_t i = *at; i < lock->lane.edges.count; i++) {
        double off = (double)(lock->lane.edges.times[i] - last) - ahead * lock->period;
        if (off > lock->tolerance)
            break;
        if (off > -lock->tolerance && fabs(off) < nearest && is_rise(lock, i) == rise) {
            nearest = fabs(off);
            *at = i;
        }
    }
    return nearest < INFINITY;
}

static bool find_clock(const lvds_lock *lock, int ahead, size_t *rise, size_t *fall)
{
    *rise = lock->next;
    if (!find_edge(lock, true, lock->rise, ahead, rise))
        return false;
    *fall = *rise;
    return find_edge(lock, false, lock->fall, ahead, fall);
}

/* Adds the next good clock, after stand-ins for up to BRIDGED_CLOCKS bad ones. Bridging needs two
 * good clocks on the old grid. */
static bool add_next_clock(lvds_lock *lock)
{
    for (int ahead = 1; ahead <= BRIDGED_CLOCKS + 1; ahead++) {
        size_t rise, fall;
        if ((ahead > 1 && !find_clock(lock, ahead + 1, &rise, &fall)) ||
            !find_clock(lock, ahead, &rise, &fall))
            continue;
        const int64_t *times = lock->lane.edges.times;
        lock->glitches += ahead > 1 || fall != lock->next + 1;
        for (int left = ahead; left > 0; left--)
            add_clock(lock, lock->rise + (times[rise] - lock->rise) / left,
                      lock->fall + (times[fall] - lock->fall) / left);
        lock->next = fall + 1;
        return true;
    }
    return false;
}

static bool advance_by_list(lvds_lock *lock, const lvds_receive_kernels *kernels,
                            const lvds_extent *extent)
{
    if (add_regular_knot(lock, kernels))
        return true;
    lvds_clock_lane_list(&lock->lane, kernels);
    if (lock->state == LVDS_SEARCHING)
        return search(lock, extent);
    if (add_regular_knot(lock, kernels))
        return true;
    /* At a knot's start, wait for all of it: that keeps to the quick way. */
    double needed = BRIDGED_CLOCKS + 3 + (lock->clocks == lock->open_from ? KNOT_CLOCKS : 0);
    double known = (double)(extent->end - lock->fall) / lock->period;
    if (known < needed && !extent->final)
        return false;
    if (add_next_clock(lock))
        return true;
    close_knot(lock);
    /* Unless the capture just ends, nothing vouches for the end of the last word. */
    lock->clocks -= known > 1.5;
    lock->state = LVDS_RUN_ENDED;
    return true;
}

bool lvds_lock_advance(lvds_lock *lock, const lvds_receive_kernels *kernels,
                       const lvds_extent *extent)
{
    int64_t clocks = lock->clocks;
    if (may_track(lock) && !extent->final &&
        (double)(extent->end - lock->fall) < (KNOT_CLOCKS + BRIDGED_CLOCKS + 2) * lock->period)
        return false;
    lvds_lock_track(lock, kernels, clocks + 1);
    return lock->clocks > clocks || advance_by_list(lock, kernels, extent);
}

double lvds_lock_earliest_run(const lvds_lock *lock, const lvds_extent *extent)
{
    int64_t edge =
        lock->next < lock->lane.edges.count ? lock->lane.edges.times[lock->next] : extent->end;
    return (double)edge - 2 * lock->config.max_period;
}

void lvds_lock_drop_used_edges(lvds_lock *lock)
{
    size_t kept = LVDS_MIN(lock->next, 2);
    lvds_edges_drop(&lock->lane.edges, lock->next - kept);
    lock->next = kept;
    lvds_clock_lane_trim(&lock->lane, lock->state == LVDS_LOCKED ? lock->fall : INT64_MAX);
}
