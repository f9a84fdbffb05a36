/* Writing captures. One that did not finish never replaces an existing file. */
#ifndef CAPTURE_WRITER_H
#define CAPTURE_WRITER_H

#include "capture/options.h"
#include "lvds/signal.h"

typedef struct capture_writer capture_writer;

/* The name of the format that `format`, or else the extension of `path`, stands for, and the form
 * that it stores. LVDS_ERR_USAGE if there is none, or if it is binary and `path` is a terminal. */
int capture_writer_format(const char *path, const char *format, const char **name, lvds_form *form,
                          lvds_error *error);

/* Starts `path`, or standard output for "-". Blocks of either form suit every format. `signal` must
 * outlive the writer. */
int capture_writer_open(capture_writer **opened, const char *path, const lvds_signal *signal,
                        const capture_writer_options *options, lvds_error *error);

int capture_writer_put(capture_writer *writer, const lvds_block *block, lvds_error *error);

/* Completes the file, then does as capture_output_close does with `status`, the result of the work.
 * After a failure of the writer itself, or one before the first block, nothing is kept. */
int capture_writer_close(capture_writer **writer, int status, lvds_error *error);

#endif
