#include "capture/text/marks.h"

#include <stdlib.h>

#include "lvds/util.h"

#define STATE_BYTES ((size_t)8 << 20)
#define FEWEST_MARKS 4
#define MOST_MARKS 2048

int capture_marks_open(capture_marks *marks, size_t state_size, lvds_error *error)
{
    size_t most = LVDS_CLAMP(STATE_BYTES / state_size, FEWEST_MARKS, MOST_MARKS);
    *marks = (capture_marks){.places = malloc(most * sizeof *marks->places),
                             .states = malloc(most * state_size),
                             .most = most,
                             .state_size = state_size,
                             .spacing = 1};
    return marks->places && marks->states ? 0 : lvds_fail_memory(error);
}

static void keep(capture_marks *marks, const capture_place *place, const void *state)
{
    marks->places[marks->count] = *place;
    memcpy(capture_marks_state(marks, marks->count++), state, marks->state_size);
}

static void drop_every_other(capture_marks *marks)
{
    size_t count = marks->count;
    marks->spacing =
        (marks->places[count - 1].offset - marks->places[0].offset) / (int64_t)(count / 2 + 1);
    marks->count = 1;
    for (size_t m = 2; m < count; m += 2)
        keep(marks, &marks->places[m], capture_marks_state(marks, m));
}

void capture_marks_offer(capture_marks *marks, const capture_place *place, const void *state)
{
    if (marks->count &&
        place->offset < marks->places[marks->count - 1].offset + LVDS_MAX(marks->spacing, 1))
        return;
    if (marks->count == marks->most)
        drop_every_other(marks);
    keep(marks, place, state);
}

size_t capture_marks_find(const capture_marks *marks, int64_t time)
{
    size_t mark = marks->count - 1;
    while (mark > 0 && marks->places[mark].time > time)
        mark--;
    return mark;
}

void capture_marks_close(capture_marks *marks)
{
    free(marks->places);
    free(marks->states);
}
