/* Colour adjustment and dither, in the form that the kernels take. */
#ifndef RENDER_KERNELS_COLOUR_MODEL_H
#define RENDER_KERNELS_COLOUR_MODEL_H

#include <stdbool.h>
#include <stdint.h>

#define RENDER_CURVE_BITS 6 /* a curve's values are in 64ths of a level */
#define RENDER_CURVE_ONE (1 << RENDER_CURVE_BITS)
#define RENDER_CURVE_PIECES 16

/* One colour's adjustment, as 16 straight pieces so that a byte shuffle can look it up:
 *     curve(x) = slope[x >> 4] * x + base[x >> 4]
 * `whole` and `fraction` are the same curve tabulated, after clamping it to 0..255 levels. */
typedef struct render_curve {
    uint8_t whole[256], fraction[256];
    int8_t slope[RENDER_CURVE_PIECES];
    uint8_t base_low[RENDER_CURVE_PIECES], base_high[RENDER_CURVE_PIECES]; /* of an int16_t */
    int16_t lift; /* what the curve adds to black */
} render_curve;

typedef struct render_adjustment {
    render_curve curve[3];
    bool keep_black; /* (0, 0, 0) gives (0, 0, 0) */
} render_adjustment;

typedef enum render_adjustment_type {
    RENDER_UNADJUSTED,
    /* x becomes (curve(x) + offset) / 64, clamped. Offsets are under 64. */
    RENDER_TYPE_A,
    /* With lo and hi the least and greatest of a pixel's colours, x becomes
     *     (curve(lo) - lift * (hi - lo) / 255 + offset) / 64, clamped, + (x - lo), clamped. */
    RENDER_TYPE_B
} render_adjustment_type;

/* What is done to a stretch of one line. Byte i % 4 of a dither is the offset for pixel i. */
typedef struct render_colouring {
    render_adjustment_type type;
    const render_adjustment *adjustment;
    uint32_t adjustment_dither;

    /* Then, with v = x - (x >> 6 & squeeze) + offset, x becomes the top six bits of v, widened. A
     * `squeeze` of 3 makes room for offsets up to 3 and puts widened six-bit values on multiples of
     * four, where no offset moves them. With both 0 it truncates. */
    bool six_bits;
    uint8_t squeeze;
    uint32_t six_bit_dither;
} render_colouring;

#endif
