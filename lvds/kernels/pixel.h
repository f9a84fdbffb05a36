/* Kernels from packed lanes to pixels. They may read and write LVDS_PADDING bytes past the end. */
#ifndef LVDS_KERNELS_PIXEL_H
#define LVDS_KERNELS_PIXEL_H

#include "lvds/frame.h"
#include "lvds/kernels/tier.h"
#include "lvds/util.h"

/* A place in a packed lane: slot k of word w is bit `at` + 7 * w + k. */
typedef struct lvds_cursor {
    const uint8_t *bytes;
    size_t at;
} lvds_cursor;

/* A bit map compiled for the kernels. Any map is linear over GF(2): each plane's byte is the XOR of
 * a constant and one function of each lane's word. Each tier reads its own form of the function. */
typedef struct lvds_unmap {
    int lane_count;
    int plane_count; /* 3, or 4 with the low bits */
    uint8_t constant[LVDS_PLANE_COUNT];
    uint32_t by_word[LVDS_MAX_LANES][128]; /* a byte for each plane, the first lowest */
    uint8_t by_nibble[LVDS_MAX_LANES][2][LVDS_PLANE_COUNT][16];
    uint64_t matrix[LVDS_MAX_LANES][LVDS_PLANE_COUNT]; /* as GF2P8AFFINEQB takes it */
    uint64_t feeds;                                    /* the LVDS_FEEDS that are not zero */
} lvds_unmap;

#define LVDS_FEEDS(lane, nibble, plane) (UINT64_C(1) << (8 * (lane) + 4 * (nibble) + (plane)))

/* Which nibbles feed which planes in the standard maps; kernels have shorter loops for these. */
#define LVDS_FEEDS_18 UINT64_C(0x442613)
#define LVDS_FEEDS_24 UINT64_C(0x36442613)
#define LVDS_FEEDS_ANY UINT64_C(0xffffffffff)

/* Compiles the colour slots of `map` that are `late`, or those that are not, for a port's lanes. */
void lvds_unmap_compile(lvds_unmap *unmap, const lvds_map *map, const lvds_port *port, bool late);

typedef struct lvds_pixel_kernels {
    /* Turns `count` words of each lane into as many bytes of each plane. */
    void (*deserialise)(const lvds_unmap *unmap, const lvds_cursor *lanes, size_t count,
                        const lvds_planes *out);

    /* out[2 * i] = even[i], out[2 * i + 1] = odd[i]. */
    void (*merge)(const uint8_t *even, const uint8_t *odd, size_t count, uint8_t *out);

    /* Red, green and blue planes to RGB24. */
    void (*pack)(const lvds_planes *line, size_t count, uint8_t *rgb);
} lvds_pixel_kernels;

lvds_pixel_kernels lvds_pixel_kernels_for(lvds_isa isa);

void lvds_pixel_kernels_avx2(lvds_pixel_kernels *kernels);
void lvds_pixel_kernels_avx512(lvds_pixel_kernels *kernels);
void lvds_pixel_kernels_neon(lvds_pixel_kernels *kernels);

/* Calls `loop`, an inlined function, with the least constant set of feeds that covers the map. */
#define LVDS_WITH_CONSTANT_FEEDS(loop, unmap, ...)                                                 \
    do {                                                                                           \
        bool three_planes = (unmap)->plane_count == 3;                                             \
        if (three_planes && (unmap)->lane_count == 3 && !((unmap)->feeds & ~LVDS_FEEDS_18))        \
            loop(LVDS_FEEDS_18, 3, 3, unmap, __VA_ARGS__);                                         \
        else if (three_planes && (unmap)->lane_count == 4 && !((unmap)->feeds & ~LVDS_FEEDS_24))   \
            loop(LVDS_FEEDS_24, 4, 3, unmap, __VA_ARGS__);                                         \
        else                                                                                       \
            loop(LVDS_FEEDS_ANY, LVDS_MIN((unmap)->lane_count, LVDS_MAX_LANES), 4 - three_planes,  \
                 unmap, __VA_ARGS__);                                                              \
    } while (0)

#define LVDS_INLINE static inline __attribute__((always_inline))
#define LVDS_UNROLL _Pragma("GCC unroll 8")

/* A store that misses the cache holds up the loads behind it, so the row below is asked for early.
 */
LVDS_INLINE void lvds_prefetch_next_row(const uint8_t *below, int bytes)
{
    LVDS_UNROLL
    for (int i = 0; i < bytes; i += 64)
        __builtin_prefetch(below + i, 1, 2);
}

#endif
