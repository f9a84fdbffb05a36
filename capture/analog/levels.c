#include "capture/analog/levels.h"

#include <math.h>

#define LARGEST_CODE_V 0.1  /* the step of an oscilloscope's converter, on a scale for logic */
#define FEWEST_TO_JUDGE 256 /* samples, for their order to show noise */
/* Distance between the two groups over their mean deviation: 3.3 for Gaussian noise, 4.7 for a
 * sine. */
#define SMALLEST_SEPARATION 4.0
#define BEST_SEPARATION 1e6
#define REFINEMENTS 3
#define SETTLED 0.01 /* of the swing: a refinement that changes less is the last */
/* For a signal that has no two levels to count as moving: */
#define SMALLEST_RANGE_V 1.0
#define FEWEST_SWINGS 4
#define CLEAR_OF_NOISE 20 /* times the RMS */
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

/* The means of the samples up to `below` and of those over `above`. False if either group is empty.
 * Written without branches, which data would mislead. */
static bool split(const float *volts, size_t count, double below, double above, double means[2],
                  size_t sizes[2])
{
    double sums[2] = {0};
    size_t low = 0, high = 0;
    for (size_t i = 0; i < count; i++) {
        int is_low = volts[i] <= below, is_high = volts[i] > above;
        sums[0] += volts[i] * (float)is_low;
        sums[1] += volts[i] * (float)is_high;
        low += (size_t)is_low;
        high += (size_t)is_high;
    }
    if (!low || !high)
        return false;
    means[0] = sums[0] / (double)(sizes[0] = low);
    means[1] = sums[1] / (double)(sizes[1] = high);
    return true;
}

/* The separation of the groups on either side of `middle`, or 0 if they may be the two halves of
 * noise. */
static double separation_of(const float *volts, size_t count, double middle, const double means[2],
                            const size_t sizes[2])
{
    double spread = 0, total = (double)count, swing = means[1] - means[0];
    size_t flips = 0;
    for (size_t i = 0; i < count; i++) {
        spread += fabs(volts[i] - means[volts[i] > middle]);
        flips += (volts[i] > middle) != (volts[i - (i > 0)] > middle);
    }
    double separation = fmin(swing * total / spread, BEST_SEPARATION);
    /* The tail of noise is a small, distant group too. */
    double lopsided = (double)(sizes[0] < sizes[1] ? sizes[0] : sizes[1]) < total / 16 ? 2 : 1;
    /* Noise on two codes of a coarse scale separates perfectly, but flips as often as chance. */
    double chance_flips = 2 * (double)sizes[0] * (double)sizes[1] / total;
    bool random =
        swing < LARGEST_CODE_V && total >= FEWEST_TO_JUDGE && (double)flips > chance_flips * 0.7;
    bool levels = swing >= CAPTURE_SMALLEST_SWING_V && separation >= SMALLEST_SEPARATION * lopsided;
    return levels && !random ? separation : 0;
}

static size_t count_edges(const float *volts, size_t count, const double levels[2])
{
    double quarter = (levels[1] - levels[0]) / 4;
    size_t edges = 0;
    unsigned level = volts[0] > levels[0] + 2 * quarter;
    for (size_t i = 0; i < count; i++) {
        unsigned next =
            (volts[i] > levels[1] - quarter) | (level & (volts[i] > levels[0] + quarter));
        edges += next ^ level;
        level = next;
    }
    return edges;
}

/* Two-means clustering from a first guess at the threshold. */
static bool cluster(const float *volts, size_t count, double middle, capture_levels *levels)
{
    double means[2];
    size_t sizes[2];
    for (int i = 0, settled = false; i < REFINEMENTS && !settled; i++) {
        if (!split(volts, count, middle, middle, means, sizes))
            return false;
        settled = fabs((means[0] + means[1]) / 2 - middle) < SETTLED * (means[1] - means[0]);
        middle = (means[0] + means[1]) / 2;
    }
    double separation = separation_of(volts, count, middle, means, sizes);
    if (separation == 0)
        return false;
    /* Samples on the slopes would pull the levels together. */
    for (int i = 0; i < REFINEMENTS; i++) {
        double slack = (means[1] - means[0]) / 10;
        if (!split(volts, count, means[0] + slack, means[1] - slack, means, sizes))
            return false;
    }
    *levels =
        (capture_levels){true, means[0], means[1], separation, count_edges(volts, count, means)};
    return true;
}

capture_levels capture_levels_fit(const float *volts, size_t count)
{
    double sum = 0;
    float least = INFINITY, most = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        sum += volts[i];
        least = volts[i] < least ? volts[i] : least;
        most = volts[i] > most ? volts[i] : most;
    }
    double mean = count ? sum / (double)count : 0;
    capture_levels levels = {.low = mean, .high = mean};
    /* The mean shrugs off a spike; the middle of the range finds rare pulses. */
    if (most - least >= CAPTURE_SMALLEST_SWING_V && !cluster(volts, count, mean, &levels))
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

capture_levels capture_levels_of_range(const float *volts, size_t count, double least, double most)
{
    double third = (most - least) / 3, middle[] = {least + third, most - third};
    capture_levels levels = {.moves = true, .low = middle[0], .high = middle[1]};
    if (most - least < SMALLEST_RANGE_V)
        return (capture_levels){0};
    levels.edges = count_edges(volts, count, middle);
    capture_reach reach = capture_levels_reach(volts, count, &levels);
    levels.low = reach.low;
    levels.high = reach.high;
    levels.moves =
        levels.edges >= FEWEST_SWINGS && reach.high - reach.low >= CLEAR_OF_NOISE * reach.noise;
    return levels;
}

/* Of the samples, or of their steps from one to the next. */
static double correlate(const float *a, const float *b, size_t count, bool steps)
{
    group first = {0}, second = {0};
    double products = 0;
    for (size_t i = steps; i < count; i++) {
        double x = steps ? a[i] - a[i - 1] : a[i], y = steps ? b[i] - b[i - 1] : b[i];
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

static double imbalance_of(const float *a, const float *b, size_t count, bool steps)
{
    group sums = {0}, differences = {0};
    double products = 0;
    for (size_t i = steps; i < count; i++) {
        double x = steps ? a[i] - a[i - 1] : a[i], y = steps ? b[i] - b[i - 1] : b[i];
        double sum = x + y, difference = x - y;
        add(&sums, sum);
        add(&differences, difference);
        products += sum * difference;
    }
    double scatter = scatter_of(&differences);
    return scatter > 0 ? fabs(products - sums.sum * mean_of(&differences)) / scatter : 0;
}

/* Slow hum may keep time with a lane's lines, and so seem part of it, but not with its edges. */
double capture_levels_imbalance(const float *a, const float *b, size_t count)
{
    return fmin(imbalance_of(a, b, count, false), imbalance_of(a, b, count, true));
}
