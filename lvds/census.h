/* Counts each channel's edges over a capture. */
#ifndef LVDS_CENSUS_H
#define LVDS_CENSUS_H

#include "lvds/signal.h"

typedef struct lvds_census {
    const lvds_signal *signal;
    int64_t *edges; /* for each channel */
    bool *levels;   /* where each plane ended */
    int64_t most_edges;
    bool started;
    int64_t start, end; /* of the blocks so far */
} lvds_census;

/* Release it whatever the result. */
int lvds_census_init(lvds_census *census, const lvds_signal *signal, lvds_error *error);
void lvds_census_add(lvds_census *census, const lvds_block *block);
void lvds_census_release(lvds_census *census);

#endif
