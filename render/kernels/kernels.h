/* The kernels that change a line's colours in place. Each works in whole vectors, so it may also
 * change up to RENDER_OVERRUN pixels after the `count` that it is given. */
#ifndef RENDER_KERNELS_KERNELS_H
#define RENDER_KERNELS_KERNELS_H

#include <stddef.h>

#include "lvds/cpu.h"
#include "lvds/kernels/pixel.h"
#include "render/kernels/colour_model.h"
#include "render/kernels/optics_model.h"

#define RENDER_OVERRUN 63

typedef struct render_kernels {
    void (*colour)(const render_colouring *colouring, const lvds_planes *line, size_t count);

    /* The pixel kernels' `draw` and this in one pass. The scalar tier has none. */
    void (*draw)(const render_colouring *colouring, const lvds_packed_pixels *pixels);

    /* Levels become the sRGB of the light that the LCD gives. `cells` holds what each cell
     * passes, from one frame to the next. */
    void (*optics)(const render_optics *optics, const lvds_planes *line, uint16_t *const cells[3],
                   size_t count);
} render_kernels;

/* The kernels of `isa`, or of the best tier if that one is not available. */
render_kernels render_kernels_for(lvds_isa isa);

extern const render_kernels render_kernels_avx2, render_kernels_avx512, render_kernels_neon;

#endif
