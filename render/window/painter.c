#include "render/window/painter.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "render/window/marks.h"
#include "render/window/menu.h"
#include "render/window/tabs.h"

#define SEPARATOR "  ·  "
#define KEYED_BUTTON_WIDTH 60
#define NUMBERED_TAB_WIDTH 80 /* a narrower tab has no room for its key */

static void draw_top(window_drawing *drawing)
{
    window_canvas *canvas = drawing->canvas;
    const window_layout *layout = &drawing->layout;
    window_fill(canvas, layout->top, WINDOW_SURFACE);
    for (window_tab tab = 0; tab < WINDOW_TAB_COUNT; tab++) {
        window_rect rect = layout->tabs[tab];
        bool current = tab == drawing->state->tab;
        if (current) {
            window_fill(canvas, rect, WINDOW_RAISED);
            window_fill(canvas, (window_rect){rect.x, rect.y + rect.h - 2, rect.w, 2},
                        WINDOW_ACCENT);
        }
        int style = WINDOW_SMALL | WINDOW_CENTRE;
        if (rect.w >= NUMBERED_TAB_WIDTH) {
            window_cut_left(&rect, 11);
            window_text(canvas, window_cut_left(&rect, 14), WINDOW_MONO, WINDOW_FAINT, "%d",
                        tab + 1);
            style = WINDOW_PLAIN;
        }
        window_text(canvas, rect, style, current ? WINDOW_TEXT : WINDOW_DIM, "%s",
                    window_views[tab].name);
    }
    if (layout->title.w >= 80)
        window_text(canvas, layout->title, WINDOW_PLAIN | WINDOW_RIGHT, WINDOW_DIM, "%s",
                    drawing->scene->playback.name);
    bool keyed = layout->help_button.w >= KEYED_BUTTON_WIDTH;
    if (layout->sidebar_button.w > 0)
        window_draw_button(drawing, layout->sidebar_button, keyed ? "c" : NULL, "Controls",
                           layout->sidebar.w > 0);
    window_draw_button(drawing, layout->menu_button, NULL, "Menu", drawing->state->menu);
    window_draw_button(drawing, layout->help_button, keyed ? "?" : NULL, "Keys", false);
}

static void draw_position(window_drawing *drawing)
{
    const window_scene *scene = drawing->scene;
    char text[128] = "";
    lvds_append(text, sizeof text, "frame %lld", (long long)scene->frame->index);
    if (scene->playback.frame_count)
        lvds_append(text, sizeof text, " (0 to %lld)", (long long)scene->playback.frame_count - 1);
    lvds_append(text, sizeof text, "  %s",
                window_time_figure(scene->report, scene->frame->start, 3).text);
    window_text(drawing->canvas, drawing->layout.position, WINDOW_MONO | WINDOW_RIGHT, WINDOW_TEXT,
                "%s", text);
}

static void draw_transport(window_drawing *drawing)
{
    window_canvas *canvas = drawing->canvas;
    const window_layout *layout = &drawing->layout;
    const window_playback *playback = &drawing->scene->playback;
    window_fill(canvas, layout->transport, WINDOW_SURFACE);
    window_draw_button(drawing, layout->back_button, NULL, "❙◂", false);
    window_draw_button(drawing, layout->play_button, NULL, playback->paused ? "▶" : "❚❚", false);
    window_draw_button(drawing, layout->forward_button, NULL, "▸❙", false);
    window_rect travel = window_travel(layout->timeline);
    if (playback->endless) {
        window_text(canvas, travel, WINDOW_PLAIN, WINDOW_DIM, playback->paused ? "Paused" : "Live");
    } else {
        /* While it is dragged the knob stays with the pointer, however long decoding takes. */
        bool dragged = drawing->state->drag == WINDOW_SCRUBBING;
        double share =
            dragged ? (drawing->state->pointer_x - travel.x) / travel.w : playback->position;
        window_draw_slider(canvas, travel, fmin(fmax(share, 0), 1));
        window_draw_marks(drawing);
    }
    if (drawing->scene->frame)
        draw_position(drawing);
}

static void describe_mode(const window_scene *scene, bool brief, char *text, size_t size)
{
    const window_report *report = scene->report;
    snprintf(text, size, "%d×%d", scene->frame->width, scene->frame->height);
    if (report->timing.refresh_hz > 0)
        lvds_append(text, size, " at %.2f Hz", report->timing.refresh_hz);
    if (!brief)
        lvds_append(text, size, SEPARATOR "%s, %s", report->link.layout->name,
                    report->link.map.name);
    if (!brief && report->timing.clock_hz > 0)
        lvds_append(text, size, ", %.2f MHz", report->timing.clock_hz / 1e6);

    const lvds_stat *stats = report->measurements.stats;
    window_unit unit = window_short_unit(report);
    if (stats[LVDS_SKEW_LR].count)
        lvds_append(text, size, SEPARATOR "left/right %s clocks",
                    window_signed(lvds_stat_mean(&stats[LVDS_SKEW_LR]), 2).text);
    else if (stats[LVDS_SKEW_EO_LEFT].count)
        lvds_append(
            text, size, SEPARATOR "even/odd %s %s",
            window_signed(lvds_stat_mean(&stats[LVDS_SKEW_EO_LEFT]) * unit.per_tick, 2).text,
            unit.name);
}

static void describe_rate(const window_scene *scene, bool brief, char *text, size_t size)
{
    const window_playback *playback = &scene->playback;
    double refresh_hz = scene->report->timing.refresh_hz;
    if (playback->paused || playback->rate_hz <= 0)
        snprintf(text, size, playback->busy ? "working…" : playback->paused ? "paused" : "playing");
    else if (!brief && playback->rate_hz < 0.95 * refresh_hz)
        snprintf(text, size, "%.1f fps (%.2g× real time)", playback->rate_hz,
                 playback->rate_hz / refresh_hz);
    else
        snprintf(text, size, "%.1f fps", playback->rate_hz);
    lvds_append(text, size, SEPARATOR "%lld skipped", (long long)playback->skipped);
}

/* How many there are and, given the room, the one in this frame. */
static void draw_findings(window_drawing *drawing, window_rect bar, int face)
{
    window_canvas *canvas = drawing->canvas;
    size_t findings = drawing->scene->report->findings.count;
    if (findings)
        window_cut_left(&bar, 16 + window_text(canvas, bar, face, WINDOW_WARNING, "⚠ %zu finding%s",
                                               findings, findings > 1 ? "s" : ""));
    const window_mark *mark = window_current_mark(drawing->state, drawing->scene);
    if (!mark)
        return;
    char text[128];
    window_describe_mark(mark, text, sizeof text);
    if (window_text_width(canvas, (window_face)face, text) > bar.w)
        face = WINDOW_SMALL;
    if (window_text_width(canvas, (window_face)face, text) <= bar.w)
        window_text(canvas, bar, face, WINDOW_WARNING, "%s", text);
}

static void draw_status(window_drawing *drawing)
{
    window_canvas *canvas = drawing->canvas;
    const window_scene *scene = drawing->scene;
    window_rect bar = drawing->layout.status;
    window_fill(canvas, bar, WINDOW_SURFACE);
    window_line(canvas, bar.x, bar.y, bar.x + bar.w, bar.y, 1, WINDOW_RAISED);
    bar = window_inset(bar, 10, 0);
    if (scene->notice[0]) {
        window_text(canvas, bar, WINDOW_PLAIN, WINDOW_ACCENT, "%s", scene->notice);
        return;
    }
    if (!scene->frame)
        return;
    bool brief = bar.w < 1000;
    int face = brief ? WINDOW_SMALL : WINDOW_PLAIN;
    char text[256];
    describe_rate(scene, brief, text, sizeof text);
    window_cut_right(&bar,
                     16 + window_text(canvas, bar, face | WINDOW_RIGHT, WINDOW_DIM, "%s", text));
    describe_mode(scene, brief, text, sizeof text);
    window_cut_left(&bar, 16 + window_text(canvas, bar, face, WINDOW_TEXT, "%s", text));
    draw_findings(drawing, bar, face);
}

static void draw_banner(window_drawing *drawing)
{
    window_canvas *canvas = drawing->canvas;
    window_rect banner = drawing->layout.banner;
    window_box whole = window_clip(canvas, banner);
    window_tint(canvas, banner, WINDOW_BAD, 0.18);
    banner = window_inset(banner, 10, 0);
    window_text(canvas, window_cut_left(&banner, 22), WINDOW_PLAIN, WINDOW_BAD, "✗");
    const char *problem = drawing->scene->playback.problem;
    if (window_text_width(canvas, WINDOW_PLAIN, problem) <= banner.w)
        window_text(canvas, banner, WINDOW_PLAIN, WINDOW_TEXT, "%s", problem);
    else
        window_paragraph(canvas, window_inset(banner, 0, 6), WINDOW_SMALL, WINDOW_TEXT, problem);
    canvas->clip = whole;
}

static void draw_body(window_drawing *drawing)
{
    const window_playback *playback = &drawing->scene->playback;
    window_rect body = drawing->layout.body;
    window_box whole = window_clip(drawing->canvas, body);
    const window_view *view = &window_views[drawing->state->tab];
    if (drawing->scene->frame || view->needs_no_frame)
        view->draw(drawing);
    else if (playback->problem[0])
        window_draw_message(drawing->canvas, body, "No picture", playback->problem);
    else
        window_draw_message(drawing->canvas, body, "Looking for the link…", playback->name);
    drawing->canvas->clip = whole;
}

static void draw_window(window_drawing *drawing)
{
    const window_layout *layout = &drawing->layout;
    window_fill(drawing->canvas, layout->banner, WINDOW_BACKGROUND);
    window_fill(drawing->canvas, layout->body, WINDOW_BACKGROUND);
    draw_body(drawing);
    if (layout->banner.h > 0)
        draw_banner(drawing);
    if (layout->sidebar.w > 0)
        window_draw_sidebar(drawing);
    draw_top(drawing);
    draw_transport(drawing);
    draw_status(drawing);
    if (drawing->state->menu)
        window_draw_menu(drawing);
    if (drawing->state->help)
        window_draw_help(drawing);
}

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
    draw_window(&drawing);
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
    free(painter->filtered.picture.rgb);
    *painter = (window_painter){0};
}
