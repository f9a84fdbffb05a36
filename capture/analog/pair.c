#include "capture/analog/pair.h"

#define TICKS LVDS_SLICE_TICKS
#define PAIRED_BELOW (-0.8) /* correlation */
#define PARTED_ABOVE (-0.6)
#define MOST_IMBALANCE (1.0 / 3) /* one leg swings twice as far as the other */
#define MOST_IN_MIDDLE 0.14      /* of the samples: random bits with the slowest edges have 0.1 */
#define SHARP_SEPARATION 5.2     /* that of a sine is 4.7 */
#define UNPOWERED_V 0.3          /* a common-mode voltage */

enum { EXCERPT_WINDOWS = 5, REVIEWED_WINDOWS = 3, FEWEST_TO_PAIR = 16 };

typedef struct excerpt {
    const float *plus, *minus, *difference;
    size_t count;
} excerpt;

static excerpt excerpt_of(const capture_legs *legs, size_t first, size_t end)
{
    size_t at = first * CAPTURE_WINDOW;
    return (excerpt){capture_envelope_volts(legs->plus) + at,
                     capture_envelope_volts(legs->minus) + at,
                     capture_envelope_volts(legs->difference) + at,
                     capture_window_samples(legs->difference, first, end)};
}

/* The middle of where the difference moves most, which is well away from any power step. */
static excerpt busiest_excerpt(const capture_legs *legs)
{
    const capture_envelope *block = legs->difference;
    size_t busy[CAPTURE_WINDOWS] = {0}, count = 0;
    float widest = 0, usual = capture_envelope_busy_range(block);
    for (size_t w = 0; w < block->windows; w++)
        widest = LVDS_MAX(widest, capture_window_range(block, w));
    float least = 0.7f * (usual >= CAPTURE_RECEIVER_SWING_V && usual > widest / 4 ? usual : widest);
    for (size_t w = 0; w < block->windows; w++)
        if (capture_window_range(block, w) >= least)
            busy[count++] = w;
    size_t first = busy[count / 2] - LVDS_MIN(busy[count / 2], EXCERPT_WINDOWS / 2);
    return excerpt_of(legs, first, first + EXCERPT_WINDOWS);
}

/* The mean of each leg where the difference is at its low level, and at its high one. */
static void mean_legs(const excerpt *part, double low, double high, double means[2][2])
{
    double counts[2] = {0}, slack = (high - low) / 10;
    memset(means, 0, sizeof(double[2][2]));
    for (size_t i = 0; i < part->count; i++) {
        bool side = part->difference[i] > high - slack;
        if (!side && part->difference[i] > low + slack)
            continue;
        counts[side]++;
        means[0][side] += part->plus[i];
        means[1][side] += part->minus[i];
    }
    for (int i = 0; i < 4; i++)
        means[i / 2][i % 2] /= fmax(counts[i % 2], 1);
}

/* Two lanes are often at the same level, where a pair only passes through. */
static bool dwells_in_middle(const excerpt *part, const capture_levels *levels)
{
    double band = (levels->high - levels->low) / 8;
    size_t inside = 0;
    for (size_t i = 0; i < part->count; i++)
        inside += fabsf(part->difference[i]) < band;
    return (double)inside > MOST_IN_MIDDLE * (double)part->count;
}

/* Under hum the legs do not look like mirror images, but their difference has two levels on either
 * side of zero, and is cleaner than either of them. Returns its separation, or 0. */
static double separation_under_hum(const excerpt *part)
{
    capture_levels levels = capture_levels_fit(part->difference, part->count);
    if (!levels.moves || fabs(levels.low + levels.high) > (levels.high - levels.low) / 3 ||
        dwells_in_middle(part, &levels))
        return 0;
    double alone = 0;
    for (int leg = 0; leg < 2; leg++) {
        capture_levels own = capture_levels_fit(leg ? part->minus : part->plus, part->count);
        /* Levels that are further apart than a leg's could be are those of the hum. */
        if (own.high - own.low < (levels.high - levels.low) * (1 + MOST_IMBALANCE) / 2)
            alone = fmax(alone, own.separation);
    }
    return levels.separation > alone ? levels.separation : 0;
}

static double score(const excerpt *part, double most_correlation)
{
    double correlation = capture_levels_correlation(part->plus, part->minus, part->count);
    if (correlation < most_correlation)
        return 1 - correlation;
    double separation = separation_under_hum(part);
    return separation > 0 ? 1 - 1 / separation : 0;
}

double capture_pair_score(const capture_legs *legs)
{
    excerpt part = busiest_excerpt(legs);
    double found = part.count < FEWEST_TO_PAIR ? 0 : score(&part, PAIRED_BELOW);
    if (found == 0 || capture_levels_imbalance(part.plus, part.minus, part.count) > MOST_IMBALANCE)
        return 0;
    /* The difference of two lanes has a level in the middle, where that of a pair has none. */
    capture_levels levels = capture_levels_fit(part.difference, part.count);
    return levels.moves && !capture_pair_has_parted(legs, levels.high - levels.low) ? found : 0;
}

bool capture_pair_learn(const capture_legs *legs, capture_swing *difference, float *scratch)
{
    const capture_envelope *block = legs->difference;
    capture_swing_learn_switching(difference, block, scratch);
    if (difference->activity == CAPTURE_STILL) {
        excerpt part = busiest_excerpt(legs);
        capture_levels levels = capture_levels_fit(part.difference, part.count);
        if (levels.high - levels.low > (block->most - block->least) / 2)
            capture_swing_adopt(difference, block, &levels,
                                capture_levels_reach(part.difference, part.count, &levels));
    }
    capture_swing_learn_steps(difference, block);
    return difference->activity != CAPTURE_STILL;
}

void capture_pair_leg_levels(const capture_legs *legs, const capture_swing *difference,
                             capture_levels levels[2])
{
    excerpt all = excerpt_of(legs, 0, CAPTURE_WINDOWS);
    double means[2][2], quarter = capture_swing_size(difference) / 4;
    mean_legs(&all, difference->low, difference->high, means);
    double middles[] = {(means[0][0] + means[0][1]) / 2, (means[1][0] + means[1][1]) / 2};
    /* Hum does not average out over a level that is rare. */
    double half = (means[0][1] - means[0][0]) / 2;
    half = fabs(half - quarter) <= MOST_IMBALANCE * quarter ? half : quarter;
    for (int leg = 0; leg < 2; leg++, half = 2 * quarter - half)
        levels[leg] = (capture_levels){
            .moves = true, .low = middles[leg] - half, .high = middles[leg] + half};
}

/* Where two lanes are at the same level, their sum steps by half the difference's swing, and a
 * pair's does not. A few samples of a window show that, if it is common. */
static bool is_suspect(const capture_legs *legs, size_t window, double size)
{
    float plus = capture_window_range(legs->plus, window),
          minus = capture_window_range(legs->minus, window);
    if (LVDS_MIN(plus, minus) < LVDS_MAX(plus, minus) / 2)
        return true;
    excerpt part = excerpt_of(legs, window, window + 1);
    float low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < part.count; i += 17) {
        low = LVDS_MIN(low, part.plus[i] + part.minus[i]);
        high = LVDS_MAX(high, part.plus[i] + part.minus[i]);
    }
    return high - low > size / 3;
}

static bool is_idle(const capture_envelope *difference, size_t window, double size)
{
    return window >= difference->windows ||
           fmaxf(-difference->lows[window], difference->highs[window]) < size / 4;
}

static bool has_sharp_levels(const float *leg, size_t count, double size)
{
    capture_levels levels = capture_levels_fit(leg, count);
    return levels.separation > SHARP_SEPARATION &&
           fabs(levels.high - levels.low - size / 2) < size / 5;
}

/* A pair that is not driven has both legs at one voltage too, and hum may move that. */
static bool shows_two_lanes(const capture_legs *legs, size_t window, double size)
{
    excerpt part = excerpt_of(legs, window, window + 1);
    bool near_idle = is_idle(legs->difference, window - 1, size) ||
                     is_idle(legs->difference, window, size) ||
                     is_idle(legs->difference, window + 1, size);
    if (near_idle && !has_sharp_levels(part.plus, part.count, size) &&
        !has_sharp_levels(part.minus, part.count, size))
        return false;
    return score(&part, PARTED_ABOVE) == 0;
}

bool capture_pair_has_parted(const capture_legs *legs, double size)
{
    size_t suspects[CAPTURE_WINDOWS], count = 0, moving = 0, failed = 0;
    for (size_t w = 0; w < legs->plus->windows; w++) {
        float range =
            fmaxf(capture_window_range(legs->plus, w), capture_window_range(legs->minus, w));
        /* Hum alone moves both legs, and leaves their difference at one of its levels. */
        bool at_level = capture_window_range(legs->difference, w) < 0.45 * size &&
                        fabsf(capture_window_centre(legs->difference, w)) > size / 4;
        if (range < size / 3 || at_level || range > 1.5 * size)
            continue;
        moving++;
        if (is_suspect(legs, w, size))
            suspects[count++] = w;
    }
    if (count == 0 || count < moving / 5)
        return false;
    for (size_t i = 0; i < REVIEWED_WINDOWS; i++) {
        size_t window = suspects[(2 * i + 1) * count / (2 * (size_t)REVIEWED_WINDOWS)];
        failed += shows_two_lanes(legs, window, size);
    }
    return failed > REVIEWED_WINDOWS / 2;
}

/* Averages the middle third of each run. */
void capture_pair_measure(const capture_legs *legs, const capture_baseline *baseline,
                          const int64_t *ticks, size_t count, int64_t first_tick, lvds_volts *seen)
{
    const float *plus = capture_envelope_volts(legs->plus),
                *minus = capture_envelope_volts(legs->minus);
    /* How many windows before each are not steady. */
    size_t unsteady[CAPTURE_WINDOWS + 1] = {0};
    for (size_t w = 0; w < baseline->windows; w++)
        unsteady[w + 1] = unsteady[w] + !capture_baseline_is_steady(baseline, w);
    float swings[2] = {INFINITY, -INFINITY}, commons[2] = {INFINITY, -INFINITY};
    for (size_t e = 1; e < count; e++) {
        if (ticks[e - 1] < first_tick)
            continue;
        size_t from = (size_t)(ticks[e - 1] - first_tick),
               length = (size_t)(ticks[e] - ticks[e - 1]);
        size_t first = (from + length / 3 + TICKS - 1) / TICKS,
               last = (from + length * 2 / 3) / TICKS;
        if (first > last || last >= legs->plus->count ||
            unsteady[last / CAPTURE_WINDOW + 1] != unsteady[first / CAPTURE_WINDOW])
            continue;
        double difference = 0, sum = 0, share = 1 / (double)(last - first + 1);
        for (size_t i = first; i <= last; i++) {
            difference += plus[i] - minus[i];
            sum += plus[i] + minus[i];
        }
        float swing = (float)(fabs(difference) * share), common = (float)(sum * share / 2);
        if (fabsf(common) < UNPOWERED_V && swing < CAPTURE_RECEIVER_SWING_V / 2)
            continue;
        swings[0] = LVDS_MIN(swings[0], swing);
        swings[1] = LVDS_MAX(swings[1], swing);
        commons[0] = LVDS_MIN(commons[0], common);
        commons[1] = LVDS_MAX(commons[1], common);
    }
    if (swings[0] > swings[1])
        return;
    seen->swing_min = fmin(seen->swing_min, swings[0]);
    seen->swing_max = fmax(seen->swing_max, swings[1]);
    seen->common_min = fmin(seen->common_min, commons[0]);
    seen->common_max = fmax(seen->common_max, commons[1]);
}
