/* Writing .lvds recordings, in one pass so that a pipe will do. */
#include <stdlib.h>

#include "capture/binary/recording.h"
#include "capture/format/format.h"
#include "capture/io/endian.h"
#include "capture/io/limits.h"
#include "capture/samples/signal.h"
#include "lvds/bits.h"

/* 4096 words of packed lanes: little is lost to a cut, and a quad link's chunk fits the cache. */
/* A line that lies across two chunks takes longer to decode, and a chunk should fit the L2 cache.
 */
enum { CHUNK_SAMPLES = 7 * 12288, MAX_CHUNK_BYTES = 1 << 20 };

typedef struct recorder {
    capture_output *output;
    size_t channel_count, chunk_samples;
    capture_chunk_header chunk; /* being filled; it goes out once it is known if it is the last */
    uint8_t *data;
} recorder;

static uint8_t *store_text(uint8_t *to, const char *text)
{
    return mempcpy(to, text, strlen(text) + 1);
}

static size_t header_size(const lvds_signal *signal, const char *description)
{
    size_t size = sizeof(capture_recording_header) + strlen(description) + 1;
    for (size_t c = 0; c < signal->channel_count; c++)
        size += strlen(signal->channels[c].name) + 1;
    for (size_t b = 0; b < signal->bus_count; b++)
        size += strlen(signal->buses[b].name) + 1 + 4 * (1 + signal->buses[b].width);
    return size + -size % CAPTURE_RECORDING_ALIGNMENT;
}

static int write_header(const recorder *self, const lvds_signal *signal, const char *description,
                        lvds_error *error)
{
    size_t size = header_size(signal, description);
    if (size > CAPTURE_MAX_HEADER_MIB << 20)
        return lvds_fail(error, LVDS_ERR_LIMIT,
                         "the names would make a header larger than the limit of %d MiB",
                         CAPTURE_MAX_HEADER_MIB);
    uint8_t *data = calloc(size, 1);
    if (!data)
        return lvds_fail_memory(error);
    capture_recording_header header = {.version = CAPTURE_RECORDING_VERSION,
                                       .size = (uint32_t)size,
                                       .flags = signal->clocked ? CAPTURE_RECORDING_CLOCKED : 0,
                                       .channel_count = (uint32_t)signal->channel_count,
                                       .bus_count = (uint32_t)signal->bus_count,
                                       .chunk_samples = (uint32_t)self->chunk_samples,
                                       .tick_s = signal->tick_s,
                                       .resolution_s = signal->resolution_s};
    memcpy(header.magic, CAPTURE_RECORDING_MAGIC, sizeof header.magic);
    uint8_t *next = store_text(mempcpy(data, &header, sizeof header), description);
    for (size_t c = 0; c < signal->channel_count; c++)
        next = store_text(next, signal->channels[c].name);
    for (const lvds_bus *bus = signal->buses; bus && bus < signal->buses + signal->bus_count;
         bus++) {
        next = capture_store(store_text(next, bus->name), bus->width, 4);
        for (size_t i = 0; i < bus->width; i++)
            next = capture_store(next, bus->channels[i], 4);
    }
    capture_store(data + offsetof(capture_recording_header, crc),
                  capture_recording_crc(data, header.size), 4);
    int status = capture_output_write(self->output, data, size, error);
    free(data);
    return status;
}

static size_t chunk_bytes(const recorder *self)
{
    return sizeof self->chunk + self->channel_count * self->chunk_samples / 8;
}

static int recorder_begin(void **state, capture_output *output, const lvds_signal *signal,
                          const capture_writer_options *options, lvds_error *error)
{
    int status = capture_check_channel_count(signal->channel_count, error);
    if (status < 0)
        return status;
    recorder *self = *state = calloc(1, sizeof *self);
    if (!self)
        return lvds_fail_memory(error);
    size_t fitting = MAX_CHUNK_BYTES / signal->channel_count / CAPTURE_RECORDING_ALIGNMENT;
    self->output = output;
    self->channel_count = signal->channel_count;
    self->chunk_samples = LVDS_MIN(CHUNK_SAMPLES, fitting * CAPTURE_RECORDING_ALIGNMENT * 8);
    self->data = lvds_alloc_padded(chunk_bytes(self));
    if (!self->data)
        return lvds_fail_memory(error);
    return write_header(self, signal, options->description ? options->description : "", error);
}

static int write_chunk(recorder *self, lvds_error *error)
{
    self->chunk.crc = capture_chunk_crc(&self->chunk);
    memcpy(self->data, &self->chunk, sizeof self->chunk);
    int status = capture_output_write(self->output, self->data, chunk_bytes(self), error);
    memset(self->data, 0, chunk_bytes(self));
    self->chunk = (capture_chunk_header){.index = self->chunk.index + 1};
    return status;
}

/* Keeps what follows the new bits: zeros, or the next channel's plane. */
static void append_bits(uint8_t *to, size_t to_bit, const uint8_t *from, size_t from_bit,
                        size_t count)
{
    size_t end = to_bit + count;
    uint8_t kept[16], *after = to + (end + 7) / 8;
    memcpy(kept, after, sizeof kept);
    lvds_bits_copy(to, to_bit, from, from_bit, count);
    memcpy(after, kept, sizeof kept);
    after[-1] &= (uint8_t)(0xff >> -end % 8);
}

static int recorder_put(void *state, const lvds_block *block, lvds_error *error)
{
    recorder *self = state;
    capture_chunk_header *chunk = &self->chunk;
    bool gap = block->after_gap ||
               (chunk->sample_count && block->start != chunk->start + chunk->sample_count);
    for (int64_t next = block->start; next < block->end; gap = false) {
        if (chunk->sample_count && (gap || chunk->sample_count == self->chunk_samples)) {
            int status = write_chunk(self, error);
            if (status < 0)
                return status;
        }
        if (!chunk->sample_count) {
            chunk->start = next;
            chunk->flags = gap ? CAPTURE_CHUNK_AFTER_GAP : 0;
        }
        size_t count =
            LVDS_MIN((size_t)(block->end - next), self->chunk_samples - chunk->sample_count);
        for (size_t c = 0; c < self->channel_count; c++)
            if (block->tracks[c].bits)
                append_bits(self->data + sizeof *chunk + c * self->chunk_samples / 8,
                            chunk->sample_count, block->tracks[c].bits,
                            (size_t)(next - block->start), count);
        chunk->sample_count += (uint32_t)count;
        next += (int64_t)count;
    }
    return 0;
}

static int recorder_end(void *state, lvds_error *error)
{
    recorder *self = state;
    self->chunk.flags |= CAPTURE_CHUNK_LAST;
    return write_chunk(self, error);
}

static void recorder_release(void *state)
{
    free(((recorder *)state)->data);
    free(state);
}

const capture_encoder capture_lvds_encoder = {
    "lvds", ".lvds", LVDS_PLANES, recorder_begin, recorder_put, recorder_end, recorder_release};
