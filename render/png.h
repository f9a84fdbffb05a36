/* Writing a PNG in strips of rows. Each strip is compressed on its own, so any thread may do it,
 * and the file is the same whichever does. */
#ifndef RENDER_PNG_H
#define RENDER_PNG_H

#include "lvds/cpu.h"
#include "lvds/error.h"
#include "lvds/frame.h"

typedef struct render_png {
    const lvds_frame *frame;
    int depth; /* 8, or 16 to keep every bit of a ten-bit link */
    lvds_isa isa;
    lvds_sink sink;
    /* Set by the functions below. */
    int strip_rows, strip_count;
    uint32_t checksum; /* of the strips written */
} render_png;

/* Room for one strip of any image. */
typedef struct render_png_strip render_png_strip;

/* NULL if memory is short. Release it with free. */
render_png_strip *render_png_strip_new(void);

/* Writes the header. Each strip is then chosen, compressed and written, and written in order. */
int render_png_start(render_png *png, lvds_error *error);

void render_png_choose(const render_png *png, int index, render_png_strip *strip);

/* Reads the frame, and changes nothing but the strip. */
void render_png_compress(render_png_strip *strip);

int render_png_write(render_png *png, const render_png_strip *strip, lvds_error *error);

int render_png_end(const render_png *png, lvds_error *error);

#endif
