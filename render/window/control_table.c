/* The controls: how each reads the state and changes it, then their table. */
#include <math.h>
#include <stdarg.h>
#include <stdio.h>

#include "render/picture/colour.h"
#include "render/picture/white.h"
#include "render/window/views.h"

LVDS_PRINTF(3, 4) static window_value value_of(int position, int count, const char *format, ...)
{
    window_value value = {.position = position, .count = count};
    va_list args;
    va_start(args, format);
    vsnprintf(value.text, sizeof value.text, format, args);
    va_end(args);
    return value;
}

static window_value read_pattern(const window_state *state, const window_scene *scene)
{
    int pattern = state->settings.faults.pattern;
    if (pattern >= scene->pattern_count)
        return (window_value){0};
    return value_of(pattern, scene->pattern_count, "%s", scene->patterns[pattern]);
}

/* The sliders' positions either way. Left/right skew goes in whole bits, which need no
 * oversampling, so that the synthesiser keeps its pace. */
enum { SKEW_LR_BITS = 10 * LVDS_SLOTS, SKEW_EO_TENTHS = 50, BER_POSITIONS = 14 };

/* In bit times: any more, and edges would pass each other. */
#define MOST_JITTER 0.48

static window_value read_skew_lr(const window_state *state, const window_scene *scene)
{
    double clocks = state->settings.faults.skew_lr_clocks;
    bool applies = scene->report && scene->report->link.layout->halves > 1;
    return value_of((int)lround(clocks * LVDS_SLOTS) + SKEW_LR_BITS,
                    applies ? 2 * SKEW_LR_BITS + 1 : 0, "%+.2f clocks", clocks);
}

static void set_skew_lr(window_state *state, const window_scene *scene, int position)
{
    (void)scene;
    state->settings.faults.skew_lr_clocks = (double)(position - SKEW_LR_BITS) / LVDS_SLOTS;
}

static window_value read_skew_eo(const window_state *state, const window_scene *scene)
{
    double ns = state->settings.faults.skew_eo_ns;
    bool applies = scene->report && scene->report->link.layout->interleave > 1;
    return value_of((int)lround(ns * 10) + SKEW_EO_TENTHS, applies ? 2 * SKEW_EO_TENTHS + 1 : 0,
                    "%+.1f ns", ns);
}

static void set_skew_eo(window_state *state, const window_scene *scene, int position)
{
    (void)scene;
    state->settings.faults.skew_eo_ns = (position - SKEW_EO_TENTHS) / 10.0;
}

static window_value read_jitter(const window_state *state, const window_scene *scene)
{
    const window_report *report = scene->report;
    double ps = state->settings.faults.jitter_ps;
    double most = report ? MOST_JITTER * window_bit_time(report).length : ps;
    return value_of((int)lround(ps / 10), (int)fmin(most / 10, 1e6) + 1, "%.0f ps", ps);
}

static void set_jitter(window_state *state, const window_scene *scene, int position)
{
    (void)scene;
    state->settings.faults.jitter_ps = position * 10;
}

/* None, then half decades from 1e-8 to 1e-2. */
static window_value read_ber(const window_state *state, const window_scene *scene)
{
    (void)scene;
    double ber = state->settings.faults.ber;
    if (ber <= 0)
        return value_of(0, BER_POSITIONS, "none");
    return value_of((int)lround(2 * (log10(ber) + 8)) + 1, BER_POSITIONS, "%.0e", ber);
}

static void set_ber(window_state *state, const window_scene *scene, int position)
{
    (void)scene;
    state->settings.faults.ber = position ? pow(10, (position - 1) / 2.0 - 8) : 0;
}

/* Position 0 is the map as opened, and the standard maps follow. */
static window_value read_map(const window_state *state, const window_scene *scene)
{
    const lvds_map *map = state->settings.rewiring.map;
    return value_of(map ? (int)(map - lvds_maps) + 1 : 0, (int)lvds_map_count + 1, "%s",
                    map ? map->name : scene->report->opened.map.name);
}

static void set_map(window_state *state, const window_scene *scene, int position)
{
    int count = (int)lvds_map_count + 1;
    int direction = position - read_map(state, scene).position;
    /* The map as opened is passed over, so that every step changes something. */
    if (position && strcmp(lvds_maps[position - 1].name, scene->report->opened.map.name) == 0)
        position = (position + (direction == 1 ? 1 : -1)) % count;
    state->settings.rewiring.map = position ? &lvds_maps[position - 1] : NULL;
}

/* The other layout with as many ports, or NULL. */
static const lvds_layout *other_layout(const lvds_layout *layout)
{
    for (size_t i = 0; i < lvds_layout_count; i++)
        if (&lvds_layouts[i] != layout && lvds_layouts[i].port_count == layout->port_count)
            return &lvds_layouts[i];
    return NULL;
}

static window_value read_layout(const window_state *state, const window_scene *scene)
{
    const lvds_layout *opened = scene->report->opened.layout;
    const lvds_layout *chosen = state->settings.rewiring.layout;
    return value_of(chosen != NULL, other_layout(opened) ? 2 : 0, "%s",
                    (chosen ? chosen : opened)->name);
}

static void set_layout(window_state *state, const window_scene *scene, int position)
{
    state->settings.rewiring.layout = position ? other_layout(scene->report->opened.layout) : NULL;
}

static window_value read_order(const window_state *state, const window_scene *scene)
{
    int ports = scene->report->opened.layout->port_count, from[LVDS_MAX_PORTS];
    int order = state->settings.rewiring.order;
    window_value value = {.position = order, .count = window_port_order(ports, order, from)};
    for (int place = 0; place < ports; place++)
        lvds_append(value.text, sizeof value.text, place ? " %d" : "%d", from[place]);
    return value;
}

/* Lists the captured wires as WINDOW_WIRES * port + wire, by the ports' places as opened. */
static int list_wires(const window_report *report, int wires[LVDS_MAX_PORTS * WINDOW_WIRES])
{
    int count = 0;
    for (int port = 0; port < report->opened.layout->port_count; port++)
        for (int wire = 0; wire < WINDOW_WIRES; wire++)
            if (report->names[port][wire][0])
                wires[count++] = port * WINDOW_WIRES + wire;
    return count;
}

/* The wire that the Lane control names, or -1 for DE. */
static int chosen_wire(const window_state *state, const window_report *report)
{
    int wires[LVDS_MAX_PORTS * WINDOW_WIRES] = {0};
    return state->lane < list_wires(report, wires) ? wires[state->lane] : -1;
}

static window_value read_lane(const window_state *state, const window_scene *scene)
{
    const window_report *report = scene->report;
    int wires[LVDS_MAX_PORTS * WINDOW_WIRES], wire = chosen_wire(state, report);
    const char *name = wire < 0 ? "DE" : report->names[wire / WINDOW_WIRES][wire % WINDOW_WIRES];
    return value_of(state->lane, list_wires(report, wires) + 1, "%s", name);
}

static window_value read_polarity(const window_state *state, const window_scene *scene)
{
    const window_rewiring *rewiring = &state->settings.rewiring;
    const lvds_link *opened = &scene->report->opened;
    int wire = chosen_wire(state, scene->report);
    if (wire < 0)
        return value_of(rewiring->de_flipped, 2, "active %s",
                        opened->de_active_low != rewiring->de_flipped ? "low" : "high");
    const lvds_port *port = &opened->ports[wire / WINDOW_WIRES];
    int lane = wire % WINDOW_WIRES - 1;
    bool inverted = lane < 0 ? port->clock_inverted : port->lanes[lane].inverted;
    bool flipped = rewiring->flipped >> wire & 1;
    return value_of(flipped, 2, inverted != flipped ? "inverted" : "normal");
}

static void set_polarity(window_state *state, const window_scene *scene, int position)
{
    window_rewiring *rewiring = &state->settings.rewiring;
    int wire = chosen_wire(state, scene->report);
    if (wire < 0)
        rewiring->de_flipped = position;
    else
        rewiring->flipped = (rewiring->flipped & ~(1u << wire)) | (uint32_t)position << wire;
}

static window_value read_deskew(const window_state *state, const window_scene *scene)
{
    bool off = state->settings.no_deskew;
    bool applies = scene->report->link.layout->port_count > 1 && state->tab != WINDOW_SKEW;
    return value_of(off, applies ? 2 : 0, off ? "off" : "on");
}

static void set_deskew(window_state *state, const window_scene *scene, int position)
{
    (void)scene;
    state->settings.no_deskew = position;
}

static window_value read_blanking(const window_state *state, const window_scene *scene)
{
    bool known = scene->frame && scene->report->timing.htotal > scene->frame->width;
    return value_of(state->blanking, known ? 2 : 0, state->blanking ? "shown" : "hidden");
}

static window_value read_port(const window_state *state, const window_scene *scene)
{
    const lvds_layout *layout = scene->report->link.layout;
    int port = state->filter.port, count = layout->port_count > 1 ? layout->port_count + 1 : 0;
    if (port == 0 || port >= count)
        return value_of(0, count, "all");
    return value_of(port, count, "%d, %s", port - 1, window_port_role(layout, port - 1));
}

static window_value read_plane(const window_state *state, const window_scene *scene)
{
    int depth = scene->report->link.map.depth, plane = state->filter.plane - 1;
    if (plane < 0)
        return value_of(0, 3 * depth + 1, "all");
    return value_of(plane + 1, 3 * depth + 1, "%c%d", "RGB"[plane / depth % 3],
                    depth - 1 - plane % depth);
}

static window_value read_difference(const window_state *state, const window_scene *scene)
{
    static const char *const names[] = {"off", "previous frame", "reference"};
    return value_of(state->filter.difference, scene->reference ? 3 : 2, "%s",
                    names[state->filter.difference]);
}

static window_value read_dither(const window_state *state, const window_scene *scene)
{
    (void)scene;
    static const char *const names[] = {"none", "ordered", "frame rate"};
    render_dither dither = state->settings.picture.dither;
    return value_of((int)dither, LVDS_COUNT(names), "%s", names[dither]);
}

static void set_dither(window_state *state, const window_scene *scene, int position)
{
    (void)scene;
    state->settings.picture.dither = (render_dither)position;
    /* Six bits that the user asked for stay; otherwise the depth follows the dither. */
    state->settings.picture.panel_depth = state->initial.picture.panel_depth == 6 ? 6 : 0;
}

static window_value read_optics(const window_state *state, const window_scene *scene)
{
    (void)scene;
    bool on = state->settings.picture.optics;
    return value_of(on, 2, on ? "on" : "off");
}

static void set_optics(window_state *state, const window_scene *scene, int position)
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

static window_value read_adjust(const window_state *state, const window_scene *scene)
{
    (void)scene;
    unsigned bits =
        register_of(state, 0) & (RENDER_MODE_ENABLE | RENDER_MODE_TYPE_A | RENDER_MODE_DITHER);
    int mode = LVDS_COUNT(modes) - 1;
    while (mode > 0 && modes[mode].bits != bits)
        mode--;
    return value_of(mode, LVDS_COUNT(modes), "%s", modes[mode].name);
}

static void set_adjust(window_state *state, const window_scene *scene, int position)
{
    (void)scene;
    int white_k = position ? state->white_k : 0;
    write_register(state, 0,
                   (register_of(state, 0) & RENDER_MODE_KEEP_BLACK) | modes[position].bits);
    state->white_k = white_k;
}

static bool registers_are_idle(const window_state *state)
{
    return state->half == 0 && state->level == 0 && !(register_of(state, 0) & RENDER_MODE_ENABLE);
}

static window_value read_half(const window_state *state, const window_scene *scene)
{
    (void)scene;
    static const char *const names[] = {"both", "left", "right"};
    return value_of(state->half, LVDS_COUNT(names), "%s", names[state->half]);
}

static window_value read_register(const window_state *state, const window_scene *scene)
{
    (void)scene;
    return value_of(state->level, RENDER_COLOUR_REGISTERS - 1, "%s",
                    render_register_name(state->level + 1));
}

/* The most levels that the register can add, in the direction of `sign`. */
static int furthest_level(int index, int sign)
{
    return render_register_levels(index, render_register_for_levels(index, sign * 255));
}

static window_value read_level(const window_state *state, const window_scene *scene)
{
    (void)scene;
    int index = state->level + 1, least = furthest_level(index, -1);
    uint8_t value = register_of(state, index);
    int levels = render_register_levels(index, value);
    return value_of(levels - least, furthest_level(index, 1) - least + 1, "%+d (0x%02X)", levels,
                    render_register_value(index, value));
}

static void set_level(window_state *state, const window_scene *scene, int position)
{
    int index = state->level + 1;
    write_register(state, index,
                   render_register_for_levels(index, furthest_level(index, -1) + position));
    if (!(register_of(state, 0) & RENDER_MODE_ENABLE))
        set_adjust(state, scene, 1);
}

/* The range that the ITQX20H's data sheet promises. Position 0 is no adjustment. */
enum {
    LEAST_K = 5400,
    MOST_K = 9300,
    STEP_K = 100,
    WHITE_POSITIONS = (MOST_K - LEAST_K) / STEP_K + 2
};

static window_value read_white(const window_state *state, const window_scene *scene)
{
    (void)scene;
    if (!state->white_k)
        return value_of(0, WHITE_POSITIONS, "not set");
    return value_of((state->white_k - LEAST_K) / STEP_K + 1, WHITE_POSITIONS, "%d K",
                    state->white_k);
}

static void set_white(window_state *state, const window_scene *scene, int position)
{
    (void)scene;
    render_white white = {0};
    int kelvin = position ? LEAST_K + (position - 1) * STEP_K : 0;
    if (position && render_white_point(&state->settings.picture.lcd, kelvin, &white, NULL) < 0)
        return;
    for (int index = 0; index < RENDER_COLOUR_REGISTERS; index++)
        write_register(state, index, white.registers[index]);
    state->white_k = kelvin;
}

const char *const window_section_names[WINDOW_SECTION_COUNT] = {"SOURCE", "LINK", "VIEW", "PANEL"};

#define SOURCE WINDOW_SOURCE_SECTION
#define LINK WINDOW_LINK_SECTION
#define VIEW WINDOW_VIEW_SECTION
#define PANEL WINDOW_PANEL_SECTION
#define SETTER(name) .read = read_##name, .set = set_##name
#define FIELD(name, member) .read = read_##name, .field = offsetof(window_state, member)

const window_control window_controls[] = {
    {SOURCE, 'y', "Pattern", "Pattern", 0, FIELD(pattern, settings.faults.pattern)},
    {SOURCE, 'x', "Left/right", "Left/right skew", LVDS_SLOTS, SETTER(skew_lr)},
    {SOURCE, 'e', "Even/odd", "Even/odd skew", 5, SETTER(skew_eo)},
    {SOURCE, 'j', "Jitter", "Jitter", 10, SETTER(jitter)},
    {SOURCE, 'u', "Bit errors", "Bit error rate", 1, SETTER(ber)},
    {LINK, 'm', "Map", "Bit map", 0, SETTER(map)},
    {LINK, 'l', "Layout", "Layout", 0, SETTER(layout)},
    {LINK, 'o', "Port order", "Port order", 0, FIELD(order, settings.rewiring.order)},
    {LINK, 'n', "Lane", "Choose a lane, or DE", 0, FIELD(lane, lane)},
    {LINK, 'i', "Polarity", "Invert it", 0, SETTER(polarity)},
    {LINK, 'k', "Deskew", "Deskew", 0, SETTER(deskew)},
    {VIEW, 'b', "Blanking", "Blanking, with DE, HS and VS", 0, FIELD(blanking, blanking)},
    {VIEW, 'p', "Port", "One port alone", 0, FIELD(port, filter.port)},
    {VIEW, 'z', "Bit plane", "One bit plane alone", 0, FIELD(plane, filter.plane)},
    {VIEW, 'd', "Difference", "Difference", 0, FIELD(difference, filter.difference)},
    {PANEL, 't', "Dither", "Dither to six bits", 0, SETTER(dither)},
    {PANEL, 'g', "Optics", "LCD response", 0, SETTER(optics)},
    {PANEL, 'a', "Adjust", "Colour adjustment mode", 0, SETTER(adjust)},
    {PANEL, 'h', "Half", "Choose a half's registers", 0, FIELD(half, half),
     .is_idle = registers_are_idle},
    {PANEL, 'r', "Register", "Choose a register", 0, FIELD(register, level),
     .is_idle = registers_are_idle},
    {PANEL, 'v', "Value", "Its value", 1, SETTER(level), .is_idle = registers_are_idle},
    {PANEL, 'w', "White point", "White point", 1, SETTER(white)},
};
const int window_control_count = (int)LVDS_COUNT(window_controls);
_Static_assert(LVDS_COUNT(window_controls) <= WINDOW_MAX_CONTROLS, "the layout holds every row");
