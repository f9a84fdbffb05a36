#include "lvds/kernels/slice.h"

static void to_volts(lvds_codes codes, size_t count, float *volts)
{
    const uint8_t *high = codes.bytes + (codes.width == 2 && !codes.big_endian);
    for (size_t i = 0; codes.width == 1 && i < count; i++)
        volts[i] = lvds_code_volts(&codes, (int8_t)high[i]);
    for (size_t i = 0; codes.width == 2 && i < count; i++)
        volts[i] = lvds_code_volts(&codes, (int8_t)high[2 * i] * 256 +
                                               codes.bytes[2 * i + codes.big_endian]);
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

const lvds_slice_kernels lvds_scalar_slice_kernels = {to_volts, subtract, extremes,
                                                      slice,    NULL,     NULL};

lvds_slice_kernels lvds_slice_kernels_for(lvds_isa isa)
{
    lvds_slice_kernels kernels = lvds_scalar_slice_kernels;
    LVDS_USE_TIER(lvds_slice_kernels, isa, &kernels);
    return kernels;
}
