#include "emu/synth/frame_source.h"

#include <stdlib.h>

#include "emu/synth/mode.h"
#include "emu/synth/pattern.h"
#include "lvds/util.h"

#define CACHE_LINE 64

struct emu_frame_source {
    emu_pattern pattern; /* all zero for an image */
    const lvds_frame *image;
    emu_canvas canvas;
    uint8_t *scratch[LVDS_PLANE_COUNT];
    uint8_t *memory;
};

static int scroll_range(const emu_pattern *pattern, int width)
{
    if (pattern->scroll == EMU_SCROLL_BACK_AND_FORTH)
        return width / 8 + 1;
    return pattern->scroll == EMU_SCROLL_WIDTH ? width : pattern->scroll;
}

static int paint(emu_frame_source *self, lvds_error *error)
{
    const emu_canvas *canvas = &self->canvas;
    const emu_pattern *pattern = &self->pattern;
    if (self->image) {
        emu_canvas_place(canvas, self->image);
    } else if (pattern->paint) {
        return pattern->paint(canvas, error);
    } else if (pattern->pixel) {
        for (int y = 0; y < canvas->height; y++)
            for (int x = 0; x < canvas->width; x++)
                emu_canvas_set(canvas, x, y, pattern->pixel(canvas, x, y));
    } else {
        emu_canvas_fill(canvas, 0, 0, canvas->width, canvas->height, pattern->rgb);
    }
    return 0;
}

static int prepare(emu_frame_source *self, const emu_source_options *options, lvds_error *error)
{
    self->image = options->image;
    int status = self->image ? 0 : emu_pattern_find(options->pattern, &self->pattern, error);
    if (status < 0)
        return status;
    int width = options->timing.hactive;
    emu_canvas *canvas = &self->canvas;
    *canvas = (emu_canvas){.width = width + scroll_range(&self->pattern, width),
                           .height = options->timing.vactive,
                           .frame_width = width,
                           .seed = options->seed};
    size_t area = (size_t)canvas->width * (size_t)canvas->height;
    self->memory = lvds_alloc_padded(LVDS_PLANE_COUNT * (area + (size_t)width));
    if (!self->memory)
        return lvds_fail_memory(error);
    for (size_t plane = 0; plane < LVDS_PLANE_COUNT; plane++) {
        canvas->planes[plane] = self->memory + plane * (area + (size_t)width);
        self->scratch[plane] = canvas->planes[plane] + area;
    }
    return paint(self, error);
}

int emu_frame_source_open(emu_frame_source **opened, const emu_source_options *options,
                          lvds_error *error)
{
    emu_frame_source *self = calloc(1, sizeof *self);
    int status = self ? prepare(self, options, error) : lvds_fail_memory(error);
    if (status < 0)
        emu_frame_source_close(&self);
    *opened = self;
    return status;
}

void emu_frame_source_close(emu_frame_source **source)
{
    if (*source)
        free((*source)->memory);
    free(*source);
    *source = NULL;
}

bool emu_frame_source_matches(const emu_frame_source *source, const emu_source_options *options)
{
    if (source->image != options->image || source->canvas.seed != options->seed ||
        source->canvas.frame_width != options->timing.hactive ||
        source->canvas.height != options->timing.vactive)
        return false;
    emu_pattern asked;
    return source->image ||
           (emu_pattern_find(options->pattern, &asked, NULL) == 0 &&
            strcmp(asked.name, source->pattern.name) == 0 && asked.rgb == source->pattern.rgb);
}

bool emu_frame_source_is_random(const emu_frame_source *source)
{
    return source->pattern.random;
}

/* The column of the canvas at which that frame starts. */
static int scroll_offset(const emu_frame_source *self, int64_t frame)
{
    int range = self->canvas.width - self->canvas.frame_width;
    if (self->pattern.scroll != EMU_SCROLL_BACK_AND_FORTH)
        return range ? (int)(frame * self->pattern.speed % range) : 0;
    return emu_triangle_wave(frame * LVDS_MIN(self->pattern.speed, range), range);
}

static void get_row(void *context, int64_t frame, int x, int y, int count,
                    const uint8_t *planes[LVDS_PLANE_COUNT])
{
    emu_frame_source *self = context;
    size_t at = (size_t)y * (size_t)self->canvas.width + (size_t)(x + scroll_offset(self, frame));
    for (int plane = 0; plane < LVDS_PLANE_COUNT; plane++)
        planes[plane] = self->canvas.planes[plane] + at;
    /* A port reads only part of each row, which the hardware prefetcher does not predict. */
    for (int plane = 0; plane < LVDS_LOW_BITS && y + 1 < self->canvas.height; plane++)
        for (int i = 0; i < count; i += CACHE_LINE)
            __builtin_prefetch(planes[plane] + self->canvas.width + i);
    if (self->pattern.overlay)
        self->pattern.overlay(&(emu_row){&self->canvas, frame, x, y, count, planes, self->scratch});
}

lvds_pictures emu_frame_source_pictures(emu_frame_source *source)
{
    return (lvds_pictures){get_row, source};
}

/* In one allocation; NULL if memory runs out. */
static lvds_frame *copy_frame(emu_frame_source *source, int64_t index, int depth)
{
    size_t width = (size_t)source->canvas.frame_width, area = width * (size_t)source->canvas.height;
    lvds_frame *frame = lvds_alloc_padded(sizeof *frame + (depth > 8 ? 4 : 3) * area);
    if (!frame)
        return NULL;
    uint8_t *rgb = (uint8_t *)(frame + 1);
    *frame = (lvds_frame){.width = (int)width,
                          .height = source->canvas.height,
                          .depth = depth,
                          .rgb = rgb,
                          .low_bits = depth > 8 ? rgb + 3 * area : NULL,
                          .complete = true,
                          .index = index};
    for (int y = 0; y < frame->height; y++) {
        const uint8_t *planes[LVDS_PLANE_COUNT];
        get_row(source, index, 0, y, frame->width, planes);
        for (size_t x = 0; x < width; x++) {
            for (int colour = 0; colour < 3; colour++) {
                uint8_t level = planes[colour][x];
                *rgb++ = depth < 8 ? (uint8_t)((level & 0xfc) | level >> 6) : level;
            }
        }
        if (frame->low_bits)
            memcpy(frame->low_bits + (size_t)y * width, planes[LVDS_LOW_BITS], width);
    }
    return frame;
}

int emu_source_picture(const emu_source_options *options, int64_t index, lvds_frame **picture,
                       lvds_error *error)
{
    lvds_timing timing = options->timing;
    emu_frame_source *source = NULL;
    int status = emu_mode_complete(&timing, options->layout, error);
    if (status < 0 || (status = emu_frame_source_open(&source, options, error)) < 0)
        return status;
    *picture = copy_frame(source, index, options->map.depth);
    emu_frame_source_close(&source);
    return *picture ? 0 : lvds_fail_memory(error);
}
