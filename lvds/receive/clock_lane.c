#include "lvds/receive/clock_lane.h"

#include <stdlib.h>

#include "lvds/map.h"

/* Room in the list of edges beyond one for each sample: the kernel takes whole words, and tracking
 * puts back two edges. */
enum { SPARE_EDGES = 64 + 2 };

static bool implied_clock(int64_t tick)
{
    return LVDS_CLOCK_WORD >> lvds_slot_of(tick) & 1;
}

void lvds_clock_lane_restart(lvds_clock_lane *lane, const lvds_track *track, int64_t start)
{
    bool level = !track ? implied_clock(start) : track->bits ? *track->bits & 1 : track->level;
    lvds_edges_restart(&lane->edges, level);
    lane->plane.form = LVDS_PLANES;
    lvds_trace_restart(&lane->plane, track, start);
    lane->unlisted = 0;
}

static void add_implied_clock(lvds_edges *edges, int64_t start, size_t count)
{
    for (int64_t tick = start; tick < start + (int64_t)count; tick++)
        if (implied_clock(tick) != lvds_edges_level_before(edges, edges->count))
            edges->times[edges->count++] = tick;
}

/* Room for a plane's edges is made here, so that listing them cannot fail. */
int lvds_clock_lane_append(lvds_clock_lane *lane, lvds_form form, const lvds_track *track,
                           int64_t start, size_t from, size_t count, lvds_error *error)
{
    lvds_edges *edges = &lane->edges;
    if (form == LVDS_EDGES)
        return track ? lvds_edges_add_track(edges, track, start, error) : 0;
    size_t most = edges->count + (size_t)lane->unlisted + count + SPARE_EDGES;
    int status = lvds_reserve(&edges->times, &edges->capacity, most, sizeof start, error);
    if (status == 0 && !track)
        add_implied_clock(edges, start, count);
    if (status < 0 || !track || !track->bits)
        return status;
    status = lvds_trace_append(&lane->plane, track, start, from, count, error);
    lane->unlisted += status == 0 ? (int64_t)count : 0;
    return status;
}

void lvds_clock_lane_list(lvds_clock_lane *lane, const lvds_receive_kernels *kernels)
{
    const lvds_trace *plane = &lane->plane;
    lvds_edges *edges = &lane->edges;
    size_t at = plane->count - (size_t)lane->unlisted;
    for (; at % 8 && at < plane->count; at++)
        if ((plane->bits[at / 8] >> at % 8 & 1) != lvds_edges_level_before(edges, edges->count))
            edges->times[edges->count++] = plane->origin + (int64_t)at;
    if (at < plane->count)
        lvds_edges_put_plane(edges, kernels, plane->bits + at / 8, plane->count - at,
                             plane->origin + (int64_t)at);
    lane->unlisted = 0;
}

/* The phase in whole numbers, with samples counted from the plane's origin. A sum of a knot's edges
 * is its centre in 1/64 samples, so that the step from one sum to the next is the period in 1/2048.
 */
typedef struct tracker {
    int64_t rise, fall, sum;
    int step, tolerance; /* 1/2048 samples */
    int high;            /* phase units */
} tracker;

enum { STEP_UNITS = 2 * LVDS_PERIOD_UNITS, STEPS_A_PHASE = STEP_UNITS / LVDS_PHASE_UNITS };

/* 1/64 samples by which a knot may lie off the straight line that the windows follow. */
enum { MOST_STRAY = 24 };

/* Sets all but `inverted`, with windows for the knot after one whose sum is `sum`, `step` after the
 * one before. Returns the sample that the prediction counts from, or -1 if the kernel's windows do
 * not suit the clock or the plane. */
static inline int64_t predict(const tracker *last, int64_t sum, int step, const lvds_trace *plane,
                              lvds_clock_prediction *prediction)
{
    const int least_gap = (LVDS_EDGE_WINDOW - 1) * LVDS_PHASE_UNITS;
    /* The next pulse's centre lies 16.5 periods after the knot's. */
    int64_t centre = (sum >> 2) + (33 * step >> 1) / STEPS_A_PHASE;
    int64_t window = centre - (last->high + least_gap) / 2;
    int64_t base = window / LVDS_PHASE_UNITS & ~7;
    int period = step / STEPS_A_PHASE;
    if (last->high < least_gap || period - last->high < least_gap ||
        period >= LVDS_MOST_TRACKED_PERIOD * LVDS_PHASE_UNITS ||
        window < last->fall * LVDS_PHASE_UNITS || window > last->fall * LVDS_PHASE_UNITS + period ||
        base + (LVDS_TRACKED_EDGES / 2 + 1) * period / LVDS_PHASE_UNITS + 16 >
            (int64_t)plane->count)
        return -1;
    prediction->plane = plane->bits + base / 8;
    prediction->rise = (int)(last->rise - base);
    prediction->fall = (int)(last->fall - base);
    prediction->windows[0] = (int)(window - base * LVDS_PHASE_UNITS);
    prediction->windows[1] = prediction->windows[0] + last->high;
    prediction->period = step / 2;
    prediction->shortest = (last->step - last->tolerance) / STEP_UNITS + 1;
    prediction->longest = (last->step + last->tolerance) / STEP_UNITS;
    return base;
}

/* The windows follow a straight line for as long as the knots keep to it. The search for one knot
 * then need not wait for the result of the last. */
static size_t track_knots(tracker last, const lvds_trace *plane, const lvds_steady_kernels *kernels,
                          bool inverted, lvds_tracked_knot *knots, size_t most)
{
    lvds_clock_prediction prediction = {.inverted = inverted};
    for (size_t found = 0; found < most;) {
        int64_t line = last.sum;
        for (int step = last.step; found < most && llabs(line - last.sum) <= MOST_STRAY;
             line += step, found++) {
            lvds_tracked_knot *knot = &knots[found];
            int64_t base = predict(&last, line, step, plane, &prediction);
            knot->first_clock = 0;
            int sum = base < 0 ? 0 : kernels->track_clock(&prediction, knot->edges);
            if (sum == 0)
                return found;
            knot->origin = plane->origin + base;
            knot->sum = sum;
            last.rise = base + knot->edges[LVDS_TRACKED_EDGES - 2];
            last.fall = base + knot->edges[LVDS_TRACKED_EDGES - 1];
            last.step = (int)(sum + LVDS_TRACKED_EDGES * base - last.sum);
            last.sum += last.step;
        }
    }
    return most;
}

static int64_t time_from_end(const lvds_tracked_knot *knot, int edges)
{
    return knot->origin + knot->edges[LVDS_TRACKED_EDGES - edges];
}

/* Whether the plane has no edges but those of the knots, from `fall` to their end. */
static bool has_no_others(const lvds_trace *plane, const lvds_receive_kernels *kernels,
                          int64_t fall, const lvds_tracked_knot *knots, size_t count)
{
    size_t last = (size_t)(time_from_end(&knots[count - 1], 1) - plane->origin);
    return kernels->count_edges(plane->bits, (size_t)fall, last) == count * LVDS_TRACKED_EDGES;
}

size_t lvds_clock_lane_track(lvds_clock_lane *lane, const lvds_receive_kernels *kernels,
                             const lvds_clock_phase *phase, lvds_tracked_knot *knots, size_t most)
{
    const lvds_trace *plane = &lane->plane;
    int64_t fall = phase->fall - plane->origin;
    if (fall < 0 || !(phase->period < LVDS_MOST_TRACKED_PERIOD))
        return 0;
    /* The tolerance gives up what rounding may add to it. */
    tracker last = {.rise = phase->rise - plane->origin,
                    .fall = fall,
                    .sum =
                        LVDS_TRACKED_EDGES * fall + (int64_t)(LVDS_TRACKED_EDGES * phase->centre),
                    .step = (int)(phase->period * STEP_UNITS),
                    .tolerance = (int)(phase->tolerance * STEP_UNITS) - 2,
                    .high = (int)(phase->high * LVDS_PHASE_UNITS)};
    size_t found = track_knots(last, plane, &kernels->steady, phase->inverted, knots, most);
    while (found > 0 && !has_no_others(plane, kernels, fall, knots, found))
        found /= 2;
    if (found == 0)
        return 0;
    lvds_edges *edges = &lane->edges;
    lvds_edges_restart(edges, phase->inverted);
    edges->times[edges->count++] = time_from_end(&knots[found - 1], 2);
    edges->times[edges->count++] = time_from_end(&knots[found - 1], 1);
    lane->unlisted = plane->origin + (int64_t)plane->count - edges->times[1] - 1;
    return found;
}

void lvds_clock_lane_trim(lvds_clock_lane *lane, int64_t time)
{
    int64_t listed = lane->plane.origin + (int64_t)lane->plane.count - lane->unlisted;
    lvds_trace_trim(&lane->plane, (double)LVDS_MIN(time, listed));
}

void lvds_clock_lane_release(lvds_clock_lane *lane)
{
    lvds_trace_release(&lane->plane);
    free(lane->edges.times);
}
