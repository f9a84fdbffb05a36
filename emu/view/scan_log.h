/* What a scan keeps of each frame: its range of skews, and how it differs from the reference. */
#ifndef EMU_VIEW_SCAN_LOG_H
#define EMU_VIEW_SCAN_LOG_H

#include "emu/view/decoder.h"
#include "render/window/scan.h"

typedef struct view_mark_list {
    window_mark *marks;
    size_t count, capacity;
} view_mark_list;

typedef struct view_scan_log {
    window_scan *scan; /* without marks */
    view_mark_list differences;
} view_scan_log;

/* Release it whatever the result. */
int view_scan_log_open(view_scan_log *log, lvds_error *error);

/* Every frame, in order from the first. `reference` may be NULL. */
int view_scan_log_frame(view_scan_log *log, const lvds_frame *frame, const lvds_frame *reference);

/* The scan so far, with marks for the findings of `report`, which is the decoder's latest. NULL if
 * memory runs out; release it with free. */
window_scan *view_scan_log_copy(const view_scan_log *log, const view_decoder *decoder,
                                const window_report *report);

void view_scan_log_release(view_scan_log *log);

#endif
