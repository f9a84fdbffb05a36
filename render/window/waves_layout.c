#include "render/window/waves_layout.h"

#include <math.h>

#define FIRST_SPAN_CLOCKS 16
#define MARGIN 12
#define LEAST_ROW_HEIGHT 17
#define MOST_ROW_HEIGHT 56
#define ANALOG_ROW_WEIGHT 3

/* About how wide a letter is; the layout has no fonts to ask. */
#define LETTER_WIDTH 7.3

double window_clock_ticks(const window_scene *scene)
{
    return scene->report ? scene->report->period * scene->report->tick_scale : 0;
}

double window_followed_tick(const window_state *state, const window_scene *scene)
{
    const lvds_frame *frame = scene->frame;
    if (!frame)
        return NAN;
    int x, y, port, word;
    window_followed_pixel(state, frame, &x, &y);
    lvds_layout_locate(scene->report->link.layout, frame->width, state->pixel_x < 0 ? 0 : x, &port,
                       &word);
    const lvds_line *line = &frame->lines[y];
    double tick = line->present ? line->time[port] + (word + 0.5) * line->period : NAN;
    return (isfinite(tick) ? tick : frame->start) * scene->report->tick_scale;
}

void window_pixel_at_tick(const window_scene *scene, double tick, int *x, int *y)
{
    const lvds_frame *frame = scene->frame;
    const lvds_layout *ports = scene->report->link.layout;
    int last_word = LVDS_MAX(frame->width / ports->port_count - 1, 0);
    double nearest = INFINITY;
    *x = *y = 0;
    for (int row = 0; row < frame->height; row++) {
        const lvds_line *line = &frame->lines[row];
        if (!line->present)
            continue;
        double word = floor((tick / scene->report->tick_scale - line->time[0]) / line->period);
        double within = LVDS_CLAMP(word, 0, last_word);
        if (fabs(word - within) < nearest) {
            nearest = fabs(word - within);
            *x = lvds_layout_column(ports, frame->width, 0, (int)within);
            *y = row;
        }
    }
}

static window_sight sight_of(const window_state *state, const window_scene *scene)
{
    const window_waves *waves = scene->waves;
    double span = state->waves.span, centre = state->waves.centre;
    if (span == 0)
        span = scene->frame ? FIRST_SPAN_CLOCKS * window_clock_ticks(scene) : INFINITY;
    if (scene->frame && !state->waves.moved)
        centre = window_followed_tick(state, scene);
    if (!waves)
        return (window_sight){centre - span / 2, span};
    if (span >= waves->end - waves->start)
        return (window_sight){waves->start, waves->end - waves->start};
    double last = waves->progress < 1 ? INFINITY : waves->end - span;
    return (window_sight){LVDS_CLAMP(centre - span / 2, waves->start, last), span};
}

static void lay_out_bar(window_waves_layout *layout, window_rect bar, const window_state *state)
{
    static const double widths[WINDOW_WAVES_BUTTON_COUNT] = {30, 30, 62, 62, 54};
    for (int button = WINDOW_CLEAR_BUTTON - 1; button >= 0; button--)
        layout->buttons[button] = window_inset(window_cut_right(&bar, widths[button]), 2, 4);
    if (state->waves.cursor_count)
        layout->buttons[WINDOW_CLEAR_BUTTON] =
            window_inset(window_cut_right(&bar, widths[WINDOW_CLEAR_BUTTON]), 2, 4);
    window_cut_right(&bar, 8);
    layout->readout = bar;
}

static double names_width(const window_waves *waves, double most)
{
    size_t longest = 0;
    for (size_t row = 0; waves && row < waves->grid.rows; row++)
        longest = LVDS_MAX(longest, strlen(waves->rows[row].name));
    return fmin(fmax(ceil((double)longest * LETTER_WIDTH) + 12, 60) + 64, most);
}

static int weight_of(const window_wave_row *row)
{
    return row->kind == WINDOW_ANALOG_ROW ? ANALOG_ROW_WEIGHT : 1;
}

/* As many rows as there is room for, stretched to fill the plot. */
static void lay_out_rows(window_waves_layout *layout, const window_waves *waves)
{
    int weight = 0, count = 0;
    while (count < (int)waves->grid.rows &&
           (count == 0 ||
            (weight + weight_of(&waves->rows[count])) * LEAST_ROW_HEIGHT <= layout->plot.h))
        weight += weight_of(&waves->rows[count++]);
    double unit = fmin(layout->plot.h / LVDS_MAX(weight, 1), MOST_ROW_HEIGHT);
    layout->row_count = count;
    layout->row_tops[0] = layout->plot.y;
    for (int row = 0; row < count; row++)
        layout->row_tops[row + 1] = layout->row_tops[row] + unit * weight_of(&waves->rows[row]);
}

window_waves_layout window_lay_out_waves(const window_state *state, const window_scene *scene,
                                         window_rect body)
{
    window_waves_layout layout = {.sight = sight_of(state, scene)};
    if (!scene->frame) {
        double length = (double)strlen(scene->playback.problem) * LETTER_WIDTH;
        double lines = fmax(ceil(length / fmax(body.w - 60, 100)), 1);
        layout.reason = window_cut_top(&body, fmin(14 + 18 * lines, floor(body.h * 0.4)));
    }
    body = window_inset(body, MARGIN, 2);
    lay_out_bar(&layout, window_cut_top(&body, 28), state);
    layout.names = window_cut_left(&body, names_width(scene->waves, floor(body.w * 0.3)));
    layout.tags = window_cut_top(&body, 15);
    layout.overview = window_cut_bottom(&body, 14);
    window_cut_bottom(&body, 20);
    layout.plot = body;
    layout.names.y = body.y;
    layout.names.h = body.h;
    if (scene->waves)
        lay_out_rows(&layout, scene->waves);
    if (scene->waves && layout.row_count < scene->waves->row_count)
        layout.scrollbar = (window_rect){layout.names.x - MARGIN, body.y, MARGIN, body.h};
    return layout;
}

window_wave_request window_waves_wanted(const window_state *state, const window_scene *scene)
{
    const window_waves *waves = scene->waves;
    window_waves_layout layout =
        window_lay_out_waves(state, scene, window_lay_out(state, scene).body);
    window_sight sight = layout.sight;
    int width = (int)fmax(round(layout.plot.w * state->scale), 1), half = (width + 1) / 2;
    int first_row = state->waves.first_row;
    if (waves)
        first_row = LVDS_CLAMP(first_row, 0, LVDS_MAX(waves->row_count - 1, 0));
    if (sight.span >= (waves ? waves->end - waves->start : INFINITY))
        return (window_wave_request){.columns = width, .first_row = first_row};
    double step = sight.span / width;
    double halves = sight.left / (half * step);
    /* While it follows a pixel the request is centred on it, so that waves of successive frames
     * take the same place. */
    double from = (state->waves.moved ? floor(halves) - 1 : halves - 1.5) * half * step;
    return (window_wave_request){from, step, 5 * half, first_row};
}
