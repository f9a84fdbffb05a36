#include "render/window/input.h"

#include <ctype.h>
#include <math.h>

#include "render/window/marks.h"
#include "render/window/menu.h"
#include "render/window/tabs.h"
#include "render/window/waves_input.h"

#define SCROLL_STEP 48    /* points */
#define CLICK_TOLERANCE 4 /* points that the pointer may move within a click */
#define FOUND_ZOOM 48     /* points to a pixel: close enough to show their values */

static const window_command nothing = {.kind = WINDOW_NOTHING};

static const double zooms[] = {1 / 16.0, 1 / 8.0, 1 / 6.0, 1 / 4.0, 1 / 3.0, 1 / 2.0, 2 / 3.0, 1,
                               2,        3,       4,       6,       8,       12,      16,      24,
                               32,       48,      64,      96,      128,     192};

typedef window_input context;

static window_command command(window_command_kind kind, double amount)
{
    return (window_command){.kind = kind, .amount = amount};
}

static bool under_pointer(const context *c, window_rect rect)
{
    return window_contains(rect, c->state->pointer_x, c->state->pointer_y);
}

static window_command show_tab(context *c, int tab)
{
    return window_show_tab(c->state, (window_tab)((tab + WINDOW_TAB_COUNT) % WINDOW_TAB_COUNT));
}

/* Zooms so that what lies at the point (x, y) goes to (x + dx, y + dy). */
static void move_picture(context *c, double zoom, double x, double y, double dx, double dy)
{
    window_state *state = c->state;
    window_rect viewport = c->layout.viewport;
    window_placement old = window_place(state, c->scene, viewport);
    state->centre_x = (x * state->scale + 0.5 - old.left) / old.zoom +
                      ((viewport.x + viewport.w / 2 - x - dx) * state->scale - 0.5) / zoom;
    state->centre_y = (y * state->scale + 0.5 - old.top) / old.zoom +
                      ((viewport.y + viewport.h / 2 - y - dy) * state->scale - 0.5) / zoom;
    state->zoom = zoom;
}

/* About the pointer if it is in the viewport, else about the followed pixel or the middle. */
static void zoom_to(context *c, double zoom)
{
    window_rect viewport = c->layout.viewport;
    if (viewport.w == 0)
        return;
    window_state *state = c->state;
    if (under_pointer(c, viewport)) {
        move_picture(c, zoom, state->pointer_x, state->pointer_y, 0, 0);
    } else if (state->pixel_x >= 0) {
        state->zoom = zoom;
        state->centre_x = state->pixel_x + 0.5;
        state->centre_y = state->pixel_y + 0.5;
    } else {
        move_picture(c, zoom, viewport.x + viewport.w / 2, viewport.y + viewport.h / 2, 0, 0);
    }
}

static void zoom_picture(context *c, int direction)
{
    double now = window_place(c->state, c->scene, c->layout.viewport).zoom, next = now;
    double fit = window_fit_zoom(c->state, c->scene, c->layout.viewport);
    for (size_t i = 0; i < LVDS_COUNT(zooms) && next == now; i++) {
        double zoom = zooms[direction > 0 ? i : LVDS_COUNT(zooms) - 1 - i];
        if (direction > 0 ? zoom > now * 1.05 : zoom < now)
            next = zoom;
    }
    if (direction < 0 && next <= fit && (now > fit || next < 1))
        c->state->zoom = now >= fit ? 0 : now;
    else
        zoom_to(c, next);
}

static void zoom_view(context *c, int direction)
{
    if (c->state->tab == WINDOW_WIRE)
        c->state->wire_words =
            LVDS_CLAMP(c->state->wire_words - 2 * direction, 1, WINDOW_WIRE_WORDS);
    else if (c->layout.viewport.w > 0)
        zoom_picture(c, direction);
}

static void move_pixel(context *c, int dx, int dy)
{
    const lvds_frame *frame = c->scene->frame;
    if (!frame)
        return;
    int x, y;
    window_followed_pixel(c->state, frame, &x, &y);
    c->state->pixel_x = LVDS_CLAMP(x + dx, 0, frame->width - 1);
    c->state->pixel_y = LVDS_CLAMP(y + dy, 0, frame->height - 1);
}

static void find_difference(context *c)
{
    window_state *state = c->state;
    const lvds_frame *other = window_compared_frame(c->scene, state->filter);
    if (c->layout.viewport.w == 0 || !other ||
        !window_next_difference(c->scene->frame, other, &state->pixel_x, &state->pixel_y))
        return;
    state->zoom = round(FOUND_ZOOM * state->scale);
    state->centre_x = state->pixel_x + 0.5;
    state->centre_y = state->pixel_y + 0.5;
}

static void scroll(double *offset, double by, double most)
{
    *offset = fmax(fmin(fmin(*offset, most) + by, most), 0);
}

static void move_down(context *c, int steps)
{
    window_state *state = c->state;
    if (state->tab == WINDOW_REPORT)
        scroll(&state->report_scroll, steps * SCROLL_STEP, state->report_height - c->layout.body.h);
    else if (state->tab == WINDOW_WIRE || state->tab == WINDOW_SKEW)
        move_pixel(c, 0, steps);
}

static window_command move_across(context *c, int steps)
{
    if (c->state->tab != WINDOW_WIRE)
        return command(WINDOW_STEP, steps);
    move_pixel(c, steps, 0);
    return nothing;
}

/* Keys that only change the state. */
static void press_view_key(context *c, int key)
{
    window_state *state = c->state;
    switch (key) {
    case WINDOW_KEY_UP:
    case WINDOW_KEY_DOWN:
        move_down(c, key == WINDOW_KEY_UP ? -1 : 1);
        break;
    case WINDOW_KEY_PAGE_UP:
    case WINDOW_KEY_PAGE_DOWN:
        move_down(c, key == WINDOW_KEY_PAGE_UP ? -10 : 10);
        break;
    case '+':
    case '=':
    case '-':
        zoom_view(c, key == '-' ? -1 : 1);
        break;
    case 'f':
        state->zoom = 0;
        break;
    case '0':
        zoom_to(c, 1);
        break;
    case '!':
        find_difference(c);
        break;
    case 'c':
        state->sidebar_toggled = !state->sidebar_toggled;
        break;
    case WINDOW_KEY_MENU:
        state->menu = true;
        break;
    case '?':
        state->help = true;
        break;
    case '\b':
        state->settings = state->initial;
        state->filter = (window_filter){0};
        state->blanking = state->white_k = 0;
        break;
    default: {
        int control = key < 0x80 ? window_control_find((char)tolower(key)) : -1;
        if (control >= 0)
            window_control_step(control, state, c->scene, isupper(key) ? -1 : 1);
    }
    }
}

static const struct {
    int key;
    window_command command;
} command_keys[] = {
    {' ', {.kind = WINDOW_TOGGLE_PAUSE}},
    {',', {.kind = WINDOW_STEP, .amount = -1}},
    {'.', {.kind = WINDOW_STEP, .amount = 1}},
    {WINDOW_KEY_HOME, {.kind = WINDOW_SEEK, .amount = 0}},
    {WINDOW_KEY_END, {.kind = WINDOW_SEEK, .amount = 1}},
    {'s', {.kind = WINDOW_SAVE_SCREENSHOT}},
    {WINDOW_KEY_OPEN, {.kind = WINDOW_CHOOSE_CAPTURE}},
    {WINDOW_KEY_COMPARE, {.kind = WINDOW_CHOOSE_REFERENCE}},
    {WINDOW_KEY_RELOAD, {.kind = WINDOW_RELOAD}},
    {WINDOW_KEY_SAVE_FRAME, {.kind = WINDOW_SAVE_FRAME}},
    {WINDOW_KEY_SAVE_REPORT, {.kind = WINDOW_SAVE_REPORT}},
    {WINDOW_KEY_SAVE_LINK, {.kind = WINDOW_SAVE_LINK}},
    {WINDOW_KEY_FULL_SCREEN, {.kind = WINDOW_TOGGLE_FULL_SCREEN}},
    {'q', {.kind = WINDOW_QUIT}},
};

static window_command go_to_mark(context *c, const window_mark *mark)
{
    return mark ? window_go_to(c->state, mark->frame, mark->x, mark->line) : nothing;
}

static window_command press_key(context *c, int key)
{
    for (size_t i = 0; i < LVDS_COUNT(command_keys); i++)
        if (command_keys[i].key == key)
            return window_key_applies(key, c->state, c->scene) ? command_keys[i].command : nothing;
    bool closes_help = c->state->help && (key == '?' || key == WINDOW_KEY_ESCAPE);
    c->state->help = false;
    if (closes_help)
        return nothing;
    if (key >= '1' && key < '1' + WINDOW_TAB_COUNT)
        return show_tab(c, key - '1');
    if (key == '\t' || key == WINDOW_KEY_BACK_TAB)
        return show_tab(c, (int)c->state->tab + (key == '\t' ? 1 : -1));
    if (key == WINDOW_KEY_ESCAPE)
        return show_tab(c, WINDOW_PICTURE);
    if (key == WINDOW_KEY_LEFT || key == WINDOW_KEY_RIGHT)
        return move_across(c, key == WINDOW_KEY_LEFT ? -1 : 1);
    if (key == '[' || key == ']')
        return go_to_mark(c, window_next_mark(c->state, c->scene, key == '[' ? -1 : 1));
    press_view_key(c, key);
    return nothing;
}

static double share_across(const context *c, window_rect rect)
{
    return rect.w > 0 ? LVDS_CLAMP((c->state->pointer_x - rect.x) / rect.w, 0, 1) : 0;
}

/* Follows the pointer with whatever is being dragged, the picture apart. */
static window_command drag(context *c)
{
    window_state *state = c->state;
    if (state->drag == WINDOW_SCRUBBING)
        return command(WINDOW_SEEK, share_across(c, window_travel(c->layout.timeline)));
    if (state->drag == WINDOW_SLIDING && c->layout.rows[state->dragged].w > 0)
        window_control_slide(state->dragged, state, c->scene,
                             share_across(c, window_travel(c->layout.rows[state->dragged])));
    if (state->drag == WINDOW_PICKING_LINE && c->scene->frame) {
        int height = c->scene->frame->height;
        int line = (int)(share_across(c, c->layout.skew.plots[state->dragged]) * height);
        state->pixel_y = LVDS_MIN(line, height - 1);
    }
    return nothing;
}

static window_command start_drag(context *c, window_drag kind, int dragged)
{
    c->state->drag = kind;
    c->state->dragged = dragged;
    return drag(c);
}

static window_command move_pointer(context *c, double x, double y)
{
    window_state *state = c->state;
    double dx = x - state->pointer_x, dy = y - state->pointer_y;
    if (state->drag == WINDOW_PRESSING_PICTURE) {
        if (hypot(dx, dy) <= CLICK_TOLERANCE)
            return nothing;
        state->drag = WINDOW_PANNING;
    }
    if (state->drag == WINDOW_PANNING && state->zoom > 0 && c->layout.viewport.w > 0)
        move_picture(c, state->zoom, state->pointer_x, state->pointer_y, dx, dy);
    state->pointer_x = x;
    state->pointer_y = y;
    return drag(c);
}

static window_command press_sidebar(context *c, int direction)
{
    for (int control = 0; control < window_control_count; control++) {
        if (!under_pointer(c, c->layout.rows[control]))
            continue;
        if (window_controls[control].stride && direction > 0)
            return start_drag(c, WINDOW_SLIDING, control);
        window_control_step(control, c->state, c->scene, direction);
    }
    return nothing;
}

static window_command go_to_extreme(context *c, window_chart chart)
{
    const window_extreme *worst = window_charted_extreme(
        c->scene->scan, chart, c->layout.skew.capture_plots[chart], c->state->pointer_x);
    return worst ? window_go_to(c->state, worst->frame, 0, worst->line) : nothing;
}

static window_command press_body(context *c)
{
    const window_layout *layout = &c->layout;
    window_rect magnifier = layout->wire.magnifier;
    if (under_pointer(c, layout->doubt)) {
        c->state->report_scroll = 0;
        return show_tab(c, WINDOW_REPORT);
    }
    if (under_pointer(c, layout->viewport))
        return start_drag(c, WINDOW_PRESSING_PICTURE, 0);
    for (window_chart chart = 0; chart < WINDOW_CHART_COUNT; chart++) {
        if (under_pointer(c, layout->skew.plots[chart]))
            return start_drag(c, WINDOW_PICKING_LINE, (int)chart);
        if (under_pointer(c, layout->skew.capture_plots[chart]))
            return go_to_extreme(c, chart);
    }
    if (under_pointer(c, magnifier)) {
        double cell = magnifier.w / (2 * WINDOW_MAGNIFIER_REACH + 1);
        move_pixel(c, (int)((c->state->pointer_x - magnifier.x) / cell) - WINDOW_MAGNIFIER_REACH,
                   (int)((c->state->pointer_y - magnifier.y) / cell) - WINDOW_MAGNIFIER_REACH);
    }
    return nothing;
}

static window_command press(context *c, int direction)
{
    const window_layout *layout = &c->layout;
    if (c->state->help)
        return press_key(c, '?');
    if (under_pointer(c, layout->sidebar))
        return press_sidebar(c, direction);
    if (direction < 0)
        return nothing;
    for (int tab = 0; tab < WINDOW_TAB_COUNT; tab++)
        if (under_pointer(c, layout->tabs[tab]))
            return show_tab(c, tab);
    const struct {
        window_rect rect;
        int key;
    } buttons[] = {{layout->sidebar_button, 'c'},       {layout->menu_button, WINDOW_KEY_MENU},
                   {layout->help_button, '?'},          {layout->back_button, ','},
                   {layout->play_button, ' '},          {layout->forward_button, '.'},
                   {layout->fit_button, 'f'},           {layout->actual_button, '0'},
                   {layout->previous_mark_button, '['}, {layout->next_mark_button, ']'},
                   {layout->difference_button, '!'}};
    for (size_t i = 0; i < LVDS_COUNT(buttons); i++)
        if (under_pointer(c, buttons[i].rect))
            return press_key(c, buttons[i].key);
    const window_mark *mark = window_pointed_mark(c->state, c->scene, layout);
    if (mark)
        return go_to_mark(c, mark);
    if (under_pointer(c, layout->timeline) && !c->scene->playback.endless)
        return start_drag(c, WINDOW_SCRUBBING, 0);
    return press_body(c);
}

static window_command release(context *c)
{
    window_state *state = c->state;
    bool clicked = state->drag == WINDOW_PRESSING_PICTURE && c->layout.viewport.w > 0;
    state->drag = WINDOW_NO_DRAG;
    int x, y;
    if (!clicked || !window_pointed_pixel(state, c->scene, c->layout.viewport, &x, &y) || x < 0 ||
        y < 0)
        return nothing;
    state->pixel_x = x;
    state->pixel_y = y;
    return show_tab(c, WINDOW_WIRE);
}

static window_command turn_wheel(context *c, int direction)
{
    if (under_pointer(c, c->layout.sidebar))
        scroll(&c->state->sidebar_scroll, -direction * SCROLL_STEP, c->layout.sidebar_overflow);
    else if (under_pointer(c, c->layout.transport))
        return command(WINDOW_STEP, -direction);
    else if (c->state->tab == WINDOW_PICTURE || c->state->tab == WINDOW_WIRE)
        zoom_view(c, direction);
    else
        move_down(c, -direction);
    return nothing;
}

/* Returns whether the current view took the event. */
static bool offer_to_view(context *c, window_event event, window_command *asked)
{
    window_state *state = c->state;
    const window_view *view = &window_views[state->tab];
    if (!view->handle || state->help || !(c->scene->frame || view->needs_no_frame))
        return false;
    bool placed = event.kind == WINDOW_PRESS || event.kind == WINDOW_WHEEL;
    if ((placed && !under_pointer(c, c->layout.body)) || !view->handle(c, event, asked))
        return false;
    if (event.kind == WINDOW_MOVE) {
        state->pointer_x = event.x;
        state->pointer_y = event.y;
    } else if (event.kind == WINDOW_RELEASE) {
        state->drag = WINDOW_NO_DRAG;
    }
    return true;
}

/* An open menu takes the event. A key or a click closes it, and an action that is chosen becomes
 * its key. Returns false if nothing is left to do. */
static bool pass_menu(context *c, window_event *event)
{
    window_state *state = c->state;
    if (event->kind == WINDOW_MOVE || event->kind == WINDOW_RELEASE)
        return true;
    state->menu = event->kind == WINDOW_WHEEL;
    if (event->kind == WINDOW_PRESS) {
        int key = window_menu_pointed_key(state, c->scene, &c->layout);
        *event = (window_event){.kind = WINDOW_KEY, .key = key};
        /* The pointer was on the menu, and not on what lies behind it. */
        state->pointer_x = state->pointer_y = -1;
    }
    return event->kind == WINDOW_KEY && event->key && event->key != WINDOW_KEY_ESCAPE &&
           event->key != WINDOW_KEY_MENU;
}

static window_command dispatch(window_state *state, const window_scene *scene, window_event event)
{
    context c = {state, scene, window_lay_out(state, scene)};
    if (event.kind == WINDOW_PRESS) {
        state->pointer_x = event.x;
        state->pointer_y = event.y;
    }
    window_command asked = nothing;
    if ((state->menu && !pass_menu(&c, &event)) || offer_to_view(&c, event, &asked))
        return asked;
    switch (event.kind) {
    case WINDOW_KEY:
        return press_key(&c, event.key);
    case WINDOW_MOVE:
        return move_pointer(&c, event.x, event.y);
    case WINDOW_PRESS:
        return press(&c, event.direction);
    case WINDOW_RELEASE:
        return release(&c);
    case WINDOW_WHEEL:
        return turn_wheel(&c, event.direction);
    }
    return nothing;
}

window_command window_handle(window_state *state, const window_scene *scene, window_event event)
{
    window_state before = *state;
    window_command asked = dispatch(state, scene, event);
    window_waves_keep_in_step(state, &before, scene, asked);
    return asked;
}
