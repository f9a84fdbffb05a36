/* One channel's samples, waiting for the clock that they will be folded on. */
#ifndef LVDS_EYE_QUEUE_H
#define LVDS_EYE_QUEUE_H

#include "lvds/error.h"
#include "lvds/voltages.h"

/* Starts zeroed. */
typedef struct lvds_sample_queue {
    struct lvds_sample_chunk *head, *tail, *spare;
    size_t taken; /* of the head's samples */
    size_t bytes; /* of the chunks from head to tail */
    size_t dropped_chunks;
    double dropped_until; /* ticks; set once a chunk has been dropped */
} lvds_sample_queue;

/* Appends `samples` less `minus`, or if that is NULL less `offset`. The oldest are dropped to
 * keep near `most_bytes`. */
int lvds_sample_queue_add(lvds_sample_queue *self, const lvds_voltages *samples, const float *minus,
                          float offset, size_t most_bytes, lvds_error *error);

/* Removes the next samples that lie before `tick`, or some of them; none if there are no more. They
 * are valid until the next addition. */
lvds_voltages lvds_sample_queue_take(lvds_sample_queue *self, double tick);

/* Leaves it zeroed. */
void lvds_sample_queue_release(lvds_sample_queue *self);

#endif
