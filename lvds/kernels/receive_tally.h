/* Measuring every edge of a plane against the bit boundaries, many at a time. */
#ifndef LVDS_KERNELS_RECEIVE_TALLY_H
#define LVDS_KERNELS_RECEIVE_TALLY_H

#include "lvds/util.h"

enum {
    LVDS_TALLY_BINS = 64,
    LVDS_TALLY_SAMPLES = 4096, /* the most at once */
    LVDS_TALLY_UNITS = 65536   /* of phase, in a bit time */
};

/* The edges after sample `first`, up to sample `last`, and how to tell the phase of each. */
typedef struct lvds_tally {
    const uint8_t *plane;
    unsigned first, last; /* below 8, and below LVDS_TALLY_SAMPLES */
    uint16_t phase;       /* of sample 0; 0 is on a bit boundary */
    uint32_t rate;        /* 1/65536 units a sample */
    int16_t bend;         /* 2^-21 units a sample squared */
    uint16_t delay;
} lvds_tally;

/* Phases, less the delay. With no edges, the earliest is the greater. */
typedef struct lvds_extremes {
    int16_t earliest, latest;
} lvds_extremes;

/* Counts each edge in its bin, the first of which starts half a bit early. */
typedef lvds_extremes lvds_tally_edges(const lvds_tally *tally, int64_t *bins);

lvds_tally_edges lvds_tally_edges_scalar, lvds_tally_edges_avx2, lvds_tally_edges_avx512;

#endif
