#include "lvds/kernels/transmit.h"

#include "lvds/kernels/x86.h"
#include "lvds/util.h"

/* The even bytes of `a`, then those of `b`. */
static __m512i even_bytes(__m512i a, __m512i b)
{
    return _mm512_permutex2var_epi8(a, _mm512_add_epi8(counting(), counting()), b);
}

static void pick(uint8_t *picked, const uint8_t *plane, size_t stride, size_t count)
{
    for (size_t i = 0; i < count; i += 64, plane += 64 * stride) {
        __m512i bytes = even_bytes(_mm512_loadu_si512(plane), _mm512_loadu_si512(plane + 64));
        if (stride == 4)
            bytes = even_bytes(bytes, even_bytes(_mm512_loadu_si512(plane + 128),
                                                 _mm512_loadu_si512(plane + 192)));
        _mm512_storeu_si512(picked + i, bytes);
    }
}

/* Moving bits within a byte is a product with an 8x8 matrix over GF(2). */
static void mix(uint8_t *words, const uint8_t *plane, const lvds_router *router, size_t count)
{
    const __m512i matrix = _mm512_set1_epi64((long long)router->matrix);
    for (size_t i = 0; i < count; i += 64) {
        __mmask64 wanted = count - i < 64 ? ((uint64_t)1 << (count - i)) - 1 : UINT64_MAX;
        __m512i slots =
            _mm512_maskz_gf2p8affine_epi64_epi8(wanted, _mm512_loadu_si512(plane + i), matrix, 0);
        _mm512_storeu_si512(words + i, _mm512_xor_si512(_mm512_loadu_si512(words + i), slots));
    }
}

/* Multiply-adds join words into 14 bits, then 28; a shift joins those into 56, and a permutation
 * drops every eighth byte. */
static void pack(uint8_t *bits, const uint8_t *words, uint8_t flip, size_t count)
{
    const __m512i close_up = _mm512_maskz_compress_epi8(0x7f7f7f7f7f7f7f7f, counting());
    const __m512i first = _mm512_set1_epi64(0x0fffffff);
    for (size_t i = 0; i < count; i += 64, bits += 56) {
        __m512i v = _mm512_xor_si512(_mm512_loadu_si512(words + i), _mm512_set1_epi8((char)flip));
        v = _mm512_maddubs_epi16(_mm512_set1_epi16((short)0x8001), v);
        v = _mm512_madd_epi16(v, _mm512_set1_epi32(0x40000001));
        v = _mm512_ternarylogic_epi64(first, v, _mm512_srli_epi64(v, 4), 0xca);
        _mm512_storeu_si512(bits, _mm512_permutexvar_epi8(close_up, v));
    }
}

/* Even and odd samples' phases are worked out in 16 bits from the group's first cell, then dealt
 * into a byte of cell and a byte of fraction each. The cell picks its edge from 64 loaded ones, and
 * a multishift brings the chosen bit to the bottom of the sample's byte. */
static void sample(uint8_t *samples, const uint8_t *bits, const uint8_t *edges,
                   const uint32_t *phases, uint32_t offset, size_t groups)
{
    const __m512i low = _mm512_set1_epi16(0xff), one = _mm512_set1_epi8(1);
    const __m512i even_share = _mm512_slli_epi16(counting(), 10);
    const __m512i odd_share = _mm512_add_epi16(even_share, _mm512_set1_epi16(1 << 10));
    for (size_t g = 0; g < groups; g++) {
        uint32_t start = offset + phases[g], first = start >> 8;
        __m512i base = _mm512_set1_epi16((short)(start & 0xff));
        __m512i span = _mm512_set1_epi16((short)(phases[g + 1] - phases[g]));
        __m512i even = _mm512_add_epi16(base, _mm512_mulhi_epu16(even_share, span));
        __m512i odd = _mm512_add_epi16(base, _mm512_mulhi_epu16(odd_share, span));
        __m512i cell = _mm512_ternarylogic_epi64(low, _mm512_srli_epi16(even, 8), odd, 0xca);
        __m512i fraction = _mm512_ternarylogic_epi64(low, even, _mm512_slli_epi16(odd, 8), 0xca);
        __m512i edge = _mm512_permutexvar_epi8(cell, _mm512_loadu_si512(edges + first));
        __m512i bit = _mm512_mask_add_epi8(cell, _mm512_cmpge_epu8_mask(fraction, edge), cell, one);
        __m512i window = _mm512_set1_epi64((long long)(lvds_load64(bits + first / 8) >> first % 8));
        lvds_store64(samples + 8 * g,
                     _mm512_test_epi8_mask(_mm512_multishift_epi64_epi8(bit, window), one));
    }
}

void lvds_transmit_kernels_avx512(lvds_transmit_kernels *kernels)
{
    *kernels = (lvds_transmit_kernels){pick, mix, pack, sample};
}
