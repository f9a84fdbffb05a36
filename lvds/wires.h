/* Sets of a link's pairs, by their places in it. */
#ifndef LVDS_WIRES_H
#define LVDS_WIRES_H

#include "lvds/link.h"

typedef uint32_t lvds_wires;

/* A `lane` of -1 is the port's clock. */
static inline lvds_wires lvds_wire(int port, int lane)
{
    return (lvds_wires)1 << (port * (1 + LVDS_MAX_LANES) + 1 + lane);
}

static inline lvds_wires lvds_wires_of_port(int port)
{
    lvds_wires first = lvds_wire(1, -1) - 1;
    return port < LVDS_MAX_PORTS ? first << port * (1 + LVDS_MAX_LANES) : 0;
}

/* Those that the channel carries; none for a channel of -1. */
static inline lvds_wires lvds_wires_of_channel(const lvds_link *link, int channel)
{
    lvds_wires wires = 0;
    for (int p = 0; channel >= 0 && p < link->layout->port_count; p++) {
        const lvds_port *port = &link->ports[p];
        for (int lane = -1; lane < port->lane_count; lane++)
            if ((lane < 0 ? port->clock : port->lanes[lane].channel) == channel)
                wires |= lvds_wire(p, lane);
    }
    return wires;
}

#endif
