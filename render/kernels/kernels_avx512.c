/* 64 pixels at a time. Type A looks up the tabulated curves, and carries one where the fraction and
 * the dither reach a whole level. Type B pairs bytes as (level, offset) and (slope, 1), so that one
 * multiply-add evaluates a piece of the curve in 16 bits. */
#include "lvds/kernels/steps_avx512.h"
#include "render/kernels/kernels.h"

/* Each permute covers 128 entries and leaves the other half's indices in place for the next. */
LVDS_INLINE __m512i look_up(const uint8_t table[256], __m512i level, __mmask64 upper)
{
    level = _mm512_mask2_permutex2var_epi8(load(table + 128), level, upper, load(table + 192));
    return _mm512_mask2_permutex2var_epi8(load(table), level, ~upper, load(table + 64));
}

LVDS_INLINE void adjust_a(const render_adjustment *adjustment, vector dither, vector colours[3])
{
    __m512i carry_from = _mm512_sub_epi8(_mm512_set1_epi8(RENDER_CURVE_ONE), dither);
    __mmask64 lit = _mm512_cmpge_epu8_mask(colours[0] | colours[1] | colours[2],
                                           _mm512_set1_epi8(adjustment->keep_black ? 1 : 0));
    LVDS_UNROLL
    for (int c = 0; c < 3; c++) {
        const render_curve *curve = &adjustment->curve[c];
        __mmask64 upper = _mm512_movepi8_mask(colours[c]);
        __mmask64 carry =
            _mm512_cmpge_epu8_mask(look_up(curve->fraction, colours[c], upper), carry_from);
        __m512i whole = look_up(curve->whole, colours[c], upper);
        colours[c] = _mm512_maskz_mov_epi8(
            lit, _mm512_mask_add_epi8(whole, carry, whole, _mm512_set1_epi8(1)));
    }
}

/* 16-bit values for the low and the high eight bytes of each 128-bit quarter. */
typedef struct pairs {
    __m512i low, high;
} pairs;

LVDS_INLINE pairs pair(__m512i first, __m512i second)
{
    return (pairs){_mm512_unpacklo_epi8(first, second), _mm512_unpackhi_epi8(first, second)};
}

LVDS_INLINE __m512i of_piece(const void *entries, __m512i piece)
{
    return _mm512_shuffle_epi8(_mm512_broadcast_i32x4(_mm_loadu_si128(entries)), piece);
}

LVDS_INLINE __m512i grey_level(__m512i in, __m512i slope, __m512i base, __m512i range, __m512i lift)
{
    __m512i sum = _mm512_add_epi16(_mm512_maddubs_epi16(in, slope), base);
    sum = _mm512_sub_epi16(sum, _mm512_mulhrs_epi16(_mm512_srli_epi16(range, 1), lift));
    return _mm512_srai_epi16(sum, RENDER_CURVE_BITS);
}

LVDS_INLINE void adjust_b(const render_adjustment *adjustment, vector dither, vector colours[3])
{
    __m512i lo = _mm512_min_epu8(colours[0], _mm512_min_epu8(colours[1], colours[2]));
    __m512i hi = _mm512_max_epu8(colours[0], _mm512_max_epu8(colours[1], colours[2]));
    __mmask64 lit = _mm512_cmpge_epu8_mask(hi, _mm512_set1_epi8(adjustment->keep_black ? 1 : 0));
    __m512i piece = _mm512_srli_epi16(lo, 4) & _mm512_set1_epi8(15);
    pairs grey = pair(lo, dither), range = pair(_mm512_sub_epi8(hi, lo), _mm512_sub_epi8(hi, lo));
    LVDS_UNROLL
    for (int c = 0; c < 3; c++) {
        const render_curve *curve = &adjustment->curve[c];
        __m512i lift = _mm512_set1_epi16(curve->lift);
        pairs slope = pair(of_piece(curve->slope, piece), _mm512_set1_epi8(1));
        pairs base = pair(of_piece(curve->base_low, piece), of_piece(curve->base_high, piece));
        __m512i out =
            _mm512_packus_epi16(grey_level(grey.low, slope.low, base.low, range.low, lift),
                                grey_level(grey.high, slope.high, base.high, range.high, lift));
        colours[c] = _mm512_maskz_adds_epu8(lit, out, _mm512_sub_epi8(colours[c], lo));
    }
}

/* Bit matrices for the affine instruction: byte 7 - i names the input bit that gives bit i. */
#define TOP_TWO_BITS 0x4080000000000000
#define WIDEN_SIX_BITS 0x4080040810204080

LVDS_INLINE vector reduce(vector levels, vector dither, uint8_t squeeze)
{
    __m512i room =
        _mm512_gf2p8affine_epi64_epi8(levels, _mm512_set1_epi64(squeeze ? TOP_TWO_BITS : 0), 0);
    __m512i value = _mm512_sub_epi8(_mm512_add_epi8(levels, dither), room);
    return _mm512_gf2p8affine_epi64_epi8(value, _mm512_set1_epi64(WIDEN_SIX_BITS), 0);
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

#include "render/kernels/colour_loops.h"
#include "render/kernels/optics.h"

const render_kernels render_kernels_avx512 = {colour, draw, show_optics};
