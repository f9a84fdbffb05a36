#include <immintrin.h>

#include "lvds/kernels/slice.h"

static inline __m256 scaled(__m256i values, const lvds_codes *codes)
{
    return _mm256_add_ps(_mm256_mul_ps(_mm256_cvtepi32_ps(values), _mm256_set1_ps(codes->scale)),
                         _mm256_set1_ps(codes->offset));
}

/* The shuffle that makes two-byte codes little-endian. */
static inline __m256i byte_order(const lvds_codes *codes)
{
    __m128i same = _mm_setr_epi8(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    return _mm256_broadcastsi128_si256(_mm_xor_si128(same, _mm_set1_epi8((char)codes->big_endian)));
}

static void to_volts(lvds_codes codes, size_t count, float *volts)
{
    const __m128i order = _mm256_castsi256_si128(byte_order(&codes));
    size_t i = 0;
    for (; codes.width == 1 && i + 8 <= count; i += 8) {
        __m128i bytes = _mm_loadl_epi64((const void *)(codes.bytes + i));
        _mm256_storeu_ps(volts + i, scaled(_mm256_cvtepi8_epi32(bytes), &codes));
    }
    for (; codes.width == 2 && i + 8 <= count; i += 8) {
        __m128i words =
            _mm_shuffle_epi8(_mm_loadu_si128((const void *)(codes.bytes + 2 * i)), order);
        _mm256_storeu_ps(volts + i, scaled(_mm256_cvtepi16_epi32(words), &codes));
    }
    lvds_scalar_slice_kernels.to_volts(lvds_codes_after(codes, i), count - i, volts + i);
}

static void subtract(const float *plus, const float *minus, size_t count, float *difference)
{
    size_t i = 0;
    for (; i + 8 <= count; i += 8)
        _mm256_storeu_ps(difference + i,
                         _mm256_sub_ps(_mm256_loadu_ps(plus + i), _mm256_loadu_ps(minus + i)));
    lvds_scalar_slice_kernels.subtract(plus + i, minus + i, count - i, difference + i);
}

/* The lowest of `lows`, and in the next element the highest of `highs` with its sign changed. */
static inline __m128 reduce(__m256 lows, __m256 highs)
{
    highs = _mm256_sub_ps(_mm256_setzero_ps(), highs);
    __m256 both = _mm256_min_ps(_mm256_unpacklo_ps(lows, highs), _mm256_unpackhi_ps(lows, highs));
    __m128 half = _mm_min_ps(_mm256_castps256_ps128(both), _mm256_extractf128_ps(both, 1));
    return _mm_min_ps(half, _mm_movehl_ps(half, half));
}

static bool extremes(const float *volts, size_t count, float *lows, float *highs)
{
    __m256 unordered = _mm256_setzero_ps();
    bool whole = true;
    for (; count >= LVDS_SLICE_WINDOW; count -= LVDS_SLICE_WINDOW, volts += LVDS_SLICE_WINDOW) {
        __m256 low = _mm256_loadu_ps(volts), high = low;
        for (int i = 0; i < LVDS_SLICE_WINDOW; i += 32) {
            __m256 a = _mm256_loadu_ps(volts + i), b = _mm256_loadu_ps(volts + i + 8);
            __m256 c = _mm256_loadu_ps(volts + i + 16), d = _mm256_loadu_ps(volts + i + 24);
            low = _mm256_min_ps(low, _mm256_min_ps(_mm256_min_ps(a, b), _mm256_min_ps(c, d)));
            high = _mm256_max_ps(high, _mm256_max_ps(_mm256_max_ps(a, b), _mm256_max_ps(c, d)));
            __m256 ab = _mm256_add_ps(a, b), cd = _mm256_add_ps(c, d);
            unordered = _mm256_or_ps(unordered, _mm256_cmp_ps(ab, cd, _CMP_UNORD_Q));
        }
        __m128 both = reduce(low, high);
        *lows = _mm_cvtss_f32(both);
        *highs = 0 - _mm_cvtss_f32(_mm_movehdup_ps(both));
        whole &= lvds_is_voltage(*lows++);
        whole &= lvds_is_voltage(*highs++);
    }
    return whole && !_mm256_movemask_ps(unordered) &&
           lvds_scalar_slice_kernels.extremes(volts, count, lows, highs);
}

/* The lowest of 16 signed words. */
static inline int lowest_word(__m256i words)
{
    __m128i half = _mm_min_epi16(_mm256_castsi256_si128(words), _mm256_extracti128_si256(words, 1));
    __m128i unsigned_half = _mm_xor_si128(half, _mm_set1_epi16(INT16_MIN));
    return _mm_extract_epi16(_mm_minpos_epu16(unsigned_half), 0) + INT16_MIN;
}

/* Gives a window's lowest and highest codes among the words of `*low` and `*high`. */
static inline void window_extremes(const lvds_codes *codes, __m256i *low, __m256i *high)
{
    const __m256i *at = (const void *)codes->bytes, order = byte_order(codes);
    __m256i least = _mm256_set1_epi16(0x7f7f), most = _mm256_set1_epi16(-0x7f80);
    if (codes->width == 1) {
#pragma GCC unroll 16
        for (int i = 0; i < LVDS_SLICE_WINDOW / 32; i++) {
            least = _mm256_min_epi8(least, _mm256_loadu_si256(at + i));
            most = _mm256_max_epi8(most, _mm256_loadu_si256(at + i));
        }
        *low = _mm256_srai_epi16(_mm256_min_epi8(least, _mm256_slli_epi16(least, 8)), 8);
        *high = _mm256_srai_epi16(_mm256_max_epi8(most, _mm256_slli_epi16(most, 8)), 8);
        return;
    }
    least = most = _mm256_shuffle_epi8(_mm256_loadu_si256(at), order);
#pragma GCC unroll 8
    for (int i = 0; i < LVDS_SLICE_WINDOW / 16; i++) {
        __m256i words = _mm256_shuffle_epi8(_mm256_loadu_si256(at + i), order);
        least = _mm256_min_epi16(least, words);
        most = _mm256_max_epi16(most, words);
    }
    *low = least;
    *high = most;
}

static void code_extremes(lvds_codes codes, size_t count, float *lows, float *highs)
{
    for (; count >= LVDS_SLICE_WINDOW; count -= LVDS_SLICE_WINDOW) {
        __m256i low, high;
        window_extremes(&codes, &low, &high);
        *lows++ = lvds_code_volts(&codes, lowest_word(low));
        *highs++ =
            lvds_code_volts(&codes, ~lowest_word(_mm256_xor_si256(high, _mm256_set1_epi8(-1))));
        codes = lvds_codes_after(codes, LVDS_SLICE_WINDOW);
    }
    float rest[LVDS_SLICE_WINDOW];
    to_volts(codes, count, rest);
    lvds_scalar_slice_kernels.extremes(rest, count, lows, highs);
}

/* The signs of four vectors, in order. Packing with saturation keeps a sign. */
static inline uint64_t signs_of(const __m256 values[4])
{
    __m256i bytes = _mm256_packs_epi16(
        _mm256_packs_epi32(_mm256_castps_si256(values[0]), _mm256_castps_si256(values[1])),
        _mm256_packs_epi32(_mm256_castps_si256(values[2]), _mm256_castps_si256(values[3])));
    return (uint32_t)_mm256_movemask_epi8(
        _mm256_permutevar8x32_epi32(bytes, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7)));
}

/* Volts, with a width of 4, or codes. Codes are compared as they are: those from `above` on lie
 * above the threshold, and those from `near` up to `far` lie within the margin. */
typedef struct source {
    const float *volts;
    float threshold, margin;
    lvds_codes codes;
    int near, above, far;
} source;

static inline uint64_t compare_volts(const source *from, size_t first, uint64_t *beyond)
{
    __m256 distances[4], far[4];
#pragma GCC unroll 4
    for (size_t i = 0; i < 4; i++) {
        distances[i] = _mm256_sub_ps(_mm256_set1_ps(from->threshold),
                                     _mm256_loadu_ps(from->volts + first + 8 * i));
        far[i] = _mm256_cmp_ps(_mm256_andnot_ps(_mm256_set1_ps(-0.0f), distances[i]),
                               _mm256_set1_ps(from->margin), _CMP_GT_OQ);
    }
    *beyond = signs_of(far);
    return signs_of(distances);
}

static inline uint64_t compare_bytes(const source *from, size_t first, uint64_t *beyond)
{
    __m256i codes = _mm256_loadu_si256((const void *)(from->codes.bytes + first));
    *beyond = (uint32_t)_mm256_movemask_epi8(
        _mm256_or_si256(_mm256_cmpgt_epi8(_mm256_set1_epi8((char)from->near), codes),
                        _mm256_cmpgt_epi8(codes, _mm256_set1_epi8((char)(from->far - 1)))));
    return (uint32_t)_mm256_movemask_epi8(
        _mm256_cmpgt_epi8(codes, _mm256_set1_epi8((char)(from->above - 1))));
}

static inline uint64_t word_signs(const __m256i masks[2])
{
    return (uint32_t)_mm256_movemask_epi8(
        _mm256_permute4x64_epi64(_mm256_packs_epi16(masks[0], masks[1]), 0xd8));
}

static inline uint64_t compare_words(const source *from, size_t first, uint64_t *beyond)
{
    const __m256i *at = (const void *)(from->codes.bytes + 2 * first);
    __m256i above[2], far[2];
#pragma GCC unroll 2
    for (int i = 0; i < 2; i++) {
        __m256i codes = _mm256_shuffle_epi8(_mm256_loadu_si256(at + i), byte_order(&from->codes));
        above[i] = _mm256_cmpgt_epi16(codes, _mm256_set1_epi16((short)(from->above - 1)));
        far[i] =
            _mm256_or_si256(_mm256_cmpgt_epi16(_mm256_set1_epi16((short)from->near), codes),
                            _mm256_cmpgt_epi16(codes, _mm256_set1_epi16((short)(from->far - 1))));
    }
    *beyond = word_signs(far);
    return word_signs(above);
}

__attribute__((always_inline)) static inline uint64_t compare_64(const source *from, size_t first,
                                                                 uint64_t *beyond)
{
    uint64_t above[2], far[2];
#pragma GCC unroll 2
    for (size_t half = 0; half < 2; half++)
        above[half] = from->codes.width == 1   ? compare_bytes(from, first + 32 * half, &far[half])
                      : from->codes.width == 2 ? compare_words(from, first + 32 * half, &far[half])
                                               : compare_volts(from, first + 32 * half, &far[half]);
    *beyond = far[0] | far[1] << 32;
    return above[0] | above[1] << 32;
}

static inline uint32_t lowest_bit(uint64_t bits)
{
    return (uint32_t)_tzcnt_u64(bits);
}

/* The samples on either side of two crossings. */
static inline __m128 load_sides(const float *volts, const uint32_t *at)
{
    return _mm_castsi128_ps(_mm_insert_epi64(_mm_loadl_epi64((const void *)(volts + at[0] - 1)),
                                             (int64_t)lvds_load64(volts + at[1] - 1), 1));
}

/* The codes on either side of eight crossings, from the low end of each element. */
static inline __m256i gather_codes(const lvds_codes *codes, const uint32_t *at)
{
    __m256i places = _mm256_sub_epi32(_mm256_loadu_si256((const void *)at), _mm256_set1_epi32(1));
    if (codes->width == 1)
        return _mm256_i32gather_epi32((const void *)codes->bytes, places, 1);
    return _mm256_shuffle_epi8(_mm256_i32gather_epi32((const void *)codes->bytes, places, 2),
                               byte_order(codes));
}

/* The samples before eight crossings, and those after them. */
__attribute__((always_inline)) static inline void load_eight(const source *from, const uint32_t *at,
                                                             __m256 *before, __m256 *after)
{
    const lvds_codes *codes = &from->codes;
    if (codes->width == sizeof(float)) {
        __m256 even = _mm256_set_m128(load_sides(from->volts, at + 4), load_sides(from->volts, at));
        __m256 odd =
            _mm256_set_m128(load_sides(from->volts, at + 6), load_sides(from->volts, at + 2));
        *before = _mm256_shuffle_ps(even, odd, 0x88);
        *after = _mm256_shuffle_ps(even, odd, 0xdd);
        return;
    }
    int bits = 8 * (int)codes->width;
    __m256i both = gather_codes(codes, at);
    *before = scaled(_mm256_srai_epi32(_mm256_slli_epi32(both, 32 - bits), 32 - bits), codes);
    *after = scaled(_mm256_srai_epi32(_mm256_slli_epi32(both, 32 - 2 * bits), 32 - bits), codes);
}

/* In two passes, since the processor overlaps short chains of work better than one long one. The
 * first leaves its sixteen numbers in the room of eight ticks. */
__attribute__((always_inline)) static inline void
time_crossings(const source *from, const uint32_t *at, size_t count, int64_t tick, int64_t *ticks)
{
    const source own = *from;
    for (size_t k = 0; k < count; k += 8) {
        __m256 before, after;
        load_eight(&own, at + k, &before, &after);
        _mm256_storeu_ps((void *)(ticks + k), _mm256_sub_ps(before, _mm256_set1_ps(own.threshold)));
        _mm256_storeu_ps((void *)(ticks + k + 4), _mm256_sub_ps(before, after));
    }
    const __m256 whole = _mm256_set1_ps(LVDS_SLICE_TICKS);
    const __m256i base = _mm256_set1_epi64x(tick - LVDS_SLICE_TICKS);
    for (size_t k = 0; k < count; k += 8) {
        __m256 part = _mm256_div_ps(_mm256_loadu_ps((const void *)(ticks + k)),
                                    _mm256_loadu_ps((const void *)(ticks + k + 4)));
        part = _mm256_add_ps(_mm256_mul_ps(part, whole), _mm256_set1_ps(0.5f));
        part = _mm256_min_ps(_mm256_max_ps(part, _mm256_set1_ps(1)), whole);
        __m256i samples = _mm256_loadu_si256((const void *)(at + k));
        __m256i within = _mm256_add_epi32(
            _mm256_slli_epi32(samples, __builtin_ctz(LVDS_SLICE_TICKS)), _mm256_cvttps_epi32(part));
        __m256i first = _mm256_cvtepu32_epi64(_mm256_castsi256_si128(within));
        __m256i second = _mm256_cvtepu32_epi64(_mm256_extracti128_si256(within, 1));
        _mm256_storeu_si256((void *)(ticks + k), _mm256_add_epi64(base, first));
        _mm256_storeu_si256((void *)(ticks + k + 4), _mm256_add_epi64(base, second));
    }
}

static inline void load_volts(const source *from, size_t first, size_t count, float *volts)
{
    if (from->codes.width == sizeof(float))
        memcpy(volts, from->volts + first, count * sizeof *volts);
    else
        to_volts(lvds_codes_after(from->codes, first), count, volts);
}

#include "lvds/kernels/slice_loop.h"

static size_t slice(lvds_slicer *slicer, const float *volts, size_t count, int64_t *ticks)
{
    const source from = {volts, slicer->threshold, slicer->margin, .codes.width = sizeof(float)};
    return slice_source(slicer, &from, count, ticks);
}

enum { FAR_BELOW, NEAR_BELOW, NEAR_ABOVE, FAR_ABOVE };

/* The lowest code that lies in this band or a higher one; past the highest code if none does. */
static int first_code_in(int band, const lvds_slicer *slicer, const lvds_codes *codes)
{
    int high = 1 << (8 * codes->width - 1), low = -high;
    while (low < high) {
        int code = low + (high - low) / 2;
        float distance = slicer->threshold - lvds_code_volts(codes, code);
        bool far = fabsf(distance) > slicer->margin;
        if ((signbit(distance) ? NEAR_ABOVE + far : NEAR_BELOW - far) >= band)
            high = code;
        else
            low = code + 1;
    }
    return low;
}

static size_t slice_by_volts(lvds_slicer *slicer, lvds_codes codes, size_t count, int64_t *ticks)
{
    float volts[PIECE_SAMPLES];
    size_t found = 0;
    for (size_t done = 0, part; (part = LVDS_MIN(count - done, PIECE_SAMPLES)); done += part) {
        to_volts(lvds_codes_after(codes, done), part, volts);
        found += slice(slicer, volts, part, ticks + found);
    }
    return found;
}

static size_t slice_codes(lvds_slicer *slicer, lvds_codes codes, size_t count, int64_t *ticks)
{
    source from = {NULL,
                   slicer->threshold,
                   slicer->margin,
                   codes,
                   first_code_in(NEAR_BELOW, slicer, &codes),
                   first_code_in(NEAR_ABOVE, slicer, &codes),
                   first_code_in(FAR_ABOVE, slicer, &codes)};
    /* Comparisons cannot say "every code". */
    int limit = 1 << (8 * codes.width - 1);
    if (from.above == -limit || from.near == limit)
        return slice_by_volts(slicer, codes, count, ticks);
    if (codes.width == 1) {
        from.codes.width = 1;
        return slice_source(slicer, &from, count, ticks);
    }
    from.codes.width = 2;
    return slice_source(slicer, &from, count, ticks);
}

void lvds_slice_kernels_avx2(lvds_slice_kernels *kernels)
{
    *kernels =
        (lvds_slice_kernels){to_volts, subtract, extremes, slice, code_extremes, slice_codes};
}

/* There are no wider ones. */
void lvds_slice_kernels_avx512(lvds_slice_kernels *kernels)
{
    lvds_slice_kernels_avx2(kernels);
}
