/* The colour kernels that every tier makes from its steps. Before including this, a tier includes
 * its steps from lanes to pixels and defines adjust_a, adjust_b and reduce for one vector. */
#ifndef RENDER_KERNELS_COLOUR_LOOPS_H
#define RENDER_KERNELS_COLOUR_LOOPS_H

#include "lvds/kernels/draw.h"
#include "render/kernels/colour_model.h"

LVDS_INLINE void colour_vector(const void *settings, vector colours[3])
{
    const render_colouring *colouring = settings;
    if (colouring->type == RENDER_TYPE_A)
        adjust_a(colouring->adjustment, repeat(colouring->adjustment_dither), colours);
    else if (colouring->type == RENDER_TYPE_B)
        adjust_b(colouring->adjustment, repeat(colouring->adjustment_dither), colours);
    if (!colouring->six_bits)
        return;
    LVDS_UNROLL
    for (int c = 0; c < 3; c++)
        colours[c] = reduce(colours[c], repeat(colouring->six_bit_dither), colouring->squeeze);
}

/* Both kernels work on copies, which the compiler knows that no store of pixels changes. */
static void colour(const render_colouring *colouring, const lvds_planes *planes, size_t count)
{
    const render_colouring settings = *colouring;
    const lvds_planes line = *planes;
    for (size_t x = 0; x < count; x += sizeof(vector)) {
        vector colours[3] = {load(line.plane[0] + x), load(line.plane[1] + x),
                             load(line.plane[2] + x)};
        colour_vector(&settings, colours);
        LVDS_UNROLL
        for (int c = 0; c < 3; c++)
            store(line.plane[c] + x, colours[c]);
    }
}

static void draw(const render_colouring *colouring, const lvds_packed_pixels *pixels)
{
    const render_colouring settings = *colouring;
    draw_pixels(pixels, colour_vector, &settings);
}

#endif
