/* Copying, keeping and cropping signal blocks. */
#ifndef LVDS_BLOCK_H
#define LVDS_BLOCK_H

#include "lvds/signal.h"

/* A copy of `block` in one allocation, to be released with free; NULL if memory runs out. `keep`,
 * one flag a channel or NULL for all, says which tracks to copy. `*size` gets its bytes. */
lvds_block *lvds_block_copy(const lvds_signal *signal, const lvds_block *block, const bool *keep,
                            size_t *size);

/* Copies of consecutive blocks, oldest first. It starts zeroed. */
typedef struct lvds_block_list {
    const lvds_block **blocks;
    size_t *sizes;
    size_t count, bytes;
    size_t block_capacity, size_capacity;
} lvds_block_list;

/* Appends a copy; `keep` is as for lvds_block_copy. */
int lvds_block_list_add(lvds_block_list *list, const lvds_signal *signal, const lvds_block *block,
                        const bool *keep, lvds_error *error);
void lvds_block_list_drop_oldest(lvds_block_list *list, size_t count);
void lvds_block_list_clear(lvds_block_list *list);

/* How many edges of a track of edge times lie before `tick`. */
size_t lvds_track_edges_before(const lvds_track *track, int64_t tick);

/* The memory behind a cropped block. It starts zeroed. */
typedef struct lvds_cropper {
    lvds_track *tracks;
    uint8_t *shifted;
    size_t track_capacity, shifted_capacity;
} lvds_cropper;

/* Cuts `block` down to the ticks [from, to), which must overlap it. The result borrows from the
 * original, and from `cropper` until its next use. */
int lvds_block_crop(lvds_cropper *cropper, const lvds_signal *signal, lvds_block *block,
                    int64_t from, int64_t to, lvds_error *error);
void lvds_cropper_release(lvds_cropper *cropper);

#endif
