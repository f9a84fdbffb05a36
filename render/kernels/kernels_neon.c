/* 16 pixels at a time. A level's top four bits pick its piece of the curve by table look-ups, and
 * the piece is evaluated in 16 bits for the low and the high eight pixels. */
#include "lvds/kernels/steps_neon.h"
#include "render/kernels/kernels.h"

LVDS_INLINE int16x8x2_t pair(uint8x16_t low, uint8x16_t high)
{
    return (int16x8x2_t){
        {vreinterpretq_s16_u8(vzip1q_u8(low, high)), vreinterpretq_s16_u8(vzip2q_u8(low, high))}};
}

LVDS_INLINE int16x8x2_t curve_at(const render_curve *curve, uint8x16_t level, uint8x16_t offsets)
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

LVDS_INLINE uint8x16_t to_levels(int16x8x2_t sum)
{
    return vqshrun_high_n_s16(vqshrun_n_s16(sum.val[0], RENDER_CURVE_BITS), sum.val[1],
                              RENDER_CURVE_BITS);
}

LVDS_INLINE uint8x16_t brightest(const vector colours[3])
{
    return vmaxq_u8(colours[0], vmaxq_u8(colours[1], colours[2]));
}

LVDS_INLINE void adjust_a(const render_adjustment *adjustment, vector dither, vector colours[3])
{
    uint8x16_t lit = vcgeq_u8(brightest(colours), vdupq_n_u8(adjustment->keep_black));
    LVDS_UNROLL
    for (int c = 0; c < 3; c++)
        colours[c] = vandq_u8(to_levels(curve_at(&adjustment->curve[c], colours[c], dither)), lit);
}

LVDS_INLINE void adjust_b(const render_adjustment *adjustment, vector dither, vector colours[3])
{
    uint8x16_t lo = vminq_u8(colours[0], vminq_u8(colours[1], colours[2])), hi = brightest(colours);
    uint8x16_t lit = vcgeq_u8(hi, vdupq_n_u8(adjustment->keep_black));
    int16x8x2_t range = pair(vsubq_u8(hi, lo), vsubq_u8(hi, lo));
    for (int half = 0; half < 2; half++)
        range.val[half] =
            vreinterpretq_s16_u16(vshrq_n_u16(vreinterpretq_u16_s16(range.val[half]), 1));
    LVDS_UNROLL
    for (int c = 0; c < 3; c++) {
        int16_t lift = adjustment->curve[c].lift;
        int16x8x2_t sum = curve_at(&adjustment->curve[c], lo, dither);
        for (int half = 0; half < 2; half++)
            sum.val[half] = vsubq_s16(sum.val[half], vqrdmulhq_n_s16(range.val[half], lift));
        colours[c] = vandq_u8(vqaddq_u8(to_levels(sum), vsubq_u8(colours[c], lo)), lit);
    }
}

LVDS_INLINE vector reduce(vector levels, vector dither, uint8_t squeeze)
{
    uint8x16_t room = vandq_u8(vshrq_n_u8(levels, 6), vdupq_n_u8(squeeze));
    uint8x16_t value = vsubq_u8(vaddq_u8(levels, dither), room);
    return vsriq_n_u8(value, value, 6);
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

#include "render/kernels/colour_loops.h"
#include "render/kernels/optics.h"

const render_kernels render_kernels_neon = {colour, draw, show_optics};
