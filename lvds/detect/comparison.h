/* The ways to compare two hypotheses by their pictures. */
#ifndef LVDS_DETECT_COMPARISON_H
#define LVDS_DETECT_COMPARISON_H

#include "lvds/detect/pixels.h"
#include "lvds/detect/points.h"

/* What counts as independent, given how two hypotheses differ. */
typedef enum detect_witnesses {
    DETECT_BY_POINT,
    DETECT_BY_COLOUR, /* they have the same layout, and differ in the colour of each pixel */
    /* They differ in the map. That changes each level of each colour in its own way, and screen
     * text makes many colours of a few levels, so each level is one witness. */
    DETECT_BY_LEVEL,
    /* They differ in which port has which pixels. Where neighbours do not decide, the slope across
     * several words does, since it shows a faint gradient through noise. */
    DETECT_BY_SLOPE,
    DETECT_NO_WITNESS /* the picture has no say */
} detect_witnesses;

typedef struct detect_comparison {
    detect_witnesses witnesses;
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
double detect_compare_levels(detect_points *points, const detect_hypothesis *held,
                             const detect_hypothesis *rival, detect_comparison how, int most,
                             int64_t *work);
double detect_compare_slopes(detect_points *points, const detect_hypothesis *held,
                             const detect_hypothesis *rival, detect_comparison how, int most,
                             int64_t *work);

#endif
