#include "lvds/picture/key.h"

#include "lvds/util.h"

#define KEY_SEED 0x6b6579u

static void make_row(uint64_t *seed, size_t width, uint8_t *rgb, uint8_t *low_bits)
{
    uint32_t recent[LVDS_KEY_DEGREE];
    for (int i = 0; i < LVDS_KEY_DEGREE; i++)
        recent[i] = (uint32_t)(lvds_random(seed) >> 34);
    for (size_t x = 0; x < width; x++) {
        uint32_t *pixel = &recent[x % LVDS_KEY_DEGREE];
        for (size_t colour = 0; colour < 3; colour++)
            rgb[3 * x + colour] = (uint8_t)(*pixel >> 8 * colour);
        low_bits[x] = (uint8_t)(*pixel >> 24);
        *pixel ^= recent[(x + 1) % LVDS_KEY_DEGREE];
    }
}

lvds_frame *lvds_key_make(int width)
{
    size_t columns = (size_t)width, area = columns * LVDS_KEY_ROWS;
    lvds_frame *key = lvds_alloc_padded(sizeof *key + 4 * area);
    if (!key)
        return NULL;
    uint8_t *rgb = (uint8_t *)(key + 1);
    *key = (lvds_frame){.width = width,
                        .height = LVDS_KEY_ROWS,
                        .depth = 10,
                        .rgb = rgb,
                        .low_bits = rgb + 3 * area,
                        .complete = true};
    uint64_t seed = KEY_SEED;
    for (size_t y = 0; y < LVDS_KEY_ROWS; y++)
        make_row(&seed, columns, rgb + 3 * y * columns, key->low_bits + y * columns);
    return key;
}
