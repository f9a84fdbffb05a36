#include <arm_neon.h>

#include "lvds/kernels/receive.h"

/* A period is out of range if either distance to a bound is negative, so signs are ORed. */
static bool sum_regular(const int64_t *times, size_t count, int64_t low, int64_t high, int64_t *sum)
{
    int64x2_t signs = vdupq_n_s64(0), total = signs, before = vld1q_s64(times - 2);
    for (size_t i = 0; i < count; i += 2) {
        int64x2_t time = vld1q_s64(times + i), period = vsubq_s64(time, before);
        signs = vorrq_s64(signs, vsubq_s64(period, vdupq_n_s64(low)));
        signs = vorrq_s64(signs, vsubq_s64(vdupq_n_s64(high), period));
        total = vaddq_s64(total, vsubq_s64(time, vdupq_n_s64(times[0])));
        before = time;
    }
    *sum = vaddvq_s64(total);
    return (vgetq_lane_s64(signs, 0) | vgetq_lane_s64(signs, 1)) >= 0;
}

/* The sample numbers of bits `first` to `first` + 7. */
static uint16x8_t sample_numbers(uint16_t start, uint16_t step, uint16_t first)
{
    static const uint16_t counting[8] = {0, 1, 2, 3, 4, 5, 6, 7};
    uint16x8_t j = vaddq_u16(vld1q_u16(counting), vdupq_n_u16(first));
    uint16x8_t ramp = vcombine_u16(vshrn_n_u32(vmull_n_u16(vget_low_u16(j), step), 5),
                                   vshrn_n_u32(vmull_high_n_u16(j, step), 5));
    return vshrq_n_u16(vaddq_u16(ramp, vdupq_n_u16(start)), 7);
}

/* A table look-up in a 64-byte window fetches each bit's byte; the bits are then weighted by their
 * place in the output and added. */
static void sample_plane(const uint8_t *plane, const lvds_comb *combs, size_t count, int64_t offset,
                         uint8_t *bits)
{
    uint8x8_t one_hot = vcreate_u8(0x8040201008040201);
    for (size_t c = 0; c < count; c++) {
        int64_t position = combs[c].position + offset;
        uint8x16x4_t window = vld1q_u8_x4(plane + (position >> 10));
        for (uint16_t first = 0; first < 64; first += 8) {
            uint16x8_t at =
                sample_numbers((uint16_t)(position & 1023), (uint16_t)combs[c].step, first);
            uint8x8_t byte = vqtbl4_u8(window, vshrn_n_u16(at, 3));
            uint8x8_t bit = vtbl1_u8(one_hot, vand_u8(vmovn_u16(at), vdup_n_u8(7)));
            *bits++ = vaddv_u8(vand_u8(vtst_u8(byte, bit), one_hot));
        }
    }
}

static void sample(const lvds_tap *taps, size_t tap_count, const lvds_comb *combs, size_t count,
                   int64_t offset)
{
    for (size_t t = 0; t < tap_count; t++)
        sample_plane(taps[t].plane, combs, count, offset, taps[t].bits);
}

/* Steps of 14 bytes keep the seven-byte pattern in phase. */
static size_t match(const uint8_t *bytes, size_t size, uint64_t mask, uint64_t expected)
{
    static const uint8_t cycle[16] = {0, 1, 2, 3, 4, 5, 6, 0, 1, 2, 3, 4, 5, 6, 0, 1};
    uint8x16_t masks = vqtbl1q_u8(vreinterpretq_u8_u64(vdupq_n_u64(mask)), vld1q_u8(cycle));
    uint8x16_t wanted = vqtbl1q_u8(vreinterpretq_u8_u64(vdupq_n_u64(expected)), vld1q_u8(cycle));
    for (size_t i = 0; i < size; i += 14) {
        uint8x16_t same = vceqq_u8(vandq_u8(vld1q_u8(bytes + i), masks), wanted);
        /* Narrowing leaves four bits for each byte. */
        uint8x8_t nibbles = vshrn_n_u16(vreinterpretq_u16_u8(same), 4);
        uint64_t wrong = ~vget_lane_u64(vreinterpret_u64_u8(nibbles), 0);
        if (wrong)
            return i + (size_t)__builtin_ctzll(wrong) / 4;
    }
    return size;
}

void lvds_receive_kernels_neon(lvds_receive_kernels *kernels)
{
    kernels->sum_regular = sum_regular;
    kernels->sample = sample;
    kernels->match = match;
}
