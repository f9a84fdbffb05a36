/* Axes with round ticks, and figures with units. */
#ifndef RENDER_WINDOW_AXIS_H
#define RENDER_WINDOW_AXIS_H

#include "render/window/canvas.h"
#include "render/window/scene.h"

/* An area of the window and the values at its edges. */
typedef struct window_plot {
    window_rect area;
    double left, right, bottom, top;
} window_plot;

double window_plot_x(const window_plot *plot, double value);
double window_plot_y(const window_plot *plot, double value);

/* The least of 1, 2 or 5 times a power of ten that cuts `span` into at most `parts`. */
double window_round_step(double span, double parts);

/* Ticks and their values below the area, then `unit` at the right end. */
void window_draw_x_axis(window_canvas *canvas, const window_plot *plot, double least_step,
                        const char *unit);

/* Grid lines, and their values left of the area. */
void window_draw_y_axis(window_canvas *canvas, const window_plot *plot);

/* How spans of ticks are given: in nanoseconds, or in clocks where there is no time base. */
typedef struct window_unit {
    double per_tick;
    const char *name;
} window_unit;

window_unit window_short_unit(const window_report *report);

/* A bit time, as the lanes' delays are given: in picoseconds, or 1 where there is no time base. */
typedef struct window_bit {
    double length;
    const char *unit;
    int decimals;
} window_bit;

window_bit window_bit_time(const window_report *report);

typedef struct window_figure {
    char text[48];
} window_figure;

/* A place in the capture, as "16.667 ms", with `decimals` of that unit. */
window_figure window_time_figure(const window_report *report, double tick, int decimals);

/* A figure with its sign, which for what rounds to zero is never a minus. */
window_figure window_signed(double value, int decimals);

#endif
