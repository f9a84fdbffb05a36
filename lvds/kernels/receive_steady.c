#include "lvds/kernels/receive_steady.h"

static int track_clock(const lvds_clock_prediction *prediction, uint16_t *edges)
{
    int last[2] = {prediction->rise, prediction->fall}, sum = 0;
    for (unsigned i = 0; i < LVDS_TRACKED_EDGES; i++) {
        unsigned window = lvds_edge_window(prediction, i);
        uint64_t samples = lvds_bits_peek(prediction->plane, window);
        /* Ones before the edge, and zeros after it. */
        unsigned before = (uint8_t)(prediction->inverted == i % 2 ? ~samples : samples);
        int edge = (int)window + __builtin_ctz(~before), period = edge - last[i % 2];
        if (before == 0 || before == UINT8_MAX || (before & (before + 1)) ||
            period < prediction->shortest || period > prediction->longest)
            return 0;
        last[i % 2] = edge;
        edges[i] = (uint16_t)edge;
        sum += edge;
    }
    return sum;
}

static bool sample_comb(const uint8_t *plane, const lvds_steady_comb *comb, int delay,
                        uint8_t *bits)
{
    int64_t position = comb->position + (int64_t)delay * comb->step, stride = comb->stride;
    uint64_t differs = 0;
    for (int group = 0; group < LVDS_STEADY_GROUPS; group++) {
        uint32_t word = 0;
        for (unsigned j = 0; j < 32; j++) {
            size_t at = (size_t)(position >> 16) + (j * comb->step >> 4);
            uint64_t samples = lvds_bits_peek(plane, at / 256);
            word |= (uint32_t)(samples & 1) << j;
            differs |= samples ^ samples >> (at % 256 + comb->later) / 256;
        }
        memcpy(bits + 4 * group, &word, sizeof word);
        position += stride;
        stride += comb->bend;
    }
    return !(differs & 1);
}

static size_t sample(const lvds_tap *taps, size_t tap_count, const lvds_steady_comb *combs,
                     size_t count, int delay)
{
    for (size_t c = 0; c < count; c++)
        for (const lvds_tap *tap = taps; tap < taps + tap_count; tap++)
            if (!sample_comb(tap->plane, &combs[c], delay, tap->bits + 4 * LVDS_STEADY_GROUPS * c))
                return c;
    return count;
}

lvds_steady_kernels lvds_steady_kernels_for(lvds_isa isa)
{
    lvds_steady_kernels kernels = {track_clock, sample};
    LVDS_USE_TIER(lvds_steady_kernels, isa, &kernels);
    return kernels;
}
