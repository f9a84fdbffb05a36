/* Making a pipe or a compressed file quick to seek in. */
#ifndef CAPTURE_IO_TEMPORARY_COPY_H
#define CAPTURE_IO_TEMPORARY_COPY_H

#include "capture/io/stream.h"

/* Copies the rest of `stream` to a nameless temporary file and opens that, for formats that cannot
 * be read in order. Damage ends the copy, and is left in `damage`. */
int capture_stream_temporary_copy(capture_stream **opened, capture_stream *stream,
                                  lvds_error *damage, lvds_error *error);

#endif
