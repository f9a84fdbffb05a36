/* Turning blocks of bit planes into timed edges, and back. */
#ifndef CAPTURE_FILTER_REFORM_H
#define CAPTURE_FILTER_REFORM_H

#include "lvds/signal.h"

typedef struct capture_reformer capture_reformer;

/* Takes blocks of `signal` and gives the other form, which `*result` describes. Edges are sampled
 * as capture_writer_options says of `rate_hz`. */
int capture_reformer_open(capture_reformer **opened, const lvds_signal *signal, double rate_hz,
                          lvds_signal *result, lvds_error *error);

/* Starts on the next block, which must stay valid until capture_reformer_next has returned 0. */
int capture_reformer_feed(capture_reformer *self, const lvds_block *block, lvds_error *error);

/* Returns 1 with the next part of that block, valid until the next call; 0 when it is used up. */
int capture_reformer_next(capture_reformer *self, lvds_block *part, lvds_error *error);

/* After a seek: drops the rest of the block, and forgets the levels. */
void capture_reformer_restart(capture_reformer *self);

/* Closes and clears `*self`, which may be NULL. */
void capture_reformer_close(capture_reformer **self);

#endif
