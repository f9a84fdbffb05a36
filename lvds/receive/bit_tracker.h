/* Follows the bit clock through the edges of data lanes, and numbers the bits.
 *
 * A Kalman filter of phase and rate takes the mean of a few words' edges at a time. It is quick
 * enough for a spread-spectrum clock. Where the lanes rest, a steady clock is carried across at its
 * mean rate, and the rate of any other is searched for anew. */
#ifndef LVDS_RECEIVE_BIT_TRACKER_H
#define LVDS_RECEIVE_BIT_TRACKER_H

#include "lvds/link.h"
#include "lvds/receive/edges.h"

typedef struct lvds_tracked_lane {
    lvds_edges edges; /* the caller appends to these */
    size_t next;
    double delay;  /* bits after the first lane */
    bool known;    /* `delay` is; until then the lane is only watched */
    double spread; /* the mean square of its edges' distance from the grid, lately */
    struct {
        double x, y;
        int count;
    } watched;
} lvds_tracked_lane;

/* It starts zeroed, but for its first three members and what is known of the lanes. */
typedef struct lvds_bit_tracker {
    double bit_ticks;  /* roughly */
    double resolution; /* ticks; 0 if unknown */
    int lane_count;
    lvds_tracked_lane lanes[LVDS_MAX_LANES];

    bool started;
    double time, bit, rate; /* the rate is in bits per `bit_ticks` */
    double bit_variance, covariance, rate_variance;
    double spread; /* as a lane's, over all that are followed */
    struct lvds_bit_anchor {
        double time, bit;
    } first, checked; /* since when bits are counted surely, and the last check of that */
    double mean_rate, mean_bits; /* and over how many bits it was measured */
    int steady_checks;
} lvds_bit_tracker;

/* What a few words' edges say. */
typedef struct lvds_bit_step {
    double bit, time;  /* that bit starts at that tick */
    double bit_ticks;  /* the best estimate for carrying on through a rest */
    int64_t first_bit; /* the one that the first edge starts */
    bool after_rest;   /* no lane had an edge for a while */
    bool unsure;       /* the numbers may be some bits out against those before */
    /* The first lane has `level`, and changes at bit `from_bit` + n for each bit n of `changes`. */
    int64_t from_bit;
    uint64_t changes;
    bool level;
} lvds_bit_step;

/* Gives the next step, or false if it needs edges from the tick `known_until` on. The steps do not
 * depend on how the edges were fed. */
bool lvds_bit_tracker_next(lvds_bit_tracker *self, int64_t known_until, lvds_bit_step *step);

/* Forgets the used edges and the phase, as after a gap in the capture. */
void lvds_bit_tracker_restart(lvds_bit_tracker *self);

void lvds_bit_tracker_release(lvds_bit_tracker *self);

#endif
