/* The optics kernel, written once for every tier. It uses only operations that IEEE 754 rounds
 * exactly, so any number of lanes gives the same bits. A tier defines RENDER_LANES, the type
 * `floats` and the seven operations below before including this; otherwise it is scalar. */
#ifndef RENDER_KERNELS_OPTICS_H
#define RENDER_KERNELS_OPTICS_H

#include <math.h>

#include "render/kernels/kernels.h"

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

/* Pixels that go through one stage before the next starts. Short loops let the processor overlap
 * the long chains of dependent operations. */
#define RENDER_OPTICS_BATCH 256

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

static inline void drive_cells(const render_optics *optics, const uint8_t *levels, uint16_t *cells,
                               size_t count, floats *passed)
{
    for (size_t x = 0; x < count; x += RENDER_LANES) {
        floats level = load_bytes(levels + x);
        floats now = load_words(cells + x);
        floats gap = level * polynomial(optics->transfer, root(level)) - now;
        now += greater(gap, all(0)) * optics->brighten + lesser(gap, all(0)) * optics->darken;
        now = lesser(greater(now, all(0)), all(UINT16_MAX));
        store_words(cells + x, now + 0.5f);
        passed[x / RENDER_LANES] = now;
    }
}

/* The sRGB curve lies under its straight toe, so the lesser of the two is the one that applies. */
static inline floats encode_srgb(const render_optics *optics, floats linear)
{
    linear = lesser(greater(linear, all(0)), all(1));
    floats curve = polynomial(optics->encode, root(greater(linear, all(RENDER_SRGB_KNEE))));
    return lesser(linear * (255 * RENDER_SRGB_TOE), curve) + 0.5f;
}

static inline void show_optics(const render_optics *given, const lvds_planes *line,
                               uint16_t *const cells[3], size_t count)
{
    const render_optics optics = *given; /* a copy, which stores to the line cannot alias */
    floats passed[3][RENDER_OPTICS_BATCH / RENDER_LANES];
    for (size_t first = 0; first < count; first += RENDER_OPTICS_BATCH) {
        size_t size = count - first < RENDER_OPTICS_BATCH ? count - first : RENDER_OPTICS_BATCH;
        for (int c = 0; c < 3; c++)
            drive_cells(&optics, line->plane[c] + first, cells[c] + first, size, passed[c]);
        for (int c = 0; c < 3; c++) {
            const float *mix = optics.matrix[c];
            uint8_t *codes = line->plane[c] + first;
            for (size_t x = 0, i = 0; x < size; x += RENDER_LANES, i++) {
                floats linear = (mix[0] * passed[0][i] + mix[1] * passed[1][i]) +
                                (mix[2] * passed[2][i] + optics.black[c]);
                store_bytes(codes + x, encode_srgb(&optics, linear));
            }
        }
    }
}

#endif
