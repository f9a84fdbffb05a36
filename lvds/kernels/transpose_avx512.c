/* A vector is 64 bytes of a column, and a mask register the same 64 samples of a plane. Those
 * samples span `stride` vectors of the input, and one byte permutation serves each of them. */
#include <immintrin.h>

#include "lvds/kernels/transpose.h"
#include "lvds/util.h"

static void pick(const uint8_t *samples, size_t stride, size_t count, uint8_t *column)
{
    uint8_t position[64];
    __mmask64 found_in[LVDS_TRANSPOSE_MAX_STRIDE] = {0};
    for (size_t i = 0; i < 64; i++) {
        position[i] = (uint8_t)(i * stride % 64);
        found_in[i * stride / 64] |= (__mmask64)1 << i;
    }
    __m512i positions = _mm512_loadu_si512(position);
    for (size_t i = 0; i < count; i += 64) {
        __m512i bytes = _mm512_setzero_si512();
        for (size_t v = 0; v < stride; v++, samples += 64)
            bytes = _mm512_mask_permutexvar_epi8(bytes, found_in[v], positions,
                                                 _mm512_loadu_si512(samples));
        _mm512_storeu_si512(column + i, bytes);
    }
}

static void place(const uint8_t *column, size_t stride, size_t count, uint8_t *samples)
{
    uint8_t source[LVDS_TRANSPOSE_MAX_STRIDE * 64] = {0};
    __mmask64 written[LVDS_TRANSPOSE_MAX_STRIDE] = {0};
    for (size_t i = 0; i < 64; i++) {
        source[i * stride] = (uint8_t)i;
        written[i * stride / 64] |= (__mmask64)1 << i * stride % 64;
    }
    for (size_t i = 0; i < count; i += 64) {
        __m512i bytes = _mm512_loadu_si512(column + i);
        for (size_t v = 0; v < stride; v++, samples += 64) {
            __m512i spread = _mm512_permutexvar_epi8(_mm512_loadu_si512(source + v * 64), bytes);
            _mm512_mask_storeu_epi8(samples, written[v], spread);
        }
    }
}

static void extract(const uint8_t *column, unsigned bit, size_t count, uint8_t *plane)
{
    __m512i weight = _mm512_set1_epi8((char)(1u << bit));
#pragma GCC unroll 4
    for (size_t i = 0; i < count / 8; i += 8)
        lvds_store64(plane + i, _mm512_test_epi8_mask(_mm512_loadu_si512(column + i * 8), weight));
}

static void deposit(const uint8_t *plane, unsigned bit, size_t count, uint8_t *column)
{
    __m512i weight = _mm512_set1_epi8((char)(1u << bit));
    for (size_t i = 0; i < count; i += 64) {
        __m512i set = _mm512_maskz_mov_epi8(lvds_load64(plane + i / 8), weight);
        _mm512_storeu_si512(column + i, _mm512_or_si512(_mm512_loadu_si512(column + i), set));
    }
}

void lvds_transpose_init_avx512(lvds_transpose_kernels *kernels)
{
    *kernels = (lvds_transpose_kernels){pick, place, extract, deposit, NULL};
}
