#include "render/window/control_values.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>

#include "lvds/util.h"
#include "render/window/axis.h"

window_value window_value_of(int position, int count, const char *format, ...)
{
    window_value value = {.position = position, .count = count};
    va_list args;
    va_start(args, format);
    vsnprintf(value.text, sizeof value.text, format, args);
    va_end(args);
    return value;
}

window_value window_read_pattern(const window_state *state, const window_scene *scene)
{
    int pattern = state->settings.faults.pattern;
    if (pattern >= scene->pattern_count)
        return (window_value){0};
    return window_value_of(pattern, scene->pattern_count, "%s", scene->patterns[pattern]);
}

void window_set_pattern(window_state *state, const window_scene *scene, int position)
{
    (void)scene;
    state->settings.faults.pattern = position;
}

/* The sliders' positions either way. Left/right skew goes in whole bits, which need no
 * oversampling, so that the synthesiser keeps its pace. */
enum { SKEW_LR_BITS = 10 * LVDS_SLOTS, SKEW_EO_TENTHS = 50, BER_POSITIONS = 14 };

/* In bit times: any more, and edges would pass each other. */
#define MOST_JITTER 0.48

window_value window_read_skew_lr(const window_state *state, const window_scene *scene)
{
    double clocks = state->settings.faults.skew_lr_clocks;
    bool applies = scene->report && scene->report->link.layout->halves > 1;
    return window_value_of((int)lround(clocks * LVDS_SLOTS) + SKEW_LR_BITS,
                           applies ? 2 * SKEW_LR_BITS + 1 : 0, "%+.2f clocks", clocks);
}

void window_set_skew_lr(window_state *state, const window_scene *scene, int position)
{
    (void)scene;
    state->settings.faults.skew_lr_clocks = (double)(position - SKEW_LR_BITS) / LVDS_SLOTS;
}

window_value window_read_skew_eo(const window_state *state, const window_scene *scene)
{
    double ns = state->settings.faults.skew_eo_ns;
    bool applies = scene->report && scene->report->link.layout->interleave > 1;
    return window_value_of((int)lround(ns * 10) + SKEW_EO_TENTHS,
                           applies ? 2 * SKEW_EO_TENTHS + 1 : 0, "%+.1f ns", ns);
}

void window_set_skew_eo(window_state *state, const window_scene *scene, int position)
{
    (void)scene;
    state->settings.faults.skew_eo_ns = (position - SKEW_EO_TENTHS) / 10.0;
}

window_value window_read_jitter(const window_state *state, const window_scene *scene)
{
    const window_report *report = scene->report;
    double ps = state->settings.faults.jitter_ps;
    double most = report ? MOST_JITTER * window_bit_time(report).length : ps;
    return window_value_of((int)lround(ps / 10), (int)fmin(most / 10, 1e6) + 1, "%.0f ps", ps);
}

void window_set_jitter(window_state *state, const window_scene *scene, int position)
{
    (void)scene;
    state->settings.faults.jitter_ps = position * 10;
}

/* None, then half decades from 1e-8 to 1e-2. */
window_value window_read_ber(const window_state *state, const window_scene *scene)
{
    (void)scene;
    double ber = state->settings.faults.ber;
    if (ber <= 0)
        return window_value_of(0, BER_POSITIONS, "none");
    return window_value_of((int)lround(2 * (log10(ber) + 8)) + 1, BER_POSITIONS, "%.0e", ber);
}

void window_set_ber(window_state *state, const window_scene *scene, int position)
{
    (void)scene;
    state->settings.faults.ber = position ? pow(10, (position - 1) / 2.0 - 8) : 0;
}

/* Position 0 is the map as opened, and the standard maps follow. */
window_value window_read_map(const window_state *state, const window_scene *scene)
{
    const lvds_map *map = state->settings.rewiring.map;
    return window_value_of(map ? (int)(map - lvds_maps) + 1 : 0, (int)lvds_map_count + 1, "%s",
                           map ? map->name : scene->report->opened.map.name);
}

void window_set_map(window_state *state, const window_scene *scene, int position)
{
    int count = (int)lvds_map_count + 1;
    int direction = position - window_read_map(state, scene).position;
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

window_value window_read_layout(const window_state *state, const window_scene *scene)
{
    const lvds_layout *opened = scene->report->opened.layout;
    const lvds_layout *chosen = state->settings.rewiring.layout;
    return window_value_of(chosen != NULL, other_layout(opened) ? 2 : 0, "%s",
                           (chosen ? chosen : opened)->name);
}

void window_set_layout(window_state *state, const window_scene *scene, int position)
{
    state->settings.rewiring.layout = position ? other_layout(scene->report->opened.layout) : NULL;
}

window_value window_read_order(const window_state *state, const window_scene *scene)
{
    int ports = scene->report->opened.layout->port_count, from[LVDS_MAX_PORTS];
    int order = state->settings.rewiring.order;
    window_value value = {.position = order, .count = window_port_order(ports, order, from)};
    for (int place = 0; place < ports; place++)
        lvds_append(value.text, sizeof value.text, place ? " %d" : "%d", from[place]);
    return value;
}

void window_set_order(window_state *state, const window_scene *scene, int position)
{
    (void)scene;
    state->settings.rewiring.order = position;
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

window_value window_read_lane(const window_state *state, const window_scene *scene)
{
    const window_report *report = scene->report;
    int wires[LVDS_MAX_PORTS * WINDOW_WIRES], wire = chosen_wire(state, report);
    const char *name = wire < 0 ? "DE" : report->names[wire / WINDOW_WIRES][wire % WINDOW_WIRES];
    return window_value_of(state->lane, list_wires(report, wires) + 1, "%s", name);
}

void window_set_lane(window_state *state, const window_scene *scene, int position)
{
    (void)scene;
    state->lane = position;
}

window_value window_read_polarity(const window_state *state, const window_scene *scene)
{
    const window_rewiring *rewiring = &state->settings.rewiring;
    const lvds_link *opened = &scene->report->opened;
    int wire = chosen_wire(state, scene->report);
    if (wire < 0)
        return window_value_of(rewiring->de_flipped, 2, "active %s",
                               opened->de_active_low != rewiring->de_flipped ? "low" : "high");
    const lvds_port *port = &opened->ports[wire / WINDOW_WIRES];
    int lane = wire % WINDOW_WIRES - 1;
    bool inverted = lane < 0 ? port->clock_inverted : port->lanes[lane].inverted;
    bool flipped = rewiring->flipped >> wire & 1;
    return window_value_of(flipped, 2, inverted != flipped ? "inverted" : "normal");
}

void window_set_polarity(window_state *state, const window_scene *scene, int position)
{
    window_rewiring *rewiring = &state->settings.rewiring;
    int wire = chosen_wire(state, scene->report);
    if (wire < 0)
        rewiring->de_flipped = position;
    else
        rewiring->flipped = (rewiring->flipped & ~(1u << wire)) | (uint32_t)position << wire;
}

window_value window_read_deskew(const window_state *state, const window_scene *scene)
{
    bool off = state->settings.no_deskew;
    bool applies = scene->report->link.layout->port_count > 1 && state->tab != WINDOW_SKEW;
    return window_value_of(off, applies ? 2 : 0, off ? "off" : "on");
}

void window_set_deskew(window_state *state, const window_scene *scene, int position)
{
    (void)scene;
    state->settings.no_deskew = position;
}
