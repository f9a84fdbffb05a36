/* Limits, and the one rule by which a measurement is held against them. Plain data. */
#ifndef LVDS_VERDICT_H
#define LVDS_VERDICT_H

#include "lvds/measure.h"

typedef enum lvds_verdict { LVDS_PASS, LVDS_FAIL, LVDS_UNMEASURABLE } lvds_verdict;

static inline const char *lvds_verdict_name(lvds_verdict verdict)
{
    return verdict == LVDS_PASS ? "pass" : verdict == LVDS_FAIL ? "fail" : "unmeasurable";
}

typedef struct lvds_limit {
    double min, max;    /* both included; NaN where there is none */
    double uncertainty; /* the most by which sampling may have moved a value */
    bool usual;         /* no panel states this limit, so the usual one stands in */
    /* The capture may misread bits, so a failure needs at least this many values, all past the
     * limit. 0 if one is enough. */
    int64_t values_to_fail;
} lvds_limit;

/* How far the value lies inside the nearer end: negative outside, infinite without a limit. */
double lvds_limit_margin(const lvds_limit *limit, double value);

/* A value fails if it is past the limit by more than the uncertainty, and passes if it is inside by
 * as much. Between the two it is unmeasurable, unless the uncertainty is negligible. */
lvds_verdict lvds_limit_verdict(const lvds_limit *limit, double value);

typedef struct lvds_result {
    lvds_limit limit;
    double worst;         /* furthest past the limit, or else nearest to it; NaN without values */
    lvds_verdict verdict; /* unmeasurable also without values, or without a limit */
} lvds_result;

/* Judges any set of values: those of a capture, or those of one frame's lines. */
lvds_result lvds_judge(const lvds_limit *limit, const lvds_stat *values);

typedef struct lvds_lane_results {
    lvds_result skew;        /* bit times by which the lane is later than its clock */
    lvds_result setup, hold; /* ticks; they have values only if every edge was measured */
} lvds_lane_results;

/* The skews are in the units of lvds_line, so that their limits apply to single lines too. */
typedef struct lvds_results {
    lvds_result skew_lr;    /* clocks */
    lvds_result skew_eo[2]; /* ticks */
    lvds_lane_results lanes[LVDS_MAX_PORTS][LVDS_MAX_LANES];
} lvds_results;

/* The one with the worse verdict (fail, then unmeasurable), or else the smaller margin. A result
 * without values is never the worse. */
lvds_result lvds_result_worse(lvds_result a, lvds_result b);

#endif
