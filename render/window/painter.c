#include "render/window/painter.h"

#include <math.h>
#include <stdlib.h>

#include "render/window/views.h"

static window_box device_box(const window_state *state)
{
    return (window_box){0, 0, (int)lround(state->width * state->scale),
                        (int)lround(state->height * state->scale)};
}

int window_paint(window_painter *painter, window_state *state, const window_scene *scene,
                 uint32_t *pixels, ptrdiff_t stride, lvds_error *error)
{
    if (!painter->fonts || painter->scale != state->scale) {
        window_fonts_close(&painter->fonts);
        painter->scale = state->scale;
        int status = window_fonts_open(&painter->fonts, state->scale, error);
        if (status < 0)
            return status;
    }
    window_canvas canvas = {pixels, stride, state->scale, device_box(state), painter->fonts, 0};
    window_drawing drawing = {&canvas,
                              state,
                              scene,
                              window_lay_out(state, scene),
                              &painter->filtered,
                              state->report_height};
    window_draw(&drawing);
    state->report_height = drawing.report_height;
    painter->shortened = canvas.shortened;
    return 0;
}

int window_paint_image(window_painter *painter, window_state *state, const window_scene *scene,
                       lvds_frame **image, lvds_error *error)
{
    window_box box = device_box(state);
    size_t count = (size_t)box.right * (size_t)box.bottom;
    uint32_t *pixels = calloc(count, sizeof *pixels);
    lvds_frame *made = lvds_alloc_padded(sizeof *made + 3 * count);
    int status = pixels && made ? window_paint(painter, state, scene, pixels, box.right, error)
                                : lvds_fail_memory(error);
    if (status < 0) {
        free(pixels);
        free(made);
        return status;
    }
    *made = (lvds_frame){.width = box.right,
                         .height = box.bottom,
                         .depth = 8,
                         .rgb = (uint8_t *)(made + 1),
                         .complete = true};
    for (size_t i = 0; i < count; i++)
        for (size_t colour = 0; colour < 3; colour++)
            made->rgb[3 * i + colour] = (uint8_t)(pixels[i] >> (16 - 8 * colour));
    free(pixels);
    *image = made;
    return 0;
}

void window_painter_release(window_painter *painter)
{
    window_fonts_close(&painter->fonts);
    window_filtered_release(&painter->filtered);
}
