/* The window's typefaces, with each glyph rendered once. */
#ifndef RENDER_WINDOW_FONT_H
#define RENDER_WINDOW_FONT_H

#include <stdint.h>

#include "lvds/error.h"

typedef enum window_face {
    WINDOW_PLAIN,
    WINDOW_SMALL,
    WINDOW_BOLD,
    WINDOW_LARGE,
    WINDOW_MONO,
    WINDOW_FACE_COUNT
} window_face;

/* In device pixels. The top of `coverage` is the top of the line of text. */
typedef struct window_glyph {
    uint32_t code;
    int left, advance, width, height;
    uint8_t *coverage; /* NULL for a glyph that could not be rendered: it is left blank */
} window_glyph;

typedef struct window_fonts window_fonts;

/* Finds DejaVu in the system's font folders, unless LVDSEMU_FONT names a font file. */
int window_fonts_open(window_fonts **opened, double scale, lvds_error *error);

/* The glyph of the UTF-8 character at `*text`, which it steps over; valid until the next call. */
const window_glyph *window_fonts_next(window_fonts *fonts, window_face face, const char **text);

int window_fonts_height(const window_fonts *fonts, window_face face);

/* Closes and clears `*fonts`, which may be NULL. */
void window_fonts_close(window_fonts **fonts);

#endif
