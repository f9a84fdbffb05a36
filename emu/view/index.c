#include "emu/view/index.h"

#include <math.h>
#include <stdlib.h>

#include "lvds/util.h"

void view_index_add(view_index *index, const view_mark *mark)
{
    if (index->count < VIEW_MAX_MARKS &&
        lvds_reserve(&index->marks, &index->capacity, (size_t)index->count + 1, sizeof *mark,
                     NULL) == 0)
        index->marks[index->count++] = *mark;
}

double view_index_period(const view_index *index)
{
    int64_t last = index->count - 1;
    return last > 0 ? (index->marks[last].end - index->marks[0].end) / (double)last : 0;
}

double view_index_end(const view_index *index, int64_t frame)
{
    int64_t known = LVDS_MIN(frame, index->count - 1);
    return index->marks[known].end + (double)(frame - known) * view_index_period(index);
}

int64_t view_index_find(const view_index *index, double tick)
{
    int64_t low = 0, high = index->count;
    while (low < high) {
        int64_t middle = (low + high) / 2;
        if (index->marks[middle].end <= tick)
            low = middle + 1;
        else
            high = middle;
    }
    double period = view_index_period(index);
    if (low < index->count || period <= 0)
        return low;
    return low + (int64_t)fmin((tick - index->marks[low - 1].end) / period, 1e15);
}

void view_index_rescale(view_index *index, double factor)
{
    for (int64_t i = 0; i < index->count; i++)
        index->marks[i].end *= factor;
}

void view_index_release(view_index *index)
{
    free(index->marks);
    *index = (view_index){0};
}
