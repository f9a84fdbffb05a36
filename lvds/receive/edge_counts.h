/* Counts each channel's edges over a capture. */
#ifndef LVDS_RECEIVE_EDGE_COUNTS_H
#define LVDS_RECEIVE_EDGE_COUNTS_H

#include "lvds/signal.h"

typedef struct lvds_edge_counts {
    const lvds_signal *signal;
    int64_t *edges; /* for each channel */
    bool *levels;   /* where each plane ended */
    int64_t most_edges;
    bool started;
    int64_t start, end; /* of the blocks so far */
} lvds_edge_counts;

/* Release it whatever the result. */
int lvds_edge_counts_init(lvds_edge_counts *edge_counts, const lvds_signal *signal,
                          lvds_error *error);
void lvds_edge_counts_add(lvds_edge_counts *edge_counts, const lvds_block *block);
void lvds_edge_counts_release(lvds_edge_counts *edge_counts);

#endif
