/* A vector is 32 bytes of a column. Shifting the wanted bit to the top of each byte lets the sign
 * mask gather those 32 samples of its plane. Each half of a vector picks 16 samples of its own. */
#include "lvds/kernels/transpose.h"
#include "lvds/kernels/x86.h"

static __m128i load_row(const uint8_t *from)
{
    return _mm_loadu_si128((const __m128i *)from);
}

static void pick(const uint8_t *samples, size_t stride, size_t count, uint8_t *column)
{
    lvds_stride_shuffles shuffles;
    lvds_stride_shuffles_init(&shuffles, stride);
    for (size_t i = 0; i < count; i += 32, samples += 32 * stride) {
        __m256i bytes = _mm256_setzero_si256();
        for (size_t row = 0; row < stride; row++) {
            __m256i rows = _mm256_set_m128i(load_row(samples + (stride + row) * 16),
                                            load_row(samples + row * 16));
            __m256i positions = _mm256_broadcastsi128_si256(load_row(shuffles.pick[row]));
            bytes = _mm256_or_si256(bytes, _mm256_shuffle_epi8(rows, positions));
        }
        store(column + i, bytes);
    }
}

static void place(const uint8_t *column, size_t stride, size_t count, uint8_t *samples)
{
    lvds_stride_shuffles shuffles;
    lvds_stride_shuffles_init(&shuffles, stride);
    for (size_t i = 0; i < count; i += 16) {
        __m128i bytes = load_row(column + i);
        for (size_t row = 0; row < stride; row++, samples += 16) {
            __m128i sources = load_row(shuffles.place[row]);
            __m128i spread = _mm_shuffle_epi8(bytes, sources);
            _mm_storeu_si128((__m128i *)samples,
                             _mm_blendv_epi8(spread, load_row(samples), sources));
        }
    }
}

static void extract(const uint8_t *column, unsigned bit, size_t count, uint8_t *plane)
{
    __m256i shift = _mm256_set1_epi32((int)(7 - bit));
#pragma GCC unroll 4
    for (size_t i = 0; i < count / 8; i += 4) {
        int bits = _mm256_movemask_epi8(_mm256_sllv_epi32(load(column + i * 8), shift));
        memcpy(plane + i, &bits, sizeof bits);
    }
}

static void deposit(const uint8_t *plane, unsigned bit, size_t count, uint8_t *column)
{
    const __m256i byte_of_sample =
        _mm256_set_epi64x(0x0303030303030303, 0x0202020202020202, 0x0101010101010101, 0);
    const __m256i bit_of_sample = _mm256_set1_epi64x((long long)0x8040201008040201u);
    __m256i weight = _mm256_set1_epi8((char)(1u << bit));
    for (size_t i = 0; i < count; i += 32) {
        int bits;
        memcpy(&bits, plane + i / 8, sizeof bits);
        __m256i spread = _mm256_shuffle_epi8(_mm256_set1_epi32(bits), byte_of_sample);
        __m256i set = _mm256_cmpeq_epi8(_mm256_and_si256(spread, bit_of_sample), bit_of_sample);
        store(column + i, _mm256_or_si256(load(column + i), _mm256_and_si256(set, weight)));
    }
}

void lvds_transpose_init_avx2(lvds_transpose_kernels *kernels)
{
    *kernels = (lvds_transpose_kernels){pick, place, extract, deposit};
}
