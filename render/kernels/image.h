/* The kernels behind image and video files. They touch no byte beyond those that they are given. */
#ifndef RENDER_KERNELS_IMAGE_H
#define RENDER_KERNELS_IMAGE_H

#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include "lvds/cpu.h"

#define RENDER_WEIGHT_BITS 16

/* Y, Cb or Cr: the code for black, and what each level of red, green and blue adds, with
 * RENDER_WEIGHT_BITS fractional bits. Half of green's weight, and the others whole, fit an int16_t.
 * Every colour must give a code from 0 to 255. */
typedef struct render_component {
    int32_t offset, weight[3];
} render_component;

typedef struct render_image_kernels {
    /* PNG's Paeth filter, on a row of `size` bytes that holds at least one pixel. */
    void (*paeth)(const uint8_t *row, const uint8_t *above, size_t size, size_t pixel_size,
                  uint8_t *filtered);

    /* One component of `count` RGB24 pixels, rounded to the nearest code. */
    void (*component)(const uint8_t *rgb, size_t count, const render_component *to, uint8_t *codes);
} render_image_kernels;

/* The kernels of `isa`, or of the best tier if that one is not available. */
render_image_kernels render_image_kernels_for(lvds_isa isa);

extern const render_image_kernels render_image_kernels_avx2, render_image_kernels_neon;

/* What follows defines the kernels. The SIMD tiers use it where a whole vector does not fit. */

/* Filters the bytes from `first` up to `end`. */
static inline void render_paeth_bytes(const uint8_t *row, const uint8_t *above, size_t first,
                                      size_t end, size_t pixel_size, uint8_t *filtered)
{
    for (size_t i = first; i < end; i++) {
        int left = i < pixel_size ? 0 : row[i - pixel_size];
        int corner = i < pixel_size ? 0 : above[i - pixel_size];
        int up = above[i], estimate = left + up - corner;
        int nearest = abs(estimate - up) <= abs(estimate - corner) ? up : corner;
        nearest = abs(estimate - left) <= abs(estimate - nearest) ? left : nearest;
        filtered[i] = (uint8_t)(row[i] - nearest);
    }
}

/* What the weighted levels are added to: the offset, and half a code for rounding. */
static inline int32_t render_component_start(const render_component *to)
{
    return (to->offset << RENDER_WEIGHT_BITS) + (1 << (RENDER_WEIGHT_BITS - 1));
}

static inline void render_component_codes(const uint8_t *rgb, size_t count,
                                          const render_component *to, uint8_t *codes)
{
    int32_t start = render_component_start(to);
    int32_t red = to->weight[0], green = to->weight[1], blue = to->weight[2];
    for (size_t i = 0; i < count; i++, rgb += 3) {
        int32_t sum = start + rgb[0] * red + rgb[1] * green + rgb[2] * blue;
        codes[i] = (uint8_t)(sum >> RENDER_WEIGHT_BITS);
    }
}

#endif
