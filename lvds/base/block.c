#include "lvds/block.h"

#include <stdlib.h>

#include "lvds/bits.h"

static size_t track_bytes(const lvds_signal *signal, const lvds_block *block, size_t channel)
{
    const lvds_track *track = &block->tracks[channel];
    if (signal->form == LVDS_EDGES)
        return track->edge_count * sizeof *track->times;
    return track->bits ? (size_t)(block->end - block->start + 7) / 8 : 0;
}

static size_t whole_words(size_t bytes)
{
    return (bytes + 7) / 8 * 8;
}

lvds_block *lvds_block_copy(const lvds_signal *signal, const lvds_block *block, const bool *keep,
                            size_t *size)
{
    size_t head = sizeof *block + signal->channel_count * sizeof(lvds_track), total = head;
    for (size_t i = 0; i < signal->channel_count; i++)
        total += !keep || keep[i] ? whole_words(track_bytes(signal, block, i)) : 0;
    lvds_block *copy = calloc(1, total + LVDS_PADDING);
    if (!copy)
        return NULL;
    lvds_track *tracks = (lvds_track *)(copy + 1);
    uint8_t *next = (uint8_t *)copy + head;
    for (size_t i = 0; i < signal->channel_count; i++) {
        if (keep && !keep[i])
            continue;
        size_t bytes = track_bytes(signal, block, i);
        tracks[i] = block->tracks[i];
        if (bytes && signal->form == LVDS_EDGES)
            tracks[i].times = memcpy(next, tracks[i].times, bytes);
        else if (bytes)
            tracks[i].bits = memcpy(next, tracks[i].bits, bytes);
        next += whole_words(bytes);
    }
    *copy = *block;
    copy->tracks = tracks;
    if (size)
        *size = total;
    return copy;
}

int lvds_block_list_add(lvds_block_list *list, const lvds_signal *signal, const lvds_block *block,
                        const bool *keep, lvds_error *error)
{
    size_t at = list->count;
    if (lvds_reserve(&list->blocks, &list->block_capacity, at + 1, sizeof(void *), error) < 0 ||
        lvds_reserve(&list->sizes, &list->size_capacity, at + 1, sizeof(size_t), error) < 0 ||
        !(list->blocks[at] = lvds_block_copy(signal, block, keep, &list->sizes[at])))
        return lvds_fail_memory(error);
    list->sizes[at] += LVDS_PADDING;
    list->bytes += list->sizes[at];
    list->count++;
    return 0;
}

void lvds_block_list_drop_oldest(lvds_block_list *list, size_t count)
{
    if (count == 0)
        return;
    for (size_t i = 0; i < count; i++) {
        free((void *)list->blocks[i]);
        list->bytes -= list->sizes[i];
    }
    list->count -= count;
    memmove(list->blocks, list->blocks + count, list->count * sizeof(void *));
    memmove(list->sizes, list->sizes + count, list->count * sizeof(size_t));
}

void lvds_block_list_clear(lvds_block_list *list)
{
    lvds_block_list_drop_oldest(list, list->count);
    free(list->blocks);
    free(list->sizes);
    *list = (lvds_block_list){0};
}

size_t lvds_track_edges_before(const lvds_track *track, int64_t tick)
{
    size_t low = 0;
    for (size_t high = track->edge_count; low < high;) {
        size_t middle = (low + high) / 2;
        if (track->times[middle] < tick)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void crop_edges(lvds_track *track, int64_t from, int64_t to)
{
    if (track->edge_count == 0)
        return;
    size_t first = lvds_track_edges_before(track, from);
    track->edge_count = lvds_track_edges_before(track, to) - first;
    track->times += first;
    track->level ^= first % 2;
}

int lvds_block_crop(lvds_cropper *cropper, const lvds_signal *signal, lvds_block *block,
                    int64_t from, int64_t to, lvds_error *error)
{
    from = LVDS_MAX(from, block->start);
    to = LVDS_MIN(to, block->end);
    size_t count = signal->channel_count, skipped = (size_t)from - (size_t)block->start;
    size_t length = (size_t)to - (size_t)from, stride = length / 8 + 32;
    bool shift = signal->form == LVDS_PLANES && skipped % 8 != 0;
    if (lvds_reserve(&cropper->tracks, &cropper->track_capacity, count, sizeof(lvds_track), error) <
            0 ||
        (shift &&
         lvds_reserve(&cropper->shifted, &cropper->shifted_capacity, count * stride, 1, error) < 0))
        return LVDS_ERR_MEMORY;
    for (size_t i = 0; i < count; i++) {
        lvds_track track = block->tracks[i];
        if (signal->form == LVDS_EDGES) {
            crop_edges(&track, from, to);
        } else if (track.bits && shift) {
            lvds_bits_copy(cropper->shifted + i * stride, 0, track.bits, skipped, length);
            track.bits = cropper->shifted + i * stride;
        } else if (track.bits) {
            track.bits += skipped / 8;
        }
        cropper->tracks[i] = track;
    }
    *block = (lvds_block){from, to, block->after_gap && skipped == 0, cropper->tracks};
    return 0;
}

void lvds_cropper_release(lvds_cropper *cropper)
{
    free(cropper->tracks);
    free(cropper->shifted);
    *cropper = (lvds_cropper){0};
}
