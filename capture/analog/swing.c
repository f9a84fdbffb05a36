#include "capture/analog/swing.h"

/* Hysteresis is twice the noise within these shares of the swing. More would swallow the single
 * bits that a lossy cable has shrunk. */
#define LEAST_HYSTERESIS 0.04
#define MOST_HYSTERESIS 0.125
#define WEAK_HYSTERESIS 0.45
#define NEGLIGIBLE_OFFSET 0.03 /* of the swing, between the eye's centre and the levels' middle */
#define FURTHER 0.04           /* of the swing: going this much further than before is news */
#define BUSIER 1.25f           /* times the range before */
#define SHARP 0.75             /* of the swing: what an edge covers within two windows */
#define SLOPE_SEPARATION 4.4   /* that of a straight slope is 4 */
#define FAR_LARGER 3           /* times a swing, which shows that it was only crosstalk */

/* Volts. A lane may be probed across its pair or on one leg, which has the receiver's range. */
#define LEAST_LANE_SWING 0.05
#define MOST_LANE_SWING 1.2
#define LEAST_LEG_SWING 0.08
#define LOWEST_LEG 0.3
#define HIGHEST_LEG 2.4

enum { FEWEST_SWITCHES = 6, LONGEST_WAIT = 16 };

/* In windows. The longer is for a hundred samples a bit and more. */
static const size_t excerpt_lengths[] = {4, 32};

static double middle_of(const capture_swing *self)
{
    return (self->low + self->high) / 2;
}

static double size_of(const capture_levels *levels)
{
    return levels->high - levels->low;
}

/* After a lossy cable only long runs reach the true levels, so the mean levels lean towards the
 * commoner bit. The eye's centre lies midway between the furthest that the channel has gone. */
double capture_swing_threshold(const capture_swing *self)
{
    double centre = (self->reach.low + self->reach.high) / 2, middle = middle_of(self);
    return fabs(centre - middle) > NEGLIGIBLE_OFFSET * capture_swing_size(self) ? centre : middle;
}

double capture_swing_hysteresis(const capture_swing *self)
{
    double size = capture_swing_size(self);
    /* What is this weak and this noisy is rather hum than a lane, and must not chatter. */
    if (size < 1.25 * CAPTURE_RECEIVER_SWING_V && self->reach.noise > size / 10)
        return WEAK_HYSTERESIS * size;
    return LVDS_CLAMP(2 * self->reach.noise, LEAST_HYSTERESIS * size, MOST_HYSTERESIS * size);
}

void capture_swing_begin(capture_swing *self, const capture_envelope *block)
{
    if (!self->begun)
        self->least = self->most = self->highest_rest = block->least;
    self->least = LVDS_MIN(self->least, block->least);
    self->most = LVDS_MAX(self->most, block->most);
    for (size_t w = 0; w < block->windows; w++)
        self->highest_rest = LVDS_MAX(self->highest_rest, block->lows[w]);
    float busy = capture_envelope_busy_range(block);
    self->fresh = false;
    self->stirred = busy > BUSIER * self->busiest_range && busy >= LEAST_LANE_SWING;
    self->busier = busy > BUSIER * self->busy_range;
    self->search_due = !self->begun || self->blocks_to_wait == 0 || self->busier ||
                       busy * BUSIER < self->busy_range;
    self->blocks_to_wait -= self->blocks_to_wait > 0;
    self->busy_range = busy;
    self->busiest_range = LVDS_MAX(self->busiest_range, busy);
    self->begun = true;
}

static void search_later(capture_swing *self)
{
    self->blocks_to_wait = self->last_wait = LVDS_MIN(2 * self->last_wait + 1, LONGEST_WAIT);
}

/* Whether these are the levels of one leg of a pair, so that a fall to 0 V is the power going. */
static bool is_leg(const capture_swing *self, double low, double high)
{
    return high - low >= LEAST_LEG_SWING && high - low <= MOST_LANE_SWING && low >= LOWEST_LEG &&
           high <= HIGHEST_LEG && self->highest_rest <= HIGHEST_LEG;
}

static bool switches_in(const capture_envelope *block, size_t window, double low, double high)
{
    double size = high - low, range = capture_window_range(block, window);
    return range >= size / 2 && range <= 2.5 * size &&
           fabs(capture_window_centre(block, window) - (low + high) / 2) <= size / 2;
}

/* Over two windows, so that no edge is cut; a tenth of them may hold spikes. */
static double span_of(const capture_envelope *block, double low, double high)
{
    float spans[CAPTURE_WINDOWS];
    size_t count = 0;
    for (size_t w = 0; w < block->windows; w++) {
        size_t next = LVDS_MIN(w + 1, block->windows - 1);
        spans[count] =
            fmaxf(block->highs[w], block->highs[next]) - fminf(block->lows[w], block->lows[next]);
        count += spans[count] >= (high - low) / 2 && spans[count] <= 2.5 * (high - low);
    }
    return capture_largest_but(spans, count, count / 10);
}

/* Whether two windows go further than any did before. A fall to 0 V does not count on a lane. */
static bool goes_further(capture_swing *self, const capture_envelope *block)
{
    float depths[CAPTURE_WINDOWS], highs[CAPTURE_WINDOWS];
    size_t count = 0;
    for (size_t w = 0; w < block->windows; w++) {
        depths[count] = -block->lows[w];
        highs[count] = block->highs[w];
        count += !self->is_lane || switches_in(block, w, self->low, self->high);
    }
    float low = -capture_largest_but(depths, count, 1), high = capture_largest_but(highs, count, 1);
    double slack = FURTHER * capture_swing_size(self);
    if (!count || (low >= self->outer_low - slack && high <= self->outer_high + slack))
        return false;
    self->outer_low = LVDS_MIN(self->outer_low, low);
    self->outer_high = LVDS_MAX(self->outer_high, high);
    return true;
}

void capture_swing_adopt(capture_swing *self, const capture_envelope *block,
                         const capture_levels *levels, capture_reach reach)
{
    double size = size_of(levels);
    self->activity = CAPTURE_STEPS;
    self->low = levels->low;
    self->high = levels->high;
    self->reach = reach;
    self->span = span_of(block, levels->low, levels->high);
    self->edge_rate = 0;
    self->is_lane =
        size >= LEAST_LANE_SWING && size <= MOST_LANE_SWING && self->span >= SHARP * size;
    self->outer_low = (float)levels->low;
    self->outer_high = (float)levels->high;
    goes_further(self, block);
    self->fresh = true;
    self->blocks_to_wait = self->last_wait = 0;
}

void capture_swing_rest(capture_swing *self, double volts)
{
    self->activity = CAPTURE_STILL;
    self->low = self->high = self->reach.low = self->reach.high = volts;
    self->edge_rate = 0;
    self->is_lane = self->fresh = false;
}

/* The windows in which the signal switches between these levels, end to end. */
static size_t gather(const capture_envelope *block, double low, double high, float *into)
{
    size_t count = 0;
    for (size_t w = 0; w < block->windows; w++) {
        size_t size =
            switches_in(block, w, low, high) ? capture_window_samples(block, w, w + 1) : 0;
        memcpy(into + count, capture_envelope_volts(block) + w * CAPTURE_WINDOW,
               size * sizeof *into);
        count += size;
    }
    return count;
}

typedef struct excerpt {
    const float *volts;
    size_t count;
    capture_levels levels;
} excerpt;

static float range_of(const capture_envelope *block, size_t first, size_t end)
{
    float low = block->lows[first], high = block->highs[first];
    for (size_t w = first + 1; w < LVDS_MIN(end, block->windows); w++) {
        low = LVDS_MIN(low, block->lows[w]);
        high = LVDS_MAX(high, block->highs[w]);
    }
    return high - low;
}

/* A noisy slope has a few edges too, but its samples hardly fall into two groups. */
static bool is_switching(const capture_levels *levels)
{
    return levels->edges >=
           (levels->separation > SLOPE_SEPARATION ? FEWEST_SWITCHES : 4 * FEWEST_SWITCHES);
}

/* The first excerpt that switches, and not just with the crosstalk of what comes later. */
static bool find_switching(const capture_swing *self, const capture_envelope *block, excerpt *found)
{
    double least = fmax(self->busy_range / FAR_LARGER, CAPTURE_SMALLEST_SWING_V);
    for (size_t i = 0; i < LVDS_COUNT(excerpt_lengths); i++) {
        for (size_t w = 0, length = excerpt_lengths[i]; w < block->windows; w += length) {
            if (range_of(block, w, w + length) < least)
                continue;
            found->volts = capture_envelope_volts(block) + w * CAPTURE_WINDOW;
            found->count = capture_window_samples(block, w, w + length);
            found->levels = capture_levels_fit(found->volts, found->count);
            if (is_switching(&found->levels) && size_of(&found->levels) >= least)
                return true;
        }
    }
    return false;
}

/* Whether a lane switches far more, or far less, or elsewhere than it did. */
static bool has_changed(const capture_swing *self, const capture_envelope *block)
{
    double size = capture_swing_size(self);
    size_t usual = 0, shrunk = 0, elsewhere = 0;
    for (size_t w = 0; w < block->windows; w++) {
        double range = capture_window_range(block, w);
        double offset = fabs(capture_window_centre(block, w) - middle_of(self));
        usual += range >= size / 2;
        shrunk += range < size / 2 && range >= CAPTURE_RECEIVER_SWING_V && offset < size / 4;
        elsewhere += range >= size / 2 && offset > size;
    }
    return self->busy_range > 1.5 * fmax(self->span, size / 4) || elsewhere >= 4 ||
           (shrunk >= 4 && shrunk > usual);
}

/* Whether what switches is the signal, and not ripple on one of its levels. */
static bool is_signal(const capture_swing *self, const capture_envelope *block,
                      const capture_levels *levels)
{
    double size = size_of(levels), known = capture_swing_size(self);
    if (is_leg(self, levels->low, levels->high))
        return true;
    if (self->activity == CAPTURE_SWITCHES && self->is_lane)
        return size >= fmin(CAPTURE_RECEIVER_SWING_V, known);
    if (size < known / 2)
        return false;
    if (block->most - block->least <= FAR_LARGER * size)
        return true;
    capture_levels whole = capture_levels_fit(capture_envelope_volts(block), block->count);
    return size_of(&whole) <= 2 * size;
}

static bool is_news(const capture_swing *self, const excerpt *found)
{
    double size = size_of(&found->levels), known = capture_swing_size(self);
    return self->activity != CAPTURE_SWITCHES || size > 1.5 * known || size < known / 2 ||
           fabs((found->levels.low + found->levels.high) / 2 - middle_of(self)) > known ||
           (double)found->levels.edges > 4 * self->edge_rate * (double)found->count;
}

/* All the windows in which it switches give better levels than one excerpt, unless hum blurs
 * them. */
static void take_switching(capture_swing *self, const capture_envelope *block, excerpt found,
                           float *scratch)
{
    double edge_rate = (double)found.levels.edges / (double)found.count;
    excerpt all = {.volts = capture_envelope_volts(block), .count = block->count};
    double span = span_of(block, found.levels.low, found.levels.high);
    bool sharp = span >= SHARP * size_of(&found.levels);
    if (sharp)
        all = (excerpt){.volts = scratch,
                        .count = gather(block, found.levels.low, found.levels.high, scratch)};
    all.levels = capture_levels_fit(all.volts, all.count);
    bool blurred = all.levels.separation < found.levels.separation / 2 ||
                   (sharp && size_of(&all.levels) > span);
    if (all.levels.moves && !blurred)
        found = all;
    capture_swing_adopt(self, block, &found.levels,
                        capture_levels_reach(found.volts, found.count, &found.levels));
    self->activity = CAPTURE_SWITCHES;
    self->edge_rate = edge_rate;
}

/* Levels that lie elsewhere, as when the supply fails, say nothing of the eye. */
static void widen_reach(capture_swing *self, const float *volts, size_t count,
                        const capture_levels *levels)
{
    if (!levels->moves ||
        fabs((levels->low + levels->high) / 2 - middle_of(self)) > capture_swing_size(self) / 2)
        return;
    capture_reach reach = capture_levels_reach(volts, count, levels);
    self->reach = (capture_reach){fmin(reach.low, self->reach.low),
                                  fmax(reach.high, self->reach.high), reach.noise};
}

static bool may_switch_anew(const capture_swing *self, const capture_envelope *block)
{
    double size = capture_swing_size(self);
    if (self->activity == CAPTURE_SWITCHES)
        return has_changed(self, block);
    return self->activity == CAPTURE_STILL || self->busy_range >= fmin(size / 2, LEAST_LEG_SWING);
}

void capture_swing_learn_switching(capture_swing *self, const capture_envelope *block,
                                   float *scratch)
{
    excerpt found;
    if (self->search_due && may_switch_anew(self, block)) {
        if (find_switching(self, block, &found) && is_news(self, &found) &&
            is_signal(self, block, &found.levels))
            take_switching(self, block, found, scratch);
        else
            search_later(self);
    }
    if (self->is_lane && !self->fresh && goes_further(self, block)) {
        size_t count = gather(block, self->low, self->high, scratch);
        capture_levels levels = capture_levels_fit(scratch, count);
        widen_reach(self, scratch, count, &levels);
        self->span = fmax(self->span, span_of(block, self->low, self->high));
    }
}

/* Whether a lane keeps its levels in spite of a far larger step: a spike, or the power going. */
static bool keeps_levels(const capture_swing *self, const capture_envelope *block)
{
    double size = capture_swing_size(self);
    if (!self->is_lane || size < LEAST_LEG_SWING)
        return false;
    bool rests_outside = false;
    for (size_t w = 0; w < block->windows; w++)
        rests_outside |= block->lows[w] > self->high + size || block->highs[w] < self->low - size;
    return !rests_outside || is_leg(self, self->low, self->high);
}

/* Noise is examined again when it grows or moves, and otherwise seldom. */
static bool may_step(capture_swing *self, const capture_envelope *block)
{
    float range = block->most - block->least;
    if (self->activity == CAPTURE_STILL)
        return self->search_due || range > BUSIER * self->still_range || self->low < block->least ||
               self->low > block->most;
    if (range > FAR_LARGER * capture_swing_size(self) && !keeps_levels(self, block))
        return true;
    return !self->is_lane && goes_further(self, block);
}

void capture_swing_learn_steps(capture_swing *self, const capture_envelope *block)
{
    if (self->fresh || !may_step(self, block))
        return;
    capture_levels levels = capture_levels_fit(capture_envelope_volts(block), block->count);
    if (!levels.moves && self->activity == CAPTURE_STILL) {
        capture_levels wide = capture_levels_of_range(capture_envelope_volts(block), block->count,
                                                      block->least, block->most);
        levels = wide.moves ? wide : levels;
    }
    double known = capture_swing_size(self);
    self->outgrown |= self->activity != CAPTURE_STILL && levels.high > self->high + known / 4;
    if (levels.moves && size_of(&levels) > FAR_LARGER * known) {
        capture_swing_adopt(
            self, block, &levels,
            capture_levels_reach(capture_envelope_volts(block), block->count, &levels));
        self->is_lane = false; /* one step may as well be the power coming on */
    } else if (self->activity == CAPTURE_STILL) {
        capture_swing_rest(self, levels.low);
        self->still_range = fminf(block->most - block->least, 2 * self->busy_range);
    } else {
        widen_reach(self, capture_envelope_volts(block), block->count, &levels);
    }
}
