#include "lvds/kernels/pixel.h"
#include "lvds/kernels/steps_neon.h"

/* The loops are made from the steps above. */
#include "lvds/kernels/pixel_loops.h"

/* The structure store interleaves by itself. */
static void merge(const uint8_t *even, const uint8_t *odd, size_t count, uint8_t *out)
{
    for (size_t i = 0; i < count; i += 16) {
        uint8x16x2_t pair = {{vld1q_u8(even + i), vld1q_u8(odd + i)}};
        vst2q_u8(out + 2 * i, pair);
    }
}

void lvds_pixel_kernels_neon(lvds_pixel_kernels *kernels)
{
    *kernels = (lvds_pixel_kernels){deserialise, merge, pack, draw, matches};
}
