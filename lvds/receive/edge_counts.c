#include "lvds/receive/edge_counts.h"

#include <stdlib.h>

#include "lvds/kernels/receive.h"

int lvds_edge_counts_init(lvds_edge_counts *edge_counts, const lvds_signal *signal,
                          lvds_error *error)
{
    *edge_counts = (lvds_edge_counts){.signal = signal};
    edge_counts->edges = calloc(signal->channel_count + 1, sizeof *edge_counts->edges);
    edge_counts->levels = calloc(signal->channel_count + 1, sizeof *edge_counts->levels);
    return edge_counts->edges && edge_counts->levels ? 0 : lvds_fail_memory(error);
}

static int64_t count_plane(const lvds_receive_kernels *kernels, const uint8_t *bits, size_t count,
                           bool *level)
{
    size_t edges = (*level != (*bits & 1)) + kernels->count_edges(bits, 0, count - 1);
    *level = bits[(count - 1) / 8] >> (count - 1) % 8 & 1;
    return (int64_t)edges;
}

void lvds_edge_counts_add(lvds_edge_counts *edge_counts, const lvds_block *block)
{
    lvds_receive_kernels kernels = lvds_receive_kernels_for(LVDS_ISA_BEST);
    bool joined = edge_counts->started && !block->after_gap && block->start == edge_counts->end;
    for (size_t i = 0; i < edge_counts->signal->channel_count && block->end > block->start; i++) {
        const lvds_track *track = &block->tracks[i];
        if (edge_counts->signal->form == LVDS_EDGES) {
            edge_counts->edges[i] += (int64_t)track->edge_count;
        } else if (track->bits) {
            if (!joined)
                edge_counts->levels[i] = track->bits[0] & 1;
            edge_counts->edges[i] +=
                count_plane(&kernels, track->bits, (size_t)(block->end - block->start),
                            &edge_counts->levels[i]);
        }
        edge_counts->most_edges = LVDS_MAX(edge_counts->most_edges, edge_counts->edges[i]);
    }
    if (!edge_counts->started)
        edge_counts->start = block->start;
    edge_counts->started = true;
    edge_counts->end = block->end;
}

void lvds_edge_counts_release(lvds_edge_counts *edge_counts)
{
    free(edge_counts->edges);
    free(edge_counts->levels);
}
