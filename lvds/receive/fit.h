/* The fitted clock. Near two samples a bit one edge's time is too coarse to sample from, so clocks
 * are averaged into knots, and a curve is fitted to the knots on either side of each span. */
#ifndef LVDS_RECEIVE_FIT_H
#define LVDS_RECEIVE_FIT_H

#include <stdbool.h>
#include <stdint.h>

#define LVDS_KNOTS_KEPT 64

/* The mean of `weight` consecutive clocks. */
typedef struct lvds_knot {
    double clock, time, weight;
} lvds_knot;

typedef struct lvds_knots {
    lvds_knot ring[LVDS_KNOTS_KEPT];
    uint64_t count;
} lvds_knots;

/* time = at + x * (slope + x * curve), x counting clocks from the centre of the fit. */
typedef struct lvds_curve {
    double at, slope, curve;
} lvds_curve;

static inline void lvds_knots_add(lvds_knots *knots, lvds_knot knot)
{
    knots->ring[knots->count++ % LVDS_KNOTS_KEPT] = knot;
}

/* The least-squares line, or parabola, through the knots in [from, to): at least two of them. */
lvds_curve lvds_knots_fit(const lvds_knots *knots, double from, double to, double centre,
                          bool parabola);

/* How far the farthest of those knots lies from the curve. */
double lvds_knots_misfit(const lvds_knots *knots, double from, double to, double centre,
                         const lvds_curve *curve);

#endif
