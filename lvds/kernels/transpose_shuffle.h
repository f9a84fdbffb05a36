/* Byte shuffles for tiers that shuffle 16 bytes at a time. Sixteen samples span `stride` such rows.
 * An index of 0xff selects nothing, on x86 and on Arm alike. */
#ifndef LVDS_KERNELS_TRANSPOSE_SHUFFLE_H
#define LVDS_KERNELS_TRANSPOSE_SHUFFLE_H

#include "lvds/kernels/transpose.h"
#include "lvds/util.h"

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

#endif
