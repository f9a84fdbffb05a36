#include "capture/analog/levels.h"

#include <math.h>

#define SMALLEST_SWING_V 0.025
#define LARGEST_CODE_V 0.1  /* the step of an oscilloscope's converter, on a scale for logic */
#define FEWEST_TO_JUDGE 256 /* samples, for their order to show noise */
/* Distance between the two groups over their mean deviation: 3.3 for Gaussian noise, 4.7 for a
 * sine. */
#define SMALLEST_SEPARATION 4.0
#define REFINEMENTS 3
#define BINS 512
#define OUTERMOST 0.005 /* of the samples at a level: those beyond are taken as spikes */
/* The lower quartile of the size of white noise's second differences, in standard deviations.
 * Edges bend the waveform too, but leave at least that quarter of the samples alone. */
#define QUARTILE_BEND 0.78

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

/* Groups the samples up to `below` and those over `above`. False if either is empty. */
static bool split(const float *volts, size_t count, double below, double above, group sides[2])
{
    sides[0] = sides[1] = (group){0};
    for (size_t i = 0; i < count; i++) {
        if (isfinite(volts[i]) && (volts[i] <= below || volts[i] > above))
            add(&sides[volts[i] > above], volts[i]);
    }
    return sides[0].count > 0 && sides[1].count > 0;
}

/* Whether the two groups on either side of `middle` are more than the two halves of noise. */
static bool are_levels(const float *volts, size_t count, double middle, const group sides[2])
{
    const double means[] = {mean_of(&sides[0]), mean_of(&sides[1])};
    double spread = 0, flips = 0, total = sides[0].count + sides[1].count;
    for (size_t i = 0; i < count; i++) {
        if (isfinite(volts[i]))
            spread += fabs(volts[i] - means[volts[i] > middle]) / total;
        flips += i > 0 && (volts[i] > middle) != (volts[i - 1] > middle);
    }
    double swing = means[1] - means[0];
    /* The tail of noise is a small, distant group too. */
    double lopsided = fmin(sides[0].count, sides[1].count) < total / 16 ? 2 : 1;
    /* Noise on two codes of a coarse scale separates perfectly, but flips as often as chance. */
    double chance_flips = 2 * sides[0].count * sides[1].count / total;
    bool random = swing < LARGEST_CODE_V && total >= FEWEST_TO_JUDGE && flips > chance_flips * 0.7;
    return swing >= SMALLEST_SWING_V && swing >= SMALLEST_SEPARATION * lopsided * spread && !random;
}

/* Two-means clustering from a first guess at the threshold. */
static bool cluster(const float *volts, size_t count, double middle, capture_levels *levels)
{
    group sides[2];
    for (int i = 0; i < REFINEMENTS; i++) {
        if (!split(volts, count, middle, middle, sides))
            return false;
        middle = (mean_of(&sides[0]) + mean_of(&sides[1])) / 2;
    }
    if (!are_levels(volts, count, middle, sides))
        return false;
    /* Samples on the slopes would pull the levels together. */
    for (int i = 0; i < REFINEMENTS; i++) {
        double low = mean_of(&sides[0]), high = mean_of(&sides[1]), slack = (high - low) / 10;
        if (!split(volts, count, low + slack, high - slack, sides))
            return false;
    }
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

static void count_in(size_t *bins, double share)
{
    if (share >= 0 && share < 1)
        bins[(int)(share * BINS)]++;
}

/* Where, from 0 to 1, the bins from `first` on in steps of `step` have passed `share` of the
 * samples that the `length` of them hold. */
static double quantile(const size_t *bins, int first, int step, int length, double share)
{
    size_t total = 0, passed = 0;
    for (int i = 0; i < length; i++)
        total += bins[first + i * step];
    int bin = first;
    for (int i = 1; i < length && (double)(passed += bins[bin]) <= share * (double)total; i++)
        bin += step;
    return (bin + 0.5) / BINS;
}

capture_reach capture_levels_reach(const float *volts, size_t count, const capture_levels *levels)
{
    size_t values[BINS] = {0}, bends[BINS] = {0};
    double swing = levels->high - levels->low, least = levels->low - swing, range = 3 * swing;
    double per_range = 1 / range, per_swing = 1 / swing;
    for (size_t i = 0; i < count; i++) {
        count_in(values, (volts[i] - least) * per_range);
        if (i >= 2)
            count_in(bends, fabs(volts[i] - 2.0 * volts[i - 1] + volts[i - 2]) * per_swing);
    }
    return (capture_reach){least + range * quantile(values, 0, 1, BINS / 2, OUTERMOST),
                           least + range * quantile(values, BINS - 1, -1, BINS / 2, OUTERMOST),
                           swing * quantile(bends, 0, 1, BINS, 0.25) / QUARTILE_BEND};
}

/* Of the samples, or of their steps from one to the next. */
static double correlate(const float *a, const float *b, size_t count, bool steps)
{
    group first = {0}, second = {0};
    double products = 0;
    for (size_t i = steps; i < count; i++) {
        double x = steps ? a[i] - a[i - 1] : a[i], y = steps ? b[i] - b[i - 1] : b[i];
        if (!isfinite(x) || !isfinite(y))
            continue;
        add(&first, x);
        add(&second, y);
        products += x * y;
    }
    double scale = sqrt(scatter_of(&first) * scatter_of(&second));
    return scale > 0 ? (products - first.sum * mean_of(&second)) / scale : 0;
}

/* Ripple that both legs share hides a pair in the samples, but hardly shows in their steps. */
double capture_levels_correlation(const float *a, const float *b, size_t count)
{
    return fmin(correlate(a, b, count, false), correlate(a, b, count, true));
}
