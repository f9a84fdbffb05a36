/* Which pixels each of a panel's connectors takes. Ports are numbered in the order of their pixels;
 * a panel may want them on its connectors in another. */
#ifndef LVDS_PORT_ORDER_H
#define LVDS_PORT_ORDER_H

#include "lvds/link.h"

/* All zero is the usual order, with port 0 on the first connector. */
typedef struct lvds_port_order {
    int moves[LVDS_MAX_PORTS]; /* each connector's port, less its own number */
} lvds_port_order;

static inline int lvds_port_on(lvds_port_order order, int connector)
{
    return connector + order.moves[connector];
}

/* From each connector's port. Returns false, leaving `order`, unless each port comes once. */
static inline bool lvds_port_order_set(lvds_port_order *order, const int *ports, int count)
{
    lvds_port_order result = {{0}};
    unsigned seen = 0;
    for (int i = 0; i < count; i++) {
        if (ports[i] < 0 || ports[i] >= count || seen >> ports[i] & 1)
            return false;
        seen |= 1u << ports[i];
        result.moves[i] = ports[i] - i;
    }
    *order = result;
    return true;
}

/* How many connectors there must be for the order to apply; 0 for the usual one. */
static inline int lvds_port_order_span(lvds_port_order order)
{
    int span = LVDS_MAX_PORTS;
    while (span > 0 && order.moves[span - 1] == 0)
        span--;
    return span;
}

#endif
