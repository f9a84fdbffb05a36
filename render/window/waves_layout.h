/* Where the parts of the Waves view lie, and which stretch of the capture is in sight. */
#ifndef RENDER_WINDOW_WAVES_LAYOUT_H
#define RENDER_WINDOW_WAVES_LAYOUT_H

#include "render/window/layout.h"

typedef enum window_waves_button {
    WINDOW_ZOOM_OUT_BUTTON,
    WINDOW_ZOOM_IN_BUTTON,
    WINDOW_WHOLE_BUTTON,
    WINDOW_BITS_BUTTON,
    WINDOW_CLEAR_BUTTON, /* only while there is a cursor */
    WINDOW_WAVES_BUTTON_COUNT
} window_waves_button;

/* A stretch of the capture, in its ticks. */
typedef struct window_sight {
    double left, span;
} window_sight;

/* A part that is not shown has no size. */
typedef struct window_waves_layout {
    window_rect reason; /* why there is no link */
    window_rect readout, buttons[WINDOW_WAVES_BUTTON_COUNT];
    window_rect tags;        /* above the plot, for the cursors' letters */
    window_rect names, plot; /* the axis lies below the plot */
    window_rect scrollbar;   /* of the rows, if they do not all fit */
    window_rect overview;    /* the whole capture, with the part in sight */
    window_sight sight;      /* its span is infinite while the capture's length is not known */
    int row_count;           /* how many of the scene's rows are in sight */
    double row_tops[WINDOW_WAVE_ROWS + 1];
} window_waves_layout;

window_waves_layout window_lay_out_waves(const window_state *state, const window_scene *scene,
                                         window_rect body);

/* What the view needs in this state. It reaches past either side, and stays the same through a
 * short drag. */
window_wave_request window_waves_wanted(const window_state *state, const window_scene *scene);

/* The capture's ticks in one clock; 0 without a link. */
double window_clock_ticks(const window_scene *scene);

/* The tick at which the followed pixel is sent; until one is picked, the first of the followed
 * line. NaN without a frame. */
double window_followed_tick(const window_state *state, const window_scene *scene);

/* The pixel of the scene's frame that its first port sends nearest to that tick. */
void window_pixel_at_tick(const window_scene *scene, double tick, int *x, int *y);

#endif
