#include "capture/analog/quiet_lane.h"

/* Shares of the busy lane's swing. */
#define NEAREST_LEVEL 0.25 /* from its middle */
#define FURTHEST_LEVEL 0.8
#define STRONG_HUM 1.75 /* the range of a block */
#define BOTH_LEVELS 0.9 /* the range of a window that holds them */

#define NOISE_RANGE 5 /* times the RMS, in a window */

/* Whether the busy lane is a pair, under hum that could pass for a signal on a leg alone. */
static bool has_strong_hum(const capture_busy_lane *busy)
{
    return busy->partner &&
           busy->block->most - busy->block->least >= STRONG_HUM * capture_swing_size(busy->swing);
}

bool capture_lane_is_quiet(const capture_swing *swing, const capture_busy_lane *busy)
{
    return has_strong_hum(busy) || swing->edge_rate < busy->swing->edge_rate / 3 ||
           capture_swing_size(swing) <
               fmin(CAPTURE_RECEIVER_SWING_V, capture_swing_size(busy->swing) / 3);
}

static double middle_in(const capture_busy_lane *busy, size_t window)
{
    return capture_window_range(busy->block, window) >=
                   BOTH_LEVELS * capture_swing_size(busy->swing)
               ? capture_window_centre(busy->block, window)
               : busy->baseline->thresholds[window];
}

/* A signal as seen from the busy lane's middle. */
typedef struct relative {
    capture_envelope block;
    float middles[CAPTURE_WINDOWS]; /* of the busy lane, on the scale of `block` */
    float shared[CAPTURE_WINDOWS];  /* the part of each window's range that is noise and hum */
} relative;

/* Hum too strong or too quick for windows can be taken out sample by sample where the busy lane is
 * a pair, since the mean of its legs is the hum alone. `scratch` gets what is left. */
static bool remove_hum(relative *seen, const capture_envelope *block, const capture_busy_lane *busy,
                       float *scratch)
{
    const capture_envelope *leg = busy->block;
    if (!has_strong_hum(busy) || block->most < leg->least || block->least > leg->most)
        return false;
    const float *volts = capture_envelope_volts(block), *plus = capture_envelope_volts(leg),
                *minus = capture_envelope_volts(busy->partner);
    for (size_t i = 0; i < block->count; i++)
        scratch[i] = volts[i] - (plus[i] + minus[i]) / 2;
    return capture_envelope_of(&seen->block, busy->kernels, scratch, block->count);
}

static void relate(relative *seen, const capture_envelope *block, const capture_busy_lane *busy,
                   float *scratch)
{
    double size = capture_swing_size(busy->swing);
    bool removed = remove_hum(seen, block, busy, scratch);
    if (!removed)
        seen->block = *block;
    for (size_t w = 0; w < block->windows; w++) {
        double shared = removed ? NOISE_RANGE * busy->swing->reach.noise
                                : capture_window_range(busy->block, w) - size;
        seen->middles[w] = removed ? 0 : (float)middle_in(busy, w);
        seen->shared[w] = (float)LVDS_MAX(shared, 0);
    }
}

/* `*offset` gets the mean distance from the busy lane's middle. */
static capture_likeness compare(const relative *seen, const capture_busy_lane *busy, double *offset)
{
    const capture_envelope *block = &seen->block;
    double size = capture_swing_size(busy->swing), sum = 0;
    size_t low = 0, high = 0, both = 0, other = 0;
    for (size_t w = 0; w < block->windows; w++) {
        if (!capture_baseline_is_steady(busy->driven, w))
            continue;
        double from_middle = (capture_window_centre(block, w) - seen->middles[w]) / size;
        double own = (capture_window_range(block, w) - seen->shared[w]) / size;
        if (fabs(from_middle) > FURTHEST_LEVEL || own > 2 * FURTHEST_LEVEL)
            other++;
        else if (own > 0.5)
            both++;
        else
            ++*(fabs(from_middle) < NEAREST_LEVEL ? &other : from_middle > 0 ? &high : &low);
        sum += from_middle * size;
    }
    size_t all = low + high + both + other;
    if (all == 0)
        return CAPTURE_UNDRIVEN;
    /* A few windows may hold the start or the end of the transmitter's power. One that never rests
     * has enough edges to be judged by itself. */
    if (other > all / 8 || low + high == 0)
        return CAPTURE_UNLIKE;
    *offset = sum / (double)all;
    return both || (low && high) ? CAPTURE_AT_BOTH : high ? CAPTURE_RESTS_HIGH : CAPTURE_RESTS_LOW;
}

/* From the samples in which the link is on, less the hum; failing that, the busy lane's own. */
static void learn_levels(capture_swing *swing, const capture_envelope *block, const relative *seen,
                         const capture_busy_lane *busy, float *scratch)
{
    const capture_swing *model = busy->swing;
    const float *volts = capture_envelope_volts(&seen->block);
    size_t count = 0;
    for (size_t w = 0; w < block->windows; w++) {
        float hum = (float)(seen->middles[w] - capture_swing_threshold(model));
        size_t size = capture_baseline_is_steady(busy->driven, w)
                          ? capture_window_samples(block, w, w + 1)
                          : 0;
        for (size_t i = 0; i < size; i++)
            scratch[count++] = volts[w * CAPTURE_WINDOW + i] - hum;
    }
    capture_levels levels = capture_levels_fit(scratch, count);
    if (levels.high - levels.low >= capture_swing_size(model) / 2) {
        capture_swing_adopt(swing, block, &levels, capture_levels_reach(scratch, count, &levels));
    } else {
        levels = (capture_levels){.moves = true, .low = model->low, .high = model->high};
        capture_swing_adopt(swing, block, &levels, model->reach);
    }
    swing->is_lane = true;
}

capture_likeness capture_learn_quiet_lane(capture_swing *swing, const capture_envelope *block,
                                          const capture_busy_lane *busy, float *scratch)
{
    const capture_swing *model = busy->swing;
    double size = capture_swing_size(model), offset = 0;
    if (swing->highest_rest > model->most + size / 2)
        return CAPTURE_UNLIKE;
    relative seen;
    relate(&seen, block, busy, scratch);
    capture_likeness likeness = compare(&seen, busy, &offset);
    if (likeness == CAPTURE_AT_BOTH)
        learn_levels(swing, block, &seen, busy, scratch);
    else if (likeness == CAPTURE_RESTS_LOW || likeness == CAPTURE_RESTS_HIGH)
        capture_swing_rest(swing, capture_swing_threshold(model) + offset);
    return likeness;
}
