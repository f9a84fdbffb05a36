/* The comparator and the samples that the slicing kernels work on. */
#ifndef LVDS_KERNELS_SLICER_H
#define LVDS_KERNELS_SLICER_H

#include <math.h>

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

#endif
