#include "render/window/menu.h"

#include <math.h>

enum { MENU_WIDTH = 280, ROW_HEIGHT = 24, GROUP_GAP = 7 };

static bool has_frame(const window_state *state, const window_scene *scene)
{
    (void)state;
    return scene->frame;
}

static bool is_file(const window_state *state, const window_scene *scene)
{
    (void)state;
    return !scene->playback.endless && !scene->playback.synthesised;
}

static bool can_be_read_again(const window_state *state, const window_scene *scene)
{
    return is_file(state, scene) || scene->playback.synthesised;
}

static bool has_ends(const window_state *state, const window_scene *scene)
{
    (void)state;
    return scene->playback.frame_count != 1 && !scene->playback.no_link;
}

static bool zooms(const window_state *state, const window_scene *scene)
{
    return state->tab == WINDOW_WAVES ||
           (scene->frame && (state->tab == WINDOW_PICTURE || state->tab == WINDOW_WIRE));
}

static bool compares(const window_state *state, const window_scene *scene)
{
    return state->tab == WINDOW_PICTURE && scene->frame &&
           window_compared_frame(scene, state->filter);
}

const window_action window_actions[] = {
    {WINDOW_KEY_OPEN, "Ctrl+O", "Open a capture…", NULL, 0},
    {WINDOW_KEY_COMPARE, "Ctrl+D", "Open a reference…", has_frame, 0},
    {WINDOW_KEY_RELOAD, "Ctrl+R", "Reload", is_file, 0},
    {WINDOW_KEY_SAVE_FRAME, "Ctrl+S", "Save the frame", has_frame, 1},
    {WINDOW_KEY_SAVE_REPORT, "Ctrl+E", "Save a report", can_be_read_again, 1},
    {WINDOW_KEY_SAVE_LINK, "Ctrl+L", "Save the link", has_frame, 1},
    {'s', "s", "Save a screenshot", NULL, 1},
    {WINDOW_KEY_HOME, "Home", "First frame", has_ends, 2},
    {WINDOW_KEY_END, "End", "Last frame", has_ends, 2},
    {'+', "+", "Zoom in", zooms, 2},
    {'-', "-", "Zoom out", zooms, 2},
    {'!', "!", "Next differing pixel", compares, 2},
    {'\b', "Backspace", "Undo all changes", NULL, 3},
    {WINDOW_KEY_FULL_SCREEN, "F11", "Full screen", NULL, 3},
    {'q', "q", "Quit", NULL, 3},
};
enum { ACTION_COUNT = LVDS_COUNT(window_actions) };

static bool applies(const window_action *action, const window_state *state,
                    const window_scene *scene)
{
    return !action->applies || action->applies(state, scene);
}

bool window_key_applies(int key, const window_state *state, const window_scene *scene)
{
    for (size_t i = 0; i < ACTION_COUNT; i++)
        if (window_actions[i].key == key)
            return applies(&window_actions[i], state, scene);
    return true;
}

/* An action that does not apply has no size. */
typedef struct menu {
    window_rect whole, rows[ACTION_COUNT];
} menu;

static menu lay_out(const window_state *state, const window_scene *scene,
                    const window_layout *layout)
{
    double right = layout->menu_button.x + layout->menu_button.w;
    menu m = {.whole = {fmax(right - MENU_WIDTH, 0), layout->top.h, MENU_WIDTH, 4}};
    double room = layout->whole.h - m.whole.y - 5 * GROUP_GAP;
    double height = LVDS_CLAMP(floor(room / ACTION_COUNT), 1, ROW_HEIGHT);
    for (size_t i = 0, last = 0; i < ACTION_COUNT; i++) {
        if (!applies(&window_actions[i], state, scene))
            continue;
        m.whole.h += window_actions[i].group != window_actions[last].group ? GROUP_GAP : 0;
        m.rows[i] = (window_rect){m.whole.x, m.whole.y + m.whole.h, MENU_WIDTH, height};
        m.whole.h += height;
        last = i;
    }
    m.whole.h += 4;
    return m;
}

int window_menu_pointed_key(const window_state *state, const window_scene *scene,
                            const window_layout *layout)
{
    menu m = lay_out(state, scene, layout);
    for (size_t i = 0; i < ACTION_COUNT; i++)
        if (window_contains(m.rows[i], state->pointer_x, state->pointer_y))
            return window_actions[i].key;
    return 0;
}

void window_draw_menu(window_drawing *drawing)
{
    window_canvas *canvas = drawing->canvas;
    const window_state *state = drawing->state;
    menu m = lay_out(state, drawing->scene, &drawing->layout);
    window_fill(canvas, m.whole, WINDOW_RAISED);
    for (size_t i = 0, last = 0; i < ACTION_COUNT; i++) {
        const window_action *action = &window_actions[i];
        window_rect row = m.rows[i];
        if (row.h == 0)
            continue;
        double between = row.y - GROUP_GAP / 2.0;
        if (action->group != window_actions[last].group)
            window_line(canvas, row.x, between, row.x + row.w, between, 1, WINDOW_GRID);
        last = i;
        if (window_contains(row, state->pointer_x, state->pointer_y))
            window_tint(canvas, row, WINDOW_ACCENT, 0.2);
        row = window_inset(row, 12, 0);
        window_text(canvas, row, WINDOW_PLAIN, WINDOW_TEXT, "%s", action->label);
        window_text(canvas, row, WINDOW_MONO | WINDOW_RIGHT, WINDOW_DIM, "%s", action->key_name);
    }
    window_outline(canvas, m.whole, WINDOW_FAINT);
}
