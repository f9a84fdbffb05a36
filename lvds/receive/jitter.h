/* Measures how much a clock's period changes from one clock to the next. Clocks are numbered
 * from the start of their run. */
#ifndef LVDS_RECEIVE_JITTER_H
#define LVDS_RECEIVE_JITTER_H

#include "lvds/measure.h"
#include "lvds/receive/clock_lane.h"
#include "lvds/receive/fit.h"

typedef struct lvds_jitter_meter {
    const lvds_observer *observer; /* told of every period, if it is set */
    int port;
    int64_t last_period;           /* 0 at the start of a run */
    double last_rise;              /* ticks; NaN until a whole knot has come */
    double worst[LVDS_KNOTS_KEPT]; /* the largest change in each span, as a ring */
} lvds_jitter_meter;

void lvds_jitter_restart(lvds_jitter_meter *meter);

void lvds_jitter_add(lvds_jitter_meter *meter, int64_t clock, int64_t period);

/* The same but quicker, for a whole knot from `clock` on. Its rises are times[0], times[2] and so
 * on, and the one before is times[-2]. */
void lvds_jitter_add_knot(lvds_jitter_meter *meter, int64_t clock, const int64_t *times);

/* Likewise for tracked knots that follow a clock which rose at `rise`. */
void lvds_jitter_add_tracked(lvds_jitter_meter *meter, int64_t clock, int64_t rise,
                             const lvds_tracked_knot *knots, size_t count);

/* Over the recent span that holds the clock. */
static inline double *lvds_jitter_in_span(lvds_jitter_meter *meter, int64_t clock)
{
    return &meter->worst[(uint64_t)clock / LVDS_SPAN_WORDS % LVDS_KNOTS_KEPT];
}

#endif
