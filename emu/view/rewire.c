#include "emu/view/rewire.h"

#include <string.h>

static void flip_wires(lvds_port *port, uint32_t flipped)
{
    port->clock_inverted ^= flipped & 1;
    for (int lane = 0; lane < port->lane_count; lane++)
        port->lanes[lane].inverted ^= flipped >> (lane + 1) & 1;
}

/* A map with more lanes than were captured reads zeros from the rest. */
static void fit_lanes(lvds_port *port, const lvds_map *map)
{
    for (; port->lane_count < map->lane_count; port->lane_count++)
        port->lanes[port->lane_count] = (lvds_lane){.channel = -1};
    port->lane_count = map->lane_count;
}

lvds_link view_rewire(const lvds_link *opened, const window_rewiring *rewiring)
{
    lvds_link link = *opened;
    int count = opened->layout->port_count, origins[LVDS_MAX_PORTS], places[LVDS_MAX_PORTS] = {0};
    /* A file that was reloaded may have another number of ports. */
    if (rewiring->layout && rewiring->layout->port_count == count)
        link.layout = rewiring->layout;
    if (rewiring->map)
        link.map = *rewiring->map;
    if (lvds_map_is_mirrored(&opened->map) && lvds_map_is_standard(&link.map))
        lvds_map_mirror(&link.map);
    link.de_active_low ^= rewiring->de_flipped;
    window_port_order(count, rewiring->order, origins);
    for (int place = 0; place < count; place++)
        places[origins[place]] = place;
    for (int place = 0; place < count; place++) {
        lvds_port *port = &link.ports[place];
        *port = opened->ports[origins[place]];
        flip_wires(port, rewiring->flipped >> WINDOW_WIRES * origins[place]);
        port->has_own_slots &= !rewiring->map;
        if (rewiring->map)
            fit_lanes(port, rewiring->map);
        port->de_port = places[port->de_port];
    }
    return link;
}

bool view_rewiring_equal(const window_rewiring *a, const window_rewiring *b)
{
    return a->map == b->map && a->layout == b->layout && a->order == b->order &&
           a->flipped == b->flipped && a->de_flipped == b->de_flipped && a->edition == b->edition;
}

bool view_is_rewired(const window_settings *settings)
{
    return window_changes_opened_link(&settings->rewiring);
}

bool view_faults_equal(const window_faults *a, const window_faults *b)
{
    return a->pattern == b->pattern && a->skew_lr_clocks == b->skew_lr_clocks &&
           a->skew_eo_ns == b->skew_eo_ns && a->jitter_ps == b->jitter_ps && a->ber == b->ber;
}

bool view_registers_equal(const render_settings *a, const render_settings *b)
{
    return memcmp(a->registers, b->registers, sizeof a->registers) == 0;
}

/* The window changes nothing of the picture settings but these. */
bool view_settings_equal(const window_settings *a, const window_settings *b)
{
    const render_settings *p = &a->picture, *q = &b->picture;
    return view_rewiring_equal(&a->rewiring, &b->rewiring) && a->no_deskew == b->no_deskew &&
           view_faults_equal(&a->faults, &b->faults) && view_registers_equal(p, q) &&
           p->dither == q->dither && p->panel_depth == q->panel_depth && p->optics == q->optics;
}
