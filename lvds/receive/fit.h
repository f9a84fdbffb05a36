/* The fitted clock. Near two samples a bit one edge's time is too coarse to sample from, so clocks
 * are averaged into knots, and a curve is fitted to the knots on either side of each span. */
#ifndef LVDS_RECEIVE_FIT_H
#define LVDS_RECEIVE_FIT_H

#include <stdbool.h>
#include <stdint.h>

#define LVDS_KNOTS_KEPT 64
#define LVDS_KNOT_CLOCKS 32 /* the most in a knot */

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

/* The usual case of that: the parabola through four whole knots from number `first` on. They are
 * evenly spaced, so their mean, tilt and bend are independent and no equations need solving. */
static inline lvds_curve lvds_knots_fit_four(const lvds_knots *knots, uint64_t first, double centre)
{
    const double per_clock = 1.0 / LVDS_KNOT_CLOCKS;
    const lvds_knot *second = &knots->ring[(first + 1) % LVDS_KNOTS_KEPT];
    double a = knots->ring[first % LVDS_KNOTS_KEPT].time, b = second->time;
    double c = knots->ring[(first + 2) % LVDS_KNOTS_KEPT].time;
    double d = knots->ring[(first + 3) % LVDS_KNOTS_KEPT].time;
    double bend = ((d - c) - (b - a)) / 4, tilt = 0.3 * (d - a) + 0.1 * (c - b);
    double x = (centre - second->clock) * per_clock - 0.5; /* knots, from the middle of the four */
    return (lvds_curve){b + ((c - b) / 2 + x * tilt + (x * x - 0.25) * bend),
                        (tilt + 2 * x * bend) * per_clock, bend * (per_clock * per_clock)};
}

/* How far the farthest of those knots lies from the curve. */
double lvds_knots_misfit(const lvds_knots *knots, double from, double to, double centre,
                         const lvds_curve *curve);

#endif
