/* An oscilloscope's samples to the times at which they cross a threshold. These kernels take any
 * count below 2^23, and read no volts past it. */
#ifndef LVDS_KERNELS_SLICE_H
#define LVDS_KERNELS_SLICE_H

#include "lvds/kernels/slicer.h"
#include "lvds/kernels/tier.h"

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

/* The other tiers leave to these whatever does not fill their vectors. */
extern const lvds_slice_kernels lvds_scalar_slice_kernels;

void lvds_slice_kernels_avx2(lvds_slice_kernels *kernels);
void lvds_slice_kernels_avx512(lvds_slice_kernels *kernels);
void lvds_slice_kernels_neon(lvds_slice_kernels *kernels);

#endif
