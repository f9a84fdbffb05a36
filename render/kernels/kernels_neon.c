/* 16 pixels at a time. A level's top four bits pick its piece of the curve by table look-ups, and
 * the piece is evaluated in 16 bits for the low and the high eight pixels. */
#include <arm_neon.h>
#include <string.h>

#include "render/kernels/kernels.h"

static inline uint8x16_t repeat(uint32_t offsets)
{
    return vreinterpretq_u8_u32(vdupq_n_u32(offsets));
}

static inline int16x8x2_t pair(uint8x16_t low, uint8x16_t high)
{
    return (int16x8x2_t){
        {vreinterpretq_s16_u8(vzip1q_u8(low, high)), vreinterpretq_s16_u8(vzip2q_u8(low, high))}};
}

static inline int16x8x2_t curve_at(const render_curve *curve, uint8x16_t level, uint8x16_t offsets)
{
    uint8x16_t piece = vshrq_n_u8(level, 4);
    int8x16_t slope = vqtbl1q_s8(vld1q_s8(curve->slope), piece);
    int16x8x2_t base = pair(vqtbl1q_u8(vld1q_u8(curve->base_low), piece),
                            vqtbl1q_u8(vld1q_u8(curve->base_high), piece));
    int16x8x2_t in = pair(level, vdupq_n_u8(0));
    int16x8_t dither = pair(offsets, vdupq_n_u8(0)).val[0];
    return (int16x8x2_t){
        {vmlaq_s16(vaddq_s16(base.val[0], dither), in.val[0], vmovl_s8(vget_low_s8(slope))),
         vmlaq_s16(vaddq_s16(base.val[1], dither), in.val[1], vmovl_high_s8(slope))}};
}

static inline uint8x16_t to_levels(int16x8x2_t sum)
{
    return vqshrun_high_n_s16(vqshrun_n_s16(sum.val[0], RENDER_CURVE_BITS), sum.val[1],
                              RENDER_CURVE_BITS);
}

static inline uint8x16x3_t load_pixels(const lvds_planes *line, size_t x)
{
    return (uint8x16x3_t){
        {vld1q_u8(line->plane[0] + x), vld1q_u8(line->plane[1] + x), vld1q_u8(line->plane[2] + x)}};
}

static inline uint8x16_t brightest(uint8x16x3_t in)
{
    return vmaxq_u8(in.val[0], vmaxq_u8(in.val[1], in.val[2]));
}

static void adjust_a(const render_adjustment *adjustment, const lvds_planes *planes, size_t count,
                     uint32_t offsets)
{
    const lvds_planes line = *planes;
    const uint8x16_t least_lit = vdupq_n_u8(adjustment->keep_black);
    for (size_t x = 0; x < count; x += 16) {
        uint8x16x3_t in = load_pixels(&line, x);
        uint8x16_t lit = vcgeq_u8(brightest(in), least_lit);
#pragma GCC unroll 3
        for (int c = 0; c < 3; c++) {
            int16x8x2_t sum = curve_at(&adjustment->curve[c], in.val[c], repeat(offsets));
            vst1q_u8(line.plane[c] + x, vandq_u8(to_levels(sum), lit));
        }
    }
}

static void adjust_b(const render_adjustment *adjustment, const lvds_planes *planes, size_t count,
                     uint32_t offsets)
{
    const lvds_planes line = *planes;
    const uint8x16_t least_lit = vdupq_n_u8(adjustment->keep_black);
    for (size_t x = 0; x < count; x += 16) {
        uint8x16x3_t in = load_pixels(&line, x);
        uint8x16_t lo = vminq_u8(in.val[0], vminq_u8(in.val[1], in.val[2])), hi = brightest(in);
        uint8x16_t lit = vcgeq_u8(hi, least_lit);
        int16x8x2_t spread = pair(vsubq_u8(hi, lo), vsubq_u8(hi, lo));
        for (int half = 0; half < 2; half++)
            spread.val[half] =
                vreinterpretq_s16_u16(vshrq_n_u16(vreinterpretq_u16_s16(spread.val[half]), 1));
#pragma GCC unroll 3
        for (int c = 0; c < 3; c++) {
            int16_t lift = adjustment->curve[c].lift;
            int16x8x2_t sum = curve_at(&adjustment->curve[c], lo, repeat(offsets));
            for (int half = 0; half < 2; half++)
                sum.val[half] = vsubq_s16(sum.val[half], vqrdmulhq_n_s16(spread.val[half], lift));
            uint8x16_t out = vqaddq_u8(to_levels(sum), vsubq_u8(in.val[c], lo));
            vst1q_u8(line.plane[c] + x, vandq_u8(out, lit));
        }
    }
}

static void reduce(uint8_t *plane, size_t count, uint32_t offsets, uint8_t squeeze)
{
    for (size_t x = 0; x < count; x += 16) {
        uint8x16_t in = vld1q_u8(plane + x);
        uint8x16_t room = vandq_u8(vshrq_n_u8(in, 6), vdupq_n_u8(squeeze));
        uint8x16_t value = vsubq_u8(vaddq_u8(in, repeat(offsets)), room);
        vst1q_u8(plane + x, vsriq_n_u8(value, value, 6));
    }
}

#define RENDER_LANES 4
typedef float32x4_t floats;

static inline floats load_bytes(const uint8_t *from)
{
    uint32_t four;
    memcpy(&four, from, sizeof four);
    return vcvtq_f32_u32(vmovl_u16(vget_low_u16(vmovl_u8(vcreate_u8(four)))));
}

static inline floats load_words(const uint16_t *from)
{
    return vcvtq_f32_u32(vmovl_u16(vld1_u16(from)));
}

static inline void store_bytes(uint8_t *to, floats value)
{
    uint16x4_t whole = vmovn_u32(vcvtq_u32_f32(value));
    uint32_t four = vget_lane_u32(vreinterpret_u32_u8(vmovn_u16(vcombine_u16(whole, whole))), 0);
    memcpy(to, &four, sizeof four);
}

static inline void store_words(uint16_t *to, floats value)
{
    vst1_u16(to, vmovn_u32(vcvtq_u32_f32(value)));
}

#define lesser vminq_f32
#define greater vmaxq_f32
#define root vsqrtq_f32

#include "render/kernels/optics.h"

const render_kernels render_kernels_neon = {adjust_a, adjust_b, reduce, show_optics};
