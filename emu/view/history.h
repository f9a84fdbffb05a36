/* Lets a pipe be wound back a little, by keeping its latest blocks. */
#ifndef EMU_VIEW_HISTORY_H
#define EMU_VIEW_HISTORY_H

#include "capture/capture.h"

/* Polled by whoever waits or skips; true makes the call fail with LVDS_ERR_INTERRUPTED. */
typedef struct view_stop {
    bool (*asked)(void *context);
    void *context;
} view_stop;

/* Replaces `*source`, which it then owns, by a capture that keeps about `budget` bytes of blocks.
 * A seek goes as near as those allow. A thread of its own reads the source, so that a read can be
 * stopped and tried again while the pipe is silent; before closing, the source's own `stopped` must
 * have become true. On failure `*source` is left as it was. */
int view_history_wrap(capture **source, size_t budget, view_stop stop, lvds_error *error);

#endif
