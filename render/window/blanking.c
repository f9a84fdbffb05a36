/* The blanking of the Picture view: what DE, HS and VS do before each line and before the frame. */
#include <math.h>

#include "render/window/views.h"

enum {
    IDLE_COLOUR = 0x1b212a,
    HS_COLOUR = 0x1f5478,
    VS_COLOUR = 0x6f5518,
    BOTH_COLOUR = 0x5f7466,
    DE_COLOUR = 0xa03a3a /* DE where it should not be */
};

/* How many of the frame's changes come at or before `word`. */
static size_t changes_until(const lvds_frame *frame, int64_t word)
{
    size_t low = 0, high = frame->control_count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (frame->controls[middle].word <= word)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* The word at which line `y` starts, or would; false if the line is not in the capture. */
static bool line_start(const window_scene *scene, int y, int64_t *word)
{
    const lvds_frame *frame = scene->frame;
    int64_t total = scene->report->timing.htotal / scene->report->link.layout->port_count;
    *word = y * total;
    if (y < 0)
        return true;
    if (y >= frame->height || !frame->lines[y].present)
        return false;
    /* Lines may differ in length: time gives the place roughly, and the rise of DE exactly. */
    const lvds_line *line = &frame->lines[y];
    *word = llround((line->time[0] - frame->start) / scene->report->period);
    for (size_t i = changes_until(frame, *word - total / 2);
         i < frame->control_count && frame->controls[i].word < *word + total / 2; i++) {
        bool before = i > 0 && frame->controls[i - 1].levels & LVDS_CONTROL_DE;
        if (!before && frame->controls[i].levels & LVDS_CONTROL_DE) {
            *word = frame->controls[i].word;
            break;
        }
    }
    return true;
}

int window_levels_at(const window_scene *scene, int x, int y)
{
    int64_t start;
    if (!line_start(scene, y, &start))
        return -1;
    double clocks = floor((double)x / scene->report->link.layout->port_count);
    size_t changes = changes_until(scene->frame, start + (int64_t)clocks);
    return changes ? scene->frame->controls[changes - 1].levels : -1;
}

static bool is_active(int levels, int control, lvds_polarity polarity)
{
    return polarity != LVDS_ABSENT && !!(levels & control) == (polarity == LVDS_ACTIVE_HIGH);
}

static uint32_t colour_of(int levels, const lvds_timing *timing)
{
    bool hs = is_active(levels, LVDS_CONTROL_HS, timing->hsync_active);
    bool vs = is_active(levels, LVDS_CONTROL_VS, timing->vsync_active);
    if (levels & LVDS_CONTROL_DE)
        return DE_COLOUR;
    return hs && vs ? BOTH_COLOUR : hs ? HS_COLOUR : vs ? VS_COLOUR : IDLE_COLOUR;
}

/* One row of device pixels. */
static void draw_row(window_drawing *drawing, window_placement placement, window_rect raster,
                     int row)
{
    const window_scene *scene = drawing->scene;
    const lvds_frame *frame = scene->frame;
    int y = (int)floor((row + 0.5 - placement.top) / placement.zoom);
    int ports = scene->report->link.layout->port_count;
    int64_t start;
    if (y < raster.y || !line_start(scene, y, &start))
        return;
    int64_t from = start + (int64_t)raster.x / ports,
            end = start + (y < 0 ? frame->width / ports : 0);
    double pitch = ports * placement.zoom;
    for (size_t next = changes_until(frame, from); from < end; next++) {
        int64_t to = next < frame->control_count ? LVDS_MIN(frame->controls[next].word, end) : end;
        window_box run = {placement.left + (int)lround((double)(from - start) * pitch), row,
                          placement.left + (int)lround((double)(to - start) * pitch), row + 1};
        if (next > 0)
            window_fill_box(drawing->canvas, run,
                            colour_of(frame->controls[next - 1].levels, &scene->report->timing));
        from = to;
    }
}

/* Names the part of the raster around pixel (x, y), keeping the name whole. */
static void draw_label(window_drawing *drawing, window_placement placement, double x, double y,
                       const char *label)
{
    window_canvas *canvas = drawing->canvas;
    double width = window_text_width(canvas, WINDOW_SMALL, label) + 8;
    window_rect tag = {(placement.left + x * placement.zoom) / canvas->scale - width / 2,
                       (placement.top + y * placement.zoom) / canvas->scale - 7, width, 14};
    window_rect viewport = drawing->layout.viewport;
    if (window_contains(viewport, tag.x + width / 2, tag.y + 7)) {
        tag.x = LVDS_CLAMP(tag.x, viewport.x, viewport.x + viewport.w - tag.w);
        tag.y = LVDS_CLAMP(tag.y, viewport.y, viewport.y + viewport.h - tag.h);
    }
    window_tint(canvas, tag, 0, 0.55);
    window_text(canvas, tag, WINDOW_SMALL | WINDOW_CENTRE, WINDOW_TEXT, "%s", label);
}

void window_draw_blanking(window_drawing *drawing, window_placement placement)
{
    const window_scene *scene = drawing->scene;
    const lvds_timing *timing = &scene->report->timing;
    window_rect raster = window_raster(drawing->state, scene);
    if (raster.x == 0)
        return;
    for (int row = drawing->canvas->clip.top; row < drawing->canvas->clip.bottom; row++)
        draw_row(drawing, placement, raster, row);
    double width = scene->frame->width, height = scene->frame->height;
    /* In the wider porch, if there is one. */
    if (timing->hsync <= 0)
        draw_label(drawing, placement, raster.x / 2, height * 0.7, "DE off");
    else if (timing->hback > 0 || timing->hfront > 0)
        draw_label(drawing, placement,
                   timing->hback >= timing->hfront ? -timing->hback / 2.0
                                                   : raster.x + timing->hfront / 2.0,
                   height * 0.7, "DE off");
    if (timing->hsync > 0 && timing->hback >= 0)
        draw_label(drawing, placement, -timing->hback - timing->hsync / 2.0, height * 0.3, "HS");
    if (timing->vsync > 0 && timing->vback >= 0)
        draw_label(drawing, placement, width / 2, -timing->vback - timing->vsync / 2.0, "VS");
}
