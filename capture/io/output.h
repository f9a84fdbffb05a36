/* Output files. An output that did not finish never replaces an existing file.
 *
 * A file is written beside its place as NAME.unfinished.EXT, synced, then renamed, so however the
 * process ends it leaves nothing hidden. Standard output ("-"), pipes and devices are written
 * directly. */
#ifndef CAPTURE_IO_OUTPUT_H
#define CAPTURE_IO_OUTPUT_H

#include <stdbool.h>

#include "lvds/error.h"

typedef struct capture_output capture_output;

/* For a caller with binary data: LVDS_ERR_USAGE if `path` is a terminal. */
int capture_output_refuse_terminal(const char *path, lvds_error *error);

int capture_output_open(capture_output **opened, const char *path, lvds_error *error);

/* For an output of many files, such as numbered images: end each, and start the next. A file takes
 * a free name as it ends; those that would replace something wait for capture_output_close. */
int capture_output_end_file(capture_output *output, lvds_error *error);
int capture_output_next(capture_output *output, const char *path, lvds_error *error);

/* For an output of one file: once it has grown large, a thread writes it while the caller goes on.
 * A failure may then be reported by a later call. */
void capture_output_allow_thread(capture_output *output);

/* Small writes are buffered; large ones go straight out. */
int capture_output_write(capture_output *output, const void *data, size_t size, lvds_error *error);

/* Hands on what is buffered, for a reader at the other end of a pipe. */
int capture_output_flush(capture_output *output, lvds_error *error);

lvds_sink capture_output_sink(capture_output *output);

/* Whether capture_output_close keeps the output of work that ended with `status`. */
bool capture_output_is_kept(int status);

/* Closes and clears `*output`, which may be NULL. `status`, with `error`, is how the work ended:
 *   0 or more              the output takes its name;
 *   interrupted, damaged   it takes its name only if that is free, and otherwise stays beside the
 *     input, or a limit    existing file; the message in `error` gains where it is;
 *   any other error        it is deleted, except for earlier files that have their names already.
 * Returns `status`, or the error that kept the output from being completed. */
int capture_output_close(capture_output **output, int status, lvds_error *error);

/* capture_output_close after a failure that leaves nothing to keep. */
void capture_output_discard(capture_output **output);

/* Writes a whole file. Data with a zero byte is binary, and is refused for a terminal. */
int capture_write_file(const char *path, const void *data, size_t size, lvds_error *error);

#endif
