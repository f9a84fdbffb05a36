#include <immintrin.h>

#include "lvds/kernels/pixel.h"

/* A vector whose byte j is f(i + j). */
#define EIGHT(f, i)                                                                                \
    f(i), f((i) + 1), f((i) + 2), f((i) + 3), f((i) + 4), f((i) + 5), f((i) + 6), f((i) + 7)
#define BYTES(f, i)                                                                                \
    ((__m512i)(__v64qu){EIGHT(f, i), EIGHT(f, (i) + 8), EIGHT(f, (i) + 16), EIGHT(f, (i) + 24),    \
                        EIGHT(f, (i) + 32), EIGHT(f, (i) + 40), EIGHT(f, (i) + 48),                \
                        EIGHT(f, (i) + 56)})

#define SEVEN_APART(i) (7 * ((i) / 8) + (i) % 8)
#define ALTERNATE(i) ((i) / 2 + (i) % 2 * 64)
#define THIRD(i) (43 * (i) % 64) /* 43 is a third, modulo 64 */

/* 64 words lie in 57 bytes. A byte permutation gives each 64-bit cell the bytes of eight words, a
 * multishift moves each word to a byte of its own, and one GF(2) matrix for each lane and plane
 * sends the slots to their bits. */
LVDS_INLINE void deserialise_loop(uint64_t feeds, int lane_count, int plane_count,
                                  const lvds_unmap *unmap, const lvds_cursor *lanes, size_t count,
                                  lvds_planes out)
{
    __m512i shifts[LVDS_MAX_LANES] = {{0}}, constants[LVDS_PLANE_COUNT];
    const uint8_t *bytes[LVDS_MAX_LANES] = {0};
    LVDS_UNROLL
    for (int lane = 0; lane < lane_count; lane++) {
        shifts[lane] = _mm512_add_epi8(_mm512_set1_epi64(0x312a231c150e0700),
                                       _mm512_set1_epi8((char)(lanes[lane].at % 8)));
        bytes[lane] = lanes[lane].bytes + lanes[lane].at / 8;
    }
    LVDS_UNROLL
    for (int plane = 0; plane < LVDS_PLANE_COUNT; plane++)
        constants[plane] = _mm512_set1_epi8((char)unmap->constant[plane]);
    for (size_t x = 0, from = 0; x < count; x += 64, from += 56) {
        __m512i sums[LVDS_PLANE_COUNT] = {constants[0], constants[1], constants[2], constants[3]};
        LVDS_UNROLL
        for (int lane = 0; lane < lane_count; lane++) {
            lvds_prefetch_ahead(bytes[lane] + from);
            __m512i packed = _mm512_loadu_si512(bytes[lane] + from);
            __m512i cells = _mm512_permutexvar_epi8(BYTES(SEVEN_APART, 0), packed);
            __m512i words = _mm512_multishift_epi64_epi8(shifts[lane], cells);
            LVDS_UNROLL
            for (int plane = 0; plane < LVDS_PLANE_COUNT; plane++) {
                if (!(feeds & (LVDS_FEEDS(lane, 0, plane) | LVDS_FEEDS(lane, 1, plane))))
                    continue;
                __m512i matrix = _mm512_set1_epi64((long long)unmap->matrix[lane][plane]);
                sums[plane] ^= _mm512_gf2p8affine_epi64_epi8(words, matrix, 0);
            }
        }
        LVDS_UNROLL
        for (int plane = 0; plane < plane_count; plane++)
            _mm512_storeu_si512(out.plane[plane] + x, sums[plane]);
    }
}

static void deserialise(const lvds_unmap *unmap, const lvds_cursor *lanes, size_t count,
                        const lvds_planes *out)
{
    LVDS_WITH_CONSTANT_FEEDS(deserialise_loop, unmap, lanes, count, *out);
}

static void merge(const uint8_t *even, const uint8_t *odd, size_t count, uint8_t *out)
{
    for (size_t i = 0; i < count; i += 64, out += 128) {
        __m512i a = _mm512_loadu_si512(even + i), b = _mm512_loadu_si512(odd + i);
        _mm512_storeu_si512(out, _mm512_permutex2var_epi8(a, BYTES(ALTERNATE, 0), b));
        _mm512_storeu_si512(out + 64, _mm512_permutex2var_epi8(a, BYTES(ALTERNATE, 64), b));
    }
}

/* Takes byte i from a, b or c as i % 3 is 0, 1 or 2. */
LVDS_INLINE __m512i weave(__m512i a, __m512i b, __m512i c)
{
    return _mm512_mask_blend_epi8(0x4924924924924924,
                                  _mm512_mask_blend_epi8(0x2492492492492492, a, b), c);
}

/* Since 3 and 64 share no factor, the 64 bytes of a colour land on 64 different places modulo 64:
 * one permutation a colour puts them there, and blends make the three output rows. */
static void pack(const lvds_planes *line, size_t count, uint8_t *rgb)
{
    const uint8_t *red = line->plane[0], *green = line->plane[1], *blue = line->plane[2];
    for (size_t x = 0; x < count; x += 64, rgb += 192) {
        __m512i r = _mm512_permutexvar_epi8(BYTES(THIRD, 0), _mm512_loadu_si512(red + x));
        __m512i g = _mm512_permutexvar_epi8(BYTES(THIRD, 63), _mm512_loadu_si512(green + x));
        __m512i b = _mm512_permutexvar_epi8(BYTES(THIRD, 62), _mm512_loadu_si512(blue + x));
        lvds_prefetch_next_row(rgb + 3 * count, 192);
        _mm512_storeu_si512(rgb, weave(r, g, b));
        _mm512_storeu_si512(rgb + 64, weave(g, b, r));
        _mm512_storeu_si512(rgb + 128, weave(b, r, g));
    }
}

void lvds_pixel_kernels_avx512(lvds_pixel_kernels *kernels)
{
    *kernels = (lvds_pixel_kernels){deserialise, merge, pack};
}
