#include "capture/analog/levels.h"

#include <math.h>

/* Anything smaller is taken for an oscilloscope's last bits toggling. */
#define SMALLEST_SWING_V 0.025
/* Distance between the two groups over their spread: 2.7 for Gaussian noise, 4.1 for a sine. */
#define SMALLEST_SEPARATION 3.2
#define REFINEMENTS 3

typedef struct group {
    double count, sum, squares;
} group;

static double mean_of(const group *samples)
{
    return samples->count > 0 ? samples->sum / samples->count : 0;
}

static double scatter_of(const group *samples)
{
    return fmax(0, samples->squares - samples->sum * mean_of(samples));
}

static void add(group *samples, double value)
{
    samples->count++;
    samples->sum += value;
    samples->squares += value * value;
}

/* Groups the samples up to `below` and those over `above`. */
static void split(const float *volts, size_t count, double below, double above, group sides[2])
{
    sides[0] = sides[1] = (group){0};
    for (size_t i = 0; i < count; i++) {
        if (isfinite(volts[i]) && (volts[i] <= below || volts[i] > above))
            add(&sides[volts[i] > above], volts[i]);
    }
}

/* Two-means clustering from a first guess at the threshold. */
static bool cluster(const float *volts, size_t count, double middle, capture_levels *levels)
{
    group sides[2];
    for (int i = 0; i < REFINEMENTS; i++) {
        split(volts, count, middle, middle, sides);
        if (sides[0].count < 1 || sides[1].count < 1)
            return false;
        middle = (mean_of(&sides[0]) + mean_of(&sides[1])) / 2;
    }
    double swing = mean_of(&sides[1]) - mean_of(&sides[0]);
    double spread = sqrt((scatter_of(&sides[0]) + scatter_of(&sides[1])) / (double)count);
    /* The tail of noise is a small, distant group too, but it starts where the rest ends. */
    double lopsided = fmin(sides[0].count, sides[1].count) < (double)count / 16 ? 2 : 1;
    if (swing < SMALLEST_SWING_V || swing < SMALLEST_SEPARATION * lopsided * spread)
        return false;
    /* Samples on the slopes would pull the levels together. */
    split(volts, count, middle - swing * 0.4, middle + swing * 0.4, sides);
    if (sides[0].count < 1 || sides[1].count < 1)
        return false;
    *levels = (capture_levels){true, mean_of(&sides[0]), mean_of(&sides[1])};
    return true;
}

capture_levels capture_levels_fit(const float *volts, size_t count)
{
    group all = {0};
    float least = INFINITY, most = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        if (!isfinite(volts[i]))
            continue;
        add(&all, volts[i]);
        least = volts[i] < least ? volts[i] : least;
        most = volts[i] > most ? volts[i] : most;
    }
    capture_levels levels = {false, mean_of(&all), mean_of(&all)};
    /* The mean shrugs off a spike; the middle of the range finds rare pulses. */
    if (most > least && !cluster(volts, count, mean_of(&all), &levels))
        cluster(volts, count, ((double)least + most) / 2, &levels);
    return levels;
}

double capture_levels_correlation(const float *a, const float *b, size_t count)
{
    group first = {0}, second = {0};
    double products = 0;
    for (size_t i = 0; i < count; i++) {
        if (!isfinite(a[i]) || !isfinite(b[i]))
            continue;
        add(&first, a[i]);
        add(&second, b[i]);
        products += (double)a[i] * b[i];
    }
    double scale = sqrt(scatter_of(&first) * scatter_of(&second));
    return scale > 0 ? (products - first.sum * mean_of(&second)) / scale : 0;
}
