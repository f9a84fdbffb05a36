/* A vector is 64 bytes of a column, and a mask register the same 64 samples of a plane. Those
 * samples span `stride` vectors of the input, and one byte permutation serves each of them. */
#include "lvds/kernels/transpose.h"
#include "lvds/kernels/x86.h"

enum { PREFETCH_BYTES = 4096 };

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

/* Transposing left the bits of each byte in reverse. */
static inline void store_plane(uint8_t *plane, size_t at, __m512i reversed)
{
    const __m512i reverse = _mm512_set1_epi64((long long)0x8040201008040201);
    if (plane)
        _mm512_storeu_si512(plane + at, _mm512_gf2p8affine_epi64_epi8(reversed, reverse, 0));
}

/* Byte b of each quadword of `bits` belongs to plane b. Stores the four planes from `bit` on. */
static inline void store_planes(const __m512i bits[8], unsigned bit, uint8_t *const *planes,
                                size_t at)
{
    const __m512i by_plane = _mm512_slli_epi16(counting() & _mm512_set1_epi8(15), 3) |
                             (_mm512_srli_epi16(counting(), 4) & _mm512_set1_epi8(3)) |
                             _mm512_set1_epi8((char)bit);
    __m512i rows[4];
#pragma GCC unroll 4
    for (int i = 0; i < 4; i++)
        rows[i] = _mm512_permutex2var_epi8(bits[2 * i], by_plane, bits[2 * i + 1]);
    __m512i a = _mm512_shuffle_i64x2(rows[0], rows[1], 0x44);
    __m512i b = _mm512_shuffle_i64x2(rows[2], rows[3], 0x44);
    store_plane(planes[bit], at, _mm512_shuffle_i64x2(a, b, 0x88));
    store_plane(planes[bit + 1], at, _mm512_shuffle_i64x2(a, b, 0xdd));
    if (!planes[bit + 2] && !planes[bit + 3])
        return;
    a = _mm512_shuffle_i64x2(rows[0], rows[1], 0xee);
    b = _mm512_shuffle_i64x2(rows[2], rows[3], 0xee);
    store_plane(planes[bit + 2], at, _mm512_shuffle_i64x2(a, b, 0x88));
    store_plane(planes[bit + 3], at, _mm512_shuffle_i64x2(a, b, 0xdd));
}

static void extract_all(const uint8_t *column, size_t count, uint8_t *const planes[restrict 8])
{
    bool low = planes[0] || planes[1] || planes[2] || planes[3];
    bool high = planes[4] || planes[5] || planes[6] || planes[7];
    for (size_t at = 0; at < count / 8; at += 64) {
        __m512i bits[8];
#pragma GCC unroll 8
        for (int v = 0; v < 8; v++, column += 64) {
            __builtin_prefetch(column + PREFETCH_BYTES);
            bits[v] = transpose_bits(_mm512_loadu_si512(column));
        }
        if (low)
            store_planes(bits, 0, planes, at);
        if (high)
            store_planes(bits, 4, planes, at);
    }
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
    *kernels = (lvds_transpose_kernels){pick, place, extract, deposit, extract_all};
}
