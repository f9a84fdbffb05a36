#include "lvds/kernels/pixel.h"
#include "lvds/kernels/steps_avx2.h"

/* The loops are made from the steps above. */
#include "lvds/kernels/pixel_loops.h"

static void merge(const uint8_t *even, const uint8_t *odd, size_t count, uint8_t *out)
{
    for (size_t i = 0; i < count; i += 32) {
        __m256i a = load(even + i), b = load(odd + i);
        __m256i low = _mm256_unpacklo_epi8(a, b), high = _mm256_unpackhi_epi8(a, b);
        store(out + 2 * i, _mm256_permute2x128_si256(low, high, 0x20));
        store(out + 2 * i + 32, _mm256_permute2x128_si256(low, high, 0x31));
    }
}

void lvds_pixel_kernels_avx2(lvds_pixel_kernels *kernels)
{
    *kernels = (lvds_pixel_kernels){deserialise, merge, pack, draw, matches};
}
