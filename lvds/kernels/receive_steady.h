/* Kernels for a steady clock: its edges are found where its phase predicts them, and the lanes are
 * sampled and checked many spans at a time. Planes have LVDS_PADDING bytes to spare. */
#ifndef LVDS_KERNELS_RECEIVE_STEADY_H
#define LVDS_KERNELS_RECEIVE_STEADY_H

#include "lvds/bits.h"
#include "lvds/kernels/tier.h"

enum {
    LVDS_TRACKED_EDGES = 64,       /* found at a time */
    LVDS_EDGE_WINDOW = 8,          /* the samples in which each is looked for */
    LVDS_PHASE_UNITS = 16,         /* in a sample */
    LVDS_PERIOD_UNITS = 1024,      /* likewise */
    LVDS_MOST_TRACKED_PERIOD = 56, /* samples: four clocks then lie within 32 bytes */
    LVDS_STEADY_GROUPS = 14,       /* of 32 bits, in a span */
    LVDS_MOST_STEADY_STEP = 7,     /* samples a bit: 16 bits then lie within 16 bytes */
    LVDS_MOST_STEADY_TAPS = 5
};

/* Where a clock's next edges are expected. Samples are counted from `plane`. Each window must start
 * at least seven samples after the one before, so that no edge lies in two. */
typedef struct lvds_clock_prediction {
    const uint8_t *plane;
    bool inverted;         /* the clock's rises go from 1 to 0 */
    int rise, fall;        /* the last clock's edges, which may be negative */
    int windows[2];        /* where the next rise's and fall's windows start, in phase units */
    int period;            /* in period units */
    int shortest, longest; /* the periods that count as regular */
} lvds_clock_prediction;

/* Where a span's bits are sampled, in units of 2^-24 samples. A group of 32 bits starts at
 * `position`, which then grows by `stride`, as that does by `bend`. Bit j of it is sampled at
 * (position >> 16) + (j * step >> 4), in 1/256 samples, and checked `later` of those after. */
typedef struct lvds_steady_comb {
    int64_t position, stride, bend;
    uint16_t step;  /* 1/4096 samples a bit */
    uint16_t later; /* at most half a step */
} lvds_steady_comb;

/* A plane to sample, and where its bits go. */
typedef struct lvds_tap {
    const uint8_t *plane;
    uint8_t *bits;
} lvds_tap;

/* Writes 56 bytes to each tap for each comb, moved by `delay` / 4096 steps. Stops at a comb in
 * which any bit differs from its check, and returns how many came before it. */
typedef size_t lvds_steady_sample_kernel(const lvds_tap *taps, size_t tap_count,
                                         const lvds_steady_comb *combs, size_t count, int delay);

typedef struct lvds_steady_kernels {
    /* If each window holds one edge of the right direction and every period is regular, stores the
     * edges and returns their sum. Otherwise returns 0. Samples between windows are not read. */
    int (*track_clock)(const lvds_clock_prediction *prediction, uint16_t *edges);

    lvds_steady_sample_kernel *sample;
} lvds_steady_kernels;

lvds_steady_kernels lvds_steady_kernels_for(lvds_isa isa);

void lvds_steady_kernels_avx2(lvds_steady_kernels *kernels);
void lvds_steady_kernels_avx512(lvds_steady_kernels *kernels);
void lvds_steady_kernels_neon(lvds_steady_kernels *kernels);

/* The AVX-512 tier leaves the longest steps to this. */
lvds_steady_sample_kernel lvds_steady_sample_avx2;

/* The first sample of an edge's window. */
static inline unsigned lvds_edge_window(const lvds_clock_prediction *prediction, unsigned edge)
{
    unsigned ahead = edge / 2 * (unsigned)prediction->period;
    return ((unsigned)prediction->windows[edge % 2] +
            ahead / (LVDS_PERIOD_UNITS / LVDS_PHASE_UNITS)) /
           LVDS_PHASE_UNITS;
}

#endif
