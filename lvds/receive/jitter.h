/* Measures how much a clock's period changes: from the clock before, and from
 * LVDS_MODULATION_CLOCKS before. Clocks are numbered from the start of their run. */
#ifndef LVDS_RECEIVE_JITTER_H
#define LVDS_RECEIVE_JITTER_H

#include "lvds/measure.h"
#include "lvds/receive/clock_lane.h"
#include "lvds/receive/fit.h"

/* The largest of each, in ticks. The second is negative where the run is not that long yet. */
typedef struct lvds_period_change {
    double jitter, drift;
} lvds_period_change;

typedef struct lvds_jitter_meter {
    int64_t last_period;                       /* 0 at the start of a run */
    int64_t periods[LVDS_MODULATION_CLOCKS];   /* the last ones, as a ring; 0 where not known */
    lvds_period_change worst[LVDS_KNOTS_KEPT]; /* of each span, as a ring */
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
static inline lvds_period_change *lvds_jitter_in_span(lvds_jitter_meter *meter, int64_t clock)
{
    return &meter->worst[(uint64_t)clock / LVDS_SPAN_WORDS % LVDS_KNOTS_KEPT];
}

#endif
