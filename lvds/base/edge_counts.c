#include "lvds/base/edge_counts.h"

#include <stdlib.h>

#include "lvds/util.h"

int lvds_edge_counts_init(lvds_edge_counts *edge_counts, const lvds_signal *signal,
                          lvds_error *error)
{
    *edge_counts = (lvds_edge_counts){.signal = signal};
    edge_counts->edges = calloc(signal->channel_count + 1, sizeof *edge_counts->edges);
    edge_counts->levels = calloc(signal->channel_count + 1, sizeof *edge_counts->levels);
    return edge_counts->edges && edge_counts->levels ? 0 : lvds_fail_memory(error);
}

static int64_t count_plane(const uint8_t *bits, size_t count, bool *level)
{
    int64_t edges = 0;
    uint64_t carry = *level;
    for (size_t at = 0; at < count; at += 64) {
        uint64_t word = lvds_load64(bits + at / 8), changes = word ^ (word << 1 | carry);
        carry = word >> 63;
        if (changes)
            edges +=
                __builtin_popcountll(count - at < 64 ? changes << (64 - (count - at)) : changes);
    }
    *level = bits[(count - 1) / 8] >> (count - 1) % 8 & 1;
    return edges;
}

void lvds_edge_counts_add(lvds_edge_counts *edge_counts, const lvds_block *block)
{
    bool joined = edge_counts->started && !block->after_gap && block->start == edge_counts->end;
    for (size_t i = 0; i < edge_counts->signal->channel_count && block->end > block->start; i++) {
        const lvds_track *track = &block->tracks[i];
        if (edge_counts->signal->form == LVDS_EDGES) {
            edge_counts->edges[i] += (int64_t)track->edge_count;
        } else if (track->bits) {
            if (!joined)
                edge_counts->levels[i] = track->bits[0] & 1;
            edge_counts->edges[i] += count_plane(track->bits, (size_t)(block->end - block->start),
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
