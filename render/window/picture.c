/* The Picture view. */
#include <ctype.h>
#include <math.h>
#include <stdio.h>

#include "lvds/doubt.h"
#include "render/window/scale.h"
#include "render/window/views.h"

#define GRID_FROM 24   /* points to a pixel */
#define VALUES_FROM 48 /* likewise */
#define MOST_RINGED 64 /* differing pixels; more get a dot each */

static window_rect cell_of(const window_canvas *canvas, window_placement placement, int x, int y)
{
    double side = placement.zoom / canvas->scale;
    return (window_rect){placement.left / canvas->scale + x * side,
                         placement.top / canvas->scale + y * side, side, side};
}

static void draw_values(window_canvas *canvas, window_rect cell, const lvds_frame *frame, int x,
                        int y, uint32_t under)
{
    unsigned brightness = 3 * (under >> 16) + 6 * (under >> 8 & 0xff) + (under & 0xff);
    size_t pixel = (size_t)y * (size_t)frame->width + (size_t)x;
    window_cut_top(&cell, (cell.h - 39) / 2);
    for (int colour = 0; colour < 3; colour++)
        window_text(canvas, window_cut_top(&cell, 13), WINDOW_MONO | WINDOW_CENTRE,
                    brightness > 1280 ? 0 : 0xffffff, "%c%4u", "RGB"[colour],
                    window_link_value(frame, pixel, colour));
}

/* Close up, pixels are separated by a grid and then carry their values. */
static void draw_cells(window_drawing *drawing, const lvds_frame *shown, window_placement placement)
{
    window_canvas *canvas = drawing->canvas;
    const lvds_frame *frame = drawing->scene->frame;
    int zoom = (int)placement.zoom;
    window_box clip = canvas->clip;
    window_box seen = {LVDS_MAX((clip.left - placement.left) / zoom, 0),
                       LVDS_MAX((clip.top - placement.top) / zoom, 0),
                       LVDS_MIN((clip.right - placement.left) / zoom + 1, frame->width),
                       LVDS_MIN((clip.bottom - placement.top) / zoom + 1, frame->height)};
    for (int y = seen.top; y < seen.bottom; y++) {
        for (int x = seen.left; x < seen.right; x++) {
            window_rect cell = cell_of(canvas, placement, x, y);
            window_tint(canvas, window_cut_top(&cell, 1), WINDOW_FAINT, 0.5);
            window_tint(canvas, window_cut_left(&cell, 1), WINDOW_FAINT, 0.5);
            if (zoom >= VALUES_FROM * canvas->scale && frame->lines[y].present)
                draw_values(canvas, cell, frame, x, y, window_pixel(shown, x, y));
        }
    }
}

static void mark_followed_pixel(window_drawing *drawing, window_placement placement)
{
    int x, y;
    window_followed_pixel(drawing->state, drawing->scene->frame, &x, &y);
    window_rect cell = cell_of(drawing->canvas, placement, x, y);
    window_outline(drawing->canvas, window_inset(cell, -3, -3), 0);
    window_outline(drawing->canvas, window_inset(cell, -2, -2), 0xffffff);
}

/* A few wrong pixels in a large picture would otherwise be too small or too faint to find. */
static void mark_differences(window_drawing *drawing, window_placement placement)
{
    window_canvas *canvas = drawing->canvas;
    const window_filtered *filtered = drawing->filtered;
    bool ringed = filtered->differing <= MOST_RINGED;
    if (filtered->differing > WINDOW_LISTED_DIFFERENCES || (!ringed && placement.zoom >= 2))
        return;
    for (int i = 0; i < filtered->differing; i++) {
        window_rect cell = cell_of(canvas, placement, filtered->listed[i].x, filtered->listed[i].y);
        if (placement.zoom < 2)
            window_fill(canvas, window_inset(cell, -1, -1), WINDOW_BAD);
        for (int reach = 7; ringed && reach <= 8; reach++)
            window_outline(canvas, window_inset(cell, -reach, -reach), WINDOW_BAD);
    }
}

static void describe_pixel(const window_scene *scene, int x, int y, char *text, size_t size)
{
    const lvds_frame *frame = scene->frame;
    snprintf(text, size, "x %d  y %d  ", x, y);
    if (x < 0 || y < 0) {
        int levels = window_levels_at(scene, x, y);
        lvds_append(text, size, "blanking");
        if (levels >= 0)
            lvds_append(text, size, "  DE %s  HS %d  VS %d",
                        levels & LVDS_CONTROL_DE ? "on" : "off", !!(levels & LVDS_CONTROL_HS),
                        !!(levels & LVDS_CONTROL_VS));
        return;
    }
    if (!frame->lines[y].present) {
        lvds_append(text, size, "not in the capture");
        return;
    }
    size_t pixel = (size_t)y * (size_t)frame->width + (size_t)x;
    for (int colour = 0; colour < 3; colour++)
        lvds_append(text, size, "%c %u  ", "RGB"[colour], window_link_value(frame, pixel, colour));
    int port, word;
    lvds_layout_locate(scene->report->link.layout, frame->width, x, &port, &word);
    lvds_append(text, size, "port %d word %d", port, word);
}

/* "x 37  y 9  R 12  G 4, not 6  B 5". Returns false if the pixel cannot be compared. */
static bool describe_both(const window_drawing *drawing, int x, int y, char *text, size_t size)
{
    const lvds_frame *frame = drawing->scene->frame;
    const lvds_frame *other = window_compared_frame(drawing->scene, drawing->state->filter);
    if (!other || !drawing->filtered->compared || x < 0 || y < 0 || !frame->lines[y].present)
        return false;
    lvds_frame alike = *other;
    alike.depth = frame->depth;
    size_t pixel = (size_t)y * (size_t)frame->width + (size_t)x;
    snprintf(text, size, "x %d  y %d ", x, y);
    for (int colour = 0; colour < 3; colour++) {
        unsigned value = window_link_value(frame, pixel, colour);
        unsigned expected = window_link_value(&alike, pixel, colour);
        expected |= frame->low_bits && !other->low_bits ? value & 3 : 0;
        lvds_append(text, size, " %c %u", "RGB"[colour], value);
        if (value != expected)
            lvds_append(text, size, ", not %u", expected);
        lvds_append(text, size, " ");
    }
    return true;
}

/* The pixel under the pointer, or in a difference the one that is followed. */
static bool describe_place(const window_drawing *drawing, char *text, size_t size)
{
    const window_state *state = drawing->state;
    int x, y;
    if (window_pointed_pixel(state, drawing->scene, drawing->layout.viewport, &x, &y)) {
        if (!describe_both(drawing, x, y, text, size))
            describe_pixel(drawing->scene, x, y, text, size);
        return true;
    }
    window_followed_pixel(state, drawing->scene->frame, &x, &y);
    return state->pixel_x >= 0 && describe_both(drawing, x, y, text, size);
}

static void describe_difference(const window_drawing *drawing, char *text, size_t size)
{
    const window_filtered *filtered = drawing->filtered;
    const lvds_frame *other = window_compared_frame(drawing->scene, drawing->state->filter);
    const char *name = drawing->state->filter.difference == WINDOW_FROM_PREVIOUS
                           ? "the previous frame"
                           : "the reference";
    if (!other)
        snprintf(text, size, "There is no previous frame to compare");
    else if (!filtered->compared)
        snprintf(text, size, "Not compared: %s is %d×%d", name, other->width, other->height);
    else if (filtered->differing == 0)
        snprintf(text, size, "No pixel differs from %s", name);
    else
        snprintf(text, size, "%lld pixel%s from %s, first at x %d, y %d",
                 (long long)filtered->differing, filtered->differing > 1 ? "s differ" : " differs",
                 name, filtered->listed[0].x, filtered->listed[0].y);
}

static void draw_hint(window_drawing *drawing, window_rect caption)
{
    double skew = drawing->scene->report->results.skew_lr.worst;
    if (!drawing->state->settings.no_deskew && fabs(skew) > 0.5)
        window_text(drawing->canvas, caption, WINDOW_PLAIN, WINDOW_DIM,
                    "The halves are deskewed; k shows them as sent");
    else
        window_text(drawing->canvas, caption, WINDOW_PLAIN, WINDOW_FAINT,
                    "Scroll to zoom; click a pixel to follow it to the wire");
}

static void draw_caption(window_drawing *drawing, window_placement placement)
{
    window_canvas *canvas = drawing->canvas;
    const window_state *state = drawing->state;
    const lvds_frame *frame = drawing->scene->frame;
    window_rect caption = drawing->layout.caption;
    window_draw_button(drawing, drawing->layout.fit_button, "f", "Fit", state->zoom == 0);
    window_draw_button(drawing, drawing->layout.actual_button, "0", "1:1", state->zoom == 1);
    if (drawing->layout.difference_button.w > 0)
        window_draw_button(drawing, drawing->layout.difference_button, "!", "Find", false);
    window_cut_right(&caption, 12 + window_text(canvas, caption, WINDOW_MONO | WINDOW_RIGHT,
                                                WINDOW_DIM, "%.0f%%", 100 * placement.zoom));
    char text[160];
    if (describe_place(drawing, text, sizeof text)) {
        window_cut_left(&caption,
                        20 + window_text(canvas, caption, WINDOW_MONO, WINDOW_TEXT, "%s", text));
    } else if (!state->filter.difference && frame->complete && !frame->damaged) {
        draw_hint(drawing, caption);
    }
    if (state->filter.difference) {
        describe_difference(drawing, text, sizeof text);
        window_text(canvas, caption, WINDOW_PLAIN, WINDOW_WARNING, "%s", text);
    } else if (!frame->complete || frame->damaged) {
        window_text(canvas, caption, WINDOW_PLAIN, WINDOW_WARNING,
                    frame->complete ? "⚠ Damaged frame: some lines are short or lost"
                                    : "⚠ Partial frame: the capture holds only part of it");
    }
}

static void draw_doubt_row(window_canvas *canvas, window_rect row, const char *mark,
                           const char *text)
{
    window_text(canvas, window_cut_left(&row, 20), WINDOW_BOLD, WINDOW_WARNING, "%s", mark);
    int face =
        window_text_width(canvas, WINDOW_PLAIN, text) + 4 <= row.w ? WINDOW_PLAIN : WINDOW_SMALL;
    window_text(canvas, row, face, WINDOW_TEXT, "%c%s", toupper((unsigned char)text[0]), text + 1);
}

static void draw_doubt(window_drawing *drawing)
{
    window_canvas *canvas = drawing->canvas;
    const window_report *report = drawing->scene->report;
    lvds_doubt doubt = lvds_doubt_of(&report->ambiguous, &report->findings);
    window_tint(canvas, drawing->layout.doubt, WINDOW_WARNING, 0.16);
    window_rect rows = window_inset(drawing->layout.doubt, 8, 0);
    window_rect button = window_cut_right(&rows, 76);
    window_draw_button(drawing, window_inset(button, 0, (button.h - 20) / 2), "5", "Report", false);
    if (doubt.guess[0])
        draw_doubt_row(canvas, window_cut_top(&rows, WINDOW_DOUBT_ROW_HEIGHT), "?", doubt.guess);
    if (doubt.bits[0])
        draw_doubt_row(canvas, rows, "⚠", doubt.bits);
}

void window_draw_picture(window_drawing *drawing)
{
    window_canvas *canvas = drawing->canvas;
    const window_state *state = drawing->state;
    window_rect viewport = drawing->layout.viewport;
    window_placement placement = window_place(state, drawing->scene, viewport);
    window_box body = window_clip(canvas, viewport);
    const lvds_frame *shown =
        window_filter_frame(drawing->filtered, drawing->scene, state->filter, placement.zoom < 1);
    window_rect outline = cell_of(canvas, placement, 0, 0);
    outline.w *= drawing->scene->frame->width;
    outline.h *= drawing->scene->frame->height;
    window_outline(canvas, window_inset(outline, -1, -1), WINDOW_GRID);
    if (state->blanking)
        window_draw_blanking(drawing, placement);
    if (!shown || window_draw_scaled(canvas, shown, placement, NULL) < 0)
        window_draw_message(canvas, viewport, "No picture", "out of memory");
    else if (placement.zoom >= GRID_FROM * canvas->scale)
        draw_cells(drawing, shown, placement);
    if (shown && state->filter.difference)
        mark_differences(drawing, placement);
    if (state->pixel_x >= 0)
        mark_followed_pixel(drawing, placement);
    canvas->clip = body;
    if (drawing->layout.doubt.h > 0)
        draw_doubt(drawing);
    draw_caption(drawing, placement);
}
