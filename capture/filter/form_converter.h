/* Turning blocks of bit planes into timed edges, and back. */
#ifndef CAPTURE_FILTER_FORM_CONVERTER_H
#define CAPTURE_FILTER_FORM_CONVERTER_H

#include "lvds/signal.h"

typedef struct capture_form_converter capture_form_converter;

/* Takes blocks of `signal` and gives the other form, which `*result` describes. Edges are sampled
 * as capture_writer_options says of `rate_hz`. */
int capture_form_converter_open(capture_form_converter **opened, const lvds_signal *signal,
                                double rate_hz, lvds_signal *result, lvds_error *error);

/* Starts on the next block, which must stay valid until capture_form_converter_next has returned 0.
 */
int capture_form_converter_feed(capture_form_converter *self, const lvds_block *block,
                                lvds_error *error);

/* Returns 1 with the next part of that block, valid until the next call; 0 when it is used up. */
int capture_form_converter_next(capture_form_converter *self, lvds_block *part, lvds_error *error);

/* After a seek: drops the rest of the block, and forgets the levels. */
void capture_form_converter_restart(capture_form_converter *self);

/* Closes and clears `*self`, which may be NULL. */
void capture_form_converter_close(capture_form_converter **self);

#endif
