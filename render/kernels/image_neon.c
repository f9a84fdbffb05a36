#include <arm_neon.h>

#include "render/kernels/image.h"

#define VECTOR 16

/* Where left and up lie on the same side of the corner, the corner is never the nearest to the
 * estimate, so its distance, which might not fit a byte, is taken as 255. */
static inline uint8x16_t predict(uint8x16_t left, uint8x16_t up, uint8x16_t corner)
{
    uint8x16_t to_left = vabdq_u8(up, corner), to_up = vabdq_u8(left, corner);
    uint8x16_t same_side = vceqq_u8(vcleq_u8(corner, left), vcleq_u8(corner, up));
    uint8x16_t to_corner = vorrq_u8(vabdq_u8(to_left, to_up), same_side);
    uint8x16_t nearest = vbslq_u8(vcleq_u8(to_up, to_corner), up, corner);
    return vbslq_u8(vcleq_u8(to_left, vminq_u8(to_up, to_corner)), left, nearest);
}

static void paeth(const uint8_t *row, const uint8_t *above, size_t size, size_t pixel_size,
                  uint8_t *filtered)
{
    size_t i = pixel_size;
    render_paeth_bytes(row, above, 0, i, pixel_size, filtered);
    for (; i + VECTOR <= size; i += VECTOR) {
        uint8x16_t predicted = predict(vld1q_u8(row + i - pixel_size), vld1q_u8(above + i),
                                       vld1q_u8(above + i - pixel_size));
        vst1q_u8(filtered + i, vsubq_u8(vld1q_u8(row + i), predicted));
    }
    render_paeth_bytes(row, above, i, size, pixel_size, filtered);
}

/* Green's weight does not fit 16 bits, so it is applied in two halves. */
typedef struct weights {
    int32x4_t start;
    int16_t red, green[2], blue;
} weights;

static inline int16x4_t four_codes(int16x4_t red, int16x4_t green, int16x4_t blue,
                                   const weights *by)
{
    int32x4_t sum = vmlal_n_s16(vmlal_n_s16(by->start, red, by->red), blue, by->blue);
    sum = vmlal_n_s16(vmlal_n_s16(sum, green, by->green[0]), green, by->green[1]);
    return vshrn_n_s32(sum, RENDER_WEIGHT_BITS);
}

static inline uint8x8_t eight_codes(uint8x8x3_t pixels, const weights *by)
{
    int16x8_t red = vreinterpretq_s16_u16(vmovl_u8(pixels.val[0]));
    int16x8_t green = vreinterpretq_s16_u16(vmovl_u8(pixels.val[1]));
    int16x8_t blue = vreinterpretq_s16_u16(vmovl_u8(pixels.val[2]));
    int16x4_t low = four_codes(vget_low_s16(red), vget_low_s16(green), vget_low_s16(blue), by);
    int16x4_t high = four_codes(vget_high_s16(red), vget_high_s16(green), vget_high_s16(blue), by);
    return vqmovun_s16(vcombine_s16(low, high));
}

static void component(const uint8_t *rgb, size_t count, const render_component *to, uint8_t *codes)
{
    int32_t half_green = to->weight[1] / 2;
    const weights by = {vdupq_n_s32(render_component_start(to)),
                        (int16_t)to->weight[0],
                        {(int16_t)half_green, (int16_t)(to->weight[1] - half_green)},
                        (int16_t)to->weight[2]};
    for (; count >= 8; count -= 8, rgb += 24, codes += 8)
        vst1_u8(codes, eight_codes(vld3_u8(rgb), &by));
    render_component_codes(rgb, count, to, codes);
}

const render_image_kernels render_image_kernels_neon = {paeth, component};
