#include "lvds/receive/spread.h"

#include <math.h>

#include "lvds/util.h"

/* No clock generator spreads by less than about 0.1 % from end to end. */
#define LEAST_SWING 5e-4

static void turn(lvds_spread *spread, lvds_port_measurements *port)
{
    if (spread->turns++ == 0)
        spread->first_turn = spread->extreme_time;
    spread->last_turn = spread->extreme_time;
    if (spread->turns > 1)
        port->spread_ticks =
            2 * (spread->last_turn - spread->first_turn) / (double)(spread->turns - 1);
}

void lvds_spread_add(lvds_spread *spread, double time, double period, double noise,
                     lvds_port_measurements *port)
{
    double swing = LEAST_SWING * period + 2 * noise;
    if (spread->periods.count == 0)
        spread->extreme = period;
    lvds_stat_add(&spread->periods, period);
    double moved = period - spread->extreme;
    bool onward = moved * spread->direction > 0;
    if (!onward && fabs(moved) < swing)
        return;
    if (!onward && spread->direction)
        turn(spread, port);
    spread->direction = moved > 0 ? 1 : -1;
    spread->extreme = period;
    spread->extreme_time = time;
    /* A clock that only steps or drifts one way is not modulated. */
    if (spread->turns)
        port->spread_depth = (spread->periods.max - spread->periods.min) /
                             (spread->periods.max + spread->periods.min);
}
