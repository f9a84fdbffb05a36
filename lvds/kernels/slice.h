/* An oscilloscope's samples to the times at which they cross a threshold. These kernels take any
 * count below 2^23, and read no volts past it. */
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

/* Signed codes of one or two bytes, followed by LVDS_PADDING readable bytes. */
typedef struct lvds_codes {
    const uint8_t *bytes;
    size_t width;
    bool big_endian;
    float scale, offset; /* volts = code * scale + offset */
} lvds_codes;

static inline float lvds_code_volts(const lvds_codes *codes, int code)
{
    return (float)code * codes->scale + codes->offset;
}

/* The same without their first `count`. */
static inline lvds_codes lvds_codes_after(lvds_codes codes, size_t count)
{
    codes.bytes += count * codes.width;
    return codes;
}

typedef struct lvds_slice_kernels {
    void (*to_volts)(lvds_codes codes, size_t count, float *volts);
    void (*subtract)(const float *plus, const float *minus, size_t count, float *difference);
    /* The lowest and highest sample of each window, of which the last may be short. False, with
     * nothing useful in them, if a sample is missing. */
    bool (*extremes)(const float *volts, size_t count, float *lows, float *highs);
    /* Returns how many edges there are. `ticks` has room for `count` and LVDS_PADDING bytes. They
     * rise strictly, and the first may lie before these samples. No sample may be missing. */
    size_t (*slice)(lvds_slicer *slicer, const float *volts, size_t count, int64_t *ticks);
    /* As `to_volts` and then those two, for a positive scale at which every code is a voltage. NULL
     * in a tier for which they would be no quicker. */
    void (*code_extremes)(lvds_codes codes, size_t count, float *lows, float *highs);
    size_t (*slice_codes)(lvds_slicer *slicer, lvds_codes codes, size_t count, int64_t *ticks);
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
