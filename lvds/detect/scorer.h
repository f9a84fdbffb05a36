/* The picture's evidence: which of two hypotheses gives it the shorter description. */
#ifndef LVDS_DETECT_SCORER_H
#define LVDS_DETECT_SCORER_H

#include "lvds/detect/comparison.h"

/* Each port has a step from above and a step to the right at each point. */
enum { DETECT_MAX_STEPS = 2 * LVDS_MAX_PORTS };

typedef struct detect_batch {
    int32_t lengths[DETECT_MAX_STEPS][LVDS_STEP_BATCH];
    uint16_t groups[DETECT_MAX_STEPS][LVDS_STEP_BATCH];
} detect_batch;

typedef struct detect_scorer {
    const detect_analysis *analysis;
    detect_points points;
    int limit;    /* the most points that a comparison may use */
    int64_t work; /* pixels compared so far */

    detect_hypothesis held; /* the one that others are compared with */
    lvds_step_code held_code;
    int batch_count; /* of its batches, those that have been measured */
    detect_batch batches[DETECT_MAX_POINTS / LVDS_STEP_BATCH];
    uint32_t levels_seen[LVDS_COLOUR_GROUPS];
    int32_t seam_lengths[DETECT_MAX_SEAMS];
} detect_scorer;

/* `scorer` must be zeroed. */
void detect_scorer_start(detect_scorer *scorer, const detect_analysis *analysis);
void detect_scorer_hold(detect_scorer *scorer, const detect_hypothesis *hypothesis);

/* Bits for the rival and against the held hypothesis, within PRIOR_MOST_FROM_PICTURE either way. */
double detect_scorer_compare(detect_scorer *scorer, const detect_hypothesis *rival,
                             detect_comparison how);

/* The same for another map, where lanes are missing (subset_map.c). */
double detect_scorer_compare_subset_maps(detect_scorer *scorer, const lvds_map *rival);

/* The mean length of a step of the held picture, in bits. */
double detect_scorer_step_length(detect_scorer *scorer);

/* The length of the held picture, in bits, for comparing it with one of other lines or lanes. */
double detect_scorer_length(detect_scorer *scorer);

#endif
