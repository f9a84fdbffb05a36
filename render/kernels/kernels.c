/* The scalar kernels, which define the others, and the choice of tier. */
#include "render/kernels/kernels.h"

#include "lvds/util.h"
#include "render/kernels/optics.h"

static int offset_at(uint32_t offsets, size_t x)
{
    return (int)(offsets >> 8 * (x % 4) & 0xff);
}

static void adjust_a(const render_adjustment *adjustment, const lvds_planes *line, size_t count,
                     uint32_t offsets)
{
    uint8_t *const plane[3] = {line->plane[0], line->plane[1], line->plane[2]};
    for (size_t x = 0; x < count; x++) {
        if (adjustment->keep_black && (plane[0][x] | plane[1][x] | plane[2][x]) == 0)
            continue;
        for (int c = 0; c < 3; c++) {
            const render_curve *curve = &adjustment->curve[c];
            uint8_t level = plane[c][x];
            int carry = (curve->fraction[level] + offset_at(offsets, x)) >> RENDER_CURVE_BITS;
            plane[c][x] = (uint8_t)(curve->whole[level] + carry);
        }
    }
}

static void adjust_b(const render_adjustment *adjustment, const lvds_planes *line, size_t count,
                     uint32_t offsets)
{
    uint8_t *const plane[3] = {line->plane[0], line->plane[1], line->plane[2]};
    for (size_t x = 0; x < count; x++) {
        int lo = LVDS_MIN(plane[0][x], LVDS_MIN(plane[1][x], plane[2][x]));
        int hi = LVDS_MAX(plane[0][x], LVDS_MAX(plane[1][x], plane[2][x]));
        if (adjustment->keep_black && hi == 0)
            continue;
        int spread = (hi - lo) * 257 >> 1; /* (hi - lo) / 255 with 15 fractional bits */
        int piece = lo >> 4;
        for (int c = 0; c < 3; c++) {
            const render_curve *curve = &adjustment->curve[c];
            int base = (int16_t)(curve->base_high[piece] << 8 | curve->base_low[piece]);
            int unlift = (spread * curve->lift + (1 << 14)) >> 15;
            int sum = curve->slope[piece] * lo + base - unlift + offset_at(offsets, x);
            int level = (LVDS_MAX(sum, 0) >> RENDER_CURVE_BITS) + plane[c][x] - lo;
            plane[c][x] = (uint8_t)LVDS_MIN(level, 255);
        }
    }
}

static void reduce(uint8_t *plane, size_t count, uint32_t offsets, uint8_t squeeze)
{
    for (size_t x = 0; x < count; x++) {
        int value = plane[x] - (plane[x] >> 6 & squeeze) + offset_at(offsets, x);
        plane[x] = (uint8_t)((value & 0xfc) | value >> 6);
    }
}

static void colour(const render_colouring *colouring, const lvds_planes *line, size_t count)
{
    if (colouring->type == RENDER_TYPE_A)
        adjust_a(colouring->adjustment, line, count, colouring->adjustment_dither);
    else if (colouring->type == RENDER_TYPE_B)
        adjust_b(colouring->adjustment, line, count, colouring->adjustment_dither);
    for (int c = 0; c < 3 && colouring->six_bits; c++)
        reduce(line->plane[c], count, colouring->six_bit_dither, colouring->squeeze);
}

render_kernels render_kernels_for(lvds_isa isa)
{
    switch (lvds_isa_resolve(isa)) {
#if defined(__x86_64__)
    case LVDS_ISA_AVX2:
        return render_kernels_avx2;
    case LVDS_ISA_AVX512:
        return render_kernels_avx512;
#elif defined(__aarch64__)
    case LVDS_ISA_NEON:
        return render_kernels_neon;
#endif
    default:
        return (render_kernels){colour, NULL, show_optics};
    }
}
