#include <immintrin.h>

#include "lvds/kernels/pixel.h"

static __m256i load(const void *from)
{
    return _mm256_loadu_si256(from);
}

static __m256i load_twice(const void *from)
{
    return _mm256_broadcastsi128_si256(_mm_loadu_si128(from));
}

/* Sixteen words lie in 15 bytes. A shuffle puts the two bytes around each even word in a 16-bit
 * cell, and a multiply stands in for the variable shift that brings it to the cell's low byte; odd
 * words go to the high byte likewise. */
typedef struct spreader {
    __m256i even_bytes, even_factor, odd_bytes, odd_factor;
} spreader;

LVDS_INLINE spreader spreader_at(size_t bit)
{
    __m256i start = _mm256_setr_epi16(0, 14, 28, 42, 56, 70, 84, 98, 0, 14, 28, 42, 56, 70, 84, 98);
    start = _mm256_add_epi16(start, _mm256_set1_epi16((short)bit));
    /* Even words count from the bit before, so that their shift is 1 to 8 and never 0. */
    __m256i even = _mm256_sub_epi16(start, _mm256_set1_epi16(1));
    __m256i odd = _mm256_add_epi16(start, _mm256_set1_epi16(7));
    __m256i twice = _mm256_set1_epi16(0x0101), seven = _mm256_set1_epi16(7);
    __m256i next = _mm256_set1_epi16(0x0100), low = _mm256_set1_epi16(0xff);
    __m256i powers = _mm256_set1_epi64x(0x0102040810204080);
    __m256i even_byte = _mm256_mullo_epi16(_mm256_srai_epi16(even, 3) & low, twice);
    __m256i odd_byte = _mm256_mullo_epi16(_mm256_srli_epi16(odd, 3), twice);
    return (spreader){_mm256_add_epi8(even_byte, next),
                      _mm256_slli_epi16(_mm256_shuffle_epi8(powers, even & seven), 8),
                      _mm256_add_epi8(odd_byte, next),
                      _mm256_slli_epi16(_mm256_shuffle_epi8(powers, odd & seven) & low, 1)};
}

/* 32 words, one a byte, each with a stray eighth bit. */
LVDS_INLINE __m256i spread(const uint8_t *bytes, const spreader *how)
{
    __m256i packed = _mm256_loadu2_m128i((const void *)(bytes + 14), (const void *)bytes);
    __m256i even = _mm256_mulhi_epu16(_mm256_shuffle_epi8(packed, how->even_bytes), how->even_factor);
    __m256i odd = _mm256_mullo_epi16(_mm256_shuffle_epi8(packed, how->odd_bytes), how->odd_factor);
    return _mm256_blendv_epi8(odd, even, _mm256_set1_epi16(0xff));
}

/* Each nibble of a word looks up its share of each plane that it feeds. */
LVDS_INLINE void deserialise_loop(uint64_t feeds, int lane_count, int plane_count,
                                  const lvds_unmap *unmap, const lvds_cursor *lanes, size_t count,
                                  lvds_planes out)
{
    spreader spreaders[LVDS_MAX_LANES] = {0};
    const uint8_t *bytes[LVDS_MAX_LANES] = {0};
    __m256i constants[LVDS_PLANE_COUNT], fifteen = _mm256_set1_epi8(15);
    LVDS_UNROLL
    for (int lane = 0; lane < lane_count; lane++) {
        bool same = lane > 0 && lanes[lane].at == lanes[0].at;
        spreaders[lane] = same ? spreaders[0] : spreader_at(lanes[lane].at % 8);
        bytes[lane] = lanes[lane].bytes + lanes[lane].at / 8;
    }
    LVDS_UNROLL
    for (int plane = 0; plane < LVDS_PLANE_COUNT; plane++)
        constants[plane] = _mm256_set1_epi8((char)unmap->constant[plane]);
    for (size_t x = 0, from = 0; x < count; x += 32, from += 28) {
        __m256i sums[LVDS_PLANE_COUNT] = {constants[0], constants[1], constants[2], constants[3]};
        LVDS_UNROLL
        for (int lane = 0; lane < lane_count; lane++) {
            __m256i words = spread(bytes[lane] + from, &spreaders[lane]);
            __m256i nibbles[2] = {words & fifteen, _mm256_srli_epi16(words, 4) & fifteen};
            LVDS_UNROLL
            for (int i = 0; i < 2 * LVDS_PLANE_COUNT; i++) {
                int nibble = i / LVDS_PLANE_COUNT, plane = i % LVDS_PLANE_COUNT;
                if (feeds & LVDS_FEEDS(lane, nibble, plane))
                    sums[plane] ^= _mm256_shuffle_epi8(
                        load_twice(unmap->by_nibble[lane][nibble][plane]), nibbles[nibble]);
            }
        }
        LVDS_UNROLL
        for (int plane = 0; plane < plane_count; plane++)
            _mm256_storeu_si256((__m256i *)(out.plane[plane] + x), sums[plane]);
    }
}

static void deserialise(const lvds_unmap *unmap, const lvds_cursor *lanes, size_t count,
                        const lvds_planes *out)
{
    LVDS_WITH_CONSTANT_FEEDS(deserialise_loop, unmap, lanes, count, *out);
}

static void merge(const uint8_t *even, const uint8_t *odd, size_t count, uint8_t *out)
{
    for (size_t i = 0; i < count; i += 32) {
        __m256i a = load(even + i), b = load(odd + i);
        __m256i low = _mm256_unpacklo_epi8(a, b), high = _mm256_unpackhi_epi8(a, b);
        _mm256_storeu_si256((__m256i *)(out + 2 * i), _mm256_permute2x128_si256(low, high, 0x20));
        _mm256_storeu_si256((__m256i *)(out + 2 * i + 32),
                            _mm256_permute2x128_si256(low, high, 0x31));
    }
}

/* Takes byte i from a, b or c as i % 3 is 0, 1 or 2. */
LVDS_INLINE __m256i weave(__m256i a, __m256i b, __m256i c)
{
    static const int8_t thirds[18] = {0, 0, -1, 0, 0, -1, 0, 0, -1, 0, 0, -1, 0, 0, -1, 0, 0, -1};
    return _mm256_blendv_epi8(_mm256_blendv_epi8(a, b, load_twice(thirds + 1)), c,
                              load_twice(thirds));
}

/* Since 3 and 16 share no factor, the 16 bytes of a colour land on 16 different places modulo 16:
 * one shuffle a colour puts them there, and blends make the three output rows. */
static void pack(const lvds_planes *line, size_t count, uint8_t *rgb)
{
    static const uint8_t places[18] = {10, 5, 0, 11, 6, 1, 12, 7, 2, 13, 8, 3, 14, 9, 4, 15, 10, 5};
    const uint8_t *red = line->plane[0], *green = line->plane[1], *blue = line->plane[2];
    for (size_t x = 0; x < count; x += 32, rgb += 96) {
        __m256i r = _mm256_shuffle_epi8(load(red + x), load_twice(places + 2));
        __m256i g = _mm256_shuffle_epi8(load(green + x), load_twice(places + 1));
        __m256i b = _mm256_shuffle_epi8(load(blue + x), load_twice(places));
        __m256i first = weave(r, g, b), second = weave(g, b, r), third = weave(b, r, g);
        _mm256_storeu_si256((__m256i *)rgb, _mm256_permute2x128_si256(first, second, 0x20));
        _mm256_storeu_si256((__m256i *)(rgb + 32), _mm256_blend_epi32(third, first, 0xf0));
        _mm256_storeu_si256((__m256i *)(rgb + 64), _mm256_permute2x128_si256(second, third, 0x31));
    }
}

void lvds_pixel_kernels_avx2(lvds_pixel_kernels *kernels)
{
    *kernels = (lvds_pixel_kernels){deserialise, merge, pack};
}
