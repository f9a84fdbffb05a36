/* Buffered reading of a source of bytes. Messages start with the stream's name. */
#ifndef CAPTURE_IO_STREAM_H
#define CAPTURE_IO_STREAM_H

#include "capture/io/bytes.h"

typedef struct capture_stream capture_stream;

/* Makes a stream, which owns `bytes` whatever the result. */
int capture_stream_from(capture_stream **opened, capture_bytes *bytes, const char *name,
                        lvds_error *error);

/* The path, or "standard input". */
const char *capture_stream_name(const capture_stream *stream);

/* Shows the next `size` bytes without taking them, waiting for them; fewer only at the end or
 * before damage. Returns how many. `*data` is valid until the next call. */
ssize_t capture_stream_peek(capture_stream *stream, size_t size, const uint8_t **data,
                            lvds_error *error);

/* How many bytes have been read ahead, and can be taken without reading. */
size_t capture_stream_held(const capture_stream *stream);

/* Takes up to `size` bytes and returns how many, 0 at the end. A file fills the buffer unless it
 * ends or is damaged there; a pipe gives what has arrived. */
ssize_t capture_stream_read(capture_stream *stream, void *buffer, size_t size, lvds_error *error);

/* As capture_stream_read, but in place: `*data` is valid until the next call, and LVDS_PADDING
 * bytes after it are readable. It gives whole `unit`s, of which `size` is a multiple; less than one
 * only at the end or before damage. A file may give less than `size`. Asking for the same size each
 * time lets reads run ahead. */
ssize_t capture_stream_take(capture_stream *stream, size_t unit, size_t size, const uint8_t **data,
                            lvds_error *error);

/* Offsets count unpacked bytes. Seeking works on any file and no pipe; in a compressed file it
 * costs unpacking from the start. */
bool capture_stream_seekable(const capture_stream *stream);
int64_t capture_stream_tell(const capture_stream *stream);
int capture_stream_seek(capture_stream *stream, int64_t offset, lvds_error *error);

/* The size of an uncompressed file; otherwise -1. */
int64_t capture_stream_size(const capture_stream *stream);

/* As capture_progress. */
double capture_stream_progress(const capture_stream *stream);

/* Closes and clears `*stream`, which may be NULL. */
void capture_stream_close(capture_stream **stream);

/* Reads the rest, refusing more than `limit` bytes. `*data` ends in an extra zero byte; release it
 * with free. */
int capture_stream_read_all(capture_stream *stream, size_t limit, uint8_t **data, size_t *size,
                            lvds_error *error);

#endif
