#include <arm_neon.h>

#include "lvds/kernels/slice.h"

static inline void store_scaled(int16x8_t codes, lvds_codes scale, float *volts)
{
    float32x4_t offset = vdupq_n_f32(scale.offset);
    float32x4_t first = vcvtq_f32_s32(vmovl_s16(vget_low_s16(codes)));
    float32x4_t second = vcvtq_f32_s32(vmovl_high_s16(codes));
    vst1q_f32(volts, vaddq_f32(vmulq_n_f32(first, scale.scale), offset));
    vst1q_f32(volts + 4, vaddq_f32(vmulq_n_f32(second, scale.scale), offset));
}

static void to_volts(lvds_codes codes, size_t count, float *volts)
{
    size_t i = 0;
    for (; codes.width == 1 && i + 8 <= count; i += 8)
        store_scaled(vmovl_s8(vreinterpret_s8_u8(vld1_u8(codes.bytes + i))), codes, volts + i);
    for (; codes.width == 2 && i + 8 <= count; i += 8) {
        uint8x16_t bytes = vld1q_u8(codes.bytes + 2 * i);
        store_scaled(vreinterpretq_s16_u8(codes.big_endian ? vrev16q_u8(bytes) : bytes), codes,
                     volts + i);
    }
    lvds_scalar_slice_kernels.to_volts(lvds_codes_after(codes, i), count - i, volts + i);
}

static void subtract(const float *plus, const float *minus, size_t count, float *difference)
{
    size_t i = 0;
    for (; i + 4 <= count; i += 4)
        vst1q_f32(difference + i, vsubq_f32(vld1q_f32(plus + i), vld1q_f32(minus + i)));
    lvds_scalar_slice_kernels.subtract(plus + i, minus + i, count - i, difference + i);
}

/* Arm's minimum and maximum pass a NaN on. */
static bool extremes(const float *volts, size_t count, float *lows, float *highs)
{
    bool whole = true;
    for (; count >= LVDS_SLICE_WINDOW; count -= LVDS_SLICE_WINDOW, volts += LVDS_SLICE_WINDOW) {
        float32x4_t low = vld1q_f32(volts), high = low;
        for (int i = 0; i < LVDS_SLICE_WINDOW; i += 8) {
            float32x4_t a = vld1q_f32(volts + i), b = vld1q_f32(volts + i + 4);
            low = vminq_f32(low, vminq_f32(a, b));
            high = vmaxq_f32(high, vmaxq_f32(a, b));
        }
        *lows = vminvq_f32(low);
        *highs = vmaxvq_f32(high);
        whole &= lvds_is_voltage(*lows++);
        whole &= lvds_is_voltage(*highs++);
    }
    return whole && lvds_scalar_slice_kernels.extremes(volts, count, lows, highs);
}

/* A bit for each element of two masks. */
static inline uint64_t bits_of(uint32x4_t first, uint32x4_t second)
{
    static const uint16_t weights[8] = {1, 2, 4, 8, 16, 32, 64, 128};
    uint16x8_t both = vuzp1q_u16(vreinterpretq_u16_u32(first), vreinterpretq_u16_u32(second));
    return vaddvq_u16(vandq_u16(both, vld1q_u16(weights)));
}

typedef struct source {
    const float *volts;
    float threshold, margin;
} source;

static inline uint64_t compare_64(const source *from, size_t first, uint64_t *beyond)
{
    const float *volts = from->volts + first;
    const float32x4_t middle = vdupq_n_f32(from->threshold), far = vdupq_n_f32(from->margin);
    uint64_t above = 0;
    *beyond = 0;
    for (int i = 0; i < 64; i += 8) {
        float32x4_t a = vsubq_f32(middle, vld1q_f32(volts + i));
        float32x4_t b = vsubq_f32(middle, vld1q_f32(volts + i + 4));
        above |= bits_of(vcltzq_s32(vreinterpretq_s32_f32(a)), vcltzq_s32(vreinterpretq_s32_f32(b)))
                 << i;
        *beyond |= bits_of(vcagtq_f32(a, far), vcagtq_f32(b, far)) << i;
    }
    return above;
}

static inline uint32_t lowest_bit(uint64_t bits)
{
    return (uint32_t)__builtin_ctzll(bits | UINT64_C(1) << 63);
}

static inline void time_crossings(const source *from, const uint32_t *at, size_t count,
                                  int64_t tick, int64_t *ticks)
{
    for (size_t k = 0; k < count; k++) {
        const float *after = from->volts + at[k];
        ticks[k] = tick + ((int64_t)at[k] - 1) * LVDS_SLICE_TICKS +
                   lvds_crossing_part(after[-1], *after, from->threshold);
    }
}

static inline void load_volts(const source *from, size_t first, size_t count, float *volts)
{
    memcpy(volts, from->volts + first, count * sizeof *volts);
}

#include "lvds/kernels/slice_loop.h"

static size_t slice(lvds_slicer *slicer, const float *volts, size_t count, int64_t *ticks)
{
    return slice_source(slicer, &(source){volts, slicer->threshold, slicer->margin}, count, ticks);
}

void lvds_slice_kernels_neon(lvds_slice_kernels *kernels)
{
    *kernels = (lvds_slice_kernels){to_volts, subtract, extremes, slice, NULL, NULL};
}
