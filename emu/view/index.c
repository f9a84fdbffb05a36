#include "emu/view/index.h"

#include <math.h>
#include <stdlib.h>

#include "lvds/util.h"

#define MAX_MARKS 65536

void view_index_add(view_index *index, const view_mark *mark, bool sure)
{
    size_t count = (size_t)index->count;
    if (count == MAX_MARKS ||
        lvds_reserve(&index->marks, &index->capacity, count + 1, sizeof *mark, NULL) < 0)
        return;
    index->sure += sure && index->sure == index->count;
    index->marks[index->count++] = *mark;
}

void view_index_drop_unsure(view_index *index)
{
    index->count = index->sure;
    index->total = 0;
}

view_index *view_index_copy(const view_index *index)
{
    view_index *copy = malloc(sizeof *copy + (size_t)index->count * sizeof(view_mark));
    if (!copy)
        return NULL;
    *copy = *index;
    copy->marks = (view_mark *)(copy + 1);
    copy->capacity = (size_t)index->count;
    for (int64_t i = 0; i < index->count; i++)
        copy->marks[i] = index->marks[i];
    return copy;
}

void view_index_extend(view_index *index, const view_index *other, bool sure)
{
    for (int64_t i = index->count; i == index->count && i < other->count; i++)
        view_index_add(index, &other->marks[i], sure);
    if (other->total) {
        index->total = other->total;
        index->end = other->end;
    }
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

int64_t view_index_place(const view_index *index, const lvds_frame *frame)
{
    /* A frame's tail lies so near its end that the least error would put it in the next. */
    bool tail = !frame->complete && frame->lines[frame->height - 1].present;
    double period = view_index_period(index);
    return view_index_find(index, tail && period > 0 ? frame->end - period / 2
                                                     : (frame->start + frame->end) / 2);
}

int64_t view_index_frame_at(const view_index *index, double share)
{
    if (index->total || share == 0)
        return llround(share * (double)(index->total - 1));
    bool estimable = view_index_period(index) > 0 && isfinite(index->end);
    return estimable ? view_index_find(index, index->start + share * (index->end - index->start))
                     : -1;
}

double view_index_share_of(const view_index *index, int64_t frame)
{
    if (index->total)
        return (double)frame / (double)LVDS_MAX(index->total - 1, 1);
    bool estimable = frame > 0 && index->count > 0 && index->end > index->start;
    return estimable
               ? (view_index_end(index, frame - 1) - index->start) / (index->end - index->start)
               : 0;
}

void view_index_rescale(view_index *index, double factor)
{
    index->start *= factor;
    index->end *= factor;
    for (int64_t i = 0; i < index->count; i++)
        index->marks[i].end *= factor;
}
