/* The viewer's input as a capture whose seeks are exact and whose reads can be cancelled. A pipe
 * can be sought too, among its latest blocks. */
#ifndef EMU_VIEW_SOURCE_H
#define EMU_VIEW_SOURCE_H

#include "capture/capture.h"

/* Polled before each block, and while a pipe is silent. True makes the read fail with
 * LVDS_ERR_INTERRUPTED; it may be tried again. */
typedef struct view_cancel {
    bool (*requested)(void *context);
    void *context;
} view_cancel;

/* Replaces `*wrapped`, which it then owns; close it whatever the result. After a seek the first
 * block starts at the very tick, or later if nothing sooner is held. A pipe is read on a thread of
 * its own, so the pipe's own `stopped` must have become true before closing. */
int view_source_wrap(capture **wrapped, view_cancel cancel, lvds_error *error);

/* The ticks of a pipe that can be read without waiting; zeros if there are none. */
void view_source_held(const capture *wrapper, int64_t *start, int64_t *end);

/* The capture inside. If it is no pipe, it may be replaced by one with the same channels; the
 * wrapper's `info` must then be set from it. */
capture **view_source_inner(capture *wrapper);

#endif
