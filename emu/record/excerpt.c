#include "emu/record/excerpt.h"

#include <stdlib.h>

#include "emu/decode/declare.h"
#include "lvds/bits.h"

typedef struct excerpt {
    capture base;
    capture *source;
    int64_t from, to;
    int *picked; /* the source's channel for each of ours */
    lvds_channel *channels;
    lvds_track *tracks;
    uint8_t *shifted; /* planes that start in mid-block */
    size_t shifted_capacity;
} excerpt;

static void crop_edges(lvds_track *track, int64_t start, int64_t end)
{
    for (; track->edge_count && track->times[0] < start; track->edge_count--) {
        track->times++;
        track->level = !track->level;
    }
    while (track->edge_count && track->times[track->edge_count - 1] >= end)
        track->edge_count--;
}

static int read_excerpt(capture *base, lvds_block *block, lvds_error *error)
{
    excerpt *self = (excerpt *)base;
    lvds_block whole;
    int status;
    while ((status = capture_read(self->source, &whole, error)) > 0 && whole.end <= self->from)
        ;
    if (status <= 0 || whole.start >= self->to)
        return LVDS_MIN(status, 0);
    *block = (lvds_block){LVDS_MAX(whole.start, self->from), LVDS_MIN(whole.end, self->to),
                          whole.after_gap, self->tracks};
    bool planes = base->info.signal.form == LVDS_PLANES,
         shift = planes && block->start > whole.start;
    size_t length = (size_t)(block->end - block->start), stride = length / 8 + 32;
    size_t count = base->info.signal.channel_count;
    if (shift && (status = lvds_reserve(&self->shifted, &self->shifted_capacity, count * stride, 1,
                                        error)) < 0)
        return status;
    for (size_t i = 0; i < count; i++) {
        lvds_track *track = &self->tracks[i];
        *track = whole.tracks[self->picked[i]];
        if (!planes)
            crop_edges(track, block->start, block->end);
        if (!shift || !track->bits)
            continue;
        lvds_bits_copy(self->shifted + i * stride, 0, track->bits,
                       (size_t)(block->start - whole.start), length);
        track->bits = self->shifted + i * stride;
    }
    return 1;
}

static double excerpt_progress(const capture *base)
{
    return capture_progress(((const excerpt *)base)->source);
}

static void close_excerpt(capture *base)
{
    excerpt *self = (excerpt *)base;
    free(self->picked);
    free(self->channels);
    free(self->tracks);
    free(self->shifted);
    free(self);
}

static int pick_channels(excerpt *self, const char *names, lvds_error *error)
{
    const lvds_signal *all = &self->source->info.signal;
    int count = names ? emu_find_channels(all, names, NULL, 0, error) : (int)all->channel_count;
    if (count < 0)
        return count;
    self->picked = calloc((size_t)count + 1, sizeof *self->picked);
    self->channels = calloc((size_t)count + 1, sizeof *self->channels);
    self->tracks = calloc((size_t)count + 1, sizeof *self->tracks);
    if (!self->picked || !self->channels || !self->tracks)
        return lvds_fail_memory(error);
    if (names)
        emu_find_channels(all, names, self->picked, count, error);
    for (int i = 0; i < count; i++) {
        self->picked[i] = names ? self->picked[i] : i;
        self->channels[i] = all->channels[self->picked[i]];
        /* Its partner's number would no longer hold. */
        self->channels[i].volts = names ? NULL : self->channels[i].volts;
    }
    capture_info *info = &self->base.info;
    info->signal.channels = self->channels;
    info->signal.channel_count = (size_t)count;
    if (names) {
        info->signal.bus_count = 0;
        info->description = NULL;
    }
    return 0;
}

int emu_excerpt_open(capture **opened, capture *source, int64_t from, int64_t to,
                     const char *channels, lvds_error *error)
{
    static const capture_ops ops = {
        .read = read_excerpt, .progress = excerpt_progress, .close = close_excerpt};
    excerpt *self = calloc(1, sizeof *self);
    if (!self)
        return lvds_fail_memory(error);
    *self = (excerpt){.base = {&ops, source->info}, .source = source, .from = from, .to = to};
    self->base.info.seekable = self->base.info.length_known = false;
    int status = pick_channels(self, channels, error);
    if (status < 0)
        close_excerpt(&self->base);
    *opened = status < 0 ? NULL : &self->base;
    return status;
}
