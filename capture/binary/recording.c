/* Reading .lvds recordings. Blocks point straight into what was read. */
#include "capture/binary/recording.h"

#include <inttypes.h>
#include <libdeflate.h>
#include <math.h>
#include <stdlib.h>

#include "capture/filter/read_ahead.h"
#include "capture/format/format.h"
#include "capture/io/endian.h"
#include "capture/io/limits.h"
#include "capture/samples/signal.h"
#include "capture/text/encoding.h"

/* One thread reads what stays in its cache; with more, the kernel reads ahead in larger pieces. */
enum {
    READ_BYTES = 160 << 10,
    READ_AHEAD_BYTES = 1 << 20,
    MAX_BUS_BITS = 16 * CAPTURE_MAX_CHANNELS
};

#define FARTHEST_TICK (INT64_C(1) << 62)

typedef struct recording {
    capture base;
    capture_stream *stream;
    capture_recording_header header;
    char *description;
    capture_names channels;
    lvds_bus *buses;
    lvds_track *tracks;
    size_t chunk_bytes, read_bytes;

    const uint8_t *batch; /* chunks that were read and are yet to be given */
    size_t batch_bytes;
    uint64_t index;   /* of the next chunk */
    int64_t last_end; /* of the one before, if `follows` */
    bool follows, ended;
    lvds_error damage;
} recording;

uint32_t capture_recording_crc(const uint8_t *header, uint32_t size)
{
    size_t first = offsetof(capture_recording_header, size);
    return libdeflate_crc32(0, header + first, size - first);
}

uint32_t capture_chunk_crc(const capture_chunk_header *header)
{
    size_t first = offsetof(capture_chunk_header, flags);
    return libdeflate_crc32(0, (const uint8_t *)header + first, sizeof *header - first);
}

static int64_t chunk_offset(const recording *self, uint64_t index)
{
    return (int64_t)(self->header.size + index * self->chunk_bytes);
}

static bool parse_chunk(const recording *self, const uint8_t *data, uint64_t index,
                        capture_chunk_header *chunk)
{
    memcpy(chunk, data, sizeof *chunk);
    return chunk->crc == capture_chunk_crc(chunk) && chunk->index == index &&
           chunk->sample_count <= self->header.chunk_samples && chunk->start > -FARTHEST_TICK &&
           chunk->start < FARTHEST_TICK;
}

static int fail_at(recording *self, int64_t offset, const char *what)
{
    return lvds_fail(&self->damage, LVDS_ERR_INPUT,
                     "%s: at byte %" PRId64 ", chunk %" PRIu64 ": %s", self->base.info.name, offset,
                     self->index, what);
}

/* Returns 1 when `batch` holds a chunk, and 0 at a proper end. */
static int load_batch(recording *self)
{
    size_t size = LVDS_MAX(self->read_bytes / self->chunk_bytes, 1) * self->chunk_bytes;
    ssize_t count = (ssize_t)self->batch_bytes;
    if (!count)
        count =
            capture_stream_take(self->stream, self->chunk_bytes, size, &self->batch, &self->damage);
    if (count < 0 || (self->ended && count == 0))
        return (int)count;
    if (self->ended)
        return fail_at(self, chunk_offset(self, self->index), "data follows the recording's end");
    if ((size_t)count >= self->chunk_bytes) {
        self->batch_bytes = (size_t)count;
        return 1;
    }
    ssize_t cause = capture_stream_peek(self->stream, 1, &self->batch, &self->damage);
    return cause < 0 ? (int)cause
                     : fail_at(self, capture_stream_tell(self->stream),
                               count ? "the recording is cut short"
                                     : "the recording is cut short: its last chunk is missing");
}

static int next_chunk(recording *self, lvds_block *block)
{
    int status = load_batch(self);
    if (status <= 0)
        return status;
    capture_chunk_header chunk;
    if (!parse_chunk(self, self->batch, self->index, &chunk) ||
        (self->follows && chunk.start < self->last_end))
        return fail_at(self, chunk_offset(self, self->index), "its header is damaged");
    for (size_t c = 0; c < self->channels.count; c++)
        self->tracks[c].bits = self->batch + sizeof chunk + c * (self->header.chunk_samples / 8);
    bool gap =
        chunk.flags & CAPTURE_CHUNK_AFTER_GAP || (self->follows && chunk.start != self->last_end);
    *block = (lvds_block){chunk.start, chunk.start + chunk.sample_count, gap, self->tracks};
    self->batch += self->chunk_bytes;
    self->batch_bytes -= self->chunk_bytes;
    self->index++;
    self->last_end = block->end;
    self->follows = true;
    self->ended = chunk.flags & CAPTURE_CHUNK_LAST;
    return 1;
}

static int recording_read(capture *base, lvds_block *block, lvds_error *error)
{
    recording *self = (recording *)base;
    int status = self->damage.status;
    while (status >= 0 && (status = next_chunk(self, block)) > 0)
        if (block->end > block->start)
            return 1;
    if (status < 0 && error)
        *error = self->damage;
    if (status == LVDS_ERR_INTERRUPTED)
        self->damage.status = LVDS_OK;
    return status;
}

/* Damage is not reported here: reading will come to it. */
static bool look_at_chunk(recording *self, uint64_t index, capture_chunk_header *chunk)
{
    const uint8_t *data;
    return capture_stream_seek(self->stream, chunk_offset(self, index), NULL) == 0 &&
           capture_stream_peek(self->stream, sizeof *chunk, &data, NULL) == sizeof *chunk &&
           parse_chunk(self, data, index, chunk);
}

static uint64_t whole_chunks(const recording *self)
{
    int64_t size = capture_stream_size(self->stream) - self->header.size;
    return size > 0 ? (uint64_t)size / self->chunk_bytes : 0;
}

static int recording_seek(capture *base, int64_t tick, lvds_error *error)
{
    recording *self = (recording *)base;
    capture_chunk_header chunk;
    uint64_t low = 0, high = whole_chunks(self);
    while (high - low > 1) {
        uint64_t middle = low + (high - low) / 2;
        *(look_at_chunk(self, middle, &chunk) && chunk.start <= tick ? &low : &high) = middle;
    }
    /* A compressed file cannot be searched, only walked. */
    while (!high && look_at_chunk(self, low, &chunk) && !(chunk.flags & CAPTURE_CHUNK_LAST) &&
           chunk.start + chunk.sample_count <= tick)
        low++;
    if (!high && low && !(look_at_chunk(self, low, &chunk) && chunk.start <= tick))
        low--;
    self->index = low;
    self->batch_bytes = 0;
    self->follows = self->ended = false;
    self->damage.status = LVDS_OK;
    return capture_stream_seek(self->stream, chunk_offset(self, low), error);
}

static double recording_progress(const capture *base)
{
    const recording *self = (const recording *)base;
    uint64_t count = whole_chunks(self);
    return count ? fmin((double)self->index / (double)count, 1)
                 : capture_stream_progress(self->stream);
}

static void recording_close(capture *base)
{
    recording *self = (recording *)base;
    for (size_t i = 0; i < base->info.signal.bus_count; i++) {
        free((char *)self->buses[i].name);
        free((size_t *)self->buses[i].channels);
    }
    capture_stream_close(&self->stream);
    capture_names_free(&self->channels);
    free(self->description);
    free(self->buses);
    free(self->tracks);
    free(self);
}

static const capture_ops recording_ops = {recording_read,  NULL, recording_seek, recording_progress,
                                          recording_close, NULL};

/* The part of the header whose length varies. */
typedef struct cursor {
    const uint8_t *next, *end;
} cursor;

static const char *take_text(cursor *from)
{
    const uint8_t *text = from->next, *stop = memchr(text, 0, (size_t)(from->end - text));
    if (!stop)
        return NULL;
    from->next = stop + 1;
    return (const char *)text;
}

static bool take_number(cursor *from, size_t limit, size_t *number)
{
    if (from->end - from->next < 4)
        return false;
    *number = capture_load32(from->next);
    from->next += 4;
    return *number < limit;
}

static int fail_header(lvds_error *error)
{
    return lvds_fail(error, LVDS_ERR_INPUT, "the recording's header is damaged");
}

static int parse_bus(recording *self, cursor *from, lvds_error *error)
{
    const char *name = take_text(from);
    size_t width;
    if (!name || !take_number(from, MAX_BUS_BITS, &width) || width < 2)
        return fail_header(error);
    size_t *channels = calloc(width, sizeof *channels);
    lvds_bus *bus = &self->buses[self->base.info.signal.bus_count++];
    *bus = (lvds_bus){capture_clean_name(name, strlen(name)), width, channels};
    if (!bus->name || !channels)
        return lvds_fail_memory(error);
    for (size_t i = 0; i < width; i++)
        if (!take_number(from, self->channels.count, &channels[i]))
            return fail_header(error);
    return 0;
}

static int parse_names(recording *self, cursor from, lvds_error *error)
{
    const char *description = take_text(&from);
    if (!description || self->header.bus_count > (size_t)(from.end - from.next) / 8)
        return fail_header(error);
    self->description = strdup(description);
    self->tracks = calloc(self->header.channel_count, sizeof *self->tracks);
    self->buses = calloc(self->header.bus_count + 1, sizeof *self->buses);
    int status = self->description && self->tracks && self->buses ? 0 : lvds_fail_memory(error);
    for (size_t i = 0; status == 0 && i < self->header.channel_count; i++) {
        const char *name = take_text(&from);
        status = name ? capture_names_add(&self->channels, name, error) : fail_header(error);
    }
    for (size_t i = 0; status == 0 && i < self->header.bus_count; i++)
        status = parse_bus(self, &from, error);
    return status;
}

static bool is_duration(double seconds)
{
    return seconds == 0 || (seconds >= 1e-24 && seconds <= 1e9);
}

static int parse_header(recording *self, const uint8_t *data, size_t size, lvds_error *error)
{
    const capture_recording_header *header = &self->header;
    if (size < header->size || size < sizeof *header)
        return lvds_fail(error, LVDS_ERR_INPUT,
                         "at byte %zu: the recording is cut short, in its header", size);
    if (header->size < sizeof *header || header->crc != capture_recording_crc(data, header->size) ||
        !header->channel_count || !header->chunk_samples ||
        header->chunk_samples % (CAPTURE_RECORDING_ALIGNMENT * 8) || !is_duration(header->tick_s) ||
        !is_duration(header->resolution_s))
        return fail_header(error);
    int status = capture_check_channel_count(header->channel_count, error);
    if (status < 0)
        return status;
    uint64_t plane_bytes = (uint64_t)header->channel_count * (header->chunk_samples / 8);
    if (plane_bytes > CAPTURE_MAX_CHUNK_MIB << 20)
        return lvds_fail(error, LVDS_ERR_LIMIT, "its chunks are larger than the limit of %d MiB",
                         CAPTURE_MAX_CHUNK_MIB);
    self->chunk_bytes = sizeof(capture_chunk_header) + (size_t)plane_bytes;
    return parse_names(self, (cursor){data + sizeof *header, data + header->size}, error);
}

static capture_rank recording_probe(const uint8_t *head, size_t size)
{
    size_t length = sizeof CAPTURE_RECORDING_MAGIC - 1;
    return size >= length && !memcmp(head, CAPTURE_RECORDING_MAGIC, length) ? CAPTURE_CERTAIN
                                                                            : CAPTURE_NO_MATCH;
}

static int read_header(recording *self, capture_stream *stream, lvds_error *error)
{
    const char *name = capture_stream_name(stream);
    const uint8_t *data;
    ssize_t size = capture_stream_peek(stream, sizeof self->header, &data, error);
    if (size < 0)
        return (int)size;
    if (!recording_probe(data, (size_t)size))
        return lvds_fail(error, LVDS_ERR_INPUT, "%s: not a .lvds recording", name);
    memcpy(&self->header, data, (size_t)size);
    if (size == sizeof self->header && self->header.version != CAPTURE_RECORDING_VERSION)
        return lvds_fail(error, LVDS_ERR_INPUT,
                         "%s: a version %" PRIu32 " recording, but this lvdsemu reads version %d; "
                         "use a newer one",
                         name, self->header.version, CAPTURE_RECORDING_VERSION);
    if (self->header.size > CAPTURE_MAX_HEADER_MIB << 20)
        return lvds_fail(error, LVDS_ERR_LIMIT, "%s: its header is larger than the limit of %d MiB",
                         name, CAPTURE_MAX_HEADER_MIB);
    size_t wanted = LVDS_MAX(self->header.size, sizeof self->header);
    size = capture_stream_take(stream, wanted, wanted, &data, error);
    if (size < 0)
        return (int)size;
    int status = parse_header(self, data, (size_t)size, error);
    if (status < 0)
        lvds_error_prefix(error, name);
    return status;
}

static int find_length(recording *self, lvds_error *error)
{
    capture_info *info = &self->base.info;
    capture_chunk_header first, last;
    uint64_t count = whole_chunks(self);
    if (!count)
        return 0;
    if (look_at_chunk(self, count - 1, &last) && look_at_chunk(self, 0, &first) &&
        first.start <= last.start) {
        info->length_known = true;
        info->start = first.start;
        info->end = last.start + last.sample_count;
    }
    return capture_stream_seek(self->stream, self->header.size, error);
}

/* 1 / `tick_s`, as a whole number of hertz where only rounding keeps it from being one. */
static double rate_of(double tick_s)
{
    double rate_hz = 1 / tick_s;
    return fabs(rate_hz - round(rate_hz)) < rate_hz * 1e-14 ? round(rate_hz) : rate_hz;
}

static void describe(recording *self, const capture_options *options)
{
    capture_info *info = &self->base.info;
    double tick_s = self->header.tick_s;
    info->name = capture_stream_name(self->stream);
    info->format = "lvds";
    info->description = *self->description ? self->description : NULL;
    info->seekable = capture_stream_seekable(self->stream);
    info->signal.form = LVDS_PLANES;
    info->signal.clocked = self->header.flags & CAPTURE_RECORDING_CLOCKED;
    info->signal.channel_count = self->channels.count;
    info->signal.channels = self->channels.items;
    info->signal.buses = self->buses;
    capture_set_rate(info, tick_s > 0 ? rate_of(tick_s) : 0, 1, options);
    if (options->rate_hz <= 0) {
        info->signal.tick_s = tick_s;
        info->signal.resolution_s = self->header.resolution_s;
    }
}

static int recording_open(capture **opened, capture_stream *stream, const capture_options *options,
                          lvds_error *error)
{
    recording *self = calloc(1, sizeof *self);
    if (!self)
        return lvds_fail_memory(error);
    self->base.ops = &recording_ops;
    self->stream = stream;
    self->read_bytes =
        options->threads > 1 && capture_stream_size(stream) > 0 ? READ_AHEAD_BYTES : READ_BYTES;
    int status = read_header(self, stream, error);
    if (status == 0)
        status = find_length(self, error);
    if (status < 0) {
        self->stream = NULL;
        recording_close(&self->base);
        return status;
    }
    describe(self, options);
    bool compressed = capture_stream_size(stream) < 0;
    *opened = options->threads > 1 && compressed ? capture_read_ahead(&self->base) : &self->base;
    return 0;
}

const capture_format capture_lvds_format = {"lvds", recording_probe, recording_open};
