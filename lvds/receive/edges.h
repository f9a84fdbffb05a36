/* A queue of one channel's edges. */
#ifndef LVDS_RECEIVE_EDGES_H
#define LVDS_RECEIVE_EDGES_H

#include "lvds/kernels/receive.h"
#include "lvds/signal.h"

/* All zero is an empty queue. */
typedef struct lvds_edges {
    int64_t *times;
    size_t count, capacity;
    bool level; /* before times[0] */
} lvds_edges;

static inline bool lvds_edges_level_before(const lvds_edges *edges, size_t index)
{
    return edges->level != (index % 2 != 0);
}

/* Empties the queue, which then stands at `level`. */
void lvds_edges_restart(lvds_edges *edges, bool level);

/* Appends a track's edges. A level that is restated differently becomes an edge at `start`. */
int lvds_edges_add_track(lvds_edges *edges, const lvds_track *track, int64_t start,
                         lvds_error *error);

/* Appends the edges of `count` samples, the first of which is bit 0 of `bits` and tick `start`. */
int lvds_edges_add_plane(lvds_edges *edges, const lvds_receive_kernels *kernels,
                         const uint8_t *bits, size_t count, int64_t start, lvds_error *error);

/* The same, where the queue is known to have room for `count` + 64 more. */
void lvds_edges_put_plane(lvds_edges *edges, const lvds_receive_kernels *kernels,
                          const uint8_t *bits, size_t count, int64_t start);

/* The index of the first edge at or after `time`. */
size_t lvds_edges_search(const lvds_edges *edges, double time);

void lvds_edges_drop(lvds_edges *edges, size_t count);

#endif
