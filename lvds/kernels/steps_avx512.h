/* The steps from lanes to pixels that draw.h asks of a tier, for AVX-512. */
#ifndef LVDS_KERNELS_STEPS_AVX512_H
#define LVDS_KERNELS_STEPS_AVX512_H

#include <immintrin.h>

#include "lvds/kernels/unmap.h"

typedef __m512i vector;
#define STEP_VECTORS 1

/* A vector whose byte i is f(i, n). */
#define EIGHT(f, i, n)                                                                             \
    f(i, n), f((i) + 1, n), f((i) + 2, n), f((i) + 3, n), f((i) + 4, n), f((i) + 5, n),            \
        f((i) + 6, n), f((i) + 7, n)
#define BYTES(f, n)                                                                                \
    load((const uint8_t[64]){EIGHT(f, 0, n), EIGHT(f, 8, n), EIGHT(f, 16, n), EIGHT(f, 24, n),     \
                             EIGHT(f, 32, n), EIGHT(f, 40, n), EIGHT(f, 48, n), EIGHT(f, 56, n)})

/* The first bit, in its port's lane, of the eight pixels that pixel i is among. */
#define CELL_START(i, ways) ((i) / 8 * 56 / (ways))
#define CELL_BYTE(i, ways) (uint8_t)(CELL_START(i, ways) / 8 + (i) % 8)
#define WORD_SHIFT(i, ways) (uint8_t)(CELL_START(i, ways) % 8 + 7 * ((i) % 8 / (ways)))
#define THIRD(i, skip) (43 * ((i) + 64 - (skip)) % 64) /* 43 is a third, modulo 64 */

LVDS_INLINE vector repeat(uint32_t bytes)
{
    return _mm512_set1_epi32((int)bytes);
}

LVDS_INLINE vector load(const void *from)
{
    return _mm512_loadu_si512(from);
}

LVDS_INLINE void store(void *to, vector value)
{
    _mm512_storeu_si512(to, value);
}

/* A byte permutation gives each 64-bit cell one port's bytes for eight pixels, and a multishift
 * moves each of its words to that pixel's byte. */
typedef struct spreader {
    __m512i shifts;
} spreader;

LVDS_INLINE spreader make_spreader(int ways, uint32_t phases)
{
    return (spreader){_mm512_add_epi8(BYTES(WORD_SHIFT, ways), repeat(phases))};
}

LVDS_INLINE void spread(int ways, const spreader *how, const uint8_t *const *ports, size_t from,
                        vector words[STEP_VECTORS])
{
    const uint64_t first_port = UINT64_MAX / ((1u << ways) - 1);
    words[0] = _mm512_setzero_si512();
    LVDS_UNROLL
    for (int port = 0; port < ways; port++) {
        const void *bytes = ports[port] + from;
        __m512i packed =
            ways == 1 ? load(bytes) : _mm512_castsi256_si512(_mm256_loadu_si256(bytes));
        __m512i cells = _mm512_permutexvar_epi8(BYTES(CELL_BYTE, ways), packed);
        words[0] =
            _mm512_mask_multishift_epi64_epi8(words[0], first_port << port, how->shifts, cells);
    }
}

/* One GF(2) matrix for each lane and plane sends the slots to their bits. */
LVDS_INLINE void add_lane(uint64_t feeds, const lvds_unmap *unmap, int lane,
                          const vector words[STEP_VECTORS], vector sums[][LVDS_PLANE_COUNT])
{
    LVDS_UNROLL
    for (int plane = 0; plane < LVDS_PLANE_COUNT; plane++) {
        if (!(feeds & (LVDS_FEEDS(lane, 0, plane) | LVDS_FEEDS(lane, 1, plane))))
            continue;
        __m512i matrix = _mm512_set1_epi64((long long)unmap->matrix[lane][plane]);
        sums[0][plane] ^= _mm512_gf2p8affine_epi64_epi8(words[0], matrix, 0);
    }
}

/* Takes byte i from a, b or c as i % 3 is 0, 1 or 2. */
LVDS_INLINE __m512i blend_thirds(__m512i a, __m512i b, __m512i c)
{
    return _mm512_mask_blend_epi8(0x4924924924924924,
                                  _mm512_mask_blend_epi8(0x2492492492492492, a, b), c);
}

/* Since 3 and 64 share no factor, the 64 bytes of a colour land on 64 different places modulo 64:
 * one permutation a colour puts them there, and blends make the three output rows. */
LVDS_INLINE void store_rgb(uint8_t *rgb, const vector colours[3])
{
    __m512i r = _mm512_permutexvar_epi8(BYTES(THIRD, 0), colours[0]);
    __m512i g = _mm512_permutexvar_epi8(BYTES(THIRD, 1), colours[1]);
    __m512i b = _mm512_permutexvar_epi8(BYTES(THIRD, 2), colours[2]);
    store(rgb, blend_thirds(r, g, b));
    store(rgb + 64, blend_thirds(g, b, r));
    store(rgb + 128, blend_thirds(b, r, g));
}

#endif
