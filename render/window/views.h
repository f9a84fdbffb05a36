/* The views, and the parts that they share. */
#ifndef RENDER_WINDOW_VIEWS_H
#define RENDER_WINDOW_VIEWS_H

#include "render/window/axis.h"
#include "render/window/filter.h"
#include "render/window/layout.h"

/* One drawing of the window. */
typedef struct window_drawing {
    window_canvas *canvas;
    const window_state *state;
    const window_scene *scene;
    window_layout layout;
    window_filtered *filtered; /* kept from one drawing to the next */
    double report_height;      /* what the Report view needed */
} window_drawing;

/* Each fills the layout's body, and needs a frame. */
void window_draw_picture(window_drawing *drawing);
void window_draw_skew(window_drawing *drawing);
void window_draw_wire(window_drawing *drawing);
void window_draw_margins(window_drawing *drawing);
void window_draw_report(window_drawing *drawing);
void window_draw_eye(window_drawing *drawing);

/* It needs no frame. */
void window_draw_waves(window_drawing *drawing);

/* The time between two cursors, as "14 ns  ·  7.00 bits  ·  1.00 clocks  ·  71.429 MHz". */
void window_describe_interval(const window_scene *scene, double ticks, char *text, size_t size);

/* It needs no frame. */
void window_draw_wiring(window_drawing *drawing);

extern const uint32_t window_role_colours[]; /* by lvds_role */

/* One of the Skew view's charts, with a mark at `line`; and beside it that of the whole capture. */
void window_draw_chart(window_drawing *drawing, window_chart which, int line);

/* The line with the greatest skew near `x` in a chart of the whole capture, or NULL. */
const window_extreme *window_charted_extreme(const window_scan *scan, window_chart which,
                                             window_rect plot, double x);

/* The blanking around a picture so placed. */
void window_draw_blanking(window_drawing *drawing, window_placement placement);

/* The LVDS_CONTROL_ levels at a place in the blanking, or -1 where the capture does not say. */
int window_levels_at(const window_scene *scene, int x, int y);

/* A colour of the followed pixel, put together from the bits that were sampled. */
unsigned window_wire_value(const window_report *report, const window_wire *wire, int colour);

void window_draw_sidebar(window_drawing *drawing);
void window_draw_help(window_drawing *drawing);

/* `key` may be NULL. */
void window_draw_button(window_drawing *drawing, window_rect rect, const char *key,
                        const char *label, bool on);

/* A knob at `share` of the way along `travel`. */
void window_draw_slider(window_canvas *canvas, window_rect travel, double share);

/* Shows that `rect` is a window on something `overflow` taller, scrolled by `offset`. */
void window_draw_scrollbar(window_canvas *canvas, window_rect rect, double offset, double overflow);

/* Says, in the middle of `rect`, why there is nothing else there. */
void window_draw_message(window_canvas *canvas, window_rect rect, const char *heading,
                         const char *detail);

/* A verdict's mark and colour. */
typedef struct window_badge {
    const char *mark;
    uint32_t colour;
} window_badge;

extern const window_badge window_badges[]; /* by lvds_verdict */

/* A label in a plot, from `x` on, that hides what lies behind it. Returns its width. */
double window_draw_tag(window_canvas *canvas, double x, double y, uint32_t colour,
                       const char *text);

/* A line of text after its verdict's mark. */
void window_draw_verdict(window_canvas *canvas, window_rect row, int face, lvds_verdict verdict,
                         const char *text);

/* What the report covers: "frames 0 to 5", or "the whole capture". */
window_figure window_coverage(const window_report *report);

/* "left even", "odd", and so on; empty for a single port. */
const char *window_port_role(const lvds_layout *layout, int port);

static inline uint32_t window_pixel(const lvds_frame *frame, int x, int y)
{
    const uint8_t *rgb = frame->rgb + 3 * ((ptrdiff_t)y * frame->width + x);
    return (uint32_t)(rgb[0] << 16 | rgb[1] << 8 | rgb[2]);
}

#endif
