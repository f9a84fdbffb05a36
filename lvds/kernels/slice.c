#include "lvds/kernels/slice.h"

static void from_bytes(const uint8_t *codes, size_t count, lvds_code_scale scale, float *volts)
{
    for (size_t i = 0; i < count; i++)
        volts[i] = (float)(int8_t)codes[i] * scale.scale + scale.offset;
}

static void from_words(const uint8_t *codes, size_t count, bool big_endian, lvds_code_scale scale,
                       float *volts)
{
    for (size_t i = 0; i < count; i++) {
        int16_t code = (int16_t)(codes[2 * i + big_endian] | codes[2 * i + !big_endian] << 8);
        volts[i] = (float)code * scale.scale + scale.offset;
    }
}

static void subtract(const float *plus, const float *minus, size_t count, float *difference)
{
    for (size_t i = 0; i < count; i++)
        difference[i] = plus[i] - minus[i];
}

static bool extremes(const float *volts, size_t count, float *lows, float *highs)
{
    bool whole = true;
    for (size_t first = 0; first < count; first += LVDS_SLICE_WINDOW) {
        float low = volts[first], high = low;
        for (size_t i = first; i < LVDS_MIN(first + LVDS_SLICE_WINDOW, count); i++) {
            whole &= lvds_is_voltage(volts[i]);
            low = LVDS_MIN(low, volts[i]);
            high = LVDS_MAX(high, volts[i]);
        }
        *lows++ = low;
        *highs++ = high;
    }
    return whole;
}

static size_t slice(lvds_slicer *slicer, const float *volts, size_t count, int64_t *ticks)
{
    lvds_slicer now = *slicer;
    size_t found = 0;
    for (size_t i = 0; i < count; i++, now.tick += LVDS_SLICE_TICKS) {
        float distance = now.threshold - volts[i];
        bool above = signbit(distance);
        if (above != now.above)
            now.crossing =
                now.tick - LVDS_SLICE_TICKS + lvds_crossing_part(now.last, volts[i], now.threshold);
        if (above != now.level && fabsf(distance) > now.margin) {
            ticks[found++] = now.crossing;
            now.level = above;
        }
        now.above = above;
        now.last = volts[i];
    }
    *slicer = now;
    return found;
}

const lvds_slice_kernels lvds_scalar_slice_kernels = {from_bytes, from_words, subtract, extremes,
                                                      slice};

lvds_slice_kernels lvds_slice_kernels_for(lvds_isa isa)
{
    lvds_slice_kernels kernels = lvds_scalar_slice_kernels;
    LVDS_USE_TIER(lvds_slice_kernels, isa, &kernels);
    return kernels;
}
