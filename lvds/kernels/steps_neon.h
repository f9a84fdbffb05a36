/* The steps from lanes to pixels that draw.h asks of a tier, for NEON. */
#ifndef LVDS_KERNELS_STEPS_NEON_H
#define LVDS_KERNELS_STEPS_NEON_H

#include <arm_neon.h>

#include "lvds/kernels/unmap.h"

typedef uint8x16_t vector;
#define STEP_VECTORS 4

LVDS_INLINE vector repeat(uint32_t bytes)
{
    return vreinterpretq_u8_u32(vdupq_n_u32(bytes));
}

LVDS_INLINE vector load(const void *from)
{
    return vld1q_u8(from);
}

LVDS_INLINE void store(void *to, vector value)
{
    vst1q_u8(to, value);
}

/* Sixteen words lie in 15 bytes. Two look-ups fetch the bytes on either side of each word, and two
 * shifts by each byte's own amount join them. */
typedef struct spreader {
    uint8x16_t first_byte[LVDS_MAX_PORTS];
    int8x16_t shift[LVDS_MAX_PORTS];
} spreader;

LVDS_INLINE spreader make_spreader(int ways, uint32_t phases)
{
    static const uint8_t sevens[16] = {0,  7,  14, 21, 28, 35, 42, 49,
                                       56, 63, 70, 77, 84, 91, 98, 105};
    spreader how = {0};
    LVDS_UNROLL
    for (int port = 0; port < ways; port++) {
        uint8x16_t starts = vaddq_u8(load(sevens), vdupq_n_u8((uint8_t)(phases >> 8 * port)));
        how.first_byte[port] = vshrq_n_u8(starts, 3);
        how.shift[port] = vnegq_s8(vreinterpretq_s8_u8(vandq_u8(starts, vdupq_n_u8(7))));
    }
    return how;
}

LVDS_INLINE vector spread_port(const spreader *how, int port, const uint8_t *bytes)
{
    uint8x16_t packed = load(bytes), first = how->first_byte[port];
    uint8x16_t low = vshlq_u8(vqtbl1q_u8(packed, first), how->shift[port]);
    uint8x16_t next = vqtbl1q_u8(packed, vaddq_u8(first, vdupq_n_u8(1)));
    return vorrq_u8(low, vshlq_u8(next, vaddq_s8(how->shift[port], vdupq_n_s8(8))));
}

/* Each round of zips makes twice as many ports take turns. */
LVDS_INLINE void spread(int ways, const spreader *how, const uint8_t *const *ports, size_t from,
                        vector words[STEP_VECTORS])
{
    const int per_port = STEP_VECTORS / ways;
    LVDS_UNROLL
    for (int v = 0; v < STEP_VECTORS; v++)
        words[v] = spread_port(how, v / per_port, ports[v / per_port] + from + 14 * (v % per_port));
    LVDS_UNROLL
    for (int turns = 1; turns < ways; turns *= 2) {
        uint8x16x2_t low = vzipq_u8(words[0], words[2]), high = vzipq_u8(words[1], words[3]);
        words[0] = low.val[0], words[1] = low.val[1];
        words[2] = high.val[0], words[3] = high.val[1];
    }
}

/* Each nibble of a word looks up its share of each plane that it feeds. */
LVDS_INLINE void add_lane(uint64_t feeds, const lvds_unmap *unmap, int lane,
                          const vector words[STEP_VECTORS], vector sums[][LVDS_PLANE_COUNT])
{
    LVDS_UNROLL
    for (int i = 0; i < 2 * LVDS_PLANE_COUNT; i++) {
        int nibble = i / LVDS_PLANE_COUNT, plane = i % LVDS_PLANE_COUNT;
        if (!(feeds & LVDS_FEEDS(lane, nibble, plane)))
            continue;
        uint8x16_t table = load(unmap->by_nibble[lane][nibble][plane]);
        LVDS_UNROLL
        for (int v = 0; v < STEP_VECTORS; v++) {
            uint8x16_t index =
                nibble ? vshrq_n_u8(words[v], 4) : vandq_u8(words[v], vdupq_n_u8(15));
            sums[v][plane] = veorq_u8(sums[v][plane], vqtbl1q_u8(table, index));
        }
    }
}

LVDS_INLINE void store_rgb(uint8_t *rgb, const vector colours[3])
{
    uint8x16x3_t planes = {{colours[0], colours[1], colours[2]}};
    vst3q_u8(rgb, planes);
}

#endif
