/* A lane that seldom switches cannot show which of its voltages are levels, and which are hum or
 * the power coming on. It is compared with a busy lane, which shares both. */
#ifndef CAPTURE_ANALOG_QUIET_LANE_H
#define CAPTURE_ANALOG_QUIET_LANE_H

#include "capture/analog/baseline.h"

/* All describe the same block. */
typedef struct capture_busy_lane {
    const capture_swing *swing;
    const capture_envelope *block;
    const capture_baseline *baseline;
    const capture_baseline *driven;  /* the same, or that of its pair's difference */
    const capture_envelope *partner; /* the pair's other leg, or NULL */
    const lvds_slice_kernels *kernels;
} capture_busy_lane;

typedef enum capture_likeness {
    CAPTURE_UNLIKE,   /* it is not at the busy lane's levels */
    CAPTURE_UNDRIVEN, /* the busy lane is off throughout, and shows nothing */
    CAPTURE_RESTS_LOW,
    CAPTURE_RESTS_HIGH,
    CAPTURE_AT_BOTH
} capture_likeness;

/* Whether what `swing` has learnt by itself may be no more than hum, crosstalk or a power step. */
bool capture_lane_is_quiet(const capture_swing *swing, const capture_busy_lane *busy);

/* Compares a signal with the busy lane, and if it rests at its levels or is at both, gives `swing`
 * what that shows. `scratch` has room for a block. */
capture_likeness capture_learn_quiet_lane(capture_swing *swing, const capture_envelope *block,
                                          const capture_busy_lane *busy, float *scratch);

#endif
