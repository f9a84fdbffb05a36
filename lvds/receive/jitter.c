#include "lvds/receive/jitter.h"

#include <stdlib.h>

enum { KEPT = LVDS_MODULATION_CLOCKS, KNOT = LVDS_KNOT_CLOCKS };

static const lvds_period_change no_change = {0, -1};

void lvds_jitter_restart(lvds_jitter_meter *meter)
{
    meter->worst[0] = no_change;
    memset(meter->periods, 0, sizeof meter->periods);
    meter->last_period = 0;
}

static inline void note_change(lvds_jitter_meter *meter, int64_t clock, int64_t jitter,
                               int64_t drift)
{
    lvds_period_change *worst = lvds_jitter_in_span(meter, clock);
    if (clock % LVDS_SPAN_WORDS == 0)
        *worst = no_change;
    worst->jitter = LVDS_MAX(worst->jitter, (double)jitter);
    worst->drift = LVDS_MAX(worst->drift, (double)drift);
}

void lvds_jitter_add(lvds_jitter_meter *meter, int64_t clock, int64_t period)
{
    int64_t *earlier = &meter->periods[(uint64_t)clock % KEPT], last = meter->last_period;
    note_change(meter, clock, last ? llabs(period - last) : 0,
                last && *earlier ? llabs(period - *earlier) : -1);
    *earlier = last && clock >= 0 ? period : 0;
    meter->last_period = period;
}

static size_t next_in_ring(size_t at)
{
    return at + 1 < KEPT ? at + 1 : 0;
}

void lvds_jitter_add_knot(lvds_jitter_meter *meter, int64_t clock, const int64_t *times)
{
    size_t at = (uint64_t)clock % KEPT;
    int64_t jitter = 0, drift = -1, last = meter->last_period;
    for (int i = 0; i < KNOT; i++, at = next_in_ring(at)) {
        int64_t period = times[2 * i] - times[2 * i - 2], earlier = meter->periods[at];
        int64_t change = llabs(period - last), moved = earlier ? llabs(period - earlier) : -1;
        jitter = LVDS_MAX(jitter, change);
        drift = LVDS_MAX(drift, moved);
        meter->periods[at] = last = period;
    }
    meter->last_period = last;
    note_change(meter, clock, jitter, drift);
}

/* A tracked clock's periods fit in 16 bits. The loops over a knot are written so that compilers
 * take eight clocks at a time. */

static inline void list_periods(const lvds_tracked_knot *knot, int64_t rise,
                                int16_t *restrict periods)
{
    uint32_t clocks[1 + KNOT]; /* a rise, and above it a fall */
    clocks[0] = (uint32_t)(rise - knot->origin);
    memcpy(clocks + 1, knot->edges, sizeof knot->edges);
    for (int i = 0; i < KNOT; i++)
        periods[i] = (int16_t)(uint16_t)(clocks[i + 1] - clocks[i]);
}

static inline int largest_change(const int16_t *periods, const int16_t *earlier)
{
    int16_t most = 0;
    for (int i = 0; i < KNOT; i++) {
        int16_t rise = (int16_t)(periods[i] - earlier[i]), fall = (int16_t)-rise;
        int16_t change = (int16_t)LVDS_MAX(rise, fall);
        most = (int16_t)LVDS_MAX(most, change);
    }
    return most;
}

/* The ring's periods in order, up to `clock`. False if one is not known, or too long. */
static bool unroll_ring(const lvds_jitter_meter *meter, int64_t clock, int16_t *periods)
{
    size_t at = (uint64_t)clock % KEPT;
    for (int i = 0; i < KEPT; i++, at = next_in_ring(at)) {
        if (meter->periods[at] <= 0 || meter->periods[at] > INT16_MAX)
            return false;
        periods[i] = (int16_t)meter->periods[at];
    }
    return true;
}

void lvds_jitter_add_tracked(lvds_jitter_meter *meter, int64_t clock, int64_t rise,
                             const lvds_tracked_knot *knots, size_t count)
{
    int16_t periods[KEPT + LVDS_TRACKED_KEPT * KNOT], *next = periods + KEPT;
    bool known = unroll_ring(meter, clock, periods);
    for (const lvds_tracked_knot *knot = knots; knot < knots + count; knot++) {
        list_periods(knot, rise, next);
        if (known)
            note_change(meter, clock, largest_change(next, next - 1),
                        largest_change(next, next - KEPT));
        for (int i = 0; !known && i < KNOT; i++)
            lvds_jitter_add(meter, clock + i, next[i]);
        rise = knot->origin + knot->edges[LVDS_TRACKED_EDGES - 2];
        clock += KNOT;
        next += KNOT;
    }
    size_t at = (uint64_t)clock % KEPT;
    for (int i = -KEPT; known && i < 0; i++, at = next_in_ring(at))
        meter->last_period = meter->periods[at] = next[i];
}
