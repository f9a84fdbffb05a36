#include "capture/filter/merge.h"

#include <math.h>
#include <stdlib.h>

#include "capture/filter/form_converter.h"
#include "capture/samples/signal.h"
#include "lvds/block.h"
#include "lvds/util.h"

#define FARTHEST_TICK 0x1p62L

typedef struct tick_list {
    int64_t *scaled;
    size_t capacity;
} tick_list;

typedef struct lane {
    tick_list edge_ticks, sample_ticks; /* where the part has another tick */
    lvds_volts volts;
} lane;

typedef struct part {
    capture *source;
    capture_form_converter *converter; /* for one that gives planes */
    long double scale;                 /* merged ticks in one of its own */
    size_t first_lane, lane_count;
    int64_t start, end; /* of its current block */
    bool after_gap, ended, skipped;
} part;

typedef struct merger {
    capture base;
    char *name;
    capture_names names;
    part *parts;
    size_t part_count;
    lane *lanes;
    lvds_track *tracks; /* of each part's current block */
    lvds_cropper cropper;
    int64_t start, position; /* of the last block, and its end */
    bool started;            /* a block has been given since the last seek */
} merger;

static int64_t scale_tick(long double scale, int64_t tick)
{
    return llroundl(fminl(fmaxl(scale * (long double)tick, -FARTHEST_TICK), FARTHEST_TICK));
}

static int read_edges(part *from, lvds_block *block, lvds_error *error)
{
    if (!from->converter)
        return capture_read(from->source, block, error);
    int status;
    while ((status = capture_form_converter_next(from->converter, block, error)) == 0) {
        if ((status = capture_read(from->source, block, error)) <= 0 ||
            (status = capture_form_converter_feed(from->converter, block, error)) < 0)
            break;
    }
    return status;
}

static int scale_track(lvds_track *track, tick_list *into, long double scale, lvds_error *error)
{
    if (scale == 1)
        return 0;
    int status = lvds_reserve(&into->scaled, &into->capacity, track->edge_count,
                              sizeof *into->scaled, error);
    for (size_t i = 0; status == 0 && i < track->edge_count; i++)
        into->scaled[i] = scale_tick(scale, track->times[i]);
    track->times = into->scaled;
    return status;
}

static void copy_volts(merger *self, const part *from)
{
    for (size_t c = 0; c < from->lane_count; c++) {
        const lvds_volts *volts = from->source->info.signal.channels[c].volts;
        lane *to = &self->lanes[from->first_lane + c];
        if (!volts)
            continue;
        to->volts = *volts;
        to->volts.rise_ticks *= (double)from->scale;
        to->volts.partner += volts->partner < 0 ? 0 : (int)from->first_lane;
    }
}

/* Has the part's block reach past `position`. One that has ended holds its levels. */
static int refill(merger *self, part *from, lvds_error *error)
{
    lvds_track *tracks = self->tracks + from->first_lane;
    while (!from->ended && from->end <= self->position) {
        for (size_t c = 0; c < from->lane_count; c++)
            tracks[c] = (lvds_track){.level = tracks[c].level ^ (tracks[c].edge_count & 1)};
        lvds_block block;
        int status = read_edges(from, &block, error);
        copy_volts(self, from);
        from->ended = status == 0;
        if (status <= 0)
            return status;
        from->start = scale_tick(from->scale, block.start);
        from->end = scale_tick(from->scale, block.end);
        from->after_gap = block.after_gap;
        if (from->start <= -FARTHEST_TICK || from->end >= FARTHEST_TICK)
            return lvds_fail(error, LVDS_ERR_LIMIT, "%s: its times are too far from the others'",
                             from->source->info.name);
        memcpy(tracks, block.tracks, from->lane_count * sizeof *tracks);
        for (size_t c = 0; status >= 0 && c < from->lane_count; c++)
            status = scale_track(&tracks[c], &self->lanes[from->first_lane + c].edge_ticks,
                                 from->scale, error);
        if (status < 0)
            return status;
    }
    return 0;
}

/* A block starts where any part has data, and ends where the next part's block starts or ends. */
static int merger_read(capture *base, lvds_block *block, lvds_error *error)
{
    merger *self = (merger *)base;
    part *const last = self->parts + self->part_count;
    int64_t start = INT64_MAX, end = INT64_MAX;
    for (part *from = self->parts; from < last; from++) {
        from->ended |= from->skipped;
        int status = refill(self, from, error);
        if (status < 0)
            return status;
        if (!from->ended)
            start = LVDS_MIN(start, LVDS_MAX(from->start, self->position));
    }
    if (start == INT64_MAX)
        return 0;
    bool gap = start > self->position;
    for (part *from = self->parts; from < last; from++) {
        if (from->ended)
            continue;
        end = LVDS_MIN(end, from->start > start ? from->start : from->end);
        gap |= from->after_gap && from->start == start;
    }
    *block = (lvds_block){INT64_MIN, INT64_MAX, false, self->tracks};
    int status = lvds_block_crop(&self->cropper, &base->info.signal, block, start, end, error);
    block->after_gap = gap && self->started;
    self->start = start;
    self->position = end;
    self->started = true;
    return status < 0 ? status : 1;
}

static int merger_voltages(capture *base, size_t channel, lvds_voltages *voltages,
                           lvds_error *error)
{
    merger *self = (merger *)base;
    const part *from = self->parts;
    while (channel >= from->first_lane + from->lane_count)
        from++;
    if (from->ended)
        return 0;
    int status = capture_voltages(from->source, channel - from->first_lane, voltages, error);
    if (status <= 0)
        return status;
    lvds_track uneven = {.times = voltages->ticks, .edge_count = voltages->count};
    lane *into = &self->lanes[channel];
    if (voltages->ticks && scale_track(&uneven, &into->sample_ticks, from->scale, error) < 0)
        return LVDS_ERR_MEMORY;
    voltages->ticks = uneven.times;
    voltages->first *= (double)from->scale;
    voltages->step *= (double)from->scale;
    lvds_voltages_crop(voltages, self->start, self->position);
    return 1;
}

static void merger_select(capture *base, const bool *wanted)
{
    merger *self = (merger *)base;
    for (part *from = self->parts; from < self->parts + self->part_count; from++) {
        from->skipped = wanted != NULL;
        for (size_t c = 0; wanted && c < from->lane_count; c++)
            from->skipped &= !wanted[from->first_lane + c];
        for (size_t c = 0; from->skipped && c < from->lane_count; c++)
            self->tracks[from->first_lane + c].edge_count = 0;
    }
}

static int merger_seek(capture *base, int64_t tick, lvds_error *error)
{
    merger *self = (merger *)base;
    if (base->info.length_known)
        tick = LVDS_MIN(tick, base->info.end - 1);
    self->position = tick;
    self->started = false;
    for (size_t c = 0; c < self->names.count; c++)
        self->tracks[c].edge_count = 0;
    int status = 0;
    for (part *from = self->parts; status == 0 && from < self->parts + self->part_count; from++) {
        from->ended = false;
        from->start = from->end = INT64_MIN;
        if (from->converter)
            capture_form_converter_restart(from->converter);
        status = capture_seek(from->source, scale_tick(1 / from->scale, tick) - 1, error);
    }
    return status;
}

static double merger_progress(const capture *base)
{
    const merger *self = (const merger *)base;
    const capture_info *info = &base->info;
    if (!info->length_known || info->end <= info->start)
        return capture_progress(self->parts[0].source);
    double share =
        ((double)self->position - (double)info->start) / ((double)info->end - (double)info->start);
    return LVDS_CLAMP(share, 0, 1);
}

static void release(merger *self)
{
    for (size_t i = 0; i < self->part_count; i++)
        capture_form_converter_close(&self->parts[i].converter);
    for (size_t c = 0; self->lanes && c < self->names.count; c++) {
        free(self->lanes[c].edge_ticks.scaled);
        free(self->lanes[c].sample_ticks.scaled);
    }
    capture_names_free(&self->names);
    lvds_cropper_release(&self->cropper);
    free(self->name);
    free(self->parts);
    free(self->lanes);
    free(self->tracks);
    free(self);
}

static void merger_close(capture *base)
{
    merger *self = (merger *)base;
    for (size_t i = 0; i < self->part_count; i++)
        capture_close(&self->parts[i].source);
    release(self);
}

static const capture_ops merger_ops = {merger_read,     merger_select, merger_seek,
                                       merger_progress, merger_close,  merger_voltages};

static int add_names(merger *self, capture *const *sources, size_t count, size_t own,
                     lvds_error *error)
{
    const lvds_signal *signal = &sources[own]->info.signal;
    int status = 0;
    for (size_t c = 0; status == 0 && c < signal->channel_count; c++) {
        char name[CAPTURE_JOINED_NAME_SIZE];
        status = capture_names_add(&self->names, capture_joined_name(sources, count, own, c, name),
                                   error);
        if (status == 0 && signal->channels[c].volts)
            self->names.items[self->names.count - 1].volts =
                &self->lanes[self->names.count - 1].volts;
    }
    return status;
}

/* Takes the finest tick and resolution. Files with no time base go together only with their like.
 */
static int choose_time_base(capture_info *info, capture *const *sources, size_t count,
                            lvds_error *error)
{
    lvds_signal *signal = &info->signal;
    signal->tick_s = signal->resolution_s = INFINITY;
    for (size_t i = 0; i < count; i++) {
        const capture_info *other = &sources[i]->info;
        if ((other->signal.tick_s > 0) != (sources[0]->info.signal.tick_s > 0) ||
            other->signal.clocked)
            return lvds_fail(error, LVDS_ERR_INPUT,
                             "%s has no time base in common with the other files; name one file",
                             other->name);
        signal->tick_s = fmin(signal->tick_s, other->signal.tick_s);
        signal->resolution_s = fmin(signal->resolution_s, other->signal.resolution_s);
        info->samplerate_hz = fmax(info->samplerate_hz, other->samplerate_hz);
        signal->channel_count += other->signal.channel_count;
    }
    return capture_check_channel_count(signal->channel_count, error);
}

static int add_part(merger *self, capture *source, lvds_error *error)
{
    capture_info *info = &self->base.info;
    const capture_info *own = &source->info;
    part *added = &self->parts[self->part_count++];
    *added = (part){.source = source,
                    .scale = own->signal.tick_s > 0 ? own->signal.tick_s / info->signal.tick_s : 1,
                    .first_lane = self->names.count,
                    .lane_count = own->signal.channel_count,
                    .start = INT64_MIN,
                    .end = INT64_MIN};
    info->seekable &= own->seekable;
    info->length_known &= own->length_known;
    info->start = LVDS_MIN(info->start, scale_tick(added->scale, own->start));
    info->end = LVDS_MAX(info->end, scale_tick(added->scale, own->end));
    info->warning = info->warning ? info->warning : own->warning;
    lvds_signal as_edges;
    return own->signal.form == LVDS_EDGES
               ? 0
               : capture_form_converter_open(&added->converter, &own->signal, 0, &as_edges, error);
}

static int add_parts(merger *self, capture *const *sources, size_t count, lvds_error *error)
{
    lvds_signal *signal = &self->base.info.signal;
    int status = choose_time_base(&self->base.info, sources, count, error);
    if (status < 0)
        return status;
    self->parts = calloc(count + 1, sizeof *self->parts);
    self->lanes = calloc(signal->channel_count + 1, sizeof *self->lanes);
    self->tracks = calloc(signal->channel_count + 1, sizeof *self->tracks);
    if (!self->parts || !self->lanes || !self->tracks)
        return lvds_fail_memory(error);
    for (size_t i = 0; status == 0 && i < count; i++) {
        status = add_part(self, sources[i], error);
        if (status == 0)
            status = add_names(self, sources, count, i, error);
        copy_volts(self, &self->parts[i]);
    }
    signal->channels = self->names.items;
    return status;
}

int capture_merge_open(capture **opened, const char *name, capture *const *parts, size_t count,
                       lvds_error *error)
{
    merger *self = calloc(1, sizeof *self);
    if (!self)
        return lvds_fail_memory(error);
    self->name = strdup(name);
    self->position = INT64_MIN;
    self->base.ops = &merger_ops;
    self->base.info = (capture_info){.name = self->name,
                                     .format = parts[0]->info.format,
                                     .signal.form = LVDS_EDGES,
                                     .seekable = true,
                                     .length_known = true,
                                     .start = INT64_MAX,
                                     .end = INT64_MIN};
    int status = self->name ? add_parts(self, parts, count, error) : lvds_fail_memory(error);
    if (status < 0) {
        lvds_error_prefix(error, name);
        release(self);
        return status;
    }
    *opened = &self->base;
    return 0;
}
