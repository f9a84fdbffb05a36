/* The steps from lanes to pixels that draw.h asks of a tier, for AVX2. */
#ifndef LVDS_KERNELS_STEPS_AVX2_H
#define LVDS_KERNELS_STEPS_AVX2_H

#include "lvds/kernels/unmap.h"
#include "lvds/kernels/x86.h"

typedef __m256i vector;
#define STEP_VECTORS 2

LVDS_INLINE vector repeat(uint32_t bytes)
{
    return _mm256_set1_epi32((int)bytes);
}

/* A shuffle puts the two bytes around each even pixel's word in a 16-bit cell, and a multiply
 * stands in for the variable shift that brings it to the cell's low byte. Odd pixels go to the high
 * byte likewise, so ports that take turns are merged at no cost. */
typedef struct spreader {
    __m256i even_bytes, even_factor, odd_bytes, odd_factor;
} spreader;

/* The bit of `gather`'s result at which each even or odd pixel's word starts. */
LVDS_INLINE __m256i word_starts(int ways, uint32_t phases, int odd)
{
    __m256i cells = _mm256_setr_epi16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    __m256i phase = repeat(phases >> 8 * odd & 0x00ff00ff);
    __m256i words = cells;
    if (ways == 1)
        words = _mm256_slli_epi16(cells & repeat(0x70007), 1) | repeat(odd ? 0x10001 : 0);
    else if (ways == 4)
        words = _mm256_srli_epi16(cells, 1);

    __m256i starts = _mm256_add_epi16(_mm256_mullo_epi16(words, repeat(0x70007)), phase);
    return ways == 4 ? _mm256_add_epi16(starts, repeat(64 << 16)) : starts;
}

/* The byte that holds each bit, twice. */
LVDS_INLINE __m256i byte_of(__m256i bits)
{
    return _mm256_mullo_epi16(_mm256_srli_epi16(bits, 3), repeat(0x01010101));
}

/* 0x8000 >> bit % 8. */
LVDS_INLINE __m256i factor_of(__m256i bits)
{
    __m256i index = _mm256_slli_epi16(bits & repeat(0x70007), 8) | repeat(0x800080);
    return _mm256_shuffle_epi8(_mm256_set1_epi64x(0x0102040810204080), index);
}

/* Even words are taken from the byte before, so that their shift is 1 to 8 and never 0. */
LVDS_INLINE spreader make_spreader(int ways, uint32_t phases)
{
    __m256i even = _mm256_add_epi16(word_starts(ways, phases, 0), repeat(0x70007));
    __m256i odd = word_starts(ways, phases, 1);
    return (spreader){_mm256_sub_epi8(byte_of(even), repeat(0x00010001)), factor_of(even),
                      _mm256_add_epi8(byte_of(odd), repeat(0x01000100)),
                      _mm256_srli_epi16(factor_of(odd), 7)};
}

/* The bytes of 32 pixels' even or odd words, so that each half of the vector has its own. */
LVDS_INLINE __m256i gather(int ways, const uint8_t *const *ports, size_t from, int odd)
{
    if (ways == 1)
        return _mm256_loadu2_m128i((const void *)(ports[0] + from + 14),
                                   (const void *)(ports[0] + from));
    if (ways == 2)
        return load_twice(ports[odd] + from);
    return _mm256_blend_epi32(_mm256_set1_epi64x((long long)lvds_load64(ports[odd] + from)),
                              _mm256_set1_epi64x((long long)lvds_load64(ports[odd + 2] + from)),
                              0xcc);
}

LVDS_INLINE void spread(int ways, const spreader *how, const uint8_t *const *ports, size_t from,
                        vector words[STEP_VECTORS])
{
    LVDS_UNROLL
    for (int v = 0; v < STEP_VECTORS; v++, from += (size_t)(28 / ways)) {
        __m256i even = _mm256_shuffle_epi8(gather(ways, ports, from, 0), how->even_bytes);
        __m256i odd = _mm256_shuffle_epi8(gather(ways, ports, from, 1), how->odd_bytes);
        words[v] = _mm256_blendv_epi8(_mm256_mullo_epi16(odd, how->odd_factor),
                                      _mm256_mulhi_epu16(even, how->even_factor), repeat(0xff00ff));
    }
}

/* Each nibble of a word looks up its share of each plane that it feeds. Two vectors go at a time,
 * since loading the tables would otherwise be the limit. */
LVDS_INLINE void add_lane(uint64_t feeds, const lvds_unmap *unmap, int lane,
                          const vector words[STEP_VECTORS], vector sums[][LVDS_PLANE_COUNT])
{
    LVDS_UNROLL
    for (int nibble = 0; nibble < 2; nibble++) {
        __m256i first = _mm256_srli_epi16(words[0], 4 * nibble) & _mm256_set1_epi8(15);
        __m256i second = _mm256_srli_epi16(words[1], 4 * nibble) & _mm256_set1_epi8(15);
        LVDS_UNROLL
        for (int plane = 0; plane < LVDS_PLANE_COUNT; plane++) {
            if (!(feeds & LVDS_FEEDS(lane, nibble, plane)))
                continue;
            __m256i table = load_twice(unmap->by_nibble[lane][nibble][plane]);
            sums[0][plane] ^= _mm256_shuffle_epi8(table, first);
            sums[1][plane] ^= _mm256_shuffle_epi8(table, second);
            /* Keeps the compiler from saving up every term, which spills them all. */
            __asm__("" : "+x"(sums[0][plane]), "+x"(sums[1][plane]));
        }
    }
}

/* Takes byte i from a, b or c as i % 3 is 0, 1 or 2. */
LVDS_INLINE __m256i blend_thirds(__m256i a, __m256i b, __m256i c)
{
    static const int8_t thirds[18] = {0, 0, -1, 0, 0, -1, 0, 0, -1, 0, 0, -1, 0, 0, -1, 0, 0, -1};
    return _mm256_blendv_epi8(_mm256_blendv_epi8(a, b, load_twice(thirds + 1)), c,
                              load_twice(thirds));
}

/* Since 3 and 16 share no factor, the 16 bytes of a colour land on 16 different places modulo 16:
 * one shuffle a colour puts them there, and blends make the three output rows. */
LVDS_INLINE void store_rgb(uint8_t *rgb, const vector colours[3])
{
    static const uint8_t places[18] = {10, 5, 0, 11, 6, 1, 12, 7, 2, 13, 8, 3, 14, 9, 4, 15, 10, 5};
    __m256i r = _mm256_shuffle_epi8(colours[0], load_twice(places + 2));
    __m256i g = _mm256_shuffle_epi8(colours[1], load_twice(places + 1));
    __m256i b = _mm256_shuffle_epi8(colours[2], load_twice(places));
    __m256i first = blend_thirds(r, g, b), second = blend_thirds(g, b, r);
    __m256i third = blend_thirds(b, r, g);
    store(rgb, _mm256_inserti128_si256(first, _mm256_castsi256_si128(second), 1));
    store(rgb + 32, _mm256_blend_epi32(third, first, 0xf0));
    store(rgb + 64, _mm256_permute2x128_si256(second, third, 0x31));
}

#endif
