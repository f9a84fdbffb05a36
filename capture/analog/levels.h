/* Statistics of a stretch of volts. No sample may be missing. */
#ifndef CAPTURE_ANALOG_LEVELS_H
#define CAPTURE_ANALOG_LEVELS_H

#include <stdbool.h>
#include <stddef.h>

#define CAPTURE_SMALLEST_SWING_V 0.025

typedef struct capture_levels {
    bool moves;       /* there are two levels, and not just one with noise */
    double low, high; /* both the mean unless it moves */
    /* If it moves: */
    double separation; /* the distance between its two groups of samples, over their spread */
    size_t edges;      /* from one level to the other */
} capture_levels;

capture_levels capture_levels_fit(const float *volts, size_t count);

/* For samples that fall into no two groups, yet swing to and fro far beyond their noise: levels
 * about the middle of their range. They do not move if the samples are not like that. */
capture_levels capture_levels_of_range(const float *volts, size_t count, double least, double most);

/* From -1, for mirror images, to 1; 0 if either is constant. */
double capture_levels_correlation(const float *a, const float *b, size_t count);

/* From 0 to 1: how much further one of two mirror images swings than the other, over the sum of
 * their swings. What the two share does not count. */
double capture_levels_imbalance(const float *a, const float *b, size_t count);

/* How far a channel swings in its longest runs, and its RMS noise, in volts. */
typedef struct capture_reach {
    double low, high, noise;
} capture_reach;

/* `levels` are those that were fitted to these samples, and must move. */
capture_reach capture_levels_reach(const float *volts, size_t count, const capture_levels *levels);

#endif
