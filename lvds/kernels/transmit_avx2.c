#include "lvds/kernels/transmit.h"

#include "lvds/kernels/x86.h"
#include "lvds/util.h"

/* The even bytes of `a`, then those of `b`. */
static __m256i even_bytes(__m256i a, __m256i b)
{
    const __m256i low = _mm256_set1_epi16(0xff);
    __m256i packed = _mm256_packus_epi16(_mm256_and_si256(a, low), _mm256_and_si256(b, low));
    return _mm256_permute4x64_epi64(packed, 0xd8);
}

static void pick(uint8_t *picked, const uint8_t *plane, size_t stride, size_t count)
{
    for (size_t i = 0; i < count; i += 32, plane += 32 * stride) {
        __m256i bytes = even_bytes(load(plane), load(plane + 32));
        if (stride == 4)
            bytes = even_bytes(bytes, even_bytes(load(plane + 64), load(plane + 96)));
        store(picked + i, bytes);
    }
}

/* Each nibble looks up the slots that it sets. */
static void mix(uint8_t *words, const uint8_t *plane, const lvds_router *router, size_t count)
{
    const __m256i low = load_twice(router->low), high = load_twice(router->high);
    const __m256i nibble = _mm256_set1_epi8(15);
    size_t i = 0;
    for (; i + 32 <= count; i += 32) {
        __m256i bytes = load(plane + i);
        __m256i slots = _mm256_xor_si256(
            _mm256_shuffle_epi8(low, _mm256_and_si256(bytes, nibble)),
            _mm256_shuffle_epi8(high, _mm256_and_si256(_mm256_srli_epi16(bytes, 4), nibble)));
        store(words + i, _mm256_xor_si256(load(words + i), slots));
    }
    lvds_transmit_mix_scalar(words + i, plane + i, router, count - i);
}

/* Multiply-adds join words into 14 bits, then 28; a shift joins those into 56, and a shuffle drops
 * the empty byte between the two 56s of each half. */
static void pack(uint8_t *bits, const uint8_t *words, uint8_t flip, size_t count)
{
    static const uint8_t order[16] = {0, 1, 2, 3, 4, 5, 6, 8, 9, 10, 11, 12, 13, 14, 15, 15};
    const __m256i close_up = load_twice(order), first = _mm256_set1_epi64x(0x0fffffff);
    for (size_t i = 0; i < count; i += 32, bits += 28) {
        __m256i v = _mm256_xor_si256(load(words + i), _mm256_set1_epi8((char)flip));
        v = _mm256_maddubs_epi16(_mm256_set1_epi16((short)0x8001), v);
        v = _mm256_madd_epi16(v, _mm256_set1_epi32(0x40000001));
        v = _mm256_or_si256(_mm256_and_si256(v, first),
                            _mm256_andnot_si256(first, _mm256_srli_epi64(v, 4)));
        _mm256_storeu2_m128i((__m128i *)(bits + 14), (__m128i *)bits,
                             _mm256_shuffle_epi8(v, close_up));
    }
}

/* Samples `first` to `first` + 31 of a group. Even and odd samples' phases are worked out in 16
 * bits, then dealt into a byte of cell and a byte of fraction each. Each half of a vector counts
 * cells from its own first one, so that a byte shuffle reaches its edges and its bits. */
static uint32_t sample_half(const uint8_t *bits, const uint8_t *edges, uint32_t start,
                            uint32_t span, uint32_t first)
{
    static const uint8_t powers[16] = {1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128};
    uint32_t lower = (start + first * span / 64) >> 8;
    uint32_t upper = (start + (first + 16) * span / 64) >> 8;
    __m256i base = _mm256_setr_m128i(_mm_set1_epi16((short)(start - (lower << 8))),
                                     _mm_set1_epi16((short)(start - (upper << 8))));
    __m256i index = _mm256_add_epi16(
        _mm256_setr_epi16(0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30),
        _mm256_set1_epi16((short)first));
    __m256i share = _mm256_slli_epi16(index, 10), spans = _mm256_set1_epi16((short)span);
    __m256i even = _mm256_add_epi16(base, _mm256_mulhi_epu16(share, spans));
    __m256i odd = _mm256_add_epi16(
        base, _mm256_mulhi_epu16(_mm256_add_epi16(share, _mm256_set1_epi16(1 << 10)), spans));
    const __m256i low = _mm256_set1_epi16(0xff);
    __m256i cell = _mm256_or_si256(_mm256_srli_epi16(even, 8), _mm256_andnot_si256(low, odd));
    __m256i fraction = _mm256_or_si256(_mm256_and_si256(even, low), _mm256_slli_epi16(odd, 8));

    __m256i edge = _mm256_shuffle_epi8(
        _mm256_loadu2_m128i((const __m128i *)(edges + upper), (const __m128i *)(edges + lower)),
        cell);
    __m256i bit =
        _mm256_sub_epi8(cell, _mm256_cmpeq_epi8(_mm256_max_epu8(fraction, edge), fraction));
    __m256i window =
        _mm256_setr_m128i(_mm_cvtsi32_si128((int)(lvds_load64(bits + lower / 8) >> lower % 8)),
                          _mm_cvtsi32_si128((int)(lvds_load64(bits + upper / 8) >> upper % 8)));
    __m256i byte = _mm256_shuffle_epi8(
        window, _mm256_and_si256(_mm256_srli_epi16(bit, 3), _mm256_set1_epi8(1)));
    __m256i mask = _mm256_shuffle_epi8(load_twice(powers), bit);
    return (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(_mm256_and_si256(byte, mask), mask));
}

static void sample(uint8_t *samples, const uint8_t *bits, const uint8_t *edges,
                   const uint32_t *phases, uint32_t offset, size_t groups)
{
    for (size_t half = 0; half < 2 * groups; half++) {
        const uint32_t *phase = phases + half / 2;
        uint32_t levels =
            sample_half(bits, edges, offset + phase[0], phase[1] - phase[0], half % 2 ? 32 : 0);
        memcpy(samples + 4 * half, &levels, sizeof levels);
    }
}

void lvds_transmit_kernels_avx2(lvds_transmit_kernels *kernels)
{
    *kernels = (lvds_transmit_kernels){pick, mix, pack, sample};
}
