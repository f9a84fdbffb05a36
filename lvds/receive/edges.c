#include "lvds/receive/edges.h"

void lvds_edges_restart(lvds_edges *edges, bool level)
{
    edges->count = 0;
    edges->level = level;
}

static int make_room(lvds_edges *edges, size_t more, lvds_error *error)
{
    return lvds_reserve(&edges->times, &edges->capacity, edges->count + more, sizeof(int64_t),
                        error);
}

int lvds_edges_add_track(lvds_edges *edges, const lvds_track *track, int64_t start,
                         lvds_error *error)
{
    int status = make_room(edges, track->edge_count + 1, error);
    if (status < 0)
        return status;
    if (track->level != lvds_edges_level_before(edges, edges->count))
        edges->times[edges->count++] = start;
    if (track->edge_count)
        memcpy(edges->times + edges->count, track->times, track->edge_count * sizeof(int64_t));
    edges->count += track->edge_count;
    return 0;
}

void lvds_edges_put_plane(lvds_edges *edges, const lvds_receive_kernels *kernels,
                          const uint8_t *bits, size_t count, int64_t start)
{
    size_t before = edges->count;
    edges->count +=
        kernels->find_edges(bits, (count + 63) / 64, lvds_edges_level_before(edges, before), start,
                            edges->times + before);
    while (edges->count > before && edges->times[edges->count - 1] >= start + (int64_t)count)
        edges->count--;
}

int lvds_edges_add_plane(lvds_edges *edges, const lvds_receive_kernels *kernels,
                         const uint8_t *bits, size_t count, int64_t start, lvds_error *error)
{
    int status = make_room(edges, count + 64, error);
    if (status == 0)
        lvds_edges_put_plane(edges, kernels, bits, count, start);
    return status;
}

size_t lvds_edges_search(const lvds_edges *edges, double time)
{
    size_t low = 0, high = edges->count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if ((double)edges->times[middle] < time)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

void lvds_edges_drop(lvds_edges *edges, size_t count)
{
    if (count == 0)
        return;
    edges->level = lvds_edges_level_before(edges, count);
    edges->count -= count;
    memmove(edges->times, edges->times + count, edges->count * sizeof(int64_t));
}
