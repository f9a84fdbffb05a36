/* Kernels from packed lanes to pixels. They may read and write LVDS_PADDING bytes past the end. */
#ifndef LVDS_KERNELS_PIXEL_H
#define LVDS_KERNELS_PIXEL_H

#include "lvds/kernels/tier.h"
#include "lvds/kernels/unmap.h"

typedef struct lvds_pixel_kernels {
    /* Turns `count` words of each lane into as many bytes of each plane. */
    void (*deserialise)(const lvds_unmap *unmap, const lvds_cursor *lanes, size_t count,
                        const lvds_planes *out);

    /* out[2 * i] = even[i], out[2 * i + 1] = odd[i]. */
    void (*merge)(const uint8_t *even, const uint8_t *odd, size_t count, uint8_t *out);

    /* Red, green and blue planes to RGB24. */
    void (*pack)(const lvds_planes *line, size_t count, uint8_t *rgb);

    /* All three in one pass. The scalar tier has none: its three kernels define the result. */
    void (*draw)(const lvds_packed_pixels *pixels);

    /* Whether the lane's next `size` bytes' worth of bits, a multiple of 64, are those `expected`
     * wherever `mask` is set. */
    bool (*matches)(lvds_cursor lane, const uint8_t *expected, const uint8_t *mask, size_t size);
} lvds_pixel_kernels;

lvds_pixel_kernels lvds_pixel_kernels_for(lvds_isa isa);

void lvds_pixel_kernels_avx2(lvds_pixel_kernels *kernels);
void lvds_pixel_kernels_avx512(lvds_pixel_kernels *kernels);
void lvds_pixel_kernels_neon(lvds_pixel_kernels *kernels);

#endif
