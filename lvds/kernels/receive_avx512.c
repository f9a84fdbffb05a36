#include "lvds/kernels/receive.h"
#include "lvds/kernels/x86.h"

/* A word's edges, as a mask, compress the bytes 0 to 63 into the list of their places. */
static size_t find_edges(const uint8_t *bits, size_t words, bool previous, int64_t base,
                         int64_t *times)
{
    size_t found = 0;
    uint64_t carry = previous, next = lvds_load64(bits);
    __m512i bases = _mm512_set1_epi64(base);
    for (size_t w = 0; w < words; w++) {
        uint64_t word = next;
        next = lvds_load64(bits + 8 * w + 8);
        uint64_t edges = word ^ (word << 1 | carry);
        carry = word >> 63;
        __m512i places = _mm512_mask_compress_epi8(counting(), edges, counting());
        size_t count = (size_t)__builtin_popcountll(edges), done = 0;
        do {
            __m512i wide = _mm512_cvtepu8_epi64(_mm512_castsi512_si128(places));
            _mm512_storeu_si512(times + found + done, _mm512_add_epi64(wide, bases));
            places = _mm512_alignr_epi64(places, places, 1);
        } while ((done += 8) < count);
        found += count;
        bases = _mm512_add_epi64(bases, _mm512_set1_epi64(64));
    }
    return found;
}

static bool sum_regular(const int64_t *times, size_t count, int64_t low, int64_t high, int64_t *sum)
{
    __m512i lows = _mm512_set1_epi64(low), highs = _mm512_set1_epi64(high);
    __m512i first = _mm512_set1_epi64(times[0]), signs = _mm512_setzero_si512(), total = signs;
    for (size_t i = 0; i < count; i += 8) {
        __m512i time = _mm512_loadu_si512(times + i);
        __m512i period = _mm512_sub_epi64(time, _mm512_loadu_si512(times + i - 2));
        signs |= _mm512_sub_epi64(period, lows) | _mm512_sub_epi64(highs, period);
        total = _mm512_add_epi64(total, _mm512_sub_epi64(time, first));
    }
    if (_mm512_movepi64_mask(signs))
        return false;
    *sum = _mm512_reduce_add_epi64(total);
    return true;
}

/* Positions within a 64-byte window fit 16 bits: 6 of byte, 3 of bit, 7 of fraction. Even and odd
 * bits are worked out apart, so that their byte and bit numbers fall into alternate bytes. */
static void sample(const lvds_tap *taps, size_t tap_count, const lvds_comb *combs, size_t count,
                   int64_t offset)
{
    const __mmask64 odd_bytes = 0xaaaaaaaaaaaaaaaa;
    __m512i even_j = _mm512_slli_epi16(counting(), 10);
    __m512i odd_j = _mm512_add_epi16(even_j, _mm512_set1_epi16(1 << 10));
    __m512i one_hot = _mm512_set1_epi64((long long)0x8040201008040201);
    for (size_t c = 0; c < count; c++) {
        int64_t position = combs[c].position + offset;
        __m512i start = _mm512_set1_epi16((short)(position & 1023));
        __m512i steps = _mm512_set1_epi16((short)(2 * combs[c].step));
        __m512i even = _mm512_add_epi16(start, _mm512_mulhi_epu16(even_j, steps));
        __m512i odd = _mm512_add_epi16(start, _mm512_mulhi_epu16(odd_j, steps));
        __m512i byte = _mm512_mask_blend_epi8(odd_bytes, _mm512_srli_epi16(even, 10),
                                              _mm512_srli_epi16(odd, 2));
        __m512i bit = _mm512_mask_blend_epi8(odd_bytes, _mm512_srli_epi16(even, 7),
                                             _mm512_slli_epi16(odd, 1));
        bit = _mm512_permutexvar_epi8(bit, one_hot);
        for (const lvds_tap *tap = taps; tap < taps + tap_count; tap++) {
            __m512i window = _mm512_loadu_si512(tap->plane + (position >> 10));
            lvds_store64(tap->bits + 8 * c,
                         _mm512_test_epi8_mask(_mm512_permutexvar_epi8(byte, window), bit));
        }
    }
}

/* Steps of 63 bytes keep the seven-byte pattern in phase. */
static size_t match(const uint8_t *bytes, size_t size, uint64_t mask, uint64_t expected)
{
    __m512i cycle = _mm512_set_epi64(0x0006050403020100, 0x0605040302010006, 0x0504030201000605,
                                     0x0403020100060504, 0x0302010006050403, 0x0201000605040302,
                                     0x0100060504030201, 0x0006050403020100);
    __m512i masks = _mm512_shuffle_epi8(_mm512_set1_epi64((long long)mask), cycle);
    __m512i wanted = _mm512_shuffle_epi8(_mm512_set1_epi64((long long)expected), cycle);
    for (size_t i = 0; i < size; i += 63) {
        lvds_prefetch_ahead(bytes + i);
        uint64_t wrong = _mm512_cmpneq_epi8_mask(_mm512_loadu_si512(bytes + i) & masks, wanted);
        if (wrong)
            return i + _tzcnt_u64(wrong);
    }
    return size;
}

/* The samples from `bytes` on, `by` samples later. */
#define LATER(bytes, by)                                                                           \
    _mm512_shrdi_epi64(_mm512_loadu_si512(bytes), _mm512_loadu_si512((bytes) + 8), by)

/* Marks each sample that is followed by a pulse of one sample, or with `two` of up to two. */
static inline __m512i short_pulses(const uint8_t *bytes, bool two)
{
    __m512i first = LATER(bytes, 1), second = LATER(bytes, 2),
            third = two ? LATER(bytes, 3) : second;
    return (_mm512_loadu_si512(bytes) ^ first) & ((first ^ second) | (first ^ third));
}

/* The last vector ends with the samples, and leaves their last quadword to a scalar step. */
static inline bool scan_for_pulses(const uint8_t *bytes, size_t size, bool two)
{
    const uint8_t *last = bytes + size - 8 - 64;
    __m512i found = short_pulses(last, two);
    for (; bytes < last; bytes += 64)
        found |= short_pulses(bytes, two);
    uint64_t end = lvds_load64(last + 64), edges = (end ^ end >> 1) << 1;
    return _mm512_test_epi64_mask(found, found) || edges & (edges << 1 | (two ? edges << 2 : 0));
}

static bool has_short_pulse(const uint8_t *bytes, size_t size, int longest)
{
    return size < 8 + 64 || longest > 2 ? lvds_has_short_pulse_avx2(bytes, size, longest)
           : longest == 2               ? scan_for_pulses(bytes, size, true)
                                        : scan_for_pulses(bytes, size, false);
}

static size_t count_edges(const uint8_t *plane, size_t first, size_t last)
{
    const __m512i starts = _mm512_setr_epi64(0, 64, 128, 192, 256, 320, 384, 448);
    size_t at = first / 8;
    __m512i total = _mm512_setzero_si512();
#pragma GCC unroll 2
    for (; at + 64 <= last / 8; at += 64)
        total = _mm512_add_epi64(
            total, _mm512_popcnt_epi64(_mm512_loadu_si512(plane + at) ^ LATER(plane + at, 1)));
    __m512i left = _mm512_subs_epu16(_mm512_set1_epi64((long long)(last - 8 * at)), starts);
    __m512i edges = (_mm512_loadu_si512(plane + at) ^ LATER(plane + at, 1)) &
                    ~_mm512_sllv_epi64(_mm512_set1_epi64(-1), left);
    return (size_t)_mm512_reduce_add_epi64(_mm512_add_epi64(total, _mm512_popcnt_epi64(edges))) -
           lvds_count_edges_by_word(plane, first / 8 * 8, first);
}

void lvds_receive_kernels_avx512(lvds_receive_kernels *kernels)
{
    lvds_receive_kernels_avx2(kernels);
    kernels->find_edges = find_edges;
    kernels->sum_regular = sum_regular;
    kernels->sample = sample;
    kernels->match = match;
    kernels->has_short_pulse = has_short_pulse;
    kernels->count_edges = count_edges;
    kernels->tally_edges = lvds_tally_edges_avx512;
}
