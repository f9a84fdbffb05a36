/* The Waves view: all channels on one time axis, with what the link's lanes carry. */
#include <math.h>
#include <stdio.h>

#include "render/window/views.h"
#include "render/window/wave_rows.h"
#include "render/window/waves_layout.h"

#define SEPARATOR "  ·  "
#define CURSOR_COLOUR 0xe6a8ffu
#define LABEL_WIDTH 120 /* the least room for a label of the axis */

typedef struct waves_view {
    window_drawing *drawing;
    window_canvas *canvas;
    const window_scene *scene;
    window_waves_layout layout;
    window_plot plot; /* ticks across */
} waves_view;

/* A unit of time, or the capture's own count where it has no time base. */
typedef struct time_unit {
    double per_tick;
    const char *name;
} time_unit;

/* --clock sets the time base of the report alone. */
static double tick_seconds(const window_scene *scene)
{
    return scene->report ? scene->report->tick_s / scene->report->tick_scale : scene->waves->tick_s;
}

/* The unit in which `ticks` is at least 1. */
static time_unit unit_for(const window_scene *scene, double ticks)
{
    static const char *const names[] = {"s", "ms", "µs", "ns", "ps"};
    double per_tick = tick_seconds(scene);
    if (per_tick <= 0)
        return (time_unit){1, scene->waves->sampled ? "samples" : "ticks"};
    size_t unit = 0;
    for (; unit + 1 < LVDS_COUNT(names) && ticks * per_tick < 1; unit++)
        per_tick *= 1e3;
    return (time_unit){per_tick, names[unit]};
}

/* With as many decimals as show `precision`, in ticks. */
static window_figure time_figure(time_unit unit, double ticks, double precision)
{
    window_figure figure;
    double decimals = ceil(-log10(precision * unit.per_tick) - 1e-6);
    snprintf(figure.text, sizeof figure.text, "%.*f %s", (int)LVDS_CLAMP(decimals, 0, 12),
             ticks * unit.per_tick + 0.0, unit.name);
    return figure;
}

void window_describe_interval(const window_scene *scene, double ticks, char *text, size_t size)
{
    double seconds = ticks * tick_seconds(scene), clock = window_clock_ticks(scene);
    time_unit unit = unit_for(scene, ticks);
    if (seconds > 0 && seconds < 1e-3)
        unit = (time_unit){tick_seconds(scene) * 1e9, "ns"};
    snprintf(text, size, "%s", time_figure(unit, ticks, scene->waves->resolution).text);
    if (clock > 0)
        lvds_append(text, size, SEPARATOR "%.2f bits" SEPARATOR "%.2f clocks",
                    LVDS_SLOTS * ticks / clock, ticks / clock);
    else if (seconds > 0 && scene->waves->sampled)
        lvds_append(text, size, SEPARATOR "%.0f sample%s", ticks, round(ticks) == 1 ? "" : "s");
    if (seconds > 0)
        lvds_append(text, size, SEPARATOR "%.5g %s",
                    (seconds < 1e-6   ? 1e-6
                     : seconds < 1e-3 ? 1e-3
                                      : 1) /
                        seconds,
                    seconds < 1e-6   ? "MHz"
                    : seconds < 1e-3 ? "kHz"
                                     : "Hz");
}

static void draw_reason(const waves_view *view)
{
    window_canvas *canvas = view->canvas;
    const window_playback *playback = &view->scene->playback;
    char problem[sizeof playback->problem + 64];
    snprintf(problem, sizeof problem, "%s%s", playback->problem,
             playback->no_link ? ". The Wiring view lets you wire it by hand" : "");
    window_rect box = view->layout.reason;
    window_box body = window_clip(canvas, box);
    window_fill(canvas, box, WINDOW_SURFACE);
    window_tint(canvas, box, WINDOW_BAD, problem[0] ? 0.14 : 0);
    box = window_inset(box, 10, 7);
    window_rect mark = window_cut_left(&box, 22);
    window_text(canvas, window_cut_top(&mark, 18), WINDOW_PLAIN, WINDOW_BAD, "%s",
                problem[0] ? "✗" : "");
    bool roomy = window_text_width(canvas, WINDOW_PLAIN, problem) < 0.95 * box.w * box.h / 18;
    window_paragraph(canvas, box, roomy ? WINDOW_PLAIN : WINDOW_SMALL, WINDOW_TEXT,
                     problem[0] ? problem : "Looking for the link…");
    canvas->clip = body;
}

static void draw_readout(const waves_view *view)
{
    const window_waves_state *state = &view->drawing->state->waves;
    const window_scene *scene = view->scene;
    window_rect rect = view->layout.readout;
    char text[160];
    if (state->cursor_count == 2) {
        window_describe_interval(scene, fabs(state->cursors[1] - state->cursors[0]), text,
                                 sizeof text);
        window_cut_left(&rect,
                        10 + window_text(view->canvas, rect, WINDOW_BOLD, CURSOR_COLOUR, "A to B"));
        bool roomy = window_text_width(view->canvas, WINDOW_PLAIN, text) <= rect.w;
        window_text(view->canvas, rect, roomy ? WINDOW_PLAIN : WINDOW_SMALL, WINDOW_TEXT, "%s",
                    text);
    } else if (state->cursor_count == 1) {
        time_unit unit = unit_for(scene, fabs(state->cursors[0]));
        window_text(view->canvas, rect, WINDOW_PLAIN, WINDOW_DIM, "A at %s; click another edge",
                    time_figure(unit, state->cursors[0], scene->waves->resolution / 2).text);
    } else {
        window_text(view->canvas, rect, WINDOW_PLAIN, WINDOW_FAINT, "%s",
                    rect.w > 420 ? "Scroll to zoom, drag to pan; click two edges to time them"
                                 : "Click two edges to time them");
    }
}

static void draw_buttons(const waves_view *view)
{
    static const char *const labels[WINDOW_WAVES_BUTTON_COUNT][2] = {
        {NULL, "−"}, {NULL, "+"}, {"f", "All"}, {"0", "Bits"}, {NULL, "Clear"}};
    for (int button = 0; button < WINDOW_WAVES_BUTTON_COUNT; button++)
        if (view->layout.buttons[button].w > 0)
            window_draw_button(view->drawing, view->layout.buttons[button], labels[button][0],
                               labels[button][1], false);
}

static void draw_axis(const waves_view *view)
{
    const window_plot *plot = &view->plot;
    window_rect area = plot->area;
    time_unit unit = unit_for(view->scene, fmax(fabs(plot->left), fabs(plot->right)));
    double span = (plot->right - plot->left) * unit.per_tick, bottom = area.y + area.h;
    double step = window_round_step(span, area.w / LABEL_WIDTH) / unit.per_tick;
    double first = ceil(plot->left / step);
    window_line(view->canvas, area.x, bottom, area.x + area.w, bottom, 1, WINDOW_FAINT);
    for (int i = 0; i <= area.w / LABEL_WIDTH && (first + i) * step <= plot->right; i++) {
        double x = window_plot_x(plot, (first + i) * step);
        window_line(view->canvas, x, area.y, x, bottom, 1, WINDOW_SURFACE);
        window_line(view->canvas, x, bottom, x, bottom + 3, 1, WINDOW_FAINT);
        window_figure label = time_figure(unit, (first + i) * step, step);
        double width = window_text_width(view->canvas, WINDOW_SMALL, label.text) + 2;
        window_text(
            view->canvas,
            (window_rect){fmin(x - width / 2, area.x + area.w - width), bottom + 4, width, 14},
            WINDOW_SMALL, WINDOW_DIM, "%s", label.text);
    }
}

/* Beside the name: a trace's volts, or which port the row belongs to. */
static void draw_name(const waves_view *view, const window_wave_row *row, window_rect rect)
{
    window_canvas *canvas = view->canvas;
    window_cut_right(&rect, 6);
    window_rect side = window_cut_right(&rect, 62);
    int style = WINDOW_SMALL | WINDOW_RIGHT;
    window_text(canvas, rect, WINDOW_MONO, window_wave_colour(row), "%s", row->name);
    if (row->kind == WINDOW_ANALOG_ROW && row->low <= row->high) {
        window_text(canvas, window_cut_top(&side, 16), style, WINDOW_DIM, "%.3g V", row->high);
        window_text(canvas, window_cut_bottom(&side, 16), style, WINDOW_DIM, "%.3g V", row->low);
    }
    const window_report *report = view->scene->report;
    if (row->port >= 0 && report && row->port < report->link.layout->port_count)
        window_text(canvas, side, style, WINDOW_DIM, "%s",
                    window_port_role(report->link.layout, row->port));
}

static void draw_rows(const waves_view *view)
{
    const window_waves_layout *layout = &view->layout;
    const window_waves *waves = view->scene->waves;
    for (int row = 0; row < layout->row_count; row++) {
        const window_wave_row *about = &waves->rows[row];
        window_rect name = layout->names;
        window_plot plot = view->plot;
        name.y = plot.area.y = layout->row_tops[row];
        name.h = plot.area.h = layout->row_tops[row + 1] - name.y;
        draw_name(view, about, name);
        plot.area = window_inset(
            plot.area, 0, about->kind == WINDOW_WORDS_ROW ? 1.5 : fmin(round(name.h * 0.18), 7));
        window_box body = window_clip(view->canvas, view->plot.area);
        window_draw_wave_row(view->canvas, view->scene, row, &plot);
        view->canvas->clip = body;
    }
}

static void draw_scrollbar(const waves_view *view)
{
    const window_waves_layout *layout = &view->layout;
    const window_waves *waves = view->scene->waves;
    window_rect track = window_inset(layout->scrollbar, 4, 0), thumb = track;
    thumb.h = fmax(track.h * layout->row_count / waves->row_count, 16);
    thumb.y += fmin(track.h * waves->first_row / waves->row_count, track.h - thumb.h);
    window_fill(view->canvas, track, WINDOW_RAISED);
    window_fill(view->canvas, thumb, WINDOW_DIM);
    window_text(view->canvas,
                (window_rect){layout->names.x, layout->overview.y - 1, layout->names.w, 14},
                WINDOW_SMALL, WINDOW_DIM, "%d–%d of %d", waves->first_row + 1,
                waves->first_row + layout->row_count, waves->row_count);
}

/* Where a tick lies across the plot; NaN if it is out of sight. */
static double x_in_sight(const waves_view *view, double tick)
{
    bool inside = tick >= view->plot.left && tick <= view->plot.right;
    return inside ? window_plot_x(&view->plot, tick) : NAN;
}

/* The pixel that the other views show. Its tag gives way to the cursors'. */
static void draw_followed_pixel(const waves_view *view)
{
    window_state state = *view->drawing->state;
    window_rect area = view->plot.area, tags = view->layout.tags;
    if (state.waves.moved)
        window_pixel_at_tick(view->scene, state.waves.centre, &state.pixel_x, &state.pixel_y);
    double at = x_in_sight(view, window_followed_tick(&state, view->scene));
    if (isnan(at))
        return;
    window_dashes(view->canvas, at, area.y, at, area.y + area.h, WINDOW_DIM);
    int x, y;
    window_followed_pixel(&state, view->scene->frame, &x, &y);
    char tag[64];
    snprintf(tag, sizeof tag, "frame %lld, x %d, y %d", (long long)view->scene->frame->index,
             state.pixel_x < 0 ? 0 : x, y);
    double width = window_text_width(view->canvas, WINDOW_SMALL, tag) + 6;
    double left = LVDS_CLAMP(at - width / 2, tags.x, tags.x + tags.w - width);
    for (int cursor = 0; cursor < state.waves.cursor_count; cursor++)
        if (fabs(x_in_sight(view, state.waves.cursors[cursor]) - left - width / 2) < width / 2 + 14)
            return;
    window_draw_tag(view->canvas, left, tags.y + tags.h / 2, WINDOW_DIM, tag);
}

/* The earlier has its letter on its left and the later on its right, so that both always show. */
static void draw_cursors(const waves_view *view)
{
    const window_waves_state *state = &view->drawing->state->waves;
    window_rect area = view->plot.area, tags = view->layout.tags;
    int later = state->cursor_count == 2 && state->cursors[1] < state->cursors[0] ? 0 : 1;
    for (int cursor = 0; cursor < state->cursor_count; cursor++) {
        double x = x_in_sight(view, state->cursors[cursor]);
        if (isnan(x))
            continue;
        window_line(view->canvas, x, tags.y + 2, x, area.y + area.h, 1, CURSOR_COLOUR);
        window_text(view->canvas, (window_rect){cursor == later ? x : x - 13, tags.y, 13, tags.h},
                    WINDOW_SMALL | WINDOW_CENTRE, CURSOR_COLOUR, "%c", 'A' + cursor);
    }
}

/* The bar grows as the file is summarised. */
static void draw_overview(const waves_view *view)
{
    const window_waves *waves = view->scene->waves;
    window_plot whole = {window_inset(view->layout.overview, 0, 4), waves->start, waves->end, 0, 1};
    window_rect bar = whole.area;
    window_fill(view->canvas, bar, WINDOW_SURFACE);
    window_fill(view->canvas, window_cut_left(&bar, waves->progress * bar.w), WINDOW_GRID);
    window_sight sight = view->layout.sight;
    bar = whole.area;
    bar.w = LVDS_CLAMP(bar.w * sight.span / (waves->end - waves->start), 6, bar.w);
    bar.x = fmin(window_plot_x(&whole, sight.left), whole.area.x + whole.area.w - bar.w);
    window_fill(view->canvas, bar, WINDOW_ACCENT);
}

/* After a jump the last waves stay, on their own axis, until the next have been read. */
static window_plot plot_of(const window_waves_layout *layout, const window_grid *grid)
{
    window_sight sight = layout->sight;
    double end = window_grid_tick(grid, (double)grid->columns);
    if (sight.left > end || sight.left + sight.span < grid->from)
        sight.left = (grid->from + end - sight.span) / 2;
    return (window_plot){layout->plot, sight.left, sight.left + sight.span, 0, 1};
}

void window_draw_waves(window_drawing *drawing)
{
    const window_scene *scene = drawing->scene;
    waves_view view = {drawing, drawing->canvas, scene,
                       .layout = window_lay_out_waves(drawing->state, scene, drawing->layout.body)};
    if (!scene->waves) {
        const char *problem = scene->playback.problem;
        window_draw_message(
            view.canvas, drawing->layout.body,
            problem[0] && !scene->playback.busy ? "No waves" : "Reading the capture…", problem);
        return;
    }
    view.plot = plot_of(&view.layout, &scene->waves->grid);
    if (view.layout.reason.h > 0)
        draw_reason(&view);
    draw_readout(&view);
    draw_buttons(&view);
    draw_axis(&view);
    draw_rows(&view);
    if (view.layout.scrollbar.w > 0)
        draw_scrollbar(&view);
    if (scene->frame)
        draw_followed_pixel(&view);
    draw_cursors(&view);
    draw_overview(&view);
}
