/* An oscilloscope's samples to the times at which they cross a threshold. These kernels take any
 * count, and read nothing past it. */
#ifndef LVDS_KERNELS_SLICE_H
#define LVDS_KERNELS_SLICE_H

#include <math.h>

#include "lvds/kernels/tier.h"
#include "lvds/util.h"

#define LVDS_SLICE_TICKS 256  /* a sample */
#define LVDS_SLICE_WINDOW 512 /* samples */

/* Instruments write a larger number, or a NaN, for a sample that they do not have. */
#define LVDS_SLICE_MOST_VOLTS 1e9f

/* A comparator with hysteresis. Its level flips once a sample lies more than `margin` beyond the
 * threshold, and the edge is placed where the samples last crossed the threshold itself. */
typedef struct lvds_slicer {
    float threshold, margin; /* these may change between calls */
    float last;              /* sample */
    bool above;              /* it was above the threshold */
    bool level;
    int64_t crossing; /* the tick of the latest */
    int64_t tick;     /* of the next sample */
} lvds_slicer;

/* volts = code * scale + offset */
typedef struct lvds_code_scale {
    float scale, offset;
} lvds_code_scale;

typedef struct lvds_slice_kernels {
    /* From signed codes of 8 bits, and of 16. */
    void (*from_bytes)(const uint8_t *codes, size_t count, lvds_code_scale scale, float *volts);
    void (*from_words)(const uint8_t *codes, size_t count, bool big_endian, lvds_code_scale scale,
                       float *volts);
    void (*subtract)(const float *plus, const float *minus, size_t count, float *difference);
    /* The lowest and highest sample of each window, of which the last may be short. False, with
     * nothing useful in them, if a sample is missing. */
    bool (*extremes)(const float *volts, size_t count, float *lows, float *highs);
    /* Returns how many edges there are. `ticks` has room for `count` and LVDS_PADDING bytes. They
     * rise strictly, and the first may lie before these samples. No sample may be missing. */
    size_t (*slice)(lvds_slicer *slicer, const float *volts, size_t count, int64_t *ticks);
} lvds_slice_kernels;

lvds_slice_kernels lvds_slice_kernels_for(lvds_isa isa);

static inline bool lvds_is_voltage(float sample)
{
    return fabsf(sample) < LVDS_SLICE_MOST_VOLTS;
}

/* How many ticks after `before` the line to `after` meets the threshold: from 1 to a sample's. */
static inline int lvds_crossing_part(float before, float after, float threshold)
{
    float part = (before - threshold) / (before - after) * LVDS_SLICE_TICKS + 0.5f;
    part = part > 1 ? part : 1;
    return (int)(part < LVDS_SLICE_TICKS ? part : LVDS_SLICE_TICKS);
}

/* The other tiers leave to these whatever does not fill their vectors. */
extern const lvds_slice_kernels lvds_scalar_slice_kernels;

void lvds_slice_kernels_avx2(lvds_slice_kernels *kernels);
void lvds_slice_kernels_avx512(lvds_slice_kernels *kernels);
void lvds_slice_kernels_neon(lvds_slice_kernels *kernels);

#endif
