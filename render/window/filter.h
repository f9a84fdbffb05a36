/* A frame with one port or bit plane alone, or as its difference from another. */
#ifndef RENDER_WINDOW_FILTER_H
#define RENDER_WINDOW_FILTER_H

#include "render/window/state.h"

#define WINDOW_LISTED_DIFFERENCES 1024

/* Starts zeroed. It is worked out again only when the frame or the filter has changed. */
typedef struct window_filtered {
    lvds_frame picture; /* only its size and `rgb` are set; release that with free */
    size_t capacity;
    uint64_t serial;
    window_filter filter;
    bool spread;
    bool compared; /* there was a frame of the same size to take the difference from */
    int64_t differing;
    struct {
        uint16_t x, y;
    } listed[WINDOW_LISTED_DIFFERENCES]; /* the first pixels that differ */
} window_filtered;

/* The picture to show: the frame itself if nothing is filtered; NULL if memory runs out. With
 * `spread`, a port's pixels also cover the columns between them, for a picture that is shrunken. */
const lvds_frame *window_filter_frame(window_filtered *filtered, const window_scene *scene,
                                      window_filter filter, bool spread);

/* The frame that `filter` takes the difference from, or NULL. */
const lvds_frame *window_compared_frame(const window_scene *scene, window_filter filter);

/* Moves (*x, *y) to the next pixel in which the frames differ, going round at the end; from a
 * negative `*x` to the first. Returns false if there is none, or their sizes differ. */
bool window_next_difference(const lvds_frame *frame, const lvds_frame *other, int *x, int *y);

/* A pixel's colour at the link's own depth. */
unsigned window_link_value(const lvds_frame *frame, size_t pixel, int colour);

#endif
