#include "emu/record/excerpt.h"

#include <stdlib.h>

#include "lvds/block.h"
#include "lvds/util.h"

typedef struct excerpt {
    capture base;
    capture *source;
    int64_t from, to;
    int *picked; /* the source's channel for each of ours */
    lvds_channel *channels;
    lvds_track *tracks;
    lvds_cropper cropper;
} excerpt;

static int read_excerpt(capture *base, lvds_block *block, lvds_error *error)
{
    excerpt *self = (excerpt *)base;
    int status;
    while ((status = capture_read(self->source, block, error)) > 0 && block->end <= self->from)
        ;
    if (status <= 0 || block->start >= self->to)
        return LVDS_MIN(status, 0);
    for (size_t i = 0; i < base->info.signal.channel_count; i++)
        self->tracks[i] = block->tracks[self->picked[i]];
    block->tracks = self->tracks;
    status =
        lvds_block_crop(&self->cropper, &base->info.signal, block, self->from, self->to, error);
    return status < 0 ? status : 1;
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
    lvds_cropper_release(&self->cropper);
    free(self);
}

static int pick_channels(excerpt *self, const char *names, lvds_error *error)
{
    const lvds_signal *all = &self->source->info.signal;
    int count = names ? lvds_signal_find_list(all, names, NULL, 0, error) : (int)all->channel_count;
    if (count < 0)
        return count;
    self->picked = calloc((size_t)count + 1, sizeof *self->picked);
    self->channels = calloc((size_t)count + 1, sizeof *self->channels);
    self->tracks = calloc((size_t)count + 1, sizeof *self->tracks);
    if (!self->picked || !self->channels || !self->tracks)
        return lvds_fail_memory(error);
    if (names)
        lvds_signal_find_list(all, names, self->picked, count, error);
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
