/* A signal's threshold window by window. That of a lane follows hum and drift, and is told from the
 * stretches in which the lane is not driven. Any other is fixed. */
#ifndef CAPTURE_ANALOG_BASELINE_H
#define CAPTURE_ANALOG_BASELINE_H

#include "capture/analog/swing.h"

/* Of the swing: a lane that stays this near its threshold for a whole window is not driven. */
#define CAPTURE_IDLE_MARGIN 0.2

typedef struct capture_baseline {
    double middle;    /* where the samples put the threshold */
    double threshold; /* which moves only when that is well away */
    float thresholds[CAPTURE_WINDOWS];
    float middles[CAPTURE_WINDOWS];
    double from_guide; /* `middle` less the guide's, when a window last held both levels */
    bool drifted;      /* a threshold of this block is not the usual one */
    bool undriven[CAPTURE_WINDOWS];
    bool undriven_before; /* in the last window of the block before */
    size_t windows;
} capture_baseline;

/* Places the thresholds of the next block. With `anew`, the block before says nothing of it.
 * `guide`, which may be NULL, has followed this block on a busier lane with the same hum. */
void capture_baseline_follow(capture_baseline *self, const capture_swing *swing,
                             const capture_envelope *block, const capture_baseline *guide,
                             bool anew);

/* Whether the lane is driven in this window and in those on either side of it. */
bool capture_baseline_is_steady(const capture_baseline *self, size_t window);

#endif
