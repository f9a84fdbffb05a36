/* A vector is 32 bytes of a column. Shifting the wanted bit to the top of each byte lets the sign
 * mask gather those 32 samples of its plane. Each half of a vector picks 16 samples of its own. */
#include "lvds/kernels/transpose.h"
#include "lvds/kernels/x86.h"

enum {
    PREFETCH_BYTES = 4096,
    NIBBLE_GROUP = 256,     /* samples */
    LEAST_NIBBLE_PLANES = 3 /* fewer of a nibble are quicker taken one by one */
};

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

static inline void extract(const uint8_t *column, unsigned bit, size_t count, uint8_t *plane)
{
    __m256i shift = _mm256_set1_epi32((int)(7 - bit));
#pragma GCC unroll 8
    for (size_t i = 0; i < count / 8; i += 4) {
        int bits = _mm256_movemask_epi8(_mm256_sllv_epi32(load(column + i * 8), shift));
        memcpy(plane + i, &bits, sizeof bits);
    }
}

/* Exchanges the upper fields of `shift` bits in `*a` with the lower ones in `*b`. */
static inline void swap_fields(__m256i *a, __m256i *b, int shift, char lower)
{
    __m256i differ = (_mm256_srli_epi16(*a, shift) ^ *b) & _mm256_set1_epi8(lower);
    *a ^= _mm256_slli_epi16(differ, shift);
    *b ^= differ;
}

/* 64 samples become 32 bytes. Byte k of each dword has the nibbles of samples k and k + 4 of a
 * group of eight. A shuffle then puts each k's four bytes together. */
static inline __m256i pair_samples(const uint8_t *column, unsigned bit)
{
    const __m256i by_k = _mm256_broadcastsi128_si256(
        _mm_setr_epi8(0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15));
    __m256 a = _mm256_castsi256_ps(load(column)), b = _mm256_castsi256_ps(load(column + 32));
    __m256i early = _mm256_castps_si256(_mm256_shuffle_ps(a, b, 0x88));
    __m256i late = _mm256_castps_si256(_mm256_shuffle_ps(a, b, 0xdd));
    const __m256i low = _mm256_set1_epi8(15);
    __m256i pairs = bit ? (_mm256_srli_epi16(early, 4) & low) | (late & ~low)
                        : (early & low) | _mm256_slli_epi16(late & low, 4);
    return _mm256_shuffle_epi8(pairs, by_k);
}

static inline void store_plane(uint8_t *plane, size_t at, __m256i bits)
{
    if (plane)
        store(plane + at, bits);
}

/* Gathers the pairs of each k in one vector, in order. Pairing took runs of 16 samples alternately
 * from the halves of a vector. */
static inline void sort_pairs(const __m256i p[4], __m256i by_k[4])
{
    __m256i low[2], high[2];
#pragma GCC unroll 2
    for (int i = 0; i < 2; i++) {
        __m256i even = _mm256_permute2x128_si256(p[i], p[i + 2], 0x20);
        __m256i odd = _mm256_permute2x128_si256(p[i], p[i + 2], 0x31);
        low[i] = _mm256_unpacklo_epi16(even, odd);
        high[i] = _mm256_unpackhi_epi16(even, odd);
    }
    by_k[0] = _mm256_unpacklo_epi64(low[0], low[1]);
    by_k[1] = _mm256_unpackhi_epi64(low[0], low[1]);
    by_k[2] = _mm256_unpacklo_epi64(high[0], high[1]);
    by_k[3] = _mm256_unpackhi_epi64(high[0], high[1]);
}

/* The sign mask gathers 32 bits a cycle at best; this transposes 1,024 in about twenty. */
static inline __attribute__((always_inline)) void
transpose_nibble(const uint8_t *column, unsigned bit, uint8_t *const *restrict planes, size_t at)
{
    __m256i p[4], v[4];
#pragma GCC unroll 4
    for (size_t i = 0; i < 4; i++)
        p[i] = pair_samples(column + 64 * i, bit);
    sort_pairs(p, v);
    swap_fields(&v[0], &v[1], 1, 0x55);
    swap_fields(&v[2], &v[3], 1, 0x55);
    swap_fields(&v[0], &v[2], 2, 0x33);
    swap_fields(&v[1], &v[3], 2, 0x33);
#pragma GCC unroll 4
    for (unsigned i = 0; i < 4; i++)
        store_plane(planes[bit + i], at, v[i]);
}

static void extract_all(const uint8_t *column, size_t count, uint8_t *const planes[restrict 8])
{
    unsigned singles = 0;
    for (unsigned bit = 0; bit < 8; bit++)
        singles |= (unsigned)(planes[bit] != NULL) << bit;
    bool low = __builtin_popcount(singles & 15) >= LEAST_NIBBLE_PLANES;
    bool high = __builtin_popcount(singles >> 4) >= LEAST_NIBBLE_PLANES;
    singles &= (low ? 0 : 0x0f) | (high ? 0 : 0xf0);
    for (size_t at = 0; at < count / 8; at += NIBBLE_GROUP / 8, column += NIBBLE_GROUP) {
#pragma GCC unroll 4
        for (size_t line = 0; line < NIBBLE_GROUP; line += 64)
            __builtin_prefetch(column + line + PREFETCH_BYTES);
        if (low)
            transpose_nibble(column, 0, planes, at);
        if (high)
            transpose_nibble(column, 4, planes, at);
        for (unsigned left = singles; left; left &= left - 1)
            extract(column, _tzcnt_u32(left), NIBBLE_GROUP, planes[_tzcnt_u32(left)] + at);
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
    *kernels = (lvds_transpose_kernels){pick, place, extract, deposit, extract_all};
}
