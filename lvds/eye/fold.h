/* Folds one lane's samples into an eye. The trace is taken to run straight from each to the next.
 */
#ifndef LVDS_EYE_FOLD_H
#define LVDS_EYE_FOLD_H

#include "lvds/eye_diagram.h"
#include "lvds/voltages.h"

/* The clock over a short stretch. Phases count on from the start of a trace, and are above 0. */
typedef struct lvds_fold_clock {
    double tick, phase; /* of one moment */
    double bits_per_tick;
    double delay; /* of the lane's mean crossing after a whole phase, -0.5 to 0.5 */
    lvds_eye_mask mask;
} lvds_fold_clock;

typedef struct lvds_fold_point {
    double phase, volts;
} lvds_fold_point;

/* Starts zeroed. */
typedef struct lvds_fold {
    bool tracing; /* the next sample joins `last`; clear it to start a new trace */
    lvds_fold_point last;
    int64_t next_bit;     /* the next whose middle the trace will pass */
    int64_t violated_bit; /* the last that was counted */

    int64_t bits, samples, crossings;
    double delay_sum;  /* over the bits */
    double nearest[2]; /* how near the threshold a zero and a one have come */
    double earliest, latest;
    int64_t violations;
    double first_violation;
    bool sample_in_mask; /* a violation does not rest on a line between samples alone */

    uint64_t seed;
    double range_v, widest_range_v; /* 0 until it has been chosen */
    float density[LVDS_EYE_ROWS][LVDS_EYE_COLUMNS];
} lvds_fold;

/* `level_v` is how far from the threshold the lane settles; it only scales the density. */
void lvds_fold_add(lvds_fold *self, const lvds_voltages *samples, const lvds_fold_clock *clock,
                   double level_v);

/* Fills the fields from `bits` on; `missed_bits` must be set. */
void lvds_fold_result(const lvds_fold *self, lvds_eye_diagram *eye);

#endif
