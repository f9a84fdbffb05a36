#include "capture/io/stream.h"

#include <stdlib.h>

#include "lvds/util.h"

struct capture_stream {
    capture_bytes *bytes;
    char *name;
    int64_t offset;
    uint8_t *buffer; /* holds `held` bytes from `first` on, read but not yet taken */
    size_t capacity, first, held;
    lvds_error damage; /* kept back until every byte before it has been taken */
};

int capture_stream_from(capture_stream **opened, capture_bytes *bytes, const char *name,
                        lvds_error *error)
{
    capture_stream *stream = calloc(1, sizeof *stream);
    if (!stream) {
        bytes->ops->close(bytes);
        return lvds_fail_memory(error);
    }
    stream->bytes = bytes;
    stream->name = strdup(name);
    if (!stream->name || lvds_reserve(&stream->buffer, &stream->capacity, 1, 1, error) < 0) {
        capture_stream_close(&stream);
        return lvds_fail_memory(error);
    }
    *opened = stream;
    return 0;
}

const char *capture_stream_name(const capture_stream *stream)
{
    return stream->name;
}

/* Passes on the failure that was kept back, if any. Damage stays; a stop can be resumed from. */
static int report(capture_stream *stream, lvds_error *error)
{
    lvds_status status = stream->damage.status;
    if (status == LVDS_OK)
        return 0;
    size_t length = strlen(stream->name);
    if (error)
        *error = stream->damage;
    /* A source that reads another stream may have been given the name already. */
    if (strncmp(stream->damage.message, stream->name, length) != 0 ||
        stream->damage.message[length] != ':')
        lvds_error_prefix(error, stream->name);
    if (status == LVDS_ERR_INTERRUPTED)
        stream->damage.status = LVDS_OK;
    return status;
}

/* Reads at least `least` bytes unless the input ends or fails, and from a file all `most`. */
static size_t gather(capture_stream *stream, uint8_t *to, size_t least, size_t most)
{
    capture_bytes *bytes = stream->bytes;
    size_t done = 0;
    while (done < (bytes->live ? least : most) && !stream->damage.status) {
        ssize_t count = bytes->ops->read(bytes, to + done, most - done, &stream->damage);
        if (count <= 0)
            break;
        done += (size_t)count;
    }
    return done;
}

/* As gather, into the stream's own buffer and counting what is there. */
static int hold(capture_stream *stream, size_t least, size_t most, lvds_error *error)
{
    if (stream->held >= (stream->bytes->live ? least : most))
        return 0;
    memmove(stream->buffer, stream->buffer + stream->first, stream->held);
    stream->first = 0;
    int status = lvds_reserve(&stream->buffer, &stream->capacity, most, 1, error);
    if (status < 0)
        return status;
    stream->held += gather(stream, stream->buffer + stream->held,
                           least - LVDS_MIN(least, stream->held), most - stream->held);
    bool interrupted =
        stream->damage.status == LVDS_ERR_INTERRUPTED || stream->damage.status == LVDS_ERR_MEMORY;
    return !stream->held || interrupted ? report(stream, error) : 0;
}

static const uint8_t *release(capture_stream *stream, size_t size)
{
    const uint8_t *data = stream->buffer + stream->first;
    stream->first += size;
    stream->held -= size;
    stream->offset += (int64_t)size;
    return data;
}

ssize_t capture_stream_peek(capture_stream *stream, size_t size, const uint8_t **data,
                            lvds_error *error)
{
    int status = hold(stream, size, size, error);
    *data = stream->buffer + stream->first;
    return status < 0 ? status : (ssize_t)LVDS_MIN(size, stream->held);
}

size_t capture_stream_held(const capture_stream *stream)
{
    return stream->held;
}

ssize_t capture_stream_read(capture_stream *stream, void *buffer, size_t size, lvds_error *error)
{
    if (!size)
        return 0;
    size_t held = LVDS_MIN(size, stream->held);
    memcpy(buffer, release(stream, held), held);
    size_t fresh = gather(stream, (uint8_t *)buffer + held, !held, size - held);
    stream->offset += (int64_t)fresh;
    return held + fresh ? (ssize_t)(held + fresh) : report(stream, error);
}

/* Takes whole units straight from the source, and holds whatever is left over. */
static ssize_t borrow(capture_stream *stream, size_t unit, size_t size, const uint8_t **data,
                      lvds_error *error)
{
    int status = lvds_reserve(&stream->buffer, &stream->capacity, unit, 1, error);
    if (status < 0)
        return status;
    ssize_t count = stream->bytes->ops->lend(stream->bytes, size, data, &stream->damage);
    if (count <= 0)
        return 0;
    stream->first = 0;
    stream->held = (size_t)count % unit;
    count -= (ssize_t)stream->held;
    memcpy(stream->buffer, *data + count, stream->held);
    stream->offset += count;
    return count;
}

ssize_t capture_stream_take(capture_stream *stream, size_t unit, size_t size, const uint8_t **data,
                            lvds_error *error)
{
    if (stream->bytes->lends && !stream->held && !stream->damage.status) {
        ssize_t count = borrow(stream, unit, size, data, error);
        if (count)
            return count;
    }
    int status = hold(stream, unit, size, error);
    if (status < 0)
        return status;
    size_t count = LVDS_MIN(size, stream->held);
    if (unit > 1 && count > unit)
        count -= count % unit;
    *data = release(stream, count);
    return (ssize_t)count;
}

bool capture_stream_seekable(const capture_stream *stream)
{
    return !stream->bytes->live;
}

int64_t capture_stream_tell(const capture_stream *stream)
{
    return stream->offset;
}

int capture_stream_seek(capture_stream *stream, int64_t offset, lvds_error *error)
{
    if (stream->bytes->live || offset < 0)
        return lvds_fail(error, LVDS_ERR_USAGE, "%s: cannot seek there", stream->name);
    if (offset >= stream->offset && offset - stream->offset <= (int64_t)stream->held) {
        release(stream, (size_t)(offset - stream->offset));
        return 0;
    }
    stream->held = 0;
    stream->offset = offset;
    stream->damage.status = LVDS_OK;
    stream->bytes->ops->seek(stream->bytes, offset, &stream->damage);
    return report(stream, error);
}

int64_t capture_stream_size(const capture_stream *stream)
{
    return stream->bytes->size;
}

double capture_stream_progress(const capture_stream *stream)
{
    const capture_bytes *bytes = stream->bytes;
    if (bytes->ops->progress)
        return bytes->ops->progress(bytes);
    if (bytes->size < 0)
        return -1;
    return stream->offset < bytes->size ? (double)stream->offset / (double)bytes->size : 1;
}

void capture_stream_close(capture_stream **stream)
{
    capture_stream *self = *stream;
    if (!self)
        return;
    self->bytes->ops->close(self->bytes);
    free(self->buffer);
    free(self->name);
    free(self);
    *stream = NULL;
}

int capture_stream_read_all(capture_stream *stream, size_t limit, uint8_t **data, size_t *size,
                            lvds_error *error)
{
    enum { STEP = 16 << 10 };
    uint8_t *all = NULL;
    size_t capacity = 0, used = 0;
    ssize_t count;
    do {
        count = lvds_reserve(&all, &capacity, used + STEP, 1, error);
        if (count == 0)
            count = capture_stream_read(stream, all + used, STEP, error);
        used += (size_t)LVDS_MAX(count, 0);
        if (used > limit)
            count = lvds_fail(error, LVDS_ERR_LIMIT, "%s: larger than the limit of %zu bytes",
                              stream->name, limit);
    } while (count > 0);
    if (count < 0) {
        free(all);
        return (int)count;
    }
    all[used] = 0;
    *data = all;
    *size = used;
    return 0;
}
