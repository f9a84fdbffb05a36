/* Where everything lies in the window, in points. Drawing and the pointer both go by this. */
#ifndef RENDER_WINDOW_LAYOUT_H
#define RENDER_WINDOW_LAYOUT_H

#include "render/window/controls.h"
#include "render/window/rect.h"

#define WINDOW_MIN_WIDTH 640
#define WINDOW_MIN_HEIGHT 400
#define WINDOW_DOUBT_ROW_HEIGHT 24

typedef enum window_chart {
    WINDOW_LEFT_RIGHT_CHART,
    WINDOW_EVEN_ODD_CHART,
    WINDOW_LANES_CHART,
    WINDOW_CHART_COUNT
} window_chart;

typedef struct window_skew_layout {
    window_rect verdict, seams[2], edges;
    /* A chart is a heading and axes around the area that is plotted. */
    window_rect charts[WINDOW_CHART_COUNT], plots[WINDOW_CHART_COUNT];
    window_rect capture_charts[WINDOW_CHART_COUNT], capture_plots[WINDOW_CHART_COUNT];
} window_skew_layout;

typedef struct window_wire_layout {
    window_rect heading, magnifier, traces;
} window_wire_layout;

/* A part that is not shown has no size. */
typedef struct window_layout {
    window_rect whole;
    window_rect top, tabs[WINDOW_TAB_COUNT], title, menu_button, sidebar_button, help_button;
    window_rect banner; /* a problem that leaves something to show */
    window_rect body;
    window_rect sidebar, headings[WINDOW_SECTION_COUNT], rows[WINDOW_MAX_CONTROLS];
    double sidebar_overflow; /* how far the sidebar can scroll */
    window_rect transport, back_button, play_button, forward_button, timeline, position;
    window_rect previous_mark_button, next_mark_button;
    window_rect status;

    /* The Picture view. `doubt` has a row for each doubt about the picture. */
    window_rect doubt, viewport, caption, fit_button, actual_button, difference_button;
    window_skew_layout skew;
    window_wire_layout wire;
} window_layout;

window_layout window_lay_out(const window_state *state, const window_scene *scene);

/* The part of a slider's row, or of the timeline, over which its knob travels. */
window_rect window_travel(window_rect row);

/* The Wire view's magnifier shows this many pixels either side of the one that is followed. */
#define WINDOW_MAGNIFIER_REACH 3

/* Pixel (0, 0) starts at device pixel (left, top), and each takes `zoom` of them. */
typedef struct window_placement {
    double zoom;
    int left, top;
} window_placement;

/* The picture with as much blanking as is shown, in pixels; the blanking lies above and left. */
window_rect window_raster(const window_state *state, const window_scene *scene);

/* These need a frame. */
double window_fit_zoom(const window_state *state, const window_scene *scene, window_rect viewport);
window_placement window_place(const window_state *state, const window_scene *scene,
                              window_rect viewport);

/* The pixel under the pointer, which may lie in the blanking; false if there is none. */
bool window_pointed_pixel(const window_state *state, const window_scene *scene,
                          window_rect viewport, int *x, int *y);

#endif
