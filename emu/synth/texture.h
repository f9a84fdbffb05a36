/* Fractal noise that tiles: the raw material of clouds, rock and waves. */
#ifndef EMU_SYNTH_TEXTURE_H
#define EMU_SYNTH_TEXTURE_H

#include <stdint.h>

#define EMU_TEXTURE_SIZE 256

/* The last row and column repeat the first. */
typedef struct emu_texture {
    float cells[EMU_TEXTURE_SIZE + 1][EMU_TEXTURE_SIZE + 1];
} emu_texture;

/* Fills a zeroed texture. */
void emu_texture_make(emu_texture *texture, uint64_t seed);

/* Roughly -1 to 1, with features from a quarter of a unit down; it repeats with every unit.
 * Coordinates are above -16. */
static inline float emu_texture_at(const emu_texture *texture, float x, float y)
{
    float u = (x + 16) * EMU_TEXTURE_SIZE, v = (y + 16) * EMU_TEXTURE_SIZE;
    int column = (int)u, row = (int)v;
    u -= (float)column;
    v -= (float)row;
    const float *upper = &texture->cells[row & (EMU_TEXTURE_SIZE - 1)][0];
    const float *lower = &texture->cells[(row & (EMU_TEXTURE_SIZE - 1)) + 1][0];
    column &= EMU_TEXTURE_SIZE - 1;
    float above = upper[column] + (upper[column + 1] - upper[column]) * u;
    float below = lower[column] + (lower[column + 1] - lower[column]) * u;
    return above + (below - above) * v;
}

#endif
