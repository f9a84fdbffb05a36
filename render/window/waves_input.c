#include "render/window/waves_input.h"

#include <math.h>

#include "render/window/waves_layout.h"

#define WHEEL_ZOOM 1.6
#define KEY_ZOOM 2.0
#define LEAST_SPAN 4 /* in the capture's resolution */
#define BITS_SPAN_CLOCKS 4
#define BITS_SPAN_EDGES 40 /* of the busiest row, without a link */
#define SNAP_REACH 12      /* points within which a cursor goes to an edge */
#define GRAB_REACH 5       /* points within which a press takes hold of a cursor */
#define CLICK_TOLERANCE 4  /* points that the pointer may move within a click */
#define WHEEL_ROWS 3

/* What window_state.dragged holds; the first two are the cursors. */
enum { PRESSING = 2, PANNING, SCRUBBING, SCROLLING };

typedef struct context {
    window_state *state;
    const window_scene *scene;
    window_waves_layout layout;
} context;

static double ticks_per_point(const context *c)
{
    return c->layout.sight.span / fmax(c->layout.plot.w, 1);
}

static double tick_at(const context *c, double x)
{
    window_rect plot = c->layout.plot;
    return c->layout.sight.left + LVDS_CLAMP(x - plot.x, 0, plot.w) * ticks_per_point(c);
}

static double centre_of(const context *c)
{
    return c->layout.sight.left + c->layout.sight.span / 2;
}

static void move_to(context *c, double centre)
{
    const window_waves *waves = c->scene->waves;
    window_waves_state *state = &c->state->waves;
    if (state->span == 0)
        state->span = c->layout.sight.span;
    if (state->span >= waves->end - waves->start)
        return;
    state->centre = LVDS_CLAMP(centre, waves->start, waves->end);
    state->moved = true;
}

/* The whole capture stays whole while its length is still being learnt. */
static void set_span(context *c, double span)
{
    const window_waves *waves = c->scene->waves;
    span = fmax(span, LEAST_SPAN * waves->resolution);
    c->state->waves.span = span < waves->end - waves->start ? span : INFINITY;
}

/* About the middle, or about the pixel that is being followed. */
static void zoom_to(context *c, double span)
{
    set_span(c, span);
    if (!c->scene->frame)
        move_to(c, c->state->waves.moved ? c->state->waves.centre : centre_of(c));
}

static void zoom_about(context *c, double x, double factor)
{
    double fixed = tick_at(c, x), span = c->layout.sight.span;
    set_span(c, span * factor);
    if (isfinite(c->state->waves.span))
        move_to(c, fixed + (centre_of(c) - fixed) * c->state->waves.span / span);
}

/* Without a link, goes to where the rows in sight are busiest. */
static void zoom_to_bits(context *c)
{
    const window_grid *grid = &c->scene->waves->grid;
    if (c->scene->frame) {
        zoom_to(c, BITS_SPAN_CLOCKS * window_clock_ticks(c->scene));
        return;
    }
    double most = 0, place = centre_of(c), step = grid->step;
    for (size_t row = 0; row < (size_t)c->layout.row_count; row++) {
        double edges = 0;
        for (size_t column = 0; column < grid->columns; column++) {
            const window_cell *cell = window_grid_cell(grid, column, row);
            edges += cell->edges;
            if (cell->edges > fmax(1.5 * most, 2)) {
                most = cell->edges;
                place = window_grid_tick(grid, (double)column + 0.5);
            }
        }
        most = fmax(most, edges / (double)grid->columns);
    }
    if (most > 0) {
        set_span(c, BITS_SPAN_EDGES * step / most);
        move_to(c, place);
    }
}

static void scroll_rows(context *c, int rows)
{
    const window_waves *waves = c->scene->waves;
    int *first = &c->state->waves.first_row;
    int last = LVDS_MAX(waves->row_count - c->layout.row_count, 0);
    *first = LVDS_CLAMP(*first + rows, 0, last);
}

/* Puts the row at that share of all the rows in the middle. */
static void scroll_to(context *c, double share)
{
    int middle = (int)(LVDS_CLAMP(share, 0, 1) * c->scene->waves->row_count);
    scroll_rows(c, middle - c->layout.row_count / 2 - c->state->waves.first_row);
}

static int row_at(const context *c, double y)
{
    int row = 0;
    while (row + 1 < c->layout.row_count && y >= c->layout.row_tops[row + 1])
        row++;
    return row;
}

/* The row's nearest edge, or start of a word, within reach of the tick; or NaN. */
static double nearest_edge(const context *c, size_t row, double tick)
{
    const window_waves *waves = c->scene->waves;
    const window_grid *grid = &waves->grid;
    double best = NAN, reach = SNAP_REACH * ticks_per_point(c);
    int port = waves->rows[row].port;
    bool words = waves->rows[row].kind == WINDOW_WORDS_ROW;
    for (size_t i = 0; i < (words ? waves->word_counts[port] : grid->columns); i++) {
        double edge =
            words ? waves->words[port][i].start
                  : window_grid_tick(grid, (double)i + window_grid_cell(grid, i, row)->first);
        if (fabs(edge - tick) < reach) {
            reach = fabs(edge - tick);
            best = edge;
        }
    }
    return best;
}

/* Goes to an edge of the row at that point, or else of the nearest row that has one there. */
static double snapped_tick(const context *c, double x, double y)
{
    int pointed = row_at(c, y), count = c->layout.row_count;
    for (int i = 0; i < 2 * count; i++) {
        int row = pointed + (i % 2 ? -(i + 1) / 2 : i / 2);
        double edge = row >= 0 && row < count ? nearest_edge(c, (size_t)row, tick_at(c, x)) : NAN;
        if (!isnan(edge))
            return edge;
    }
    return tick_at(c, x);
}

/* The cursor that is nearer to `x`, and how many points away it is. */
static int nearer_cursor(const context *c, double x, double *distance)
{
    const window_waves_state *state = &c->state->waves;
    int nearer = 0;
    *distance = INFINITY;
    for (int cursor = 0; cursor < state->cursor_count; cursor++) {
        double apart = fabs(state->cursors[cursor] - tick_at(c, x)) / ticks_per_point(c);
        if (apart < *distance) {
            *distance = apart;
            nearer = cursor;
        }
    }
    return nearer;
}

/* A click places A, then B, and from then on moves the nearer. */
static void place_cursor(context *c, double x, double y)
{
    window_waves_state *state = &c->state->waves;
    double distance;
    int cursor = state->cursor_count < 2 ? state->cursor_count++ : nearer_cursor(c, x, &distance);
    state->cursors[cursor] = snapped_tick(c, x, y);
}

static bool press_key(context *c, int key)
{
    const window_waves *waves = c->scene->waves;
    double span = c->layout.sight.span;
    if (key == '+' || key == '=' || key == '-')
        zoom_to(c, key == '-' ? span * KEY_ZOOM : span / KEY_ZOOM);
    else if (key == 'f')
        set_span(c, INFINITY);
    else if (key == '0')
        zoom_to_bits(c);
    else if (key == WINDOW_KEY_LEFT || key == WINDOW_KEY_RIGHT)
        move_to(c, centre_of(c) + (key == WINDOW_KEY_LEFT ? -span : span) / 4);
    else if (key == WINDOW_KEY_HOME || key == WINDOW_KEY_END)
        move_to(c, key == WINDOW_KEY_HOME ? waves->start : waves->end);
    else if (key == WINDOW_KEY_UP || key == WINDOW_KEY_DOWN)
        scroll_rows(c, key == WINDOW_KEY_UP ? -1 : 1);
    else if (key == WINDOW_KEY_PAGE_UP || key == WINDOW_KEY_PAGE_DOWN)
        scroll_rows(c, key == WINDOW_KEY_PAGE_UP ? -c->layout.row_count : c->layout.row_count);
    else if (key == WINDOW_KEY_ESCAPE && c->state->waves.cursor_count)
        c->state->waves.cursor_count = 0;
    else
        return false;
    return true;
}

static bool move_pointer(context *c, double x, double y)
{
    window_state *state = c->state;
    const window_waves *waves = c->scene->waves;
    window_rect overview = c->layout.overview;
    if (state->drag != WINDOW_VIEW_DRAG)
        return false;
    double from = state->dragged == PRESSING ? state->waves.pressed_x : state->pointer_x;
    if (state->dragged == PRESSING && fabs(x - from) > CLICK_TOLERANCE)
        state->dragged = PANNING;
    if (state->dragged == PANNING)
        move_to(c, centre_of(c) - (x - from) * ticks_per_point(c));
    else if (state->dragged == SCRUBBING)
        move_to(c, waves->start + (x - overview.x) / overview.w * (waves->end - waves->start));
    else if (state->dragged == SCROLLING)
        scroll_to(c, (y - c->layout.names.y) / c->layout.names.h);
    else if (state->dragged < PRESSING)
        state->waves.cursors[state->dragged] = snapped_tick(c, x, y);
    return true;
}

/* What a press there takes hold of, or -1. */
static int held_by_press(const context *c, double x, double y)
{
    const window_waves_layout *layout = &c->layout;
    if (window_contains(layout->overview, x, y))
        return SCRUBBING;
    if (window_contains(layout->scrollbar, x, y))
        return SCROLLING;
    if (!window_contains(layout->plot, x, y) && !window_contains(layout->tags, x, y))
        return -1;
    double distance;
    int cursor = nearer_cursor(c, x, &distance);
    /* Until both are placed a click near A is for B, which may well lie that close. */
    return distance <= GRAB_REACH && c->state->waves.cursor_count == 2 ? cursor : PRESSING;
}

static bool press(context *c, window_event event)
{
    static const int keys[WINDOW_WAVES_BUTTON_COUNT] = {'-', '+', 'f', '0', WINDOW_KEY_ESCAPE};
    const window_waves_layout *layout = &c->layout;
    if (event.direction < 0)
        return press_key(c, WINDOW_KEY_ESCAPE);
    for (int button = 0; button < WINDOW_WAVES_BUTTON_COUNT; button++)
        if (window_contains(layout->buttons[button], event.x, event.y))
            return press_key(c, keys[button]);
    int held = held_by_press(c, event.x, event.y);
    if (held < 0)
        return false;
    c->state->drag = WINDOW_VIEW_DRAG;
    c->state->dragged = held;
    c->state->waves.pressed_x = event.x;
    return held < SCRUBBING || move_pointer(c, event.x, event.y);
}

static bool release(context *c)
{
    const window_state *state = c->state;
    if (state->drag == WINDOW_VIEW_DRAG && state->dragged == PRESSING)
        place_cursor(c, state->pointer_x, state->pointer_y);
    return state->drag == WINDOW_VIEW_DRAG;
}

static bool turn_wheel(context *c, int direction)
{
    double x = c->state->pointer_x;
    if (x < c->layout.plot.x)
        scroll_rows(c, -direction * WHEEL_ROWS);
    else
        zoom_about(c, x, direction > 0 ? 1 / WHEEL_ZOOM : WHEEL_ZOOM);
    return true;
}

bool window_waves_handle(window_state *state, const window_scene *scene, window_rect body,
                         window_event event)
{
    /* The whole capture can be asked for before any of it has been read. */
    if (event.kind == WINDOW_KEY && event.key == 'f')
        state->waves.span = INFINITY;
    if (!scene->waves)
        return false;
    context c = {state, scene, window_lay_out_waves(state, scene, body)};
    switch (event.kind) {
    case WINDOW_KEY:
        return press_key(&c, event.key);
    case WINDOW_MOVE:
        return move_pointer(&c, event.x, event.y);
    case WINDOW_PRESS:
        return press(&c, event);
    case WINDOW_RELEASE:
        return release(&c);
    case WINDOW_WHEEL:
        return turn_wheel(&c, event.direction);
    }
    return false;
}

/* These may make the synthesiser change its sample rate, and so the length of a tick. */
static bool same_timing(const window_faults *a, const window_faults *b)
{
    return a->skew_lr_clocks == b->skew_lr_clocks && a->skew_eo_ns == b->skew_eo_ns &&
           a->jitter_ps == b->jitter_ps;
}

void window_waves_keep_in_step(window_state *state, const window_state *before,
                               const window_scene *scene, window_command command)
{
    if (!same_timing(&state->settings.faults, &before->settings.faults))
        state->waves = (window_waves_state){.first_row = state->waves.first_row};
    if (!state->waves.moved || !scene->frame)
        return;
    bool picked = state->pixel_x != before->pixel_x || state->pixel_y != before->pixel_y;
    bool travels = command.kind == WINDOW_STEP || command.kind == WINDOW_SEEK ||
                   command.kind == WINDOW_GO_TO || command.kind == WINDOW_TOGGLE_PAUSE;
    bool leaves = before->tab == WINDOW_WAVES && (travels || state->tab != WINDOW_WAVES);
    if (leaves && !picked && command.kind != WINDOW_GO_TO) {
        window_pixel_at_tick(scene, state->waves.centre, &state->pixel_x, &state->pixel_y);
        state->centre_x = state->pixel_x + 0.5;
        state->centre_y = state->pixel_y + 0.5;
    }
    state->waves.moved = !picked && !travels;
}
