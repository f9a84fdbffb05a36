#include "lvds/receive/fit.h"

#include <math.h>

#include "lvds/util.h"

/* Lighter knots, at the ends of a run, are too noisy to judge a fit by. */
#define TELLING_WEIGHT 16

static const lvds_knot *knot_at(const lvds_knots *knots, uint64_t index)
{
    return &knots->ring[index % LVDS_KNOTS_KEPT];
}

static void find_window(const lvds_knots *knots, double from, double to, uint64_t *first,
                        uint64_t *end)
{
    uint64_t oldest = knots->count - LVDS_MIN(knots->count, LVDS_KNOTS_KEPT);
    *end = knots->count;
    while (*end > oldest && knot_at(knots, *end - 1)->clock >= to)
        --*end;
    *first = *end;
    while (*first > oldest && knot_at(knots, *first - 1)->clock >= from)
        --*first;
}

static bool are_whole(const lvds_knots *knots, uint64_t first, uint64_t end)
{
    while (first < end && knot_at(knots, first)->weight == LVDS_KNOT_CLOCKS)
        first++;
    return first == end;
}

lvds_curve lvds_knots_fit(const lvds_knots *knots, double from, double to, double centre,
                          bool parabola)
{
    uint64_t first, end;
    find_window(knots, from, to, &first, &end);
    if (parabola && end - first == 4 && are_whole(knots, first, end))
        return lvds_knots_fit_four(knots, first, centre);
    double base = knot_at(knots, first)->time;
    double w = 0, x1 = 0, x2 = 0, x3 = 0, x4 = 0, t0 = 0, t1 = 0, t2 = 0;
    for (uint64_t i = first; i < end; i++) {
        const lvds_knot *knot = knot_at(knots, i);
        double x = knot->clock - centre, t = knot->time - base;
        double wx = knot->weight * x, wxx = wx * x;
        w += knot->weight, x1 += wx, x2 += wxx, x3 += wxx * x, x4 += wxx * x * x;
        t0 += knot->weight * t, t1 += wx * t, t2 += wxx * t;
    }
    /* The normal equations, with the constant term eliminated. */
    double a = x2 * w - x1 * x1, b = x3 * w - x1 * x2, c = x4 * w - x2 * x2;
    double p = t1 * w - x1 * t0, q = t2 * w - x2 * t0;
    double per_a = 1 / a, per_w = 1 / w;
    lvds_curve fit = {.curve = parabola ? (a * q - b * p) / (a * c - b * b) : 0};
    fit.slope = (p - b * fit.curve) * per_a;
    fit.at = base + (t0 - x1 * fit.slope - x2 * fit.curve) * per_w;
    return fit;
}

double lvds_knots_misfit(const lvds_knots *knots, double from, double to, double centre,
                         const lvds_curve *curve)
{
    uint64_t first, end;
    find_window(knots, from, to, &first, &end);
    double worst = 0;
    for (uint64_t i = first; i < end; i++) {
        const lvds_knot *knot = knot_at(knots, i);
        double x = knot->clock - centre;
        double off = fabs(knot->time - curve->at - x * (curve->slope + x * curve->curve));
        if (knot->weight >= TELLING_WEIGHT && off > worst)
            worst = off;
    }
    return worst;
}
