/* Other readings of the same wires, and what the picture would be under each. */
#ifndef RENDER_WINDOW_RIVALS_H
#define RENDER_WINDOW_RIVALS_H

#include "render/window/canvas.h"
#include "render/window/scene.h"

#define WINDOW_MAX_RIVALS 8

typedef struct window_rival {
    char label[48];
    bool in_doubt; /* the capture does not settle the question that it answers otherwise */
    lvds_named_link named;
} window_rival;

/* Those in doubt come first. Returns how many there are. */
int window_list_rivals(const window_report *report, window_rival rivals[WINDOW_MAX_RIVALS]);

/* Fills `rect` with the scene's frame as `rival` would read it. The wires' bits are worked back
 * from the frame, so nothing is decoded again. */
void window_draw_rival(window_canvas *canvas, window_rect rect, const window_scene *scene,
                       const lvds_named_link *rival);

#endif
