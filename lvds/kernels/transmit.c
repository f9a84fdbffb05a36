#include "lvds/kernels/transmit.h"

#include "lvds/util.h"

void lvds_router_connect(lvds_router *router, int bit, int slot)
{
    uint8_t *table = bit < 4 ? router->low : router->high;
    for (int nibble = 0; nibble < 16; nibble++)
        table[nibble] ^= (uint8_t)((nibble >> bit % 4 & 1) << slot);
    router->matrix ^= (uint64_t)1 << (8 * (7 - slot) + bit);
}

static void pick(uint8_t *picked, const uint8_t *plane, size_t stride, size_t count)
{
    for (size_t i = 0; i < count; i++)
        picked[i] = plane[i * stride];
}

void lvds_transmit_mix_scalar(uint8_t *words, const uint8_t *plane, const lvds_router *router,
                              size_t count)
{
    for (size_t i = 0; i < count; i++)
        words[i] ^= router->low[plane[i] & 15] ^ router->high[plane[i] >> 4];
}

/* Closes the gaps between eight words: within pairs, then fours, then the eight. */
static void pack(uint8_t *bits, const uint8_t *words, uint8_t flip, size_t count)
{
    for (size_t i = 0; i < count; i += 8, bits += 7) {
        uint64_t v = lvds_load64(words + i) ^ flip * 0x0101010101010101u;
        v = (v & 0x007f007f007f007fu) | (v & 0x7f007f007f007f00u) >> 1;
        v = (v & 0x00003fff00003fffu) | (v & 0x3fff00003fff0000u) >> 2;
        lvds_store64(bits, (v & 0x0fffffffu) | v >> 32 << 28);
    }
}

static void sample(uint8_t *samples, const uint8_t *bits, const uint8_t *edges,
                   const uint32_t *phases, uint32_t offset, size_t groups)
{
    for (size_t g = 0; g < groups; g++) {
        uint32_t start = offset + phases[g], span = phases[g + 1] - phases[g];
        uint64_t levels = 0;
        for (uint32_t i = 0; i < LVDS_GROUP_SAMPLES; i++) {
            uint32_t phase = start + i * span / LVDS_GROUP_SAMPLES;
            uint32_t cell = phase / LVDS_PHASE_STEPS;
            uint32_t bit = cell + (phase % LVDS_PHASE_STEPS >= edges[cell]);
            levels |= (uint64_t)(bits[bit / 8] >> bit % 8 & 1) << i;
        }
        lvds_store64(samples + 8 * g, levels);
    }
}

lvds_transmit_kernels lvds_transmit_kernels_for(lvds_isa isa)
{
    lvds_transmit_kernels kernels = {pick, lvds_transmit_mix_scalar, pack, sample};
    LVDS_USE_TIER(lvds_transmit_kernels, isa, &kernels);
    return kernels;
}
