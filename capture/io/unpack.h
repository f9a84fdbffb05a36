/* Decompressing gzip, xz and zstd. */
#ifndef CAPTURE_IO_UNPACK_H
#define CAPTURE_IO_UNPACK_H

#include "capture/io/stream.h"

/* If `*stream` is compressed, replaces it with a stream of its content. On failure it is closed. */
int capture_stream_unpack(capture_stream **stream, lvds_error *error);

#endif
