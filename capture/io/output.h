/* Output files that appear only when whole: written beside their place, then renamed. Standard
 * output ("-"), pipes and devices are written directly. */
#ifndef CAPTURE_IO_OUTPUT_H
#define CAPTURE_IO_OUTPUT_H

#include "lvds/error.h"

typedef struct capture_output capture_output;

int capture_output_open(capture_output **opened, const char *path, lvds_error *error);

/* Small writes are buffered; large ones go straight out. */
int capture_output_write(capture_output *output, const void *data, size_t size, lvds_error *error);

/* Hands on what is buffered, for a reader at the other end of a pipe. */
int capture_output_flush(capture_output *output, lvds_error *error);

lvds_sink capture_output_sink(capture_output *output);

/* Puts the file in place. Closes and clears `*output` whatever the result. */
int capture_output_finish(capture_output **output, lvds_error *error);

/* Throws away what was written. `*output` may be NULL. */
void capture_output_discard(capture_output **output);

/* All of the above for one buffer. */
int capture_write_file(const char *path, const void *data, size_t size, lvds_error *error);

#endif
