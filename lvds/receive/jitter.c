#include "lvds/receive/jitter.h"

#include <math.h>
#include <stdlib.h>

enum { KNOT = LVDS_KNOT_CLOCKS };

static void tell(const lvds_jitter_meter *meter, const int64_t *periods, int count)
{
    if (meter->observer)
        meter->observer->clocked(meter->observer->context,
                                 &(lvds_periods){meter->port, count, periods, meter->last_rise});
}

void lvds_jitter_restart(lvds_jitter_meter *meter)
{
    meter->worst[0] = 0;
    meter->last_period = 0;
    meter->last_rise = NAN;
    tell(meter, NULL, 0);
}

static inline void note_change(lvds_jitter_meter *meter, int64_t clock, int64_t jitter)
{
    double *worst = lvds_jitter_in_span(meter, clock);
    if (clock % LVDS_SPAN_WORDS == 0)
        *worst = 0;
    *worst = LVDS_MAX(*worst, (double)jitter);
}

void lvds_jitter_add(lvds_jitter_meter *meter, int64_t clock, int64_t period)
{
    note_change(meter, clock, meter->last_period ? llabs(period - meter->last_period) : 0);
    meter->last_period = period;
    meter->last_rise += (double)period;
    if (period > 0)
        tell(meter, &period, 1);
}

void lvds_jitter_add_knot(lvds_jitter_meter *meter, int64_t clock, const int64_t *times)
{
    int64_t periods[KNOT], jitter = 0, last = meter->last_period;
    for (int i = 0; i < KNOT; last = periods[i++]) {
        periods[i] = times[2 * i] - times[2 * i - 2];
        int64_t change = llabs(periods[i] - last);
        jitter = LVDS_MAX(jitter, change);
    }
    meter->last_period = last;
    meter->last_rise = (double)times[2 * KNOT - 2];
    note_change(meter, clock, jitter);
    tell(meter, periods, KNOT);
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

static void tell_tracked(const lvds_jitter_meter *meter, const int16_t *periods)
{
    int64_t widened[KNOT];
    for (int i = 0; i < KNOT; i++)
        widened[i] = periods[i];
    tell(meter, widened, KNOT);
}

void lvds_jitter_add_tracked(lvds_jitter_meter *meter, int64_t clock, int64_t rise,
                             const lvds_tracked_knot *knots, size_t count)
{
    int16_t periods[1 + LVDS_TRACKED_KEPT * KNOT], *next = periods + 1;
    periods[0] = (int16_t)meter->last_period;
    for (const lvds_tracked_knot *knot = knots; knot < knots + count; knot++) {
        list_periods(knot, rise, next);
        note_change(meter, clock, largest_change(next, next - 1));
        rise = knot->origin + knot->edges[LVDS_TRACKED_EDGES - 2];
        meter->last_rise = (double)rise;
        if (meter->observer)
            tell_tracked(meter, next);
        clock += KNOT;
        next += KNOT;
    }
    meter->last_period = next[-1];
}
