/* The bitmap that a pattern is painted into, once. Each frame is a frame-sized part of it. */
#ifndef EMU_SYNTH_CANVAS_H
#define EMU_SYNTH_CANVAS_H

#include "lvds/frame.h"

/* Ten bits each of red, green and blue, with red highest. */
typedef uint32_t emu_colour;

#define EMU_MAX_LEVEL 1023u

static inline emu_colour emu_colour_of(uint32_t red, uint32_t green, uint32_t blue)
{
    return red << 20 | green << 10 | blue;
}

/* Widens 0xRRGGBB. */
static inline emu_colour emu_colour_from_rgb(uint32_t rgb)
{
    emu_colour top = emu_colour_of(rgb >> 16 & 255, rgb >> 8 & 255, rgb & 255);
    return top << 2 | (top >> 6 & emu_colour_of(3, 3, 3));
}

typedef struct emu_canvas {
    int width, height;
    int frame_width; /* the canvas is wider than a frame by the distance that it scrolls */
    uint64_t seed;
    uint8_t *planes[LVDS_PLANE_COUNT]; /* as lvds_planes, with rows of `width` */
} emu_canvas;

/* The byte that a plane holds of a colour. */
static inline uint8_t emu_colour_plane(emu_colour colour, int plane)
{
    if (plane == LVDS_LOW_BITS)
        return (uint8_t)((colour >> 20 & 3) | (colour >> 10 & 3) << 2 | (colour & 3) << 4);
    return (uint8_t)(colour >> (22 - 10 * plane));
}

static inline void emu_canvas_set(const emu_canvas *canvas, int x, int y, emu_colour colour)
{
    size_t at = (size_t)y * (size_t)canvas->width + (size_t)x;
    canvas->planes[LVDS_RED][at] = emu_colour_plane(colour, LVDS_RED);
    canvas->planes[LVDS_GREEN][at] = emu_colour_plane(colour, LVDS_GREEN);
    canvas->planes[LVDS_BLUE][at] = emu_colour_plane(colour, LVDS_BLUE);
    canvas->planes[LVDS_LOW_BITS][at] = emu_colour_plane(colour, LVDS_LOW_BITS);
}

/* Fills the part of a rectangle that lies on the canvas with 0xRRGGBB. */
void emu_canvas_fill(const emu_canvas *canvas, int x, int y, int width, int height, uint32_t rgb);

/* Puts an image in the middle of a black canvas, cropping what does not fit. */
void emu_canvas_place(const emu_canvas *canvas, const lvds_frame *image);

/* Part of one row of a frame. `planes` point into the canvas until something is drawn on the row,
 * which first copies it to `scratch`. */
typedef struct emu_row {
    const emu_canvas *canvas;
    int64_t frame;
    int x, y, count;
    const uint8_t **planes;
    uint8_t *const *scratch;
} emu_row;

/* Fills the part of a rectangle, in the frame's coordinates, that lies in the row. */
void emu_row_fill(const emu_row *row, int x, int y, int width, int height, uint32_t rgb);

/* Rises by one with each step from 0 to `peak`, falls back to 0, and repeats. */
int emu_triangle_wave(int64_t step, int peak);

#endif
