/* One clock and the lanes that are sampled with it. */
#ifndef LVDS_RECEIVE_SAMPLING_H
#define LVDS_RECEIVE_SAMPLING_H

#include "lvds/link.h"

/* The most lanes that one clock can be asked to sample at once. */
#define LVDS_SAMPLER_LANES 48

typedef struct lvds_sampling {
    int clock; /* these three as in lvds_port */
    bool clock_inverted;
    int rotation;
    double period; /* about what lvds_recover may expect of the clock, in ticks; or 0 */
    int lane_count;
    lvds_lane lanes[LVDS_SAMPLER_LANES]; /* bits come as on the wire: `inverted` is not applied */
} lvds_sampling;

/* What one port of a link samples. */
lvds_sampling lvds_port_sampling(const lvds_link *link, int port);

#endif
