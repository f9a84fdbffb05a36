#include "lvds/kernels/pixel.h"
#include "lvds/kernels/steps_avx512.h"

/* The loops are made from the steps above. */
#include "lvds/kernels/pixel_loops.h"

#define ALTERNATE(i, first) (((first) + (i)) / 2 + (i) % 2 * 64)

static void merge(const uint8_t *even, const uint8_t *odd, size_t count, uint8_t *out)
{
    for (size_t i = 0; i < count; i += 64, out += 128) {
        __m512i a = load(even + i), b = load(odd + i);
        store(out, _mm512_permutex2var_epi8(a, BYTES(ALTERNATE, 0), b));
        store(out + 64, _mm512_permutex2var_epi8(a, BYTES(ALTERNATE, 64), b));
    }
}

void lvds_pixel_kernels_avx512(lvds_pixel_kernels *kernels)
{
    *kernels = (lvds_pixel_kernels){deserialise, merge, pack, draw, matches};
}
