#include "render/window/control_values.h"

#include <stdlib.h>

#include "lvds/util.h"
#include "render/picture/colour.h"
#include "render/picture/white.h"
#include "render/window/views.h"

window_value window_read_blanking(const window_state *state, const window_scene *scene)
{
    bool known = scene->frame && scene->report->timing.htotal > scene->frame->width;
    return window_value_of(state->blanking, known ? 2 : 0, state->blanking ? "shown" : "hidden");
}

void window_set_blanking(window_state *state, const window_scene *scene, int position)
{
    (void)scene;
    state->blanking = position;
}

window_value window_read_port(const window_state *state, const window_scene *scene)
{
    const lvds_layout *layout = scene->report->link.layout;
    int port = state->filter.port, count = layout->port_count > 1 ? layout->port_count + 1 : 0;
    if (port == 0 || port >= count)
        return window_value_of(0, count, "all");
    return window_value_of(port, count, "%d, %s", port - 1, window_port_role(layout, port - 1));
}

void window_set_port(window_state *state, const window_scene *scene, int position)
{
    (void)scene;
    state->filter.port = position;
}

window_value window_read_plane(const window_state *state, const window_scene *scene)
{
    int depth = scene->report->link.map.depth, plane = state->filter.plane - 1;
    if (plane < 0)
        return window_value_of(0, 3 * depth + 1, "all");
    return window_value_of(plane + 1, 3 * depth + 1, "%c%d", "RGB"[plane / depth % 3],
                           depth - 1 - plane % depth);
}

void window_set_plane(window_state *state, const window_scene *scene, int position)
{
    (void)scene;
    state->filter.plane = position;
}

window_value window_read_difference(const window_state *state, const window_scene *scene)
{
    static const char *const names[] = {"off", "previous frame", "reference"};
    return window_value_of(state->filter.difference, scene->reference ? 3 : 2, "%s",
                           names[state->filter.difference]);
}

void window_set_difference(window_state *state, const window_scene *scene, int position)
{
    (void)scene;
    state->filter.difference = position;
}

window_value window_read_dither(const window_state *state, const window_scene *scene)
{
    (void)scene;
    static const char *const names[] = {"none", "ordered", "frame rate"};
    render_dither dither = state->settings.picture.dither;
    return window_value_of((int)dither, LVDS_COUNT(names), "%s", names[dither]);
}

void window_set_dither(window_state *state, const window_scene *scene, int position)
{
    (void)scene;
    state->settings.picture.dither = (render_dither)position;
    /* Six bits that the user asked for stay; otherwise the depth follows the dither. */
    state->settings.picture.panel_depth = state->initial.picture.panel_depth == 6 ? 6 : 0;
}

window_value window_read_optics(const window_state *state, const window_scene *scene)
{
    (void)scene;
    bool on = state->settings.picture.optics;
    return window_value_of(on, 2, on ? "on" : "off");
}

void window_set_optics(window_state *state, const window_scene *scene, int position)
{
    (void)scene;
    state->settings.picture.optics = position;
}

static uint8_t register_of(const window_state *state, int index)
{
    return state->settings.picture.registers[state->half == 2][index];
}

/* Writes to the half or halves that are chosen. */
static void write_register(window_state *state, int index, unsigned value)
{
    for (int half = 0; half < 2; half++)
        if (state->half == 0 || state->half == half + 1)
            state->settings.picture.registers[half][index] = (uint8_t)value;
    state->white_k = 0;
}

static const struct {
    const char *name;
    unsigned bits;
} modes[] = {
    {"off", 0},
    {"Type A", RENDER_MODE_ENABLE | RENDER_MODE_TYPE_A},
    {"Type A, dither", RENDER_MODE_ENABLE | RENDER_MODE_TYPE_A | RENDER_MODE_DITHER},
    {"Type B", RENDER_MODE_ENABLE},
    {"Type B, dither", RENDER_MODE_ENABLE | RENDER_MODE_DITHER},
};

window_value window_read_adjust(const window_state *state, const window_scene *scene)
{
    (void)scene;
    unsigned bits =
        register_of(state, 0) & (RENDER_MODE_ENABLE | RENDER_MODE_TYPE_A | RENDER_MODE_DITHER);
    int mode = LVDS_COUNT(modes) - 1;
    while (mode > 0 && modes[mode].bits != bits)
        mode--;
    return window_value_of(mode, LVDS_COUNT(modes), "%s", modes[mode].name);
}

void window_set_adjust(window_state *state, const window_scene *scene, int position)
{
    (void)scene;
    int white_k = position ? state->white_k : 0;
    write_register(state, 0,
                   (register_of(state, 0) & RENDER_MODE_KEEP_BLACK) | modes[position].bits);
    state->white_k = white_k;
}

window_value window_read_half(const window_state *state, const window_scene *scene)
{
    (void)scene;
    static const char *const names[] = {"both", "left", "right"};
    return window_value_of(state->half, LVDS_COUNT(names), "%s", names[state->half]);
}

void window_set_half(window_state *state, const window_scene *scene, int position)
{
    (void)scene;
    state->half = position;
}

window_value window_read_register(const window_state *state, const window_scene *scene)
{
    (void)scene;
    return window_value_of(state->level, RENDER_COLOUR_REGISTERS - 1, "%s",
                           render_register_name(state->level + 1));
}

void window_set_register(window_state *state, const window_scene *scene, int position)
{
    (void)scene;
    state->level = position;
}

/* The most levels that the register can add, in the direction of `sign`. */
static int furthest_level(int index, int sign)
{
    return render_register_levels(index, render_register_for_levels(index, sign * 255));
}

window_value window_read_level(const window_state *state, const window_scene *scene)
{
    (void)scene;
    int index = state->level + 1, least = furthest_level(index, -1);
    uint8_t value = register_of(state, index);
    int levels = render_register_levels(index, value);
    return window_value_of(levels - least, furthest_level(index, 1) - least + 1, "%+d (0x%02X)",
                           levels, render_register_value(index, value));
}

void window_set_level(window_state *state, const window_scene *scene, int position)
{
    int index = state->level + 1;
    write_register(state, index,
                   render_register_for_levels(index, furthest_level(index, -1) + position));
    if (!(register_of(state, 0) & RENDER_MODE_ENABLE))
        window_set_adjust(state, scene, 1);
}

/* The range that the ITQX20H's data sheet promises. Position 0 is no adjustment. */
enum {
    LEAST_K = 5400,
    MOST_K = 9300,
    STEP_K = 100,
    WHITE_POSITIONS = (MOST_K - LEAST_K) / STEP_K + 2
};

window_value window_read_white(const window_state *state, const window_scene *scene)
{
    (void)scene;
    if (!state->white_k)
        return window_value_of(0, WHITE_POSITIONS, "not set");
    return window_value_of((state->white_k - LEAST_K) / STEP_K + 1, WHITE_POSITIONS, "%d K",
                           state->white_k);
}

void window_set_white(window_state *state, const window_scene *scene, int position)
{
    (void)scene;
    render_white white = {0};
    int kelvin = position ? LEAST_K + (position - 1) * STEP_K : 0;
    if (position && render_white_point(&state->settings.picture.glass, kelvin, &white, NULL) < 0)
        return;
    for (int index = 0; index < RENDER_COLOUR_REGISTERS; index++)
        write_register(state, index, white.registers[index]);
    state->white_k = kelvin;
}
