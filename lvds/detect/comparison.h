/* The ways to compare two hypotheses by their pictures. */
#ifndef LVDS_DETECT_COMPARISON_H
#define LVDS_DETECT_COMPARISON_H

#include "lvds/detect/pixels.h"
#include "lvds/detect/points.h"

/* What counts as independent, given how two hypotheses differ. */
typedef enum detect_grouping {
    DETECT_BY_POINT,
    /* They have the same layout, and differ in the colour of each pixel. */
    DETECT_BY_LEVEL,
    /* The same, where they differ in the map: see maps.c. */
    DETECT_BY_EDGE,
    /* They differ in which port has which pixels. Where neighbours do not decide, the slope across
     * several words does, since it shows a faint gradient through noise. */
    DETECT_BY_SLOPE,
    /* They differ in when a port's words start: see shifts.c. */
    DETECT_BY_SHIFT,
    DETECT_NOT_BY_PICTURE /* the picture has no say */
} detect_grouping;

typedef struct detect_comparison {
    detect_grouping grouping;
    double low, high; /* it may stop once the evidence is outside these */
} detect_comparison;

static inline bool detect_is_decisive(detect_comparison how, double bits)
{
    return bits <= how.low || bits >= how.high;
}

static inline double detect_bounded_bits(lvds_evidence evidence)
{
    double bits = lvds_evidence_bits(&evidence);
    return LVDS_CLAMP(bits, -PRIOR_MOST_FROM_PICTURE, PRIOR_MOST_FROM_PICTURE);
}

/* Both give bits for the rival, from up to `most` points, and add the pixels read to `*work`. */
double detect_compare_maps(detect_points *points, const detect_hypothesis *held,
                           const detect_hypothesis *rival, detect_comparison how, int most,
                           int64_t *work);
double detect_compare_slopes(detect_points *points, const detect_hypothesis *held,
                             const detect_hypothesis *rival, detect_comparison how, int most,
                             int64_t *work);

double detect_compare_shifts(detect_points *points, const detect_hypothesis *held,
                             const detect_hypothesis *rival, const lvds_step_code *code);

#endif
