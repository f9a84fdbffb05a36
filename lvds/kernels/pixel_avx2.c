#include "lvds/kernels/pixel.h"
#include "lvds/kernels/x86.h"

/* Sixteen words lie in 15 bytes. A shuffle puts the two bytes around each even word in a 16-bit
 * cell, and a multiply stands in for the variable shift that brings it to the cell's low byte; odd
 * words go to the high byte likewise. */
typedef struct spreader {
    uint16_t even_bytes[8], even_factor[8], odd_bytes[8], odd_factor[8];
} spreader;

/* For a word that starts at bit `at`. Even words count from the bit before, so that their shift is
 * 1 to 8 and never 0; byte 255 is none. */
#define EVEN_BYTES(at) (((at) + 7) / 8 * 0x100 + (((at) + 7) / 8 + 255) % 256)
#define EVEN_FACTOR(at) (0x8000 >> ((at) + 7) % 8)
#define ODD_BYTES(at) (((at) + 7) / 8 * 0x101 + 0x100)
#define ODD_FACTOR(at) (0x100 >> ((at) + 7) % 8)
#define CELLS(f, at)                                                                               \
    {                                                                                              \
        f(at), f((at) + 14), f((at) + 28), f((at) + 42), f((at) + 56), f((at) + 70), f((at) + 84), \
            f((at) + 98)                                                                           \
    }
#define SPREADER(at)                                                                               \
    {                                                                                              \
        CELLS(EVEN_BYTES, at), CELLS(EVEN_FACTOR, at), CELLS(ODD_BYTES, at), CELLS(ODD_FACTOR, at) \
    }

static const spreader spreaders[8] = {SPREADER(0), SPREADER(1), SPREADER(2), SPREADER(3),
                                      SPREADER(4), SPREADER(5), SPREADER(6), SPREADER(7)};

/* 32 words, one a byte, each with a stray eighth bit. */
LVDS_INLINE __m256i spread(const uint8_t *bytes, const spreader *how)
{
    __m256i packed = _mm256_loadu2_m128i((const void *)(bytes + 14), (const void *)bytes);
    __m256i even = _mm256_mulhi_epu16(_mm256_shuffle_epi8(packed, load_twice(how->even_bytes)),
                                      load_twice(how->even_factor));
    __m256i odd = _mm256_mullo_epi16(_mm256_shuffle_epi8(packed, load_twice(how->odd_bytes)),
                                     load_twice(how->odd_factor));
    return _mm256_blendv_epi8(odd, even, _mm256_set1_epi16(0xff));
}

/* Each nibble of a word looks up its share of each plane that it feeds. Two vectors go at a time,
 * since loading the tables would otherwise be the limit. */
LVDS_INLINE void add_lane(uint64_t feeds, const lvds_unmap *unmap, int lane, const uint8_t *bytes,
                          const spreader *how, __m256i sums[LVDS_PLANE_COUNT][2])
{
    __m256i words[2] = {spread(bytes, how), spread(bytes + 28, how)};
    lvds_prefetch_ahead(bytes);
    LVDS_UNROLL
    for (int nibble = 0; nibble < 2; nibble++) {
        __m256i first = _mm256_srli_epi16(words[0], 4 * nibble) & _mm256_set1_epi8(15);
        __m256i second = _mm256_srli_epi16(words[1], 4 * nibble) & _mm256_set1_epi8(15);
        LVDS_UNROLL
        for (int plane = 0; plane < LVDS_PLANE_COUNT; plane++) {
            if (!(feeds & LVDS_FEEDS(lane, nibble, plane)))
                continue;
            __m256i table = load_twice(unmap->by_nibble[lane][nibble][plane]);
            sums[plane][0] ^= _mm256_shuffle_epi8(table, first);
            sums[plane][1] ^= _mm256_shuffle_epi8(table, second);
            /* Keeps the compiler from saving up every term, which spills them all. */
            __asm__("" : "+x"(sums[plane][0]), "+x"(sums[plane][1]));
        }
    }
}

LVDS_INLINE void deserialise_loop(uint64_t feeds, int lane_count, int plane_count,
                                  const lvds_unmap *unmap, const lvds_cursor *lanes, size_t count,
                                  lvds_planes out)
{
    const spreader *how[LVDS_MAX_LANES] = {0};
    const uint8_t *bytes[LVDS_MAX_LANES] = {0};
    LVDS_UNROLL
    for (int lane = 0; lane < lane_count; lane++) {
        how[lane] = &spreaders[lanes[lane].at % 8];
        bytes[lane] = lanes[lane].bytes + lanes[lane].at / 8;
    }
    for (size_t x = 0, from = 0; x < count; x += 64, from += 56) {
        __m256i sums[LVDS_PLANE_COUNT][2];
        LVDS_UNROLL
        for (int plane = 0; plane < LVDS_PLANE_COUNT; plane++)
            sums[plane][0] = sums[plane][1] = _mm256_set1_epi8((char)unmap->constant[plane]);
        LVDS_UNROLL
        for (int lane = 0; lane < lane_count; lane++)
            add_lane(feeds, unmap, lane, bytes[lane] + from, how[lane], sums);
        LVDS_UNROLL
        for (int plane = 0; plane < plane_count; plane++) {
            store(out.plane[plane] + x, sums[plane][0]);
            store(out.plane[plane] + x + 32, sums[plane][1]);
        }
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
        store(out + 2 * i, _mm256_permute2x128_si256(low, high, 0x20));
        store(out + 2 * i + 32, _mm256_permute2x128_si256(low, high, 0x31));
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
        lvds_prefetch_next_row(rgb + 3 * count, 96);
        __m256i first = weave(r, g, b), second = weave(g, b, r), third = weave(b, r, g);
        store(rgb, _mm256_permute2x128_si256(first, second, 0x20));
        store(rgb + 32, _mm256_blend_epi32(third, first, 0xf0));
        store(rgb + 64, _mm256_permute2x128_si256(second, third, 0x31));
    }
}

void lvds_pixel_kernels_avx2(lvds_pixel_kernels *kernels)
{
    *kernels = (lvds_pixel_kernels){deserialise, merge, pack};
}
