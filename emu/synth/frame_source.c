#include "emu/synth/frame_source.h"

#include <stdlib.h>

#include "emu/synth/pattern.h"
#include "lvds/util.h"

#define CACHE_LINE 64

struct emu_frame_source {
    emu_pattern pattern; /* all zero for an image */
    const lvds_frame *image;
    emu_canvas canvas;
    uint8_t *spare[LVDS_PLANE_COUNT];
    uint8_t *memory;
};

static int travel(const emu_pattern *pattern, int width)
{
    if (pattern->travel == EMU_TRAVEL_TO_AND_FRO)
        return width / 8 + 1;
    return pattern->travel == EMU_TRAVEL_WIDTH ? width : pattern->travel;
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
        emu_canvas_fill(canvas, 0, 0, canvas->width, canvas->height,
                        emu_colour_from_rgb(pattern->rgb));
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
    *canvas = (emu_canvas){.width = width + travel(&self->pattern, width),
                           .height = options->timing.vactive,
                           .view_width = width,
                           .seed = options->seed};
    size_t area = (size_t)canvas->width * (size_t)canvas->height;
    self->memory = lvds_alloc_padded(LVDS_PLANE_COUNT * (area + (size_t)width));
    if (!self->memory)
        return lvds_fail_memory(error);
    for (size_t plane = 0; plane < LVDS_PLANE_COUNT; plane++) {
        canvas->planes[plane] = self->memory + plane * (area + (size_t)width);
        self->spare[plane] = canvas->planes[plane] + area;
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

void emu_frame_source_close(emu_frame_source **film)
{
    if (*film)
        free((*film)->memory);
    free(*film);
    *film = NULL;
}

bool emu_frame_source_suits(const emu_frame_source *film, const emu_source_options *options)
{
    if (film->image != options->image || film->canvas.seed != options->seed ||
        film->canvas.view_width != options->timing.hactive ||
        film->canvas.height != options->timing.vactive)
        return false;
    emu_pattern asked;
    return film->image ||
           (emu_pattern_find(options->pattern, &asked, NULL) == 0 &&
            strcmp(asked.name, film->pattern.name) == 0 && asked.rgb == film->pattern.rgb);
}

/* How far the view has slid by that frame. */
static int slide(const emu_frame_source *self, int64_t frame)
{
    int reach = self->canvas.width - self->canvas.view_width;
    if (self->pattern.travel != EMU_TRAVEL_TO_AND_FRO)
        return reach ? (int)(frame * self->pattern.speed % reach) : 0;
    return emu_bounce(frame * LVDS_MIN(self->pattern.speed, reach), reach);
}

static void show_row(void *context, int64_t frame, int x, int y, int count,
                     const uint8_t *planes[LVDS_PLANE_COUNT])
{
    emu_frame_source *self = context;
    size_t at = (size_t)y * (size_t)self->canvas.width + (size_t)(x + slide(self, frame));
    for (int plane = 0; plane < LVDS_PLANE_COUNT; plane++)
        planes[plane] = self->canvas.planes[plane] + at;
    /* A port takes part of each row, a stride that the processor does not foresee. */
    for (int plane = 0; plane < LVDS_LOW_BITS && y + 1 < self->canvas.height; plane++)
        for (int i = 0; i < count; i += CACHE_LINE)
            __builtin_prefetch(planes[plane] + self->canvas.width + i);
    if (self->pattern.overlay)
        self->pattern.overlay(&(emu_row){&self->canvas, frame, x, y, count, planes, self->spare});
}

lvds_pictures emu_frame_source_pictures(emu_frame_source *film)
{
    return (lvds_pictures){show_row, film};
}

lvds_frame *emu_frame_source_frame(emu_frame_source *film, int64_t index, int depth)
{
    size_t width = (size_t)film->canvas.view_width, area = width * (size_t)film->canvas.height;
    lvds_frame *frame = lvds_alloc_padded(sizeof *frame + (depth > 8 ? 4 : 3) * area);
    if (!frame)
        return NULL;
    uint8_t *rgb = (uint8_t *)(frame + 1);
    *frame = (lvds_frame){.width = (int)width,
                          .height = film->canvas.height,
                          .depth = depth,
                          .rgb = rgb,
                          .low_bits = depth > 8 ? rgb + 3 * area : NULL,
                          .complete = true,
                          .index = index};
    for (int y = 0; y < frame->height; y++) {
        const uint8_t *planes[LVDS_PLANE_COUNT];
        show_row(film, index, 0, y, frame->width, planes);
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
