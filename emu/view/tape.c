#include "emu/view/tape.h"

#include <stdlib.h>

typedef struct tape {
    capture base;
    capture *source;
    view_stop stop;
    int64_t from; /* what lies before this is dropped */
    lvds_track tracks[];
} tape;

/* Makes `block` start as near before `tick` as it can; `tracks` gets its new tracks. */
static void trim_block(const lvds_signal *signal, lvds_block *block, int64_t tick,
                       lvds_track *tracks)
{
    if (tick <= block->start)
        return;
    int64_t bytes = signal->form == LVDS_PLANES ? (tick - block->start) / 8 : 0;
    block->start = signal->form == LVDS_PLANES ? block->start + 8 * bytes : tick;
    for (size_t channel = 0; channel < signal->channel_count; channel++) {
        lvds_track track = block->tracks[channel];
        if (track.bits)
            track.bits += bytes;
        for (; track.edge_count && track.times[0] < tick; track.edge_count--, track.times++)
            track.level = !track.level;
        tracks[channel] = track;
    }
    block->tracks = tracks;
}

static int read_block(capture *base, lvds_block *block, lvds_error *error)
{
    tape *self = (tape *)base;
    do {
        if (self->stop.asked(self->stop.context))
            return lvds_fail(error, LVDS_ERR_INTERRUPTED, "stopped");
        int status = capture_read(self->source, block, error);
        if (status <= 0)
            return status;
    } while (block->end <= self->from);
    trim_block(&base->info.signal, block, self->from, self->tracks);
    return 1;
}

static void select_channels(capture *base, const bool *wanted)
{
    capture_select(((tape *)base)->source, wanted);
}

static int seek(capture *base, int64_t tick, lvds_error *error)
{
    tape *self = (tape *)base;
    self->from = tick;
    return capture_seek(self->source, tick, error);
}

static double progress(const capture *base)
{
    return capture_progress(((const tape *)base)->source);
}

static void close_tape(capture *base)
{
    capture_close(&((tape *)base)->source);
    free(base);
}

static const capture_ops tape_ops = {read_block, select_channels, seek, progress, close_tape};

int view_tape_wrap(capture **source, view_stop stop, lvds_error *error)
{
    const capture_info *info = &(*source)->info;
    tape *self = malloc(sizeof *self + info->signal.channel_count * sizeof *self->tracks);
    if (!self)
        return lvds_fail_memory(error);
    *self = (tape){{&tape_ops, *info}, *source, stop, INT64_MIN};
    *source = &self->base;
    return 0;
}

capture *view_tape_source(const capture *wrapper)
{
    return ((const tape *)wrapper)->source;
}

void view_tape_change(capture *wrapper, capture *source)
{
    ((tape *)wrapper)->source = source;
    wrapper->info = source->info;
}
