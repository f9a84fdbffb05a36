/* The edges are listed by compressing 64 samples at a time, placed 32 at a time, and counted 64 at
 * a time, as bit masks. */
#include "lvds/kernels/receive_tally.h"
#include "lvds/kernels/x86.h"

enum { VECTOR_EDGES = 64, BIN_VECTORS = LVDS_TALLY_BINS / 8 };

static inline __m512i each(unsigned value)
{
    return _mm512_set1_epi16((short)value);
}

static inline uint16_t *list_marks(uint64_t marks, __m512i base, uint16_t *next)
{
    __m512i places = _mm512_mask_compress_epi8(counting(), marks, counting());
    size_t count = (size_t)_mm_popcnt_u64(marks);
    _mm512_storeu_si512(
        next, _mm512_add_epi16(base, _mm512_cvtepu8_epi16(_mm512_castsi512_si256(places))));
    if (count > 32)
        _mm512_storeu_si512(
            next + 32,
            _mm512_add_epi16(base, _mm512_cvtepu8_epi16(_mm512_extracti64x4_epi64(places, 1))));
    return next + count;
}

/* Bit n is set if sample n + 1 is an edge. */
static inline uint64_t marks_at(const uint8_t *samples)
{
    uint64_t word = lvds_load64(samples);
    return word ^ (word >> 1 | lvds_load64(samples + 1) << 7);
}

static inline size_t list_edges(const lvds_tally *tally, uint16_t *edges)
{
    const uint8_t *samples = tally->plane, *last = samples + tally->last / 64 * 8;
    uint64_t marks = marks_at(samples) & UINT64_MAX << tally->first;
    uint16_t *next = edges;
    __m512i base = each(1);
    for (; samples < last; marks = marks_at(samples += 8), base = _mm512_add_epi16(base, each(64)))
        next = list_marks(marks, base, next);
    return (size_t)(list_marks(_bzhi_u64(marks, tally->last % 64), base, next) - edges);
}

static inline __m512i phases_at(const lvds_tally *tally, __m512i samples)
{
    __m512i straight = _mm512_add_epi16(_mm512_mullo_epi16(samples, each(tally->rate >> 16)),
                                        _mm512_mulhi_epu16(samples, each(tally->rate)));
    __m512i squares =
        _mm512_mulhi_epu16(_mm512_slli_epi16(samples, 4), _mm512_slli_epi16(samples, 3));
    __m512i bent = _mm512_mulhi_epi16(squares, _mm512_set1_epi16(tally->bend));
    return _mm512_add_epi16(_mm512_add_epi16(each(tally->phase), straight),
                            _mm512_slli_epi16(bent, 4));
}

/* Quadword n marks the bytes whose three bits from `bit` on are n. Quadword b of `planes` holds
 * bit b of every byte. */
static inline __m512i match_octal(__m512i planes, int bit)
{
    __m512i matches = _mm512_set1_epi64(-1);
#pragma GCC unroll 3
    for (int i = 0; i < 3; i++) {
        __m512i if_clear = _mm512_movm_epi64(i == 0 ? 0x55 : i == 1 ? 0x33 : 0x0f);
        matches &= _mm512_permutexvar_epi64(_mm512_set1_epi64(bit + i), planes) ^ if_clear;
    }
    return matches;
}

/* A bin is the top six bits of a phase. */
static inline void count_bins(const __m512i phases[2], uint64_t wanted, __m512i *bins)
{
    const __m512i seven = _mm512_set1_epi8(7);
    /* Each eight in reverse, since transposing reverses them again. */
    __m512i high_bytes = _mm512_slli_epi16(counting() ^ seven, 1) | _mm512_set1_epi8(1);
    __m512i by_bit =
        _mm512_slli_epi16(counting() & seven, 3) | (_mm512_srli_epi16(counting(), 3) & seven);
    __m512i tops = _mm512_permutex2var_epi8(phases[0], high_bytes, phases[1]);
    __m512i planes = _mm512_permutexvar_epi8(by_bit, transpose_bits(tops));
    __m512i low = match_octal(planes, 2) & _mm512_set1_epi64((long long)wanted);
    __m512i high = match_octal(planes, 5);
#pragma GCC unroll 8
    for (int v = 0; v < BIN_VECTORS; v++) {
        __m512i both = low & _mm512_permutexvar_epi64(_mm512_set1_epi64(v), high);
        bins[v] = _mm512_add_epi64(bins[v], _mm512_popcnt_epi64(both));
    }
}

static inline uint16_t least_of(__m512i values)
{
    __m256i half =
        _mm256_min_epu16(_mm512_castsi512_si256(values), _mm512_extracti64x4_epi64(values, 1));
    __m128i least = _mm_min_epu16(_mm256_castsi256_si128(half), _mm256_extracti128_si256(half, 1));
    return (uint16_t)_mm_cvtsi128_si32(_mm_minpos_epu16(least));
}

lvds_extremes lvds_tally_edges_avx512(const lvds_tally *restrict tally, int64_t *bins)
{
    _Alignas(64) uint16_t edges[LVDS_TALLY_SAMPLES + VECTOR_EDGES];
    size_t count = list_edges(tally, edges);
    __m512i least = each(UINT16_MAX), most = each(0), counts[BIN_VECTORS], phases[2];
#pragma GCC unroll 8
    for (size_t v = 0; v < BIN_VECTORS; v++)
        counts[v] = _mm512_loadu_si512(bins + 8 * v);
    for (size_t i = 0; i < count; i += VECTOR_EDGES) {
        uint64_t wanted = _bzhi_u64(UINT64_MAX, (unsigned)LVDS_MIN(count - i, VECTOR_EDGES));
#pragma GCC unroll 2
        for (size_t half = 0; half < 2; half++) {
            __mmask32 there = (__mmask32)(wanted >> 32 * half);
            __m512i samples = _mm512_maskz_loadu_epi16(there, edges + i + 32 * half);
            phases[half] = phases_at(tally, samples) ^ each(LVDS_TALLY_UNITS / 2);
            __m512i off = _mm512_sub_epi16(phases[half], each(tally->delay));
            least = _mm512_mask_min_epu16(least, there, least, off);
            most = _mm512_mask_max_epu16(most, there, most, off);
        }
        count_bins(phases, wanted, counts);
    }
#pragma GCC unroll 8
    for (size_t v = 0; v < BIN_VECTORS; v++)
        _mm512_storeu_si512(bins + 8 * v, counts[v]);
    return (lvds_extremes){(int16_t)(least_of(least) - LVDS_TALLY_UNITS / 2),
                           (int16_t)(INT16_MAX - least_of(~most))};
}
