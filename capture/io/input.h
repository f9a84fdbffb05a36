/* Opening a file or pipe as a stream, decompressed if it is gzip, xz or zstd. */
#ifndef CAPTURE_IO_INPUT_H
#define CAPTURE_IO_INPUT_H

#include "capture/io/stream.h"

/* Opens `path`, or standard input for "-". */
int capture_stream_open(capture_stream **opened, const char *path, const capture_options *options,
                        lvds_error *error);

/* Reads a whole small file, as capture_stream_read_all does. */
int capture_read_file(const char *path, size_t limit, uint8_t **data, size_t *size,
                      lvds_error *error);

/* Copies the rest of a pipe or compressed `stream` to a nameless temporary file and opens that, for
 * formats that cannot be read in order. Damage ends the copy, and is left in `damage`. */
int capture_stream_temporary_copy(capture_stream **opened, capture_stream *stream,
                                  lvds_error *damage, lvds_error *error);

/* A regular file with the content of a stream from which nothing has been taken, for another
 * program to read: the stream's own file, or else a temporary copy. The caller closes
 * `*descriptor`. */
int capture_stream_as_file(int *descriptor, capture_stream *stream, lvds_error *error);

#endif
