/* Puts a picture on the canvas at any size, without moire. */
#ifndef RENDER_WINDOW_SCALE_H
#define RENDER_WINDOW_SCALE_H

#include "lvds/frame.h"
#include "render/window/canvas.h"
#include "render/window/layout.h"

/* Draws the `rgb` of `picture` within the clip. Enlarged, its pixels are sharp squares. Fails only
 * for want of memory. */
int window_draw_scaled(window_canvas *canvas, const lvds_frame *picture, window_placement placement,
                       lvds_error *error);

#endif
