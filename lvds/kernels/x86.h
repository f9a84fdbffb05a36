/* Vector helpers that the AVX2 and AVX-512 kernels share. */
#ifndef LVDS_KERNELS_X86_H
#define LVDS_KERNELS_X86_H

#include <immintrin.h>

static inline __m256i load(const void *from)
{
    return _mm256_loadu_si256(from);
}

static inline __m256i load_twice(const void *from)
{
    return _mm256_broadcastsi128_si256(_mm_loadu_si128(from));
}

static inline __m256i load_halves(const void *low, const void *high)
{
    return _mm256_loadu2_m128i(high, low);
}

static inline void store(void *to, __m256i value)
{
    _mm256_storeu_si256(to, value);
}

#ifdef __AVX512F__
/* The bytes 0 to 63. */
static inline __m512i counting(void)
{
    return _mm512_setr_epi64(0x0706050403020100, 0x0f0e0d0c0b0a0908, 0x1716151413121110,
                             0x1f1e1d1c1b1a1918, 0x2726252423222120, 0x2f2e2d2c2b2a2928,
                             0x3736353433323130, 0x3f3e3d3c3b3a3938);
}

/* In each quadword, bit b of byte i becomes bit 7 - i of byte b. */
static inline __m512i transpose_bits(__m512i bytes)
{
    return _mm512_gf2p8affine_epi64_epi8(_mm512_set1_epi64((long long)0x8040201008040201), bytes,
                                         0);
}
#endif

#endif
