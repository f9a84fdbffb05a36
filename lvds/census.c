#include "lvds/census.h"

#include <stdlib.h>

#include "lvds/util.h"

int lvds_census_init(lvds_census *census, const lvds_signal *signal, lvds_error *error)
{
    *census = (lvds_census){.signal = signal};
    census->edges = calloc(signal->channel_count + 1, sizeof *census->edges);
    census->levels = calloc(signal->channel_count + 1, sizeof *census->levels);
    return census->edges && census->levels ? 0 : lvds_fail_memory(error);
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

void lvds_census_add(lvds_census *census, const lvds_block *block)
{
    bool joined = census->started && !block->after_gap && block->start == census->end;
    for (size_t i = 0; i < census->signal->channel_count && block->end > block->start; i++) {
        const lvds_track *track = &block->tracks[i];
        if (census->signal->form == LVDS_EDGES) {
            census->edges[i] += (int64_t)track->edge_count;
        } else if (track->bits) {
            if (!joined)
                census->levels[i] = track->bits[0] & 1;
            census->edges[i] +=
                count_plane(track->bits, (size_t)(block->end - block->start), &census->levels[i]);
        }
        census->most_edges = LVDS_MAX(census->most_edges, census->edges[i]);
    }
    if (!census->started)
        census->start = block->start;
    census->started = true;
    census->end = block->end;
}

void lvds_census_release(lvds_census *census)
{
    free(census->edges);
    free(census->levels);
}
