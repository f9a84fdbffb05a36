/* The blocks that wait for detection. They are cut again, at places that depend on the signal
 * alone, so that detection sees the same whatever blocks the reader gave. */
#ifndef EMU_DECODE_BACKLOG_H
#define EMU_DECODE_BACKLOG_H

#include "lvds/block.h"

/* Start with `signal` and `held` set and the rest zero; release `cropper` at the end. */
typedef struct emu_backlog_writer {
    const lvds_signal *signal;
    lvds_block_list *held;
    size_t pieces; /* the last entries of `held`, which will be joined into one block */
    lvds_cropper cropper;
} emu_backlog_writer;

/* Adds ticks of `block` from `*from` on, and moves `*from` past them. Returns 1 if that finished a
 * block of `held`, and 0 if the next block of the capture is needed first. */
int emu_backlog_add(emu_backlog_writer *self, const lvds_block *block, int64_t *from,
                    lvds_error *error);

/* Finishes the last block early, at the end of the capture. Returns 1 if there was one. */
int emu_backlog_flush(emu_backlog_writer *self, lvds_error *error);

#endif
