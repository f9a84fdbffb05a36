/* Drawing on pixels in memory, so that the window and its screenshots are drawn alike.
 * Positions are points; everything is clipped. Colours are 0xRRGGBB. */
#ifndef RENDER_WINDOW_CANVAS_H
#define RENDER_WINDOW_CANVAS_H

#include "render/window/font.h"
#include "render/window/rect.h"

enum {
    WINDOW_BACKGROUND = 0x0e1116,
    WINDOW_SURFACE = 0x171c23,
    WINDOW_RAISED = 0x252d38,
    WINDOW_GRID = 0x303946,
    WINDOW_FAINT = 0x6e7a8a,
    WINDOW_DIM = 0x97a3b3,
    WINDOW_TEXT = 0xdfe5ec,
    WINDOW_ACCENT = 0x4cc2ff,
    WINDOW_GOOD = 0x5fd38d,
    WINDOW_WARNING = 0xffc14d,
    WINDOW_BAD = 0xff7070
};

/* Device pixels [left, right) by [top, bottom). */
typedef struct window_box {
    int left, top, right, bottom;
} window_box;

typedef struct window_canvas {
    uint32_t *pixels;
    ptrdiff_t stride; /* pixels from one row to the next */
    double scale;     /* device pixels to a point */
    window_box clip;
    window_fonts *fonts;
    int shortened; /* counts the texts that did not fit */
} window_canvas;

/* The pixels of `rect` that lie within the clip. */
window_box window_visible(const window_canvas *canvas, window_rect rect);

/* Narrows the clip; returns the old one, for the caller to put back. */
window_box window_clip(window_canvas *canvas, window_rect rect);

void window_fill_box(window_canvas *canvas, window_box box, uint32_t colour);
void window_fill(window_canvas *canvas, window_rect rect, uint32_t colour);
void window_tint(window_canvas *canvas, window_rect rect, uint32_t colour, double opacity);
void window_hatch(window_canvas *canvas, window_rect rect, uint32_t colour);
void window_outline(window_canvas *canvas, window_rect rect, uint32_t colour);
void window_disc(window_canvas *canvas, double x, double y, double radius, uint32_t colour);

/* Horizontal or vertical lines, centred on their ends. */
void window_line(window_canvas *canvas, double x0, double y0, double x1, double y1, double width,
                 uint32_t colour);
void window_dashes(window_canvas *canvas, double x0, double y0, double x1, double y1,
                   uint32_t colour);

/* A style is a window_face, to which one of these may be added. */
enum { WINDOW_CENTRE = 0x10, WINDOW_RIGHT = 0x20 };

/* One line, midway down `rect`, ending in an ellipsis if it is too long. Returns its width. */
double window_text(window_canvas *canvas, window_rect rect, int style, uint32_t colour,
                   const char *format, ...) LVDS_PRINTF(5, 6);

double window_text_width(const window_canvas *canvas, window_face face, const char *text);

/* Wraps `text` to the width of `rect`, from its top down as far as it takes; returns that height.
 */
double window_paragraph(window_canvas *canvas, window_rect rect, int style, uint32_t colour,
                        const char *text);

#endif
