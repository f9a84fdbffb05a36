/* The pixel kernels that every tier makes from its steps, which it includes first. */
#ifndef LVDS_KERNELS_PIXEL_LOOPS_H
#define LVDS_KERNELS_PIXEL_LOOPS_H

#include "lvds/kernels/draw.h"

LVDS_INLINE void deserialise_loop(loop_form form, const lvds_unmap *unmap, const lvds_cursor *lanes,
                                  size_t count, lvds_planes out)
{
    lane_reader readers[LVDS_MAX_LANES];
    start_readers(form, (const lvds_cursor(*)[LVDS_MAX_LANES])lanes, readers);
    uint32_t constants[LVDS_PLANE_COUNT];
    for (int plane = 0; plane < LVDS_PLANE_COUNT; plane++)
        constants[plane] = unmap->constant[plane] * 0x01010101u;
    for (size_t x = 0, from = 0; x < count; from += STEP_BYTES) {
        vector planes[STEP_VECTORS][LVDS_PLANE_COUNT];
        unpack_step(form, unmap, constants, readers, from, planes);
        LVDS_UNROLL
        for (int v = 0; v < STEP_VECTORS; v++, x += sizeof(vector)) {
            LVDS_UNROLL
            for (int plane = 0; plane < LVDS_MIN(form.plane_count, LVDS_PLANE_COUNT); plane++)
                store(out.plane[plane] + x, planes[v][plane]);
        }
        LVDS_UNROLL
        for (int lane = 0; lane < LVDS_MIN(form.lane_count, LVDS_MAX_LANES); lane++)
            lvds_prefetch_ahead(readers[lane].ports[0] + from);
    }
}

static void deserialise(const lvds_unmap *unmap, const lvds_cursor *lanes, size_t count,
                        const lvds_planes *out)
{
    WITH_CONSTANT_FORM(deserialise_loop, unmap, 1, unmap, lanes, count, *out);
}

/* A store that misses the cache holds up the loads behind it, so the row below is asked for early.
 */
static void pack(const lvds_planes *line, size_t count, uint8_t *rgb)
{
    const uint8_t *red = line->plane[0], *green = line->plane[1], *blue = line->plane[2];
    for (size_t x = 0; x < count; x += sizeof(vector)) {
        LVDS_UNROLL
        for (size_t i = 0; i < 3 * sizeof(vector); i += CACHE_LINE)
            __builtin_prefetch(rgb + 3 * (count + x) + i, 1, 2);
        store_rgb(rgb + 3 * x, (vector[3]){load(red + x), load(green + x), load(blue + x)});
    }
}

static void draw(const lvds_packed_pixels *pixels)
{
    draw_pixels(pixels, NULL, NULL);
}

typedef uint64_t cells __attribute__((vector_size(sizeof(vector))));

/* Two loads a byte apart stand in for a shift across the whole vector. */
static bool matches(lvds_cursor lane, const uint8_t *expected, const uint8_t *mask, size_t size)
{
    const uint8_t *bytes = lane.bytes + lane.at / 8;
    const cells down = (cells){0} + lane.at % 8, up = 8 - down;
    cells wrong = {0};
#pragma GCC unroll 2
    for (size_t i = 0; i < size; i += sizeof(vector)) {
        cells bits = (cells)load(bytes + i) >> down | (cells)load(bytes + i + 1) << up;
        wrong |= (bits ^ (cells)load(expected + i)) & (cells)load(mask + i);
    }
    uint64_t any = 0;
    LVDS_UNROLL
    for (size_t i = 0; i < sizeof(vector) / sizeof any; i++)
        any |= wrong[i];
    return any == 0;
}

#endif
