#include <immintrin.h>

#include "lvds/kernels/slice.h"

static inline __m256 scaled(__m256i codes, lvds_code_scale scale)
{
    return _mm256_add_ps(_mm256_mul_ps(_mm256_cvtepi32_ps(codes), _mm256_set1_ps(scale.scale)),
                         _mm256_set1_ps(scale.offset));
}

static void from_bytes(const uint8_t *codes, size_t count, lvds_code_scale scale, float *volts)
{
    size_t i = 0;
#pragma GCC unroll 4
    for (; i + 8 <= count; i += 8)
        _mm256_storeu_ps(
            volts + i,
            scaled(_mm256_cvtepi8_epi32(_mm_loadl_epi64((const void *)(codes + i))), scale));
    lvds_scalar_slice_kernels.from_bytes(codes + i, count - i, scale, volts + i);
}

static void from_words(const uint8_t *codes, size_t count, bool big_endian, lvds_code_scale scale,
                       float *volts)
{
    const __m128i order =
        _mm_xor_si128(_mm_setr_epi8(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15),
                      _mm_set1_epi8((char)big_endian));
    size_t i = 0;
#pragma GCC unroll 4
    for (; i + 8 <= count; i += 8) {
        __m128i words = _mm_shuffle_epi8(_mm_loadu_si128((const void *)(codes + 2 * i)), order);
        _mm256_storeu_ps(volts + i, scaled(_mm256_cvtepi16_epi32(words), scale));
    }
    lvds_scalar_slice_kernels.from_words(codes + 2 * i, count - i, big_endian, scale, volts + i);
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

/* The signs of four vectors, in order. Packing with saturation keeps a sign. */
static inline uint64_t signs_of(const __m256 values[4])
{
    __m256i bytes = _mm256_packs_epi16(
        _mm256_packs_epi32(_mm256_castps_si256(values[0]), _mm256_castps_si256(values[1])),
        _mm256_packs_epi32(_mm256_castps_si256(values[2]), _mm256_castps_si256(values[3])));
    return (uint32_t)_mm256_movemask_epi8(
        _mm256_permutevar8x32_epi32(bytes, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7)));
}

static inline uint64_t compare_32(const float *volts, float threshold, float margin,
                                  uint64_t *beyond)
{
    __m256 distances[4], far[4];
#pragma GCC unroll 4
    for (size_t i = 0; i < 4; i++) {
        distances[i] = _mm256_sub_ps(_mm256_set1_ps(threshold), _mm256_loadu_ps(volts + 8 * i));
        far[i] = _mm256_cmp_ps(_mm256_andnot_ps(_mm256_set1_ps(-0.0f), distances[i]),
                               _mm256_set1_ps(margin), _CMP_GT_OQ);
    }
    *beyond = signs_of(far);
    return signs_of(distances);
}

static inline uint64_t compare_64(const float *volts, float threshold, float margin,
                                  uint64_t *beyond)
{
    uint64_t later, above = compare_32(volts, threshold, margin, beyond);
    above |= compare_32(volts + 32, threshold, margin, &later) << 32;
    *beyond |= later << 32;
    return above;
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

static inline void time_crossings(const float *volts, const uint32_t *at, size_t count,
                                  float threshold, int64_t tick, int64_t *ticks)
{
    const __m256 whole = _mm256_set1_ps(LVDS_SLICE_TICKS);
    const __m256i base = _mm256_set1_epi64x(tick - LVDS_SLICE_TICKS);
    for (size_t k = 0; k < count; k += 8) {
        __m256 even = _mm256_set_m128(load_sides(volts, at + k + 4), load_sides(volts, at + k));
        __m256 odd = _mm256_set_m128(load_sides(volts, at + k + 6), load_sides(volts, at + k + 2));
        __m256 before = _mm256_shuffle_ps(even, odd, 0x88),
               after = _mm256_shuffle_ps(even, odd, 0xdd);
        __m256 part = _mm256_div_ps(_mm256_sub_ps(before, _mm256_set1_ps(threshold)),
                                    _mm256_sub_ps(before, after));
        part = _mm256_add_ps(_mm256_mul_ps(part, whole), _mm256_set1_ps(0.5f));
        part = _mm256_min_ps(_mm256_max_ps(part, _mm256_set1_ps(1)), whole);
        __m256i samples = _mm256_loadu_si256((const void *)(at + k));
        __m256i within = _mm256_add_epi32(
            _mm256_slli_epi32(samples, __builtin_ctz(LVDS_SLICE_TICKS)), _mm256_cvttps_epi32(part));
        _mm256_storeu_si256(
            (void *)(ticks + k),
            _mm256_add_epi64(base, _mm256_cvtepu32_epi64(_mm256_castsi256_si128(within))));
        _mm256_storeu_si256(
            (void *)(ticks + k + 4),
            _mm256_add_epi64(base, _mm256_cvtepu32_epi64(_mm256_extracti128_si256(within, 1))));
    }
}

#include "lvds/kernels/slice_loop.h"

void lvds_slice_kernels_avx2(lvds_slice_kernels *kernels)
{
    *kernels = (lvds_slice_kernels){from_bytes, from_words, subtract, extremes, slice};
}

/* There are no wider ones. */
void lvds_slice_kernels_avx512(lvds_slice_kernels *kernels)
{
    lvds_slice_kernels_avx2(kernels);
}
