/* Between samples, as logic analysers store them, and bit planes.
 *
 * A sample is `unit` bytes, and its bit b is bit b % 8 of byte b / 8. Plane b holds that bit of
 * sample i as bit i % 8 of byte i / 8. Samples and planes all have LVDS_PADDING spare bytes, which
 * may be read and, in what is being made, overwritten. */
#ifndef LVDS_KERNELS_TRANSPOSE_H
#define LVDS_KERNELS_TRANSPOSE_H

#include "lvds/kernels/tier.h"
#include "lvds/util.h"

/* Kernels take whole groups of this many samples. */
#define LVDS_TRANSPOSE_GROUP 64
#define LVDS_EXTRACT_ALL_GROUP 512

/* The widest stride that `pick` and `place` take. */
#define LVDS_TRANSPOSE_MAX_STRIDE 8

/* A column is one byte of each sample. */
typedef struct lvds_transpose_kernels {
    /* column[i] = samples[i * stride] */
    void (*pick)(const uint8_t *samples, size_t stride, size_t count, uint8_t *column);
    /* samples[i * stride] = column[i] */
    void (*place)(const uint8_t *column, size_t stride, size_t count, uint8_t *samples);
    /* Bit i of `plane` becomes bit `bit` of column[i]. */
    void (*extract)(const uint8_t *column, unsigned bit, size_t count, uint8_t *plane);
    /* Bit `bit` of column[i] is set where bit i of `plane` is. */
    void (*deposit)(const uint8_t *plane, unsigned bit, size_t count, uint8_t *column);
    /* As `extract` for each bit whose entry in `planes` is not NULL, in one pass that reads ahead.
     * `count` is a multiple of LVDS_EXTRACT_ALL_GROUP. NULL in a tier for which it would be no
     * quicker. */
    void (*extract_all)(const uint8_t *column, size_t count, uint8_t *const planes[8]);
} lvds_transpose_kernels;

void lvds_transpose_init(lvds_transpose_kernels *kernels, lvds_isa isa);

/* `planes` has unit * 8 entries; those that are NULL are skipped. */
void lvds_samples_to_planes(const lvds_transpose_kernels *kernels, const uint8_t *samples,
                            size_t unit, size_t count, uint8_t *const *planes);

/* The reverse; a NULL plane is all zeros. */
void lvds_planes_to_samples(const lvds_transpose_kernels *kernels, const uint8_t *const *planes,
                            size_t unit, size_t count, uint8_t *samples);

/* Byte shuffles for tiers that shuffle 16 bytes at a time. Sixteen samples span `stride` such rows.
 * An index of 0xff selects nothing, on x86 and on Arm alike. */
typedef struct lvds_stride_shuffles {
    uint8_t pick[LVDS_TRANSPOSE_MAX_STRIDE][16];  /* where in each row the column's bytes are */
    uint8_t place[LVDS_TRANSPOSE_MAX_STRIDE][16]; /* where in the column each row's bytes are */
} lvds_stride_shuffles;

static inline void lvds_stride_shuffles_init(lvds_stride_shuffles *shuffles, size_t stride)
{
    memset(shuffles, 0xff, sizeof *shuffles);
    for (size_t i = 0; i < 16; i++) {
        size_t row = i * stride / 16, at = i * stride % 16;
        shuffles->pick[row][i] = (uint8_t)at;
        shuffles->place[row][at] = (uint8_t)i;
    }
}

void lvds_transpose_init_avx2(lvds_transpose_kernels *kernels);
void lvds_transpose_init_avx512(lvds_transpose_kernels *kernels);
void lvds_transpose_init_neon(lvds_transpose_kernels *kernels);

#endif
