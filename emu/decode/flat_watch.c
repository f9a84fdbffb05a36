#include "emu/decode/flat_watch.h"

#include <math.h>

enum { CLEAR_CLOCKS = 2, LINES_BEFORE_CHANGE = 8 };

static int64_t capture_tick(const emu_flat_watch *self, double tick)
{
    return (int64_t)floor(tick * self->tick_scale);
}

/* The frame before must be decoded far enough into the blanking to show that it has ended. */
static bool begin_frame(void *context, const lvds_frame *frame)
{
    emu_flat_watch *self = context;
    self->frame_start = frame->start;
    self->has_colour &= !self->any_colour;
    if (!self->changed && frame->start > self->frame_end + CLEAR_CLOCKS * self->period) {
        self->resume = capture_tick(self, self->frame_end + CLEAR_CLOCKS * self->period);
        int64_t late = capture_tick(self, frame->start - (frame->start - self->frame_end) / 8);
        self->flat_until = LVDS_MAX(late, self->resume);
    }
    return false;
}

static int watch_line(void *context, const lvds_planes *line, int width, int y, bool damaged,
                      lvds_error *error)
{
    emu_flat_watch *self = context;
    (void)error;
    if (damaged || self->changed || width < 1)
        return 0;
    int planes = self->stages.link.map.lane_count == LVDS_MAX_LANES ? LVDS_PLANE_COUNT : 3;
    for (int i = 0; i < planes; i++) {
        const uint8_t *pixels = line->plane[i];
        self->colour[i] = self->has_colour ? self->colour[i] : pixels[0];
        self->changed |=
            pixels[0] != self->colour[i] || memcmp(pixels, pixels + 1, (size_t)width - 1) != 0;
    }
    for (int i = 0; i < planes && !self->changed; i++)
        self->black &= self->colour[i] == 0;
    self->has_colour = true;
    const lvds_stat *ticks = &self->measurements.stats[LVDS_LINE_TICKS];
    if (self->changed && y > LINES_BEFORE_CHANGE && ticks->count)
        self->changed_at =
            capture_tick(self, self->frame_start + (y - LINES_BEFORE_CHANGE) * ticks->min);
    else if (self->changed)
        self->changed_at = self->resume;
    return 0;
}

static int end_frame(void *context, const lvds_frame *frame, lvds_error *error)
{
    (void)error;
    ((emu_flat_watch *)context)->frame_end = frame->end;
    return 0;
}

int emu_flat_watch_open(emu_flat_watch *self, const capture_info *info, const emu_found *found,
                        lvds_isa isa, bool any_colour, lvds_error *error)
{
    *self = (emu_flat_watch){.tick_scale = emu_tick_scale(found),
                             .period = found->detection.period,
                             .any_colour = any_colour,
                             .frame_end = NAN,
                             .black = true,
                             .flat_until = INT64_MIN,
                             .resume = INT64_MIN};
    emu_stages_config config = {
        .info = info,
        .found = found,
        .framing = {.hint = found->detection.timing,
                    .isa = isa,
                    .measurements = &self->measurements,
                    .hooks = {begin_frame, NULL, watch_line, end_frame, self}}};
    return emu_stages_open(&self->stages, &config, error);
}

int emu_flat_watch_push(emu_flat_watch *self, const lvds_block *block, lvds_error *error)
{
    if (self->changed)
        return 0;
    int status = block ? emu_stages_push(&self->stages, block, error)
                       : emu_stages_finish(&self->stages, error);
    if (status != LVDS_ERR_LIMIT)
        return status;
    /* What cannot be framed is no flat picture. */
    emu_flat_watch_stop(self, self->resume);
    return 0;
}

void emu_flat_watch_stop(emu_flat_watch *self, int64_t tick)
{
    self->changed_at = self->changed ? self->changed_at : tick;
    self->changed = true;
}

void emu_flat_watch_close(emu_flat_watch *self)
{
    emu_stages_close(&self->stages);
}
