#include "capture/text/seek_index.h"

#include <stdlib.h>

#include "lvds/util.h"

#define STATE_BYTES ((size_t)8 << 20)
#define FEWEST_POINTS 4
#define MOST_POINTS 2048

int capture_seek_index_open(capture_seek_index *index, size_t state_size, lvds_error *error)
{
    size_t most = LVDS_CLAMP(STATE_BYTES / state_size, FEWEST_POINTS, MOST_POINTS);
    *index = (capture_seek_index){.places = malloc(most * sizeof *index->places),
                                  .states = malloc(most * state_size),
                                  .most = most,
                                  .state_size = state_size,
                                  .spacing = 1};
    return index->places && index->states ? 0 : lvds_fail_memory(error);
}

static void keep(capture_seek_index *index, const capture_place *place, const void *state)
{
    index->places[index->count] = *place;
    memcpy(capture_seek_index_state(index, index->count++), state, index->state_size);
}

static void drop_every_other(capture_seek_index *index)
{
    size_t count = index->count;
    index->spacing =
        (index->places[count - 1].offset - index->places[0].offset) / (int64_t)(count / 2 + 1);
    index->count = 1;
    for (size_t m = 2; m < count; m += 2)
        keep(index, &index->places[m], capture_seek_index_state(index, m));
}

void capture_seek_index_offer(capture_seek_index *index, const capture_place *place,
                              const void *state)
{
    if (index->count &&
        place->offset < index->places[index->count - 1].offset + LVDS_MAX(index->spacing, 1))
        return;
    if (index->count == index->most)
        drop_every_other(index);
    keep(index, place, state);
}

size_t capture_seek_index_find(const capture_seek_index *index, int64_t time)
{
    size_t point = index->count - 1;
    while (point > 0 && index->places[point].time > time)
        point--;
    return point;
}

void capture_seek_index_close(capture_seek_index *index)
{
    free(index->places);
    free(index->states);
}
