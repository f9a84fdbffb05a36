/* What a scan of the whole capture has found so far. Plain data. */
#ifndef RENDER_WINDOW_SCAN_H
#define RENDER_WINDOW_SCAN_H

#include "lvds/finding.h"

#define WINDOW_SCAN_COLUMNS 1024

/* In the units of lvds_line. The first three are in the order of window_skew. */
typedef enum window_scanned {
    WINDOW_SCANNED_LEFT_RIGHT,
    WINDOW_SCANNED_EVEN_ODD_LEFT,
    WINDOW_SCANNED_EVEN_ODD_RIGHT,
    WINDOW_SCANNED_LANES, /* the delays of all the lanes together */
    WINDOW_SCANNED_COUNT
} window_scanned;

/* A value, and the first line that had it. */
typedef struct window_extreme {
    float value;
    int line;
    int64_t frame;
} window_extreme;

/* `low.value` is the greater where no line had a value. */
typedef struct window_range {
    window_extreme low, high;
} window_range;

/* A finding, or a difference from the reference, in one frame or a run of frames. */
typedef struct window_mark {
    const char *id; /* the finding's; NULL for a difference */
    int64_t frame, last_frame;
    int x, line; /* of the first; 0 where that does not apply */
    /* Lines or occasions. For a difference: pixels in each frame, or 0 if the sizes differ. */
    int64_t count;
} window_mark;

typedef struct window_scan {
    int64_t frames;      /* scanned */
    int64_t frame_count; /* of the capture; an estimate until it is `done` */
    bool done;
    int64_t column_frames; /* how many frames each of `ranges` covers */
    window_range ranges[WINDOW_SCAN_COLUMNS][WINDOW_SCANNED_COUNT];
    size_t mark_count;
    window_mark marks[]; /* in order of frame, then of line */
} window_scan;

static inline int window_scan_columns(const window_scan *scan)
{
    return (int)((scan->frames + scan->column_frames - 1) / scan->column_frames);
}

#endif
