/* A vector is 16 bytes of a column. Sample i is given the weight 1 << i % 8 where its bit is set,
 * and three rounds of pairwise sums fold 64 samples into 8 bytes of the plane. */
#include <arm_neon.h>

#include "lvds/kernels/transpose.h"

static uint8x16_t bit_of_sample(void)
{
    return vreinterpretq_u8_u64(vdupq_n_u64(0x8040201008040201u));
}

static void pick(const uint8_t *samples, size_t stride, size_t count, uint8_t *column)
{
    lvds_stride_shuffles shuffles;
    lvds_stride_shuffles_init(&shuffles, stride);
    for (size_t i = 0; i < count; i += 16) {
        uint8x16_t bytes = vdupq_n_u8(0);
        for (size_t row = 0; row < stride; row++, samples += 16)
            bytes = vqtbx1q_u8(bytes, vld1q_u8(samples), vld1q_u8(shuffles.pick[row]));
        vst1q_u8(column + i, bytes);
    }
}

static void place(const uint8_t *column, size_t stride, size_t count, uint8_t *samples)
{
    lvds_stride_shuffles shuffles;
    lvds_stride_shuffles_init(&shuffles, stride);
    for (size_t i = 0; i < count; i += 16) {
        uint8x16_t bytes = vld1q_u8(column + i);
        for (size_t row = 0; row < stride; row++, samples += 16)
            vst1q_u8(samples, vqtbx1q_u8(vld1q_u8(samples), bytes, vld1q_u8(shuffles.place[row])));
    }
}

static void extract(const uint8_t *column, unsigned bit, size_t count, uint8_t *plane)
{
    uint8x16_t weight = vdupq_n_u8((uint8_t)(1u << bit));
    for (size_t i = 0; i < count; i += 64) {
        uint8x16_t parts[4];
        for (size_t v = 0; v < 4; v++)
            parts[v] = vandq_u8(vtstq_u8(vld1q_u8(column + i + v * 16), weight), bit_of_sample());
        uint8x16_t sums = vpaddq_u8(vpaddq_u8(parts[0], parts[1]), vpaddq_u8(parts[2], parts[3]));
        vst1_u8(plane + i / 8, vget_low_u8(vpaddq_u8(sums, sums)));
    }
}

static void deposit(const uint8_t *plane, unsigned bit, size_t count, uint8_t *column)
{
    uint8x16_t weight = vdupq_n_u8((uint8_t)(1u << bit));
    for (size_t i = 0; i < count; i += 16) {
        uint8x16_t spread = vcombine_u8(vdup_n_u8(plane[i / 8]), vdup_n_u8(plane[i / 8 + 1]));
        uint8x16_t set = vandq_u8(vtstq_u8(spread, bit_of_sample()), weight);
        vst1q_u8(column + i, vorrq_u8(vld1q_u8(column + i), set));
    }
}

void lvds_transpose_init_neon(lvds_transpose_kernels *kernels)
{
    *kernels = (lvds_transpose_kernels){pick, place, extract, deposit, NULL};
}
