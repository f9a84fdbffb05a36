/* 64 pixels at a time. Type A keeps the tabulated curves in registers, four to a table, and carries
 * one where the fraction and the dither reach a whole level. Type B pairs bytes as (level, offset)
 * and (slope, 1), so that one multiply-add evaluates a piece of the curve in 16 bits. */
#include <immintrin.h>

#include "render/kernels/kernels.h"

typedef struct table {
    __m512i quarter[4];
} table;

static inline table load_table(const uint8_t entries[256])
{
    return (table){{_mm512_loadu_si512(entries), _mm512_loadu_si512(entries + 64),
                    _mm512_loadu_si512(entries + 128), _mm512_loadu_si512(entries + 192)}};
}

/* Each permute covers 128 entries and leaves the other half's indices in place for the next. */
static inline __m512i look_up(const table *in, __m512i level, __mmask64 upper)
{
    level = _mm512_mask2_permutex2var_epi8(in->quarter[2], level, upper, in->quarter[3]);
    return _mm512_mask2_permutex2var_epi8(in->quarter[0], level, _knot_mask64(upper),
                                          in->quarter[1]);
}

static inline __m512i apply_curve(const table *whole, const table *fraction, __m512i level,
                                  __m512i carry_from)
{
    __mmask64 upper = _mm512_movepi8_mask(level);
    __mmask64 carry = _mm512_cmpge_epu8_mask(look_up(fraction, level, upper), carry_from);
    __m512i out = look_up(whole, level, upper);
    return _mm512_mask_add_epi8(out, carry, out, _mm512_set1_epi8(1));
}

/* Inlined once for each value of `keep_black`, so that the usual case does not pay for it. */
static inline __attribute__((always_inline)) void apply_curves(const render_curve curve[3],
                                                               lvds_planes line, size_t count,
                                                               __m512i carry_from, bool keep_black)
{
    table whole[3], fraction[3];
#pragma GCC unroll 3
    for (int c = 0; c < 3; c++) {
        whole[c] = load_table(curve[c].whole);
        fraction[c] = load_table(curve[c].fraction);
    }
    for (size_t x = 0; x < count; x += 64) {
        __m512i in[3] = {_mm512_loadu_si512(line.plane[0] + x),
                         _mm512_loadu_si512(line.plane[1] + x),
                         _mm512_loadu_si512(line.plane[2] + x)};
        __mmask64 lit = _mm512_test_epi8_mask(in[0] | in[1] | in[2], _mm512_set1_epi8(-1));
#pragma GCC unroll 3
        for (int c = 0; c < 3; c++) {
            __m512i out = apply_curve(&whole[c], &fraction[c], in[c], carry_from);
            _mm512_storeu_si512(line.plane[c] + x,
                                keep_black ? _mm512_maskz_mov_epi8(lit, out) : out);
        }
    }
}

static void adjust_a(const render_adjustment *adjustment, const lvds_planes *line, size_t count,
                     uint32_t offsets)
{
    __m512i carry_from =
        _mm512_sub_epi8(_mm512_set1_epi8(RENDER_CURVE_ONE), _mm512_set1_epi32((int)offsets));
    if (adjustment->keep_black)
        apply_curves(adjustment->curve, *line, count, carry_from, true);
    else
        apply_curves(adjustment->curve, *line, count, carry_from, false);
}

/* 16-bit values for the low and the high eight bytes of each 128-bit quarter. */
typedef struct words {
    __m512i low, high;
} words;

static inline words pair(__m512i first, __m512i second)
{
    return (words){_mm512_unpacklo_epi8(first, second), _mm512_unpackhi_epi8(first, second)};
}

static inline __m512i of_piece(const void *entries, __m512i piece)
{
    return _mm512_shuffle_epi8(_mm512_broadcast_i32x4(_mm_loadu_si128(entries)), piece);
}

static inline __m512i grey_level(__m512i in, __m512i slope, __m512i base, __m512i spread,
                                 __m512i lift)
{
    __m512i sum = _mm512_add_epi16(_mm512_maddubs_epi16(in, slope), base);
    sum = _mm512_sub_epi16(sum, _mm512_mulhrs_epi16(_mm512_srli_epi16(spread, 1), lift));
    return _mm512_srai_epi16(sum, RENDER_CURVE_BITS);
}

static void adjust_b(const render_adjustment *adjustment, const lvds_planes *planes, size_t count,
                     uint32_t offsets)
{
    const lvds_planes line = *planes;
    const __m512i least_lit = _mm512_set1_epi8(adjustment->keep_black ? 1 : 0);
    for (size_t x = 0; x < count; x += 64) {
        __m512i in[3] = {_mm512_loadu_si512(line.plane[0] + x),
                         _mm512_loadu_si512(line.plane[1] + x),
                         _mm512_loadu_si512(line.plane[2] + x)};
        __m512i lo = _mm512_min_epu8(in[0], _mm512_min_epu8(in[1], in[2]));
        __m512i hi = _mm512_max_epu8(in[0], _mm512_max_epu8(in[1], in[2]));
        __mmask64 lit = _mm512_cmpge_epu8_mask(hi, least_lit);
        __m512i piece = _mm512_srli_epi16(lo, 4) & _mm512_set1_epi8(15);
        words grey = pair(lo, _mm512_set1_epi32((int)offsets));
        words spread = pair(_mm512_sub_epi8(hi, lo), _mm512_sub_epi8(hi, lo));
#pragma GCC unroll 3
        for (int c = 0; c < 3; c++) {
            const render_curve *curve = &adjustment->curve[c];
            __m512i lift = _mm512_set1_epi16(curve->lift);
            words slope = pair(of_piece(curve->slope, piece), _mm512_set1_epi8(1));
            words base = pair(of_piece(curve->base_low, piece), of_piece(curve->base_high, piece));
            __m512i out = _mm512_packus_epi16(
                grey_level(grey.low, slope.low, base.low, spread.low, lift),
                grey_level(grey.high, slope.high, base.high, spread.high, lift));
            out = _mm512_maskz_adds_epu8(lit, out, _mm512_sub_epi8(in[c], lo));
            _mm512_storeu_si512(line.plane[c] + x, out);
        }
    }
}

/* Bit matrices for the affine instruction: byte 7 - i names the input bit that gives bit i. */
#define TOP_TWO_BITS 0x4080000000000000
#define WIDEN_SIX_BITS 0x4080040810204080

static void reduce(uint8_t *plane, size_t count, uint32_t offsets, uint8_t squeeze)
{
    const __m512i dither = _mm512_set1_epi32((int)offsets);
    const __m512i room = _mm512_set1_epi64(squeeze ? TOP_TWO_BITS : 0);
    const __m512i widen = _mm512_set1_epi64(WIDEN_SIX_BITS);
    for (size_t x = 0; x < count; x += 64) {
        __m512i in = _mm512_loadu_si512(plane + x);
        __m512i value = _mm512_sub_epi8(_mm512_add_epi8(in, dither),
                                        _mm512_gf2p8affine_epi64_epi8(in, room, 0));
        _mm512_storeu_si512(plane + x, _mm512_gf2p8affine_epi64_epi8(value, widen, 0));
    }
}

#define RENDER_LANES 16
typedef __m512 floats;

static inline floats load_bytes(const uint8_t *from)
{
    return _mm512_cvtepi32_ps(_mm512_cvtepu8_epi32(_mm_loadu_si128((const __m128i *)from)));
}

static inline floats load_words(const uint16_t *from)
{
    return _mm512_cvtepi32_ps(_mm512_cvtepu16_epi32(_mm256_loadu_si256((const __m256i *)from)));
}

static inline void store_bytes(uint8_t *to, floats value)
{
    _mm_storeu_si128((__m128i *)to, _mm512_cvtepi32_epi8(_mm512_cvttps_epi32(value)));
}

static inline void store_words(uint16_t *to, floats value)
{
    _mm256_storeu_si256((__m256i *)to, _mm512_cvtepi32_epi16(_mm512_cvttps_epi32(value)));
}

#define lesser _mm512_min_ps
#define greater _mm512_max_ps
#define root _mm512_sqrt_ps

#include "render/kernels/optics.h"

const render_kernels render_kernels_avx512 = {adjust_a, adjust_b, reduce, show_optics};
