#include "emu/library/push_buffer.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "emu/lvdsemu.h"
#include "emu/synth/configure.h"
#include "lvds/kernels/transmit.h"
#include "lvds/kernels/transpose.h"
#include "lvds/link.h"
#include "lvds/util.h"

#define MAX_CHANNELS 256
#define BLOCK_SAMPLES 32768
#define BLOCK_WORDS 4096
#define BLOCK_CHANGES (BLOCK_SAMPLES / 64) /* so that a pin's edge times fit in a plane */
#define PLANE_SIZE (BLOCK_SAMPLES / 8 + LVDS_PADDING)
#define MAX_TIME (INT64_C(1) << 62)

struct emu_push_buffer {
    capture_info info;
    int ports, lanes; /* 0 for samples */
    size_t unit;      /* bytes that a sample, a clock or a change takes */
    size_t count, capacity;
    int64_t next;
    bool started;    /* pins: a block has been taken */
    uint64_t levels; /* pins: as that block ended */
    uint8_t *pushed;
    uint8_t *planes[MAX_CHANNELS];
    lvds_track tracks[MAX_CHANNELS];
    lvds_channel channels[MAX_CHANNELS];
    char names[MAX_CHANNELS][EMU_CHANNEL_NAME_SIZE];
    char port_names[LVDS_MAX_PORTS][(LVDS_MAX_LANES + 1) * EMU_CHANNEL_NAME_SIZE];
};

static int open_buffer(emu_push_buffer **opened, size_t channels, size_t unit, size_t capacity,
                       lvds_error *error)
{
    size_t pushed_size = unit * capacity + LVDS_PADDING;
    emu_push_buffer *self = lvds_alloc_padded(sizeof *self + pushed_size + channels * PLANE_SIZE);
    if (!self)
        return lvds_fail_memory(error);
    self->unit = unit;
    self->capacity = capacity;
    self->pushed = (uint8_t *)(self + 1);
    for (size_t i = 0; i < channels; i++) {
        self->tracks[i].bits = self->planes[i] = self->pushed + pushed_size + i * PLANE_SIZE;
        self->channels[i].name = self->names[i];
    }
    self->info.signal =
        (lvds_signal){.form = LVDS_PLANES, .channel_count = channels, .channels = self->channels};
    *opened = self;
    return 0;
}

int emu_push_buffer_open_samples(emu_push_buffer **opened, int channels, double rate_hz,
                                 lvds_error *error)
{
    if (channels < 1 || !isfinite(rate_hz) || rate_hz < 0)
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "samples need at least one channel, and a rate that is positive or 0");
    if (channels > MAX_CHANNELS)
        return lvds_fail(error, LVDS_ERR_LIMIT, "%d channels are more than the limit of %d",
                         channels, MAX_CHANNELS);
    int status =
        open_buffer(opened, (size_t)channels, (size_t)(channels + 7) / 8, BLOCK_SAMPLES, error);
    if (status < 0)
        return status;
    emu_push_buffer *self = *opened;
    for (int i = 0; i < channels; i++)
        snprintf(self->names[i], EMU_CHANNEL_NAME_SIZE, "D%d", i);
    self->info.name = "pushed samples";
    self->info.signal.tick_s = self->info.signal.resolution_s = rate_hz > 0 ? 1 / rate_hz : 0;
    return 0;
}

static int check_shape(int ports, int lanes, lvds_error *error)
{
    if ((ports != 1 && ports != 2 && ports != 4) || lanes < 3 || lanes > LVDS_MAX_LANES)
        return lvds_fail(error, LVDS_ERR_USAGE, "a link has 1, 2 or 4 ports of 3 to 5 lanes");
    return 0;
}

static void name_ports(emu_push_buffer *self, int ports, int lanes)
{
    self->ports = ports;
    self->lanes = lanes;
    for (int channel = 0; channel < ports * (lanes + 1); channel++) {
        int port = channel / (lanes + 1), pair = channel % (lanes + 1);
        emu_channel_name(channel, lanes + 1, self->names[channel]);
        lvds_append(self->port_names[port], sizeof self->port_names[port], "%s%s", pair ? "," : "",
                    self->names[channel]);
    }
}

int emu_push_buffer_open_words(emu_push_buffer **opened, int ports, int lanes, lvds_error *error)
{
    size_t unit = (size_t)ports * (size_t)lanes;
    int status = check_shape(ports, lanes, error);
    if (status < 0 ||
        (status = open_buffer(opened, unit + (size_t)ports, unit, BLOCK_WORDS, error)) < 0)
        return status;
    name_ports(*opened, ports, lanes);
    (*opened)->info.name = "pushed words";
    return 0;
}

int emu_push_buffer_open_pins(emu_push_buffer **opened, int ports, int lanes, double tick_s,
                              lvds_error *error)
{
    if (!isfinite(tick_s) || tick_s < 0)
        return lvds_fail(error, LVDS_ERR_USAGE, "the length of a tick must be positive or 0");
    int status = check_shape(ports, lanes, error);
    if (status < 0 || (status = open_buffer(opened, (size_t)ports * (size_t)(lanes + 1),
                                            sizeof(lvdsemu_change), BLOCK_CHANGES, error)) < 0)
        return status;
    emu_push_buffer *self = *opened;
    name_ports(self, ports, lanes);
    self->info.name = "the pins";
    self->info.signal.form = LVDS_EDGES;
    self->info.signal.tick_s = tick_s;
    return 0;
}

void emu_push_buffer_close(emu_push_buffer **buffer)
{
    free(*buffer);
    *buffer = NULL;
}

const capture_info *emu_push_buffer_info(const emu_push_buffer *buffer)
{
    return &buffer->info;
}

const char *emu_push_buffer_port(const emu_push_buffer *buffer, int port)
{
    return port < buffer->ports ? buffer->port_names[port] : NULL;
}

static lvdsemu_change *changes_of(const emu_push_buffer *self)
{
    return (lvdsemu_change *)(void *)self->pushed;
}

static int add_changes(emu_push_buffer *self, const uint8_t **data, size_t *count,
                       lvds_error *error)
{
    lvdsemu_change change, *changes = changes_of(self);
    for (; *count && self->count < self->capacity; --*count, *data += sizeof change) {
        memcpy(&change, *data, sizeof change);
        int64_t last = self->count ? changes[self->count - 1].time : -MAX_TIME;
        if (change.time <= -MAX_TIME || change.time >= MAX_TIME)
            return lvds_fail(error, LVDS_ERR_LIMIT,
                             "the time %" PRId64 " is past the limit of 4.6e18 ticks", change.time);
        if (change.time < last)
            return lvds_fail(error, LVDS_ERR_INPUT,
                             "the pins' time goes back from %" PRId64 " to %" PRId64, last,
                             change.time);
        self->count += change.time > last;
        changes[self->count - 1] = change;
    }
    return self->count == self->capacity;
}

int emu_push_buffer_add(emu_push_buffer *buffer, const uint8_t **data, size_t *count,
                        lvds_error *error)
{
    if (buffer->info.signal.form == LVDS_EDGES)
        return add_changes(buffer, data, count, error);
    size_t taken = LVDS_MIN(*count, buffer->capacity - buffer->count);
    memcpy(buffer->pushed + buffer->count * buffer->unit, *data, taken * buffer->unit);
    buffer->count += taken;
    *data += taken * buffer->unit;
    *count -= taken;
    return buffer->count == buffer->capacity;
}

static void pack_words(emu_push_buffer *self)
{
    lvds_transmit_kernels kernels = lvds_transmit_kernels_for(LVDS_ISA_BEST);
    uint8_t words[BLOCK_WORDS + LVDS_PADDING];
    const uint8_t *pushed = self->pushed;
    for (int channel = 0; channel < self->ports * (self->lanes + 1); channel++) {
        memset(words, LVDS_CLOCK_WORD, sizeof words);
        if (channel % (self->lanes + 1) != 0) {
            for (size_t i = 0; i < self->count; i++)
                words[i] = lvds_word_mirrored(pushed[i * self->unit]);
            pushed++;
        }
        kernels.pack(self->planes[channel], words, 0, (self->count + 7) / 8 * 8);
    }
}

static lvds_track list_edges(emu_push_buffer *self, size_t channel, size_t count)
{
    const lvdsemu_change *changes = changes_of(self);
    int64_t *times = (int64_t *)(void *)self->planes[channel];
    lvds_track track = {.times = times, .level = self->levels >> channel & 1};
    uint64_t before = self->levels;
    for (size_t i = 0; i < count; before = changes[i++].levels)
        if ((changes[i].levels ^ before) >> channel & 1)
            times[track.edge_count++] = changes[i].time;
    return track;
}

/* The newest change is held back, since another may follow at the same time. */
static lvds_block take_changes(emu_push_buffer *self, bool last)
{
    lvdsemu_change *changes = changes_of(self);
    size_t count = self->count - (self->count && !last);
    if (!count)
        return (lvds_block){0};
    lvdsemu_change newest = changes[self->count - 1];
    lvds_block block = {
        .start = changes[0].time, .end = newest.time + last, .tracks = self->tracks};
    if (!self->started)
        self->levels = changes[0].levels;
    for (size_t c = 0; c < self->info.signal.channel_count; c++)
        self->tracks[c] = list_edges(self, c, count);
    self->started = true;
    self->levels = changes[count - 1].levels;
    self->count -= count;
    changes[0] = newest;
    return block;
}

lvds_block emu_push_buffer_take(emu_push_buffer *buffer, bool last)
{
    if (buffer->info.signal.form == LVDS_EDGES)
        return take_changes(buffer, last);
    lvds_block block = {.start = buffer->next, .tracks = buffer->tracks};
    if (buffer->ports) {
        pack_words(buffer);
    } else {
        lvds_transpose_kernels kernels;
        lvds_transpose_init(&kernels, LVDS_ISA_BEST);
        lvds_samples_to_planes(&kernels, buffer->pushed, buffer->unit, buffer->count,
                               buffer->planes);
    }
    block.end = buffer->next += (int64_t)buffer->count * (buffer->ports ? LVDS_SLOTS : 1);
    buffer->count = 0;
    return block;
}
