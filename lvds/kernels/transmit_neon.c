#include "lvds/kernels/transmit.h"

#include <arm_neon.h>

#include "lvds/util.h"

static void pick(uint8_t *picked, const uint8_t *plane, size_t stride, size_t count)
{
    for (size_t i = 0; i < count; i += 16, plane += 16 * stride)
        vst1q_u8(picked + i, stride == 4 ? vld4q_u8(plane).val[0] : vld2q_u8(plane).val[0]);
}

/* Each nibble looks up the slots that it sets. */
static void mix(uint8_t *words, const uint8_t *plane, const lvds_router *router, size_t count)
{
    const uint8x16_t low = vld1q_u8(router->low), high = vld1q_u8(router->high);
    size_t i = 0;
    for (; i + 16 <= count; i += 16) {
        uint8x16_t bytes = vld1q_u8(plane + i);
        uint8x16_t slots = veorq_u8(vqtbl1q_u8(low, vandq_u8(bytes, vdupq_n_u8(15))),
                                    vqtbl1q_u8(high, vshrq_n_u8(bytes, 4)));
        vst1q_u8(words + i, veorq_u8(vld1q_u8(words + i), slots));
    }
    lvds_transmit_mix_scalar(words + i, plane + i, router, count - i);
}

/* Shift-and-insert joins words into 14 bits, then 28, then 56; a look-up drops the empty byte
 * between the two 56s. */
static void pack(uint8_t *bits, const uint8_t *words, uint8_t flip, size_t count)
{
    static const uint8_t order[16] = {0, 1, 2, 3, 4, 5, 6, 8, 9, 10, 11, 12, 13, 14, 15, 15};
    for (size_t i = 0; i < count; i += 16, bits += 14) {
        uint16x8_t twos = vreinterpretq_u16_u8(veorq_u8(vld1q_u8(words + i), vdupq_n_u8(flip)));
        uint32x4_t fours = vreinterpretq_u32_u16(vsliq_n_u16(twos, vshrq_n_u16(twos, 8), 7));
        uint64x2_t eights = vreinterpretq_u64_u32(vsliq_n_u32(fours, vshrq_n_u32(fours, 16), 14));
        eights = vsliq_n_u64(eights, vshrq_n_u64(eights, 32), 28);
        vst1q_u8(bits, vqtbl1q_u8(vreinterpretq_u8_u64(eights), vld1q_u8(order)));
    }
}

/* Samples `first` to `first` + 15 of a group. Their phases are worked out in 16 bits from their
 * first cell, then dealt into a byte of cell and a byte of fraction each; look-ups fetch each one's
 * edge and then its bit, which a weighted sum gathers. */
static uint16_t sample_quarter(const uint8_t *bits, const uint8_t *edges, uint32_t start,
                               uint32_t span, uint32_t first)
{
    static const uint8_t powers[16] = {1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128};
    static const int16_t shares[8] = {0, 512, 1024, 1536, 2048, 2560, 3072, 3584};
    uint32_t origin = (start + first * span / 64) >> 8;
    int16x8_t base = vdupq_n_s16((int16_t)(start - (origin << 8)));
    int16x8_t share = vaddq_s16(vld1q_s16(shares), vdupq_n_s16((int16_t)(first * 512)));
    int16x8_t later = vaddq_s16(share, vdupq_n_s16(8 * 512));
    uint8x16x2_t phase =
        vuzpq_u8(vreinterpretq_u8_s16(vaddq_s16(base, vqdmulhq_n_s16(share, (int16_t)span))),
                 vreinterpretq_u8_s16(vaddq_s16(base, vqdmulhq_n_s16(later, (int16_t)span))));
    uint8x16_t fraction = phase.val[0], cell = phase.val[1], weights = vld1q_u8(powers);
    uint8x16_t bit = vsubq_u8(cell, vcgeq_u8(fraction, vqtbl1q_u8(vld1q_u8(edges + origin), cell)));
    uint8x16_t window =
        vreinterpretq_u8_u64(vdupq_n_u64(lvds_load64(bits + origin / 8) >> origin % 8));
    uint8x16_t high = vtstq_u8(vqtbl1q_u8(window, vshrq_n_u8(bit, 3)), vqtbl1q_u8(weights, bit));
    high = vandq_u8(high, weights);
    return (uint16_t)(vaddv_u8(vget_low_u8(high)) | vaddv_u8(vget_high_u8(high)) << 8);
}

static void sample(uint8_t *samples, const uint8_t *bits, const uint8_t *edges,
                   const uint32_t *phases, uint32_t offset, size_t groups)
{
    for (size_t quarter = 0; quarter < 4 * groups; quarter++) {
        const uint32_t *phase = phases + quarter / 4;
        uint16_t levels = sample_quarter(bits, edges, offset + phase[0], phase[1] - phase[0],
                                         (uint32_t)(quarter % 4 * 16));
        memcpy(samples + 2 * quarter, &levels, sizeof levels);
    }
}

void lvds_transmit_kernels_neon(lvds_transmit_kernels *kernels)
{
    *kernels = (lvds_transmit_kernels){pick, mix, pack, sample};
}
