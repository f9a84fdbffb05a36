/* Draws the whole window, on a display's pixels or into an image: the current view, and around it
 * the tabs, timeline and status line. It needs no display. */
#ifndef RENDER_WINDOW_PAINTER_H
#define RENDER_WINDOW_PAINTER_H

#include "render/window/filter.h"
#include "render/window/font.h"

/* Starts zeroed. */
typedef struct window_painter {
    window_fonts *fonts;
    double scale; /* of the fonts */
    window_filtered filtered;
    int shortened; /* how many texts did not fit, in the last drawing */
} window_painter;

/* `pixels` is XRGB, of the state's size times its scale. The state learns the report's height. */
int window_paint(window_painter *painter, window_state *state, const window_scene *scene,
                 uint32_t *pixels, ptrdiff_t stride, lvds_error *error);

/* The same as an image whose `lines` is NULL. Release `*image` with free. */
int window_paint_image(window_painter *painter, window_state *state, const window_scene *scene,
                       lvds_frame **image, lvds_error *error);

void window_painter_release(window_painter *painter);

#endif
