#include "lvds/kernels/receive.h"
#include "lvds/kernels/x86.h"

/* A period is out of range if either distance to a bound is negative, so signs are ORed. */
static bool sum_regular(const int64_t *times, size_t count, int64_t low, int64_t high, int64_t *sum)
{
    __m256i lows = _mm256_set1_epi64x(low), highs = _mm256_set1_epi64x(high);
    __m256i signs = _mm256_setzero_si256(), total = signs;
    for (size_t i = 0; i < count; i += 4) {
        __m256i time = load(times + i), period = _mm256_sub_epi64(time, load(times + i - 2));
        signs |= _mm256_sub_epi64(period, lows) | _mm256_sub_epi64(highs, period);
        total = _mm256_add_epi64(total, time);
    }
    uint64_t parts[4];
    store(parts, total);
    *sum = (int64_t)(parts[0] + parts[1] + parts[2] + parts[3] - count * (uint64_t)times[0]);
    return _mm256_movemask_pd(_mm256_castsi256_pd(signs)) == 0;
}

/* Bits `first` to `first` + 31 of a comb. Each 128-bit half takes 16 bits from a 16-byte window of
 * its own: 16-bit positions give each bit's sample, whose byte is fetched with one shuffle and
 * whose bit is picked with another. */
static inline void sample_half(const lvds_tap *taps, size_t tap_count, int64_t position,
                               uint32_t step, uint32_t first, size_t out)
{
    int64_t low_byte = (position + (first * step >> 5)) >> 10;
    int64_t high_byte = (position + ((first + 16) * step >> 5)) >> 10;
    __m256i start = _mm256_set_m128i(_mm_set1_epi16((short)(position - (high_byte << 10))),
                                     _mm_set1_epi16((short)(position - (low_byte << 10))));
    __m256i j = _mm256_setr_epi16(0, 1, 2, 3, 4, 5, 6, 7, 16, 17, 18, 19, 20, 21, 22, 23);
    j = _mm256_slli_epi16(_mm256_add_epi16(j, _mm256_set1_epi16((short)first)), 10);
    __m256i later = _mm256_add_epi16(j, _mm256_set1_epi16(8 << 10));
    __m256i steps = _mm256_set1_epi16((short)(2 * step));
    __m256i a = _mm256_srli_epi16(_mm256_add_epi16(start, _mm256_mulhi_epu16(j, steps)), 7);
    __m256i b = _mm256_srli_epi16(_mm256_add_epi16(start, _mm256_mulhi_epu16(later, steps)), 7);
    __m256i at = _mm256_packus_epi16(a, b);
    __m256i byte = _mm256_srli_epi16(at, 3) & _mm256_set1_epi8(15);
    __m256i bit = _mm256_shuffle_epi8(_mm256_set1_epi64x((long long)0x8040201008040201), at);
    for (const lvds_tap *tap = taps; tap < taps + tap_count; tap++) {
        __m256i window = _mm256_loadu2_m128i((const void *)(tap->plane + high_byte),
                                             (const void *)(tap->plane + low_byte));
        int bits =
            _mm256_movemask_epi8(_mm256_cmpeq_epi8(_mm256_shuffle_epi8(window, byte) & bit, bit));
        memcpy(tap->bits + out, &bits, sizeof bits);
    }
}

static void sample(const lvds_tap *taps, size_t tap_count, const lvds_comb *combs, size_t count,
                   int64_t offset)
{
    for (size_t c = 0; c < count; c++) {
        sample_half(taps, tap_count, combs[c].position + offset, combs[c].step, 0, 8 * c);
        sample_half(taps, tap_count, combs[c].position + offset, combs[c].step, 32, 8 * c + 4);
    }
}

/* Steps of 28 bytes keep the seven-byte pattern in phase; two are taken at a time. */
static size_t match(const uint8_t *bytes, size_t size, uint64_t mask, uint64_t expected)
{
    __m256i cycle = _mm256_setr_epi8(0, 1, 2, 3, 4, 5, 6, 0, 1, 2, 3, 4, 5, 6, 0, 1, 2, 3, 4, 5, 6,
                                     0, 1, 2, 3, 4, 5, 6, 0, 1, 2, 3);
    __m256i masks = _mm256_shuffle_epi8(_mm256_set1_epi64x((long long)mask), cycle);
    __m256i wanted = _mm256_shuffle_epi8(_mm256_set1_epi64x((long long)expected), cycle);
    size_t i = 0;
    for (; i + 8 * 28 <= size; i += 8 * 28) {
        __m256i wrong = _mm256_setzero_si256();
#pragma GCC unroll 8
        for (size_t k = 0; k < 8; k++)
            wrong |= load(bytes + i + 28 * k) ^ wanted;
        if (!_mm256_testz_si256(wrong, masks))
            break;
    }
    for (; i < size; i += 56) {
        __m256i first = _mm256_cmpeq_epi8(load(bytes + i) & masks, wanted);
        __m256i second = _mm256_cmpeq_epi8(load(bytes + i + 28) & masks, wanted);
        if (_mm256_movemask_epi8(first & second) != -1)
            return i + _tzcnt_u64((uint32_t)~_mm256_movemask_epi8(first) |
                                  (uint64_t)(uint32_t)~_mm256_movemask_epi8(second) << 28);
    }
    return size;
}

/* Bit 0 of each 64-bit window has no sample before it, so that of the result means nothing. */
static inline __m256i short_pulses(__m256i windows, int longest)
{
    __m256i edges = windows ^ _mm256_add_epi64(windows, windows);
    __m256i smear = _mm256_srli_epi64(edges, 1);
    for (int done = 1; done < longest; done *= 2)
        smear |= _mm256_srli_epi64(smear, LVDS_MIN(done, longest - done));
    return edges & smear;
}

/* Windows at every seventh byte, of 29 bytes in all. They overlap enough for a pulse of seven. */
static inline __m256i load_windows(const uint8_t *bytes)
{
    __m128i sevens = _mm_setr_epi8(0, 1, 2, 3, 4, 5, 6, 7, 7, 8, 9, 10, 11, 12, 13, 14);
    return _mm256_shuffle_epi8(load_halves(bytes, bytes + 14), _mm256_broadcastsi128_si256(sevens));
}

static inline __attribute__((always_inline)) bool scan_for_pulses(const uint8_t *bytes, size_t size,
                                                                  int longest)
{
    const uint8_t *last = bytes + size - LVDS_FEWEST_PULSE_BYTES;
    __m256i found = short_pulses(load(last), longest) | short_pulses(load(last + 4), longest);
#pragma GCC unroll 2
    for (; longest <= 7 && bytes < last; bytes += 28)
        found |= short_pulses(load_windows(bytes), longest);
    for (; bytes < last; bytes += 32)
        found |= short_pulses(load(bytes), longest) | short_pulses(load(bytes + 4), longest);
    return !_mm256_testz_si256(found, _mm256_set1_epi64x(~1));
}

/* The usual lengths get loops with constant shifts. */
bool lvds_has_short_pulse_avx2(const uint8_t *bytes, size_t size, int longest)
{
    return longest == 1   ? scan_for_pulses(bytes, size, 1)
           : longest == 2 ? scan_for_pulses(bytes, size, 2)
                          : scan_for_pulses(bytes, size, longest);
}

/* Each byte's edges are counted by two look-ups. They lie between the samples and the same samples
 * one later, of which the load from the next byte supplies the last. */
static size_t count_edges(const uint8_t *plane, size_t first, size_t last)
{
    const __m256i nibble = _mm256_set1_epi8(15), zero = _mm256_setzero_si256();
    const __m256i ones =
        _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
    size_t at = first / 8;
    __m256i total = zero;
    for (; at + 32 <= last / 8; at += 32) {
        __m256i samples = load(plane + at);
        __m256i edges =
            samples ^ (_mm256_srli_epi64(samples, 1) | _mm256_slli_epi64(load(plane + at + 1), 7));
        __m256i counts =
            _mm256_add_epi8(_mm256_shuffle_epi8(ones, edges & nibble),
                            _mm256_shuffle_epi8(ones, _mm256_srli_epi16(edges, 4) & nibble));
        total = _mm256_add_epi64(total, _mm256_sad_epu8(counts, zero));
    }
    return (size_t)(total[0] + total[1] + total[2] + total[3]) +
           lvds_count_edges_by_word(plane, 8 * at, last) -
           lvds_count_edges_by_word(plane, first / 8 * 8, first);
}

void lvds_receive_kernels_avx2(lvds_receive_kernels *kernels)
{
    kernels->find_edges = lvds_find_edges_by_bit;
    kernels->sum_regular = sum_regular;
    kernels->sample = sample;
    kernels->match = match;
    kernels->has_short_pulse = lvds_has_short_pulse_avx2;
    kernels->count_edges = count_edges;
    kernels->tally_edges = lvds_tally_edges_avx2;
}
