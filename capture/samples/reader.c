#include "capture/samples/reader.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "capture/analog/threshold.h"
#include "capture/io/limits.h"
#include "capture/samples/signal.h"
#include "lvds/kernels/transpose.h"
#include "lvds/util.h"

/* Of volts that are read at once: they stay in the second-level cache. */
enum { VOLTS_BYTES = 128 << 10 };

struct capture_sampled {
    capture base;
    char *name;
    capture_names channels;
    capture_sampled_channel *sources;
    size_t source_capacity;
    size_t logic_count, volts_count;
    capture_stream *samples;
    int64_t origin; /* of the first sample in that stream */
    size_t unit;

    int64_t position, length; /* in samples; the length is INT64_MAX where it is not known */
    size_t block_samples, plane_bytes;
    lvds_error damage;
    char warning[200];

    lvds_transpose_kernels kernels;
    lvds_track *tracks; /* with no bits for a channel that is skipped */
    uint8_t *planes;
    uint8_t **plane_of_bit;
    capture_threshold *threshold;
    float *volts;
};

static uint8_t *plane_of(const capture_sampled *self, size_t channel)
{
    return self->planes + channel * self->plane_bytes;
}

/* Streams follow `position` only when they are read, so skipped channels cost nothing. */
static int seek_if_moved(capture_stream *stream, int64_t offset, lvds_error *error)
{
    return capture_stream_tell(stream) == offset ? 0 : capture_stream_seek(stream, offset, error);
}

/* Each reader returns how many of `count` samples it had. */
static ssize_t read_samples(capture_sampled *self, size_t count, lvds_error *error)
{
    const uint8_t *data;
    int64_t offset = self->origin + self->position * (int64_t)self->unit;
    int status = seek_if_moved(self->samples, offset, error);
    if (status < 0)
        return status;
    ssize_t size = capture_stream_take(self->samples, self->unit, count * self->unit, &data, error);
    if (size > 0 && (size_t)size < self->unit) {
        size = capture_stream_peek(self->samples, 1, &data, error);
        if (size >= 0)
            return lvds_fail(error, LVDS_ERR_INPUT,
                             "%s: it ends at byte %" PRId64 ", in the middle of a %zu-byte sample: "
                             "it is cut short, or the number of channels is wrong",
                             self->name, capture_stream_tell(self->samples), self->unit);
    }
    if (size <= 0)
        return size;
    count = (size_t)size / self->unit;
    lvds_samples_to_planes(&self->kernels, data, self->unit, count, self->plane_of_bit);
    return (ssize_t)count;
}

static ssize_t read_plane(capture_sampled *self, size_t channel, size_t count, lvds_error *error)
{
    capture_stream *stream = self->sources[channel].stream;
    ssize_t size = seek_if_moved(stream, self->position / 8, error);
    if (size == 0)
        size = capture_stream_read(stream, plane_of(self, channel), (count + 7) / 8, error);
    return size < 0 ? size : (ssize_t)LVDS_MIN((size_t)size * 8, count);
}

static size_t bytes_per_value(const capture_sampled_channel *from)
{
    return from->stride ? from->stride : sizeof(float);
}

static ssize_t read_volts(capture_sampled *self, const capture_sampled_channel *from, float *volts,
                          size_t count, lvds_error *error)
{
    size_t width = bytes_per_value(from), done = 0;
    ssize_t size = seek_if_moved(from->stream, self->position * (int64_t)width, error);
    while (size >= 0 && done < count) {
        const uint8_t *data;
        size_t wanted = LVDS_MIN(count - done, VOLTS_BYTES / width);
        size = capture_stream_take(from->stream, width, wanted * width, &data, error);
        if (size < (ssize_t)width)
            break;
        size_t values = (size_t)size / width;
        if (!from->stride)
            memcpy(volts + done, data, (size_t)size);
        for (size_t i = 0; from->stride && i < values; i++)
            volts[done + i] = ((float)data[i * width + from->offset] - from->zero) * from->scale;
        done += values;
    }
    if (size < 0)
        return done ? (ssize_t)done : size;
    /* A channel that is shorter than the others holds its level. */
    for (; done < count; done++)
        volts[done] = NAN;
    return (ssize_t)count;
}

static ssize_t read_all_volts(capture_sampled *self, ssize_t count, const float **volts,
                              lvds_error *error)
{
    for (size_t v = 0; v < self->volts_count; v++) {
        float *values = self->volts + v * self->block_samples;
        volts[v] = values;
        if (count > 0)
            count = read_volts(self, &self->sources[self->logic_count + v], values, (size_t)count,
                               error);
    }
    return count;
}

/* Volts are thresholded together, since any two may be a pair. */
static ssize_t read_volts_as_planes(capture_sampled *self, ssize_t count, lvds_error *error)
{
    const float *volts[CAPTURE_MAX_ANALOG_CHANNELS];
    uint8_t *planes[CAPTURE_MAX_ANALOG_CHANNELS];
    bool wanted = false;
    for (size_t v = 0; v < self->volts_count; v++) {
        planes[v] = plane_of(self, self->logic_count + v);
        wanted |= self->tracks[self->logic_count + v].bits != NULL;
    }
    if (!wanted || (count = read_all_volts(self, count, volts, error)) <= 0)
        return count;
    int status = capture_threshold_planes(self->threshold, volts, (size_t)count, planes, error);
    return status < 0 ? status : count;
}

static ssize_t samples_due(const capture_sampled *self)
{
    return (ssize_t)LVDS_MIN(self->length - self->position, (int64_t)self->block_samples);
}

static int finish(const capture_sampled *self, lvds_error *error)
{
    if (self->damage.status && error)
        *error = self->damage;
    return self->damage.status;
}

static int read_planes(capture_sampled *self, lvds_block *block, lvds_error *error)
{
    ssize_t count = samples_due(self);
    if (count > 0 && self->samples)
        count = read_samples(self, (size_t)count, error);
    for (size_t c = 0; count > 0 && c < self->channels.count; c++)
        if (self->sources[c].kind == CAPTURE_BIT_PLANE && self->tracks[c].bits)
            count = read_plane(self, c, (size_t)count, error);
    if (count > 0)
        count = read_volts_as_planes(self, count, error);
    if (count <= 0)
        return count < 0 ? (int)count : finish(self, error);
    *block = (lvds_block){self->position, self->position + count, false, self->tracks};
    self->position += count;
    return 1;
}

static int read_edges(capture_sampled *self, lvds_block *block, lvds_error *error)
{
    for (;;) {
        const float *volts[CAPTURE_MAX_ANALOG_CHANNELS];
        ssize_t count = read_all_volts(self, samples_due(self), volts, error);
        size_t taken = (size_t)LVDS_MAX(count, 0);
        int status = capture_threshold_edges(self->threshold, volts, taken, block, error);
        self->position += (int64_t)taken;
        if (status)
            return status;
        if (count <= 0)
            return count < 0 ? (int)count : finish(self, error);
    }
}

static int sampled_read(capture *base, lvds_block *block, lvds_error *error)
{
    capture_sampled *self = (capture_sampled *)base;
    return (self->logic_count ? read_planes : read_edges)(self, block, error);
}

static void sampled_select(capture *base, const bool *wanted)
{
    capture_sampled *self = (capture_sampled *)base;
    for (size_t c = 0; c < self->channels.count; c++) {
        uint8_t *plane = !wanted || wanted[c] ? plane_of(self, c) : NULL;
        self->tracks[c].bits = plane;
        if (self->sources[c].kind == CAPTURE_BIT_OF_SAMPLES)
            self->plane_of_bit[self->sources[c].bit] = plane;
    }
}

static int sampled_seek(capture *base, int64_t tick, lvds_error *error)
{
    (void)error;
    capture_sampled *self = (capture_sampled *)base;
    int64_t sample = self->logic_count ? tick : tick / CAPTURE_THRESHOLD_TICKS;
    int64_t last = LVDS_MIN(self->length, INT64_MAX / CAPTURE_MAX_CHANNELS);
    self->position = LVDS_CLAMP(sample, 0, last) / 8 * 8;
    if (self->threshold && self->position == 0)
        capture_threshold_forget(self->threshold);
    if (self->threshold)
        capture_threshold_restart(self->threshold, self->position * CAPTURE_THRESHOLD_TICKS);
    return 0;
}

static double sampled_progress(const capture *base)
{
    const capture_sampled *self = (const capture_sampled *)base;
    if (self->length == INT64_MAX)
        return self->samples ? capture_stream_progress(self->samples) : -1;
    return self->length ? (double)self->position / (double)self->length : 1;
}

static void sampled_close(capture *base)
{
    capture_sampled *self = (capture_sampled *)base;
    for (size_t c = 0; c < self->channels.count; c++)
        capture_stream_close(&self->sources[c].stream);
    capture_stream_close(&self->samples);
    capture_threshold_close(&self->threshold);
    capture_names_free(&self->channels);
    free(self->name);
    free(self->sources);
    free(self->tracks);
    free(self->planes);
    free(self->plane_of_bit);
    free(self->volts);
    free(self);
}

static int sampled_voltages(capture *base, size_t channel, lvds_voltages *voltages,
                            lvds_error *error)
{
    (void)error;
    capture_sampled *self = (capture_sampled *)base;
    if (!self->tracks[channel].bits)
        return 0;
    *voltages = capture_threshold_voltages(self->threshold, channel - self->logic_count);
    if (self->logic_count) {
        voltages->first = (double)self->position - (double)voltages->count;
        voltages->step = 1;
    }
    return 1;
}

static const capture_ops sampled_ops = {sampled_read,     sampled_select, sampled_seek,
                                        sampled_progress, sampled_close,  sampled_voltages};

int capture_sampled_add_samples(capture_sampled *self, capture_stream *stream, size_t unit,
                                lvds_error *error)
{
    self->samples = stream;
    self->unit = unit;
    self->plane_of_bit = calloc(unit * 8, sizeof *self->plane_of_bit);
    return self->plane_of_bit ? 0 : lvds_fail_memory(error);
}

int capture_sampled_add(capture_sampled *self, capture_sampled_channel channel, const char *name,
                        lvds_error *error)
{
    size_t index = self->channels.count;
    int status =
        lvds_reserve(&self->sources, &self->source_capacity, index + 1, sizeof channel, error);
    if (status == 0 && channel.kind == CAPTURE_VOLTS &&
        self->volts_count == CAPTURE_MAX_ANALOG_CHANNELS)
        status = lvds_fail(error, LVDS_ERR_LIMIT, "more than the limit of %d analog channels",
                           CAPTURE_MAX_ANALOG_CHANNELS);
    if (status == 0)
        status = capture_names_add(&self->channels, name, error);
    if (status < 0) {
        capture_stream_close(&channel.stream);
        lvds_error_prefix(error, self->name);
        return status;
    }
    self->sources[index] = channel;
    ++*(channel.kind == CAPTURE_VOLTS ? &self->volts_count : &self->logic_count);
    return 0;
}

/* The length is that of the logic channels, if there are any. Planes of unequal length are damage.
 */
static int64_t find_length(capture_sampled *self)
{
    if (self->samples) {
        int64_t size = capture_stream_size(self->samples), unit = (int64_t)self->unit;
        return size < self->origin ? INT64_MAX : (size - self->origin + unit - 1) / unit;
    }
    int64_t shortest = INT64_MAX, longest = 0;
    const char *short_name = "";
    for (size_t c = 0; c < (self->logic_count ? self->logic_count : self->volts_count); c++) {
        const capture_sampled_channel *from = &self->sources[c];
        int64_t size = capture_stream_size(from->stream);
        int64_t length =
            from->kind == CAPTURE_BIT_PLANE ? size * 8 : size / (int64_t)bytes_per_value(from);
        short_name = length < shortest ? self->channels.items[c].name : short_name;
        shortest = LVDS_MIN(shortest, length);
        longest = LVDS_MAX(longest, length);
    }
    if (self->logic_count && shortest < longest && !self->damage.status)
        lvds_error_set(&self->damage, LVDS_ERR_INPUT,
                       "%s: cut short at sample %" PRId64 " of %" PRId64 ", where channel %s ends",
                       self->name, shortest, longest, short_name);
    return self->logic_count || self->damage.status ? shortest : longest;
}

static void apply_stated_length(capture_sampled *self, int64_t stated)
{
    if (stated > self->length && !self->damage.status) {
        snprintf(self->warning, sizeof self->warning,
                 "the header promises %" PRId64 " samples but there are %" PRId64
                 ": a range was saved, or the file is cut short",
                 stated, self->length);
        self->base.info.warning = self->warning;
    }
    if (stated > 0)
        self->length = LVDS_MIN(self->length, stated);
}

static int allocate(capture_sampled *self, lvds_isa isa, lvds_error *error)
{
    size_t count = self->channels.count;
    if (!count)
        return lvds_fail(error, LVDS_ERR_INPUT, "%s: it names no channels", self->name);
    size_t unit = self->unit ? self->unit : (count + 7) / 8;
    self->block_samples =
        self->volts_count ? CAPTURE_THRESHOLD_BLOCK : CAPTURE_SAMPLED_BLOCK_BYTES / unit / 64 * 64;
    self->plane_bytes = (self->block_samples / 8 + LVDS_PADDING + 63) / 64 * 64;
    self->tracks = calloc(count, sizeof *self->tracks);
    self->planes = lvds_alloc_padded(count * self->plane_bytes);
    self->volts = lvds_alloc_padded(self->volts_count * self->block_samples * sizeof *self->volts);
    if (!self->tracks || !self->planes || !self->volts)
        return lvds_fail_memory(error);
    int status = self->volts_count
                     ? capture_threshold_open(&self->threshold, self->volts_count, isa, error)
                     : 0;
    for (size_t v = 0; status == 0 && v < self->volts_count; v++)
        self->channels.items[self->logic_count + v].volts =
            capture_threshold_volts(self->threshold, v);
    return status;
}

static void start(capture_sampled *self, const capture_sampled_facts *facts,
                  const capture_options *options)
{
    if (facts->samples) {
        self->samples = facts->samples;
        self->origin = capture_stream_tell(self->samples);
    }
    if (facts->damage)
        self->damage = *facts->damage;
    self->length = find_length(self);
    apply_stated_length(self, facts->stated_samples);
    lvds_transpose_init(&self->kernels, options->isa);
    sampled_select(&self->base, NULL);

    capture_info *info = &self->base.info;
    int ticks = self->logic_count ? 1 : CAPTURE_THRESHOLD_TICKS;
    info->signal = (lvds_signal){.form = self->logic_count ? LVDS_PLANES : LVDS_EDGES,
                                 .channel_count = self->channels.count,
                                 .channels = self->channels.items};
    capture_set_rate(info, facts->rate_hz, ticks, options);
    info->seekable = !self->samples || capture_stream_seekable(self->samples);
    info->length_known = self->length < INT64_MAX / ticks;
    info->end = info->length_known ? self->length * ticks : 0;
}

int capture_sampled_open(capture **opened, const capture_sampled_facts *facts,
                         const capture_options *options, lvds_error *error)
{
    capture_sampled *self = calloc(1, sizeof *self);
    if (!self)
        return lvds_fail_memory(error);
    self->name = strdup(facts->name);
    self->base = (capture){&sampled_ops, {.name = self->name, .format = facts->format}};
    int status =
        self->name ? facts->add_channels(self, facts->context, error) : lvds_fail_memory(error);
    if (status < 0 || (status = allocate(self, options->isa, error)) < 0) {
        sampled_close(&self->base);
        return status;
    }
    start(self, facts, options);
    *opened = &self->base;
    return 0;
}
