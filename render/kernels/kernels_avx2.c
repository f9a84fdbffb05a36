/* 32 pixels at a time. A level's top four bits pick its piece of the curve by byte shuffles. Bytes
 * are then paired as (level, offset) and (slope, 1), so that one multiply-add gives
 * slope * level + offset in 16 bits. Unpacking and packing both work within 128-bit halves, so
 * pixels come back in order. */
#include "lvds/kernels/steps_avx2.h"
#include "render/kernels/kernels.h"

/* 16-bit values for the low and the high eight bytes of each half. */
typedef struct pairs {
    __m256i low, high;
} pairs;

LVDS_INLINE pairs pair(__m256i first, __m256i second)
{
    return (pairs){_mm256_unpacklo_epi8(first, second), _mm256_unpackhi_epi8(first, second)};
}

LVDS_INLINE __m256i look_up(const void *table, __m256i piece)
{
    return _mm256_shuffle_epi8(load_twice(table), piece);
}

LVDS_INLINE pairs curve_at(const render_curve *curve, __m256i level, __m256i offsets)
{
    __m256i piece = _mm256_and_si256(_mm256_srli_epi16(level, 4), _mm256_set1_epi8(15));
    pairs in = pair(level, offsets);
    pairs slope = pair(look_up(curve->slope, piece), _mm256_set1_epi8(1));
    pairs base = pair(look_up(curve->base_low, piece), look_up(curve->base_high, piece));
    return (pairs){_mm256_add_epi16(_mm256_maddubs_epi16(in.low, slope.low), base.low),
                   _mm256_add_epi16(_mm256_maddubs_epi16(in.high, slope.high), base.high)};
}

LVDS_INLINE __m256i to_levels(pairs sum)
{
    return _mm256_packus_epi16(_mm256_srai_epi16(sum.low, RENDER_CURVE_BITS),
                               _mm256_srai_epi16(sum.high, RENDER_CURVE_BITS));
}

LVDS_INLINE void clear_black(__m256i brightest, vector colours[3])
{
    __m256i black = _mm256_cmpeq_epi8(brightest, _mm256_setzero_si256());
    LVDS_UNROLL
    for (int c = 0; c < 3; c++)
        colours[c] = _mm256_andnot_si256(black, colours[c]);
}

LVDS_INLINE void adjust_a(const render_adjustment *adjustment, vector dither, vector colours[3])
{
    __m256i lit = colours[0] | colours[1] | colours[2];
    LVDS_UNROLL
    for (int c = 0; c < 3; c++)
        colours[c] = to_levels(curve_at(&adjustment->curve[c], colours[c], dither));
    if (adjustment->keep_black)
        clear_black(lit, colours);
}

LVDS_INLINE void adjust_b(const render_adjustment *adjustment, vector dither, vector colours[3])
{
    __m256i lo = _mm256_min_epu8(colours[0], _mm256_min_epu8(colours[1], colours[2]));
    __m256i hi = _mm256_max_epu8(colours[0], _mm256_max_epu8(colours[1], colours[2]));
    pairs range = pair(_mm256_sub_epi8(hi, lo), _mm256_sub_epi8(hi, lo));
    range = (pairs){_mm256_srli_epi16(range.low, 1), _mm256_srli_epi16(range.high, 1)};
    LVDS_UNROLL
    for (int c = 0; c < 3; c++) {
        __m256i lift = _mm256_set1_epi16(adjustment->curve[c].lift);
        pairs sum = curve_at(&adjustment->curve[c], lo, dither);
        sum.low = _mm256_sub_epi16(sum.low, _mm256_mulhrs_epi16(range.low, lift));
        sum.high = _mm256_sub_epi16(sum.high, _mm256_mulhrs_epi16(range.high, lift));
        colours[c] = _mm256_adds_epu8(to_levels(sum), _mm256_sub_epi8(colours[c], lo));
    }
    if (adjustment->keep_black)
        clear_black(hi, colours);
}

LVDS_INLINE vector reduce(vector levels, vector dither, uint8_t squeeze)
{
    const __m256i two_bits = _mm256_set1_epi8(3);
    __m256i room = _mm256_srli_epi16(levels, 6) & _mm256_set1_epi8((char)squeeze);
    __m256i value = _mm256_sub_epi8(_mm256_add_epi8(levels, dither), room);
    return _mm256_andnot_si256(two_bits, value) | (_mm256_srli_epi16(value, 6) & two_bits);
}

#define RENDER_LANES 8
typedef __m256 floats;

static inline floats load_bytes(const uint8_t *from)
{
    return _mm256_cvtepi32_ps(_mm256_cvtepu8_epi32(_mm_loadl_epi64((const __m128i *)from)));
}

static inline floats load_words(const uint16_t *from)
{
    return _mm256_cvtepi32_ps(_mm256_cvtepu16_epi32(_mm_loadu_si128((const __m128i *)from)));
}

static inline __m128i to_words(floats value)
{
    __m256i whole = _mm256_cvttps_epi32(value);
    return _mm_packus_epi32(_mm256_castsi256_si128(whole), _mm256_extracti128_si256(whole, 1));
}

static inline void store_bytes(uint8_t *to, floats value)
{
    _mm_storel_epi64((__m128i *)to, _mm_packus_epi16(to_words(value), _mm_setzero_si128()));
}

static inline void store_words(uint16_t *to, floats value)
{
    _mm_storeu_si128((__m128i *)to, to_words(value));
}

#define lesser _mm256_min_ps
#define greater _mm256_max_ps
#define root _mm256_sqrt_ps

#include "render/kernels/colour_loops.h"
#include "render/kernels/optics.h"

const render_kernels render_kernels_avx2 = {colour, draw, show_optics};
