/* The optics kernel, written once for every tier. It uses only operations that IEEE 754 rounds
 * exactly, so any number of lanes gives the same bits. A tier defines RENDER_LANES, the type
 * `floats` and the seven operations below before including this; otherwise it is scalar. */
#ifndef RENDER_KERNELS_OPTICS_H
#define RENDER_KERNELS_OPTICS_H

#include <math.h>

#include "lvds/frame.h"
#include "lvds/util.h"
#include "render/kernels/optics_model.h"

#ifndef RENDER_LANES
#define RENDER_LANES 1
typedef float floats;

static inline floats load_bytes(const uint8_t *from)
{
    return *from;
}

static inline floats load_words(const uint16_t *from)
{
    return *from;
}

/* Stores truncate, and are given values in range. */
static inline void store_bytes(uint8_t *to, floats value)
{
    *to = (uint8_t)value;
}

static inline void store_words(uint16_t *to, floats value)
{
    *to = (uint16_t)value;
}

static inline floats lesser(floats a, floats b)
{
    return a < b ? a : b;
}

static inline floats greater(floats a, floats b)
{
    return a > b ? a : b;
}

static inline floats root(floats value)
{
    return sqrtf(value);
}
#endif

/* Vectors that go through one stage before the next starts. Short loops let the processor overlap
 * the long chains of dependent operations. */
#define RENDER_OPTICS_VECTORS 16

static inline floats all(float value)
{
    return value - (floats){0};
}

static inline floats polynomial(const float terms[RENDER_OPTICS_TERMS], floats s)
{
    floats square = s * s;
    floats high = (terms[0] * s + terms[1]) * square + (terms[2] * s + terms[3]);
    return high * square + (terms[4] * s + terms[5]);
}

static inline void settled_light(const render_optics *optics, const uint8_t *levels, size_t vectors,
                                 floats *light)
{
    for (size_t i = 0; i < vectors; i++)
        light[i] = root(load_bytes(levels + i * RENDER_LANES));
    for (size_t i = 0; i < vectors; i++)
        light[i] = light[i] * light[i] * polynomial(optics->transfer, light[i]);
}

/* Moves the cells towards `light`, which becomes what they now pass. */
static inline void move_cells(const render_optics *optics, uint16_t *cells, size_t vectors,
                              floats *light)
{
    for (size_t i = 0; i < vectors; i++) {
        floats now = load_words(cells + i * RENDER_LANES);
        floats gap = lesser(greater(light[i], all(0)), all(UINT16_MAX)) - now;
        light[i] =
            now + greater(gap, all(0)) * optics->brighten + lesser(gap, all(0)) * optics->darken;
    }
    for (size_t i = 0; i < vectors; i++)
        store_words(cells + i * RENDER_LANES, light[i] + 0.5f);
}

/* The sRGB curve lies under its straight toe, so the lesser of the two is the one that applies. */
static inline void encode_srgb(const render_optics *optics, const floats *linear, size_t vectors,
                               uint8_t *codes)
{
    floats curve[RENDER_OPTICS_VECTORS];
    for (size_t i = 0; i < vectors; i++)
        curve[i] = root(greater(linear[i], all(RENDER_SRGB_KNEE)));
    for (size_t i = 0; i < vectors; i++)
        curve[i] = polynomial(optics->encode, curve[i]);
    for (size_t i = 0; i < vectors; i++)
        store_bytes(codes + i * RENDER_LANES,
                    lesser(linear[i] * (255 * RENDER_SRGB_TOE), curve[i]) + 0.5f);
}

static inline void show_optics(const render_optics *given, const lvds_planes *line,
                               uint16_t *const cells[3], size_t count)
{
    const render_optics optics = *given; /* a copy, which stores to the line cannot alias */
    floats light[3][RENDER_OPTICS_VECTORS], linear[RENDER_OPTICS_VECTORS];
    for (size_t x = 0; x < count; x += RENDER_OPTICS_VECTORS * RENDER_LANES) {
        size_t vectors =
            LVDS_MIN((count - x + RENDER_LANES - 1) / RENDER_LANES, RENDER_OPTICS_VECTORS);
        for (int c = 0; c < 3; c++) {
            settled_light(&optics, line->plane[c] + x, vectors, light[c]);
            move_cells(&optics, cells[c] + x, vectors, light[c]);
        }
        for (int c = 0; c < 3; c++) {
            const float *mix = optics.matrix[c];
            for (size_t i = 0; i < vectors; i++) {
                floats sum = (mix[0] * light[0][i] + mix[1] * light[1][i]) +
                             (mix[2] * light[2][i] + optics.black[c]);
                linear[i] = lesser(greater(sum, all(0)), all(1));
            }
            encode_srgb(&optics, linear, vectors, line->plane[c] + x);
        }
    }
}

#endif
