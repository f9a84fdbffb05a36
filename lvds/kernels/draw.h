/* The loop from lanes to pixels, written once for every tier and layout. Include a tier's steps
 * first. They are:
 *   vector, repeat, load, store   STEP_VECTORS vectors hold a byte for each of STEP_PIXELS pixels
 *   make_spreader   prepares for a lane; byte i % 4 of `phases` is the bit offset of pixel i's port
 *   spread          gives each pixel's word a byte of its own, with a stray eighth bit
 *   add_lane        XORs into each plane what the lane's words give it
 *   store_rgb       writes one vector of each colour as RGB24 */
#ifndef LVDS_KERNELS_DRAW_H
#define LVDS_KERNELS_DRAW_H

#include "lvds/kernels/unmap.h"

enum { STEP_PIXELS = 64, STEP_BYTES = STEP_PIXELS * LVDS_SLOTS / 8, CACHE_LINE = 64 };

/* What a loop is compiled for. Given as constants, they leave it no branches and no idle steps. */
typedef struct loop_form {
    uint64_t feeds;
    int lane_count, plane_count, ways;
} loop_form;

typedef struct lane_reader {
    spreader how;
    const uint8_t *ports[LVDS_MAX_PORTS];
} lane_reader;

LVDS_INLINE void start_readers(loop_form form, const lvds_cursor ports[][LVDS_MAX_LANES],
                               lane_reader *readers)
{
    LVDS_UNROLL
    for (int lane = 0; lane < LVDS_MAX_LANES; lane++) {
        int source = lane < form.lane_count ? lane : 0; /* so that no reader is left unset */
        uint32_t phases = 0;
        LVDS_UNROLL
        for (int pixel = 0; pixel < 4; pixel++) {
            const lvds_cursor *cursor = &ports[pixel % form.ways][source];
            readers[lane].ports[pixel % form.ways] = cursor->bytes + cursor->at / 8;
            phases |= (uint32_t)(cursor->at % 8) << 8 * pixel;
        }
        readers[lane].how = make_spreader(form.ways, phases);
    }
}

/* The planes of the STEP_PIXELS pixels that start `from` bytes into every lane. */
LVDS_INLINE void unpack_step(loop_form form, const lvds_unmap *unmap, const uint32_t *constants,
                             const lane_reader *readers, size_t from,
                             vector planes[STEP_VECTORS][LVDS_PLANE_COUNT])
{
    LVDS_UNROLL
    for (int v = 0; v < STEP_VECTORS; v++) {
        LVDS_UNROLL
        for (int plane = 0; plane < LVDS_PLANE_COUNT; plane++)
            planes[v][plane] = repeat(constants[plane]);
    }
    LVDS_UNROLL
    for (int lane = 0; lane < LVDS_MIN(form.lane_count, LVDS_MAX_LANES); lane++) {
        vector words[STEP_VECTORS];
        spread(form.ways, &readers[lane].how, readers[lane].ports, from, words);
        add_lane(form.feeds, unmap, lane, words, planes);
    }
}

/* Asks for `lines` cache lines at `next`, and returns where to go on. */
LVDS_INLINE const uint8_t *prefetch_step(lvds_prefetch *plan, const uint8_t *next, int lines)
{
    if (__builtin_expect(next >= plan->end, 0)) {
        if (plan->wires_begun == plan->wire_count)
            return next;
        next = plan->wires[plan->wires_begun++];
        plan->end = next + plan->bytes;
    }
    LVDS_UNROLL
    for (int line = 0; line < lines; line++)
        __builtin_prefetch(next + line * CACHE_LINE, 0, 2);
    return next + lines * CACHE_LINE;
}

/* Changes one vector of red, green and blue before it is stored. */
typedef void colour_step(const void *settings, vector colours[3]);

/* A step's pixels take a cache line, or a little less, from each lane and the clock. One line more
 * is prefetched for the blanking. */
LVDS_INLINE void draw_loop(loop_form form, const lvds_packed_pixels *pixels, colour_step *colour,
                           const void *settings)
{
    lane_reader readers[LVDS_MAX_LANES];
    start_readers(form, pixels->lanes, readers);
    const lvds_unmap *unmap = pixels->unmap;
    const uint8_t *ahead = pixels->prefetch->next;
    uint8_t *rgb = pixels->rgb, *low_bits = form.plane_count > 3 ? pixels->low_bits : NULL;
    uint32_t constants[LVDS_PLANE_COUNT];
    memcpy(constants, pixels->constants, sizeof constants);
    size_t stride = (size_t)(STEP_BYTES / form.ways);
    size_t end = (pixels->count + STEP_PIXELS - 1) / STEP_PIXELS * stride;
    for (size_t from = 0; from < end; from += stride) {
        vector planes[STEP_VECTORS][LVDS_PLANE_COUNT];
        ahead = prefetch_step(pixels->prefetch, ahead, form.lane_count + 2);
        unpack_step(form, unmap, constants, readers, from, planes);
        LVDS_UNROLL
        for (int v = 0; v < STEP_VECTORS; v++, rgb += 3 * sizeof(vector)) {
            if (colour)
                colour(settings, planes[v]);
            store_rgb(rgb, planes[v]);
            if (low_bits) {
                store(low_bits, planes[v][LVDS_LOW_BITS]);
                low_bits += sizeof(vector);
            }
        }
    }
    pixels->prefetch->next = ahead;
}

/* Calls `loop`, an inlined function, with the least constant form that covers the map. */
#define WITH_CONSTANT_FORM(loop, unmap, ways, ...)                                                 \
    do {                                                                                           \
        bool three_planes = (unmap)->plane_count == 3;                                             \
        if (three_planes && (unmap)->lane_count == 3 && !((unmap)->feeds & ~LVDS_FEEDS_18))        \
            loop((loop_form){LVDS_FEEDS_18, 3, 3, ways}, __VA_ARGS__);                             \
        else if (three_planes && (unmap)->lane_count == 4 && !((unmap)->feeds & ~LVDS_FEEDS_24))   \
            loop((loop_form){LVDS_FEEDS_24, 4, 3, ways}, __VA_ARGS__);                             \
        else                                                                                       \
            loop((loop_form){LVDS_FEEDS_ANY, (unmap)->lane_count, (unmap)->plane_count, ways},     \
                 __VA_ARGS__);                                                                     \
    } while (0)

/* Draws `pixels` with the loop for their map and layout. `colour` is a constant, or NULL. */
LVDS_INLINE void draw_pixels(const lvds_packed_pixels *pixels, colour_step *colour,
                             const void *settings)
{
    if (pixels->ways == 1)
        WITH_CONSTANT_FORM(draw_loop, pixels->unmap, 1, pixels, colour, settings);
    else if (pixels->ways == 2)
        WITH_CONSTANT_FORM(draw_loop, pixels->unmap, 2, pixels, colour, settings);
    else
        WITH_CONSTANT_FORM(draw_loop, pixels->unmap, 4, pixels, colour, settings);
}

#endif
