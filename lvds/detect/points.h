/* The places in the picture at which hypotheses are compared. */
#ifndef LVDS_DETECT_POINTS_H
#define LVDS_DETECT_POINTS_H

#include "lvds/detect/analysis.h"

#define DETECT_MAX_POINTS 16384
#define DETECT_MAX_SEAMS 64
#define DETECT_SLOPE_REACH 4

/* A word with its neighbours to the right and above, on every port. */
typedef struct detect_point {
    int word, above, below;
    int reach; /* how many words on either side are in the line, up to DETECT_SLOPE_REACH */
} detect_point;

/* No two points hold the same bits, so a pattern that repeats counts only once. */
typedef struct detect_points {
    const detect_analysis *analysis;
    detect_point items[DETECT_MAX_POINTS];
    int count;
    detect_line seams[DETECT_MAX_SEAMS]; /* lines whose ends are compared, for the halves' order */
    int seam_count;
    uint64_t seed;
    int effort_left;
    uint32_t seen[4 * DETECT_MAX_POINTS];
} detect_points;

/* `points` must be zeroed. */
void detect_points_start(detect_points *points, const detect_analysis *analysis);

/* Draws until there are `wanted`, or the picture has no more. Returns how many of those there are.
 */
int detect_points_draw(detect_points *points, int wanted);

/* The index of the first line that is not all of the first pixel's colour, or else the count. */
int detect_first_varied_line(const detect_analysis *analysis);

#endif
