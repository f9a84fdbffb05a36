/* Packed lanes and their bit map, in the form that the pixel kernels take. */
#ifndef LVDS_KERNELS_UNMAP_H
#define LVDS_KERNELS_UNMAP_H

#include "lvds/frame.h"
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

/* Memory that will be read next: `bytes` from each of `wires`. A link has more wires than the
 * hardware follows streams, so kernels ask for them one after the other, a little at each step. */
typedef struct lvds_prefetch {
    const uint8_t *wires[LVDS_MAX_PORTS * (LVDS_MAX_LANES + 1)];
    int wire_count;
    size_t bytes;
    int wires_begun;
    const uint8_t *next, *end; /* in the last wire begun */
} lvds_prefetch;

/* Consecutive pixels of one line, still in the lanes of the `ways` ports that take turns at them.
 */
typedef struct lvds_packed_pixels {
    const lvds_unmap *unmap;              /* of all these ports, but for its constants */
    uint32_t constants[LVDS_PLANE_COUNT]; /* byte i % 4 belongs to pixel i */
    lvds_cursor lanes[LVDS_MAX_PORTS][LVDS_MAX_LANES]; /* at each port's first word */
    int ways;                                          /* 1, 2 or 4 */
    size_t count;
    uint8_t *rgb, *low_bits; /* where they go; `low_bits` may be NULL */
    lvds_prefetch *prefetch;
} lvds_packed_pixels;

/* A line, as one stretch of pixels for each half of the screen that the layout has. */
typedef struct lvds_packed_line {
    lvds_packed_pixels halves[2];
    int half_count;
} lvds_packed_line;

/* Sets what holds for every line, from each port's unmap, which must outlive `line`. Returns false
 * if ports that take turns differ in more than polarity: no kernel draws those. */
bool lvds_packed_line_init(lvds_packed_line *line, const lvds_layout *layout,
                           const lvds_unmap *unmaps);

/* Gives the line its width, its place in a frame, and what to prefetch meanwhile. */
static inline void lvds_packed_line_place(lvds_packed_line *line, size_t width, uint8_t *rgb,
                                          uint8_t *low_bits, lvds_prefetch *prefetch)
{
    size_t count = line->half_count > 1 ? width / 2 : width;
    for (size_t half = 0; half < (size_t)line->half_count; half++) {
        line->halves[half].count = count;
        line->halves[half].prefetch = prefetch;
        line->halves[half].rgb = rgb + 3 * count * half;
        line->halves[half].low_bits = low_bits ? low_bits + count * half : NULL;
    }
}

/* The cursors of a port's lanes. */
static inline lvds_cursor *lvds_packed_line_lanes(lvds_packed_line *line, int port)
{
    int half = port >= line->halves[0].ways;
    return line->halves[half].lanes[port - half * line->halves[0].ways];
}

#define LVDS_INLINE static inline __attribute__((always_inline))
#define LVDS_UNROLL _Pragma("GCC unroll 8")

#endif
