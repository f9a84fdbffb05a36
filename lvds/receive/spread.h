/* Measures a spread-spectrum clock from its period over time. */
#ifndef LVDS_RECEIVE_SPREAD_H
#define LVDS_RECEIVE_SPREAD_H

#include "lvds/measure.h"

/* All zero has seen nothing. */
typedef struct lvds_spread {
    lvds_stat periods;
    int direction;                /* +1 while the period grows, -1 while it shrinks, 0 at first */
    double extreme, extreme_time; /* the farthest it has gone in that direction */
    int64_t turns;
    double first_turn, last_turn;
} lvds_spread;

/* `noise` is how far the period can stray, in ticks, on a steady clock. */
void lvds_spread_add(lvds_spread *spread, double time, double period, double noise,
                     lvds_port_measurements *port);

#endif
