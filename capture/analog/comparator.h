/* One channel's edges: found against a baseline, and kept until they are given out. */
#ifndef CAPTURE_ANALOG_COMPARATOR_H
#define CAPTURE_ANALOG_COMPARATOR_H

#include "capture/analog/baseline.h"

/* All zero is empty. */
typedef struct capture_comparator {
    lvds_slicer slicer;
    bool primed; /* the slicer knows its level and its last sample */

    int64_t *ticks; /* the first `given` went out with the last block */
    size_t count, given, capacity;

    bool rising; /* it passed the foot of a rise, at `foot`, and has not reached the top */
    int64_t foot, slowest_rise;
} capture_comparator;

/* Drops the edges that were given, and makes room for those of `samples` more. */
int capture_comparator_prepare(capture_comparator *self, size_t samples, lvds_error *error);

/* Adds the edges of a block whose sample 0 lies at `first_tick`. None is put before `earliest`. */
void capture_comparator_run(capture_comparator *self, const lvds_slice_kernels *kernels,
                            const capture_swing *swing, const capture_baseline *baseline,
                            const capture_envelope *block, int64_t first_tick, int64_t earliest);

/* Adds the edges of `other` from its edge `first` on, with the opposite levels. */
void capture_comparator_mirror(capture_comparator *self, const capture_comparator *other,
                               size_t first, int64_t earliest);

/* The level before the first edge that is held. */
static inline bool capture_comparator_first_level(const capture_comparator *self)
{
    return self->slicer.level != (self->count & 1);
}

#endif
