/* The transmitter's kernels: pixels to words, words to lane bits, lane bits to samples.
 *
 * A word is one byte whose bit k is slot k. A lane's bits run from the least significant bit of its
 * first byte. Every buffer may be read, and every output but `mix`'s written, for LVDS_PADDING
 * bytes past its end. */
#ifndef LVDS_KERNELS_TRANSMIT_H
#define LVDS_KERNELS_TRANSMIT_H

#include <stddef.h>
#include <stdint.h>

#include "lvds/kernels/tier.h"

/* Carries bits of a byte to slots of a word, in the forms that the tiers need. Starts zeroed. */
typedef struct lvds_router {
    uint8_t low[16], high[16]; /* the slots that each value of a nibble sets */
    uint64_t matrix;           /* byte 7 - k has the bits that feed slot k */
} lvds_router;

void lvds_router_connect(lvds_router *router, int bit, int slot);

/* `sample` makes groups of this many samples, and counts phase in these parts of a bit. */
#define LVDS_GROUP_SAMPLES 64
#define LVDS_PHASE_STEPS 256
/* The most bits that one group may span, so that a single load holds them. */
#define LVDS_GROUP_BITS 55

typedef struct lvds_transmit_kernels {
    /* picked[i] = plane[i * stride], where `stride` is 2 or 4. */
    void (*pick)(uint8_t *picked, const uint8_t *plane, size_t stride, size_t count);
    /* words[i] ^= the slots that `router` makes of plane[i]. */
    void (*mix)(uint8_t *words, const uint8_t *plane, const lvds_router *router, size_t count);
    /* Bits 7 * i to 7 * i + 6 become words[i] ^ flip; both are under 128. `count` is a multiple of
     * eight. */
    void (*pack)(uint8_t *bits, const uint8_t *words, uint8_t flip, size_t count);
    /* Sample i of group g has the phase p = offset + phases[g] + i * (phases[g + 1] - phases[g]) /
     * 64. It lies in cell c = p / 256, which runs from the middle of bit c to the middle of the
     * next, and takes that next bit if p % 256 >= edges[c]. */
    void (*sample)(uint8_t *samples, const uint8_t *bits, const uint8_t *edges,
                   const uint32_t *phases, uint32_t offset, size_t groups);
} lvds_transmit_kernels;

lvds_transmit_kernels lvds_transmit_kernels_for(lvds_isa isa);

/* For the tiers: each replaces the entries that it speeds up. */
void lvds_transmit_kernels_avx2(lvds_transmit_kernels *kernels);
void lvds_transmit_kernels_avx512(lvds_transmit_kernels *kernels);
void lvds_transmit_kernels_neon(lvds_transmit_kernels *kernels);
void lvds_transmit_mix_scalar(uint8_t *words, const uint8_t *plane, const lvds_router *router,
                              size_t count);

#endif
