/* A clock lane's edges. A plane's are listed only on demand, because while the clock is steady it
 * is quicker to predict them and check the prediction. */
#ifndef LVDS_RECEIVE_CLOCK_LANE_H
#define LVDS_RECEIVE_CLOCK_LANE_H

#include "lvds/receive/trace.h"

/* All zero is empty. */
typedef struct lvds_clock_lane {
    lvds_edges edges;
    lvds_trace plane;
    int64_t unlisted; /* how many of the plane's last samples have yet to give their edges */
} lvds_clock_lane;

/* Enough knots for LVDS_STEADY_SPANS and the lock's lead over them. */
#define LVDS_TRACKED_KEPT 64

/* A knot's edges, a rise first, in ticks after `origin`. */
typedef struct lvds_tracked_knot {
    int64_t first_clock; /* for the lock to fill in */
    int64_t origin;
    int sum; /* of `edges` */
    uint16_t edges[LVDS_TRACKED_EDGES];
} lvds_tracked_knot;

/* What the last knot says of the next, in ticks. */
typedef struct lvds_clock_phase {
    bool inverted;
    int64_t rise, fall; /* the last clock's edges */
    double centre;      /* the mean of the last knot's edges, counted from `fall` */
    double period, high, tolerance;
} lvds_clock_phase;

/* Starts afresh. A NULL track is a link with no clock lane, whose words start every seven ticks. */
void lvds_clock_lane_restart(lvds_clock_lane *lane, const lvds_track *track, int64_t start);

/* Appends `count` samples from sample `from` of the track, or all its edges. */
int lvds_clock_lane_append(lvds_clock_lane *lane, lvds_form form, const lvds_track *track,
                           int64_t start, size_t from, size_t count, lvds_error *error);

/* Completes `edges`. */
void lvds_clock_lane_list(lvds_clock_lane *lane, const lvds_receive_kernels *kernels);

/* Finds up to `most` knots, each where the one before predicts it, and returns how many. It stops
 * at one that sum_regular might refuse, or that the plane does not hold. If any are found, `edges`
 * is left with only their last two. */
size_t lvds_clock_lane_track(lvds_clock_lane *lane, const lvds_receive_kernels *kernels,
                             const lvds_clock_phase *phase, lvds_tracked_knot *knots, size_t most);

/* Forgets the samples well before `time` whose edges are listed. */
void lvds_clock_lane_trim(lvds_clock_lane *lane, int64_t time);

void lvds_clock_lane_release(lvds_clock_lane *lane);

#endif
