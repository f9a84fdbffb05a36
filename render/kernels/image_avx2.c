#include <immintrin.h>

#include "render/kernels/image.h"

#define VECTOR 32

static inline __m256i load(const uint8_t *bytes)
{
    return _mm256_loadu_si256((const __m256i *)bytes);
}

static inline __m256i distance(__m256i a, __m256i b)
{
    return _mm256_sub_epi8(_mm256_max_epu8(a, b), _mm256_min_epu8(a, b));
}

static inline __m256i at_most(__m256i a, __m256i b)
{
    return _mm256_cmpeq_epi8(_mm256_min_epu8(a, b), a);
}

/* Where left and up lie on the same side of the corner, the corner is never the nearest to the
 * estimate, so its distance, which might not fit a byte, is taken as 255. */
static inline __m256i predict(__m256i left, __m256i up, __m256i corner)
{
    __m256i to_left = distance(up, corner), to_up = distance(left, corner);
    __m256i same_side = _mm256_cmpeq_epi8(at_most(corner, left), at_most(corner, up));
    __m256i to_corner = _mm256_or_si256(distance(to_left, to_up), same_side);
    __m256i nearest = _mm256_blendv_epi8(corner, up, at_most(to_up, to_corner));
    return _mm256_blendv_epi8(nearest, left, at_most(to_left, _mm256_min_epu8(to_up, to_corner)));
}

static void paeth(const uint8_t *row, const uint8_t *above, size_t size, size_t pixel_size,
                  uint8_t *filtered)
{
    size_t i = pixel_size;
    render_paeth_bytes(row, above, 0, i, pixel_size, filtered);
    for (; i + VECTOR <= size; i += VECTOR) {
        __m256i predicted =
            predict(load(row + i - pixel_size), load(above + i), load(above + i - pixel_size));
        _mm256_storeu_si256((__m256i *)(filtered + i), _mm256_sub_epi8(load(row + i), predicted));
    }
    render_paeth_bytes(row, above, i, size, pixel_size, filtered);
}

/* Green's weight does not fit 16 bits, so half goes with red and half with blue. */
typedef struct weights {
    __m256i start, red_green, green_blue;
} weights;

static inline __m256i weight_pair(int32_t first, int32_t second)
{
    return _mm256_unpacklo_epi16(_mm256_set1_epi16((int16_t)first),
                                 _mm256_set1_epi16((int16_t)second));
}

/* The codes of four pixels in the low half, and of the four that lie 16 pixels on in the high half.
 * The high half is loaded from four bytes earlier, so that it ends with its last pixel. */
static inline __m256i eight_codes(const uint8_t *rgb, const weights *by)
{
    const __m256i red_green =
        _mm256_setr_epi8(0, -1, 1, -1, 3, -1, 4, -1, 6, -1, 7, -1, 9, -1, 10, -1, /* low */
                         4, -1, 5, -1, 7, -1, 8, -1, 10, -1, 11, -1, 13, -1, 14, -1);
    const __m256i green_blue = _mm256_add_epi16(red_green, _mm256_set1_epi16(1));
    __m256i pixels = _mm256_loadu2_m128i((const __m128i *)(rgb + 48 - 4), (const __m128i *)rgb);
    __m256i sum = _mm256_add_epi32(
        _mm256_madd_epi16(_mm256_shuffle_epi8(pixels, red_green), by->red_green),
        _mm256_madd_epi16(_mm256_shuffle_epi8(pixels, green_blue), by->green_blue));
    return _mm256_srai_epi32(_mm256_add_epi32(sum, by->start), RENDER_WEIGHT_BITS);
}

static void component(const uint8_t *rgb, size_t count, const render_component *to, uint8_t *codes)
{
    int32_t half_green = to->weight[1] / 2;
    const weights by = {_mm256_set1_epi32(render_component_start(to)),
                        weight_pair(to->weight[0], half_green),
                        weight_pair(to->weight[1] - half_green, to->weight[2])};
    for (; count >= VECTOR; count -= VECTOR, rgb += 3 * VECTOR, codes += VECTOR) {
        __m256i first = _mm256_packs_epi32(eight_codes(rgb, &by), eight_codes(rgb + 12, &by));
        __m256i second = _mm256_packs_epi32(eight_codes(rgb + 24, &by), eight_codes(rgb + 36, &by));
        _mm256_storeu_si256((__m256i *)codes, _mm256_packus_epi16(first, second));
    }
    render_component_codes(rgb, count, to, codes);
}

const render_image_kernels render_image_kernels_avx2 = {paeth, component};
