/* The edges are listed a byte at a time, with no branch, and then placed 16 at a time. */
#include "lvds/kernels/receive_tally.h"
#include "lvds/kernels/x86.h"

/* For each byte, one more than the numbers of its set bits, lowest first, a byte each. */
#define PLACE(byte, bit)                                                                           \
    ((uint64_t)((byte) >> (bit)&1) * ((bit) + 1) << 8 * __builtin_popcount((byte) % (1 << (bit))))
#define PLACES(b)                                                                                  \
    (PLACE(b, 0) | PLACE(b, 1) | PLACE(b, 2) | PLACE(b, 3) | PLACE(b, 4) | PLACE(b, 5) |           \
     PLACE(b, 6) | PLACE(b, 7))
#define PLACES_4(b) PLACES(b), PLACES((b) + 1), PLACES((b) + 2), PLACES((b) + 3)
#define PLACES_16(b) PLACES_4(b), PLACES_4((b) + 4), PLACES_4((b) + 8), PLACES_4((b) + 12)
#define PLACES_64(b) PLACES_16(b), PLACES_16((b) + 16), PLACES_16((b) + 32), PLACES_16((b) + 48)
static const uint64_t places[256] = {PLACES_64(0), PLACES_64(64), PLACES_64(128), PLACES_64(192)};

enum { VECTOR_EDGES = 16 };

static inline __m256i each(unsigned value)
{
    return _mm256_set1_epi16((short)value);
}

/* Bit n of `marks` is set if sample n + 1 is one of the edges. Returns how many bytes there are. */
static inline size_t mark_edges(const lvds_tally *tally, uint8_t *marks)
{
    size_t size = tally->last / 8 + 1;
    size_t i = 0;
    do {
        __m256i samples = load(tally->plane + i), next = load(tally->plane + i + 1);
        store(marks + i, samples ^ (_mm256_srli_epi64(samples, 1) | _mm256_slli_epi64(next, 7)));
    } while ((i += 32) < size);
    marks[0] &= (uint8_t)(0xff << tally->first);
    marks[size - 1] &= (uint8_t)((1 << tally->last % 8) - 1);
    return size;
}

static inline size_t list_edges(const uint8_t *marks, size_t size, uint16_t *edges)
{
    uint16_t *next = edges;
    __m128i base = _mm_setzero_si128();
#pragma GCC unroll 4
    for (size_t i = 0; i < size; i++) {
        size_t byte = marks[i];
        __m128i within = _mm_cvtepu8_epi16(_mm_loadu_si64(&places[byte]));
        _mm_storeu_si128((__m128i *)next, _mm_add_epi16(base, within));
        next += _mm_popcnt_u64(byte);
        base = _mm_add_epi16(base, _mm_set1_epi16(8));
    }
    return (size_t)(next - edges);
}

static inline __m256i phases_at(const lvds_tally *tally, __m256i samples)
{
    __m256i straight = _mm256_add_epi16(_mm256_mullo_epi16(samples, each(tally->rate >> 16)),
                                        _mm256_mulhi_epu16(samples, each(tally->rate)));
    __m256i squares =
        _mm256_mulhi_epu16(_mm256_slli_epi16(samples, 4), _mm256_slli_epi16(samples, 3));
    __m256i bent = _mm256_mulhi_epi16(squares, _mm256_set1_epi16(tally->bend));
    return _mm256_add_epi16(_mm256_add_epi16(each(tally->phase), straight),
                            _mm256_slli_epi16(bent, 4));
}

static inline uint16_t least_of(__m256i values)
{
    __m128i least =
        _mm_min_epu16(_mm256_castsi256_si128(values), _mm256_extracti128_si256(values, 1));
    return (uint16_t)_mm_cvtsi128_si32(_mm_minpos_epu16(least));
}

lvds_extremes lvds_tally_edges_avx2(const lvds_tally *restrict tally, int64_t *bins)
{
    _Alignas(32) uint8_t marks[LVDS_TALLY_SAMPLES / 8];
    _Alignas(32) uint16_t edges[LVDS_TALLY_SAMPLES + VECTOR_EDGES];
    size_t count = list_edges(marks, mark_edges(tally, marks), edges);
    if (count == 0)
        return (lvds_extremes){INT16_MAX, INT16_MIN};
    /* Copies of the first edge fill the last vector. */
    store(edges + count, each(edges[0]));
    const __m256i half = each(LVDS_TALLY_UNITS / 2);
    __m256i least = each(UINT16_MAX), most = each(0);
    for (size_t i = 0; i < count; i += VECTOR_EDGES) {
        __m256i phases = phases_at(tally, load(edges + i)) ^ half;
        least = _mm256_min_epu16(least, _mm256_sub_epi16(phases, each(tally->delay)));
        most = _mm256_max_epu16(most, _mm256_sub_epi16(phases, each(tally->delay)));
        store(edges + i, _mm256_srli_epi16(phases, 10));
    }
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++)
        bins[edges[i]]++;
    return (lvds_extremes){(int16_t)(least_of(least) - LVDS_TALLY_UNITS / 2),
                           (int16_t)(INT16_MAX - least_of(~most))};
}
