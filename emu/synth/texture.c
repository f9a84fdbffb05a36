#include "emu/synth/texture.h"

#include <math.h>

#include "lvds/util.h"

#define COARSEST 4
#define FINEST 64

typedef struct slope {
    float x, y;
} slope;

static float ease(float t)
{
    return t * t * t * (t * (t * 6 - 15) + 10);
}

/* Gradient noise on a grid of `knots` each way, moved off the other octaves' grids by `shift`. */
static void add_octave(emu_texture *texture, const slope *slopes, int knots, float weight,
                       int shift)
{
    int pitch = EMU_TEXTURE_SIZE / knots;
    for (int y = 0; y < EMU_TEXTURE_SIZE; y++) {
        const slope *upper = slopes + y / pitch * knots;
        const slope *lower = slopes + (y / pitch + 1) % knots * knots;
        float v = (float)(y % pitch) / (float)pitch, down = ease(v);
        float *cells = texture->cells[(y + shift) % EMU_TEXTURE_SIZE];
        for (int left = 0; left < knots; left++) {
            int right = (left + 1) % knots;
            for (int x = 0; x < pitch; x++) {
                float u = (float)x / (float)pitch, across = ease(u);
                float above = (upper[left].x * u + upper[left].y * v) * (1 - across) +
                              (upper[right].x * (u - 1) + upper[right].y * v) * across;
                float below = (lower[left].x * u + lower[left].y * (v - 1)) * (1 - across) +
                              (lower[right].x * (u - 1) + lower[right].y * (v - 1)) * across;
                cells[(left * pitch + x + 3 * shift) % EMU_TEXTURE_SIZE] +=
                    weight * (above + (below - above) * down);
            }
        }
    }
}

void emu_texture_make(emu_texture *texture, uint64_t seed)
{
    slope slopes[FINEST * FINEST];
    float weight = 1.5F;
    for (int knots = COARSEST; knots <= FINEST; knots *= 2) {
        for (int i = 0; i < knots * knots; i++) {
            float angle = (float)(2 * LVDS_PI * lvds_random_unit(&seed));
            slopes[i] = (slope){cosf(angle), sinf(angle)};
        }
        add_octave(texture, slopes, knots, weight, (int)(lvds_random(&seed) % EMU_TEXTURE_SIZE));
        weight *= 0.52F;
    }
    for (int y = 0; y < EMU_TEXTURE_SIZE; y++)
        texture->cells[y][EMU_TEXTURE_SIZE] = texture->cells[y][0];
    memcpy(texture->cells[EMU_TEXTURE_SIZE], texture->cells[0], sizeof texture->cells[0]);
}
