#include <arm_neon.h>

#include "lvds/kernels/pixel.h"

/* Sixteen words lie in 15 bytes. Two look-ups fetch the bytes on either side of each word, and two
 * shifts by each byte's own amount join them. The eighth bit is stray. */
LVDS_INLINE uint8x16_t spread(const uint8_t *bytes, uint8x16_t starts)
{
    uint8x16_t packed = vld1q_u8(bytes), first = vshrq_n_u8(starts, 3);
    int8x16_t right = vnegq_s8(vreinterpretq_s8_u8(vandq_u8(starts, vdupq_n_u8(7))));
    uint8x16_t low = vshlq_u8(vqtbl1q_u8(packed, first), right);
    uint8x16_t next = vqtbl1q_u8(packed, vaddq_u8(first, vdupq_n_u8(1)));
    return vorrq_u8(low, vshlq_u8(next, vaddq_s8(right, vdupq_n_s8(8))));
}

/* Each nibble of a word looks up its share of each plane that it feeds. */
LVDS_INLINE void deserialise_loop(uint64_t feeds, int lane_count, int plane_count,
                                  const lvds_unmap *unmap, const lvds_cursor *lanes, size_t count,
                                  lvds_planes out)
{
    static const uint8_t sevens[16] = {0,  7,  14, 21, 28, 35, 42, 49,
                                       56, 63, 70, 77, 84, 91, 98, 105};
    for (size_t x = 0, from = 0; x < count; x += 16, from += 14) {
        uint8x16_t sums[LVDS_PLANE_COUNT];
        LVDS_UNROLL
        for (int plane = 0; plane < LVDS_PLANE_COUNT; plane++)
            sums[plane] = vdupq_n_u8(unmap->constant[plane]);
        LVDS_UNROLL
        for (int lane = 0; lane < lane_count; lane++) {
            uint8x16_t starts = vaddq_u8(vld1q_u8(sevens), vdupq_n_u8(lanes[lane].at % 8));
            uint8x16_t words = spread(lanes[lane].bytes + lanes[lane].at / 8 + from, starts);
            uint8x16_t nibbles[2] = {vandq_u8(words, vdupq_n_u8(15)), vshrq_n_u8(words, 4)};
            LVDS_UNROLL
            for (int i = 0; i < 2 * LVDS_PLANE_COUNT; i++) {
                int nibble = i / LVDS_PLANE_COUNT, plane = i % LVDS_PLANE_COUNT;
                uint8x16_t table = vld1q_u8(unmap->by_nibble[lane][nibble][plane]);
                if (feeds & LVDS_FEEDS(lane, nibble, plane))
                    sums[plane] = veorq_u8(sums[plane], vqtbl1q_u8(table, nibbles[nibble]));
            }
        }
        LVDS_UNROLL
        for (int plane = 0; plane < plane_count; plane++)
            vst1q_u8(out.plane[plane] + x, sums[plane]);
    }
}

static void deserialise(const lvds_unmap *unmap, const lvds_cursor *lanes, size_t count,
                        const lvds_planes *out)
{
    LVDS_WITH_CONSTANT_FEEDS(deserialise_loop, unmap, lanes, count, *out);
}

/* The structure stores interleave by themselves. */
static void merge(const uint8_t *even, const uint8_t *odd, size_t count, uint8_t *out)
{
    for (size_t i = 0; i < count; i += 16) {
        uint8x16x2_t pair = {{vld1q_u8(even + i), vld1q_u8(odd + i)}};
        vst2q_u8(out + 2 * i, pair);
    }
}

static void pack(const lvds_planes *line, size_t count, uint8_t *rgb)
{
    const uint8_t *red = line->plane[0], *green = line->plane[1], *blue = line->plane[2];
    for (size_t x = 0; x < count; x += 16) {
        uint8x16x3_t pixels = {{vld1q_u8(red + x), vld1q_u8(green + x), vld1q_u8(blue + x)}};
        vst3q_u8(rgb + 3 * x, pixels);
    }
}

void lvds_pixel_kernels_neon(lvds_pixel_kernels *kernels)
{
    *kernels = (lvds_pixel_kernels){deserialise, merge, pack};
}
