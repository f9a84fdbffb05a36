/* 32 pixels at a time. A level's top four bits pick its piece of the curve by byte shuffles. Bytes
 * are then paired as (level, offset) and (slope, 1), so that one multiply-add gives
 * slope * level + offset in 16 bits. Unpacking and packing both work within 128-bit halves, so
 * pixels come back in order. */
#include "lvds/kernels/x86.h"
#include "render/kernels/kernels.h"

/* 16-bit values for the low and the high eight bytes of each half. */
typedef struct words {
    __m256i low, high;
} words;

static inline words pair(__m256i first, __m256i second)
{
    return (words){_mm256_unpacklo_epi8(first, second), _mm256_unpackhi_epi8(first, second)};
}

static inline __m256i look_up(const void *table, __m256i piece)
{
    return _mm256_shuffle_epi8(load_twice(table), piece);
}

static inline words curve_at(const render_curve *curve, __m256i level, __m256i offsets)
{
    __m256i piece = _mm256_and_si256(_mm256_srli_epi16(level, 4), _mm256_set1_epi8(15));
    words in = pair(level, offsets);
    words slope = pair(look_up(curve->slope, piece), _mm256_set1_epi8(1));
    words base = pair(look_up(curve->base_low, piece), look_up(curve->base_high, piece));
    return (words){_mm256_add_epi16(_mm256_maddubs_epi16(in.low, slope.low), base.low),
                   _mm256_add_epi16(_mm256_maddubs_epi16(in.high, slope.high), base.high)};
}

static inline __m256i to_levels(words sum)
{
    return _mm256_packus_epi16(_mm256_srai_epi16(sum.low, RENDER_CURVE_BITS),
                               _mm256_srai_epi16(sum.high, RENDER_CURVE_BITS));
}

/* Inlined once for each value of `keep_black`, so that the usual case does not pay for it. */
static inline __attribute__((always_inline)) void apply_curves(const render_curve curve[3],
                                                               lvds_planes line, size_t count,
                                                               __m256i offsets, bool keep_black)
{
    for (size_t x = 0; x < count; x += 32) {
        __m256i in[3] = {load(line.plane[0] + x), load(line.plane[1] + x), load(line.plane[2] + x)};
        __m256i black = _mm256_cmpeq_epi8(in[0] | in[1] | in[2], _mm256_setzero_si256());
#pragma GCC unroll 3
        for (int c = 0; c < 3; c++) {
            __m256i out = to_levels(curve_at(&curve[c], in[c], offsets));
            store(line.plane[c] + x, keep_black ? _mm256_andnot_si256(black, out) : out);
        }
    }
}

static void adjust_a(const render_adjustment *adjustment, const lvds_planes *line, size_t count,
                     uint32_t offsets)
{
    if (adjustment->keep_black)
        apply_curves(adjustment->curve, *line, count, _mm256_set1_epi32((int)offsets), true);
    else
        apply_curves(adjustment->curve, *line, count, _mm256_set1_epi32((int)offsets), false);
}

static void adjust_b(const render_adjustment *adjustment, const lvds_planes *planes, size_t count,
                     uint32_t offsets)
{
    const lvds_planes line = *planes;
    const __m256i dither = _mm256_set1_epi32((int)offsets);
    const __m256i keep_black = _mm256_set1_epi8(adjustment->keep_black ? -1 : 0);
    for (size_t x = 0; x < count; x += 32) {
        __m256i in[3] = {load(line.plane[0] + x), load(line.plane[1] + x), load(line.plane[2] + x)};
        __m256i lo = _mm256_min_epu8(in[0], _mm256_min_epu8(in[1], in[2]));
        __m256i hi = _mm256_max_epu8(in[0], _mm256_max_epu8(in[1], in[2]));
        __m256i black = _mm256_cmpeq_epi8(hi, _mm256_setzero_si256()) & keep_black;
        words spread = pair(_mm256_sub_epi8(hi, lo), _mm256_sub_epi8(hi, lo));
        spread = (words){_mm256_srli_epi16(spread.low, 1), _mm256_srli_epi16(spread.high, 1)};
#pragma GCC unroll 3
        for (int c = 0; c < 3; c++) {
            __m256i lift = _mm256_set1_epi16(adjustment->curve[c].lift);
            words sum = curve_at(&adjustment->curve[c], lo, dither);
            sum.low = _mm256_sub_epi16(sum.low, _mm256_mulhrs_epi16(spread.low, lift));
            sum.high = _mm256_sub_epi16(sum.high, _mm256_mulhrs_epi16(spread.high, lift));
            in[c] = _mm256_adds_epu8(to_levels(sum), _mm256_sub_epi8(in[c], lo));
        }
#pragma GCC unroll 3
        for (int c = 0; c < 3; c++)
            store(line.plane[c] + x, _mm256_andnot_si256(black, in[c]));
    }
}

static void reduce(uint8_t *plane, size_t count, uint32_t offsets, uint8_t squeeze)
{
    const __m256i dither = _mm256_set1_epi32((int)offsets);
    const __m256i room = _mm256_set1_epi8((char)squeeze), two_bits = _mm256_set1_epi8(3);
    for (size_t x = 0; x < count; x += 32) {
        __m256i in = load(plane + x);
        __m256i value =
            _mm256_sub_epi8(_mm256_add_epi8(in, dither), _mm256_srli_epi16(in, 6) & room);
        __m256i top = _mm256_srli_epi16(value, 6) & two_bits;
        store(plane + x, _mm256_andnot_si256(two_bits, value) | top);
    }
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

#include "render/kernels/optics.h"

const render_kernels render_kernels_avx2 = {adjust_a, adjust_b, reduce, show_optics};
