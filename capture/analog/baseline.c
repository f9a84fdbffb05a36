#include "capture/analog/baseline.h"

/* Shares of the swing. A threshold that moved with every window would add jitter of its own. */
#define MOVES_AT 0.125
#define RETURNS_AT 0.05
#define AT_REST 0.33    /* the range of a window with no edge */
#define BOTH_LEVELS 0.9 /* the range of a window that holds them */
#define STRAYED 0.6
#define CLEARANCE 0.3 /* that the threshold keeps from a resting level that drifts towards it */

/* One leg, near 0 V. */
static bool is_unpowered(const capture_swing *swing, const capture_envelope *block, size_t window)
{
    return swing->low > capture_swing_size(swing) && block->highs[window] < swing->low / 2;
}

/* Moves the middle no further than the window demands. A shrunk bit or a spike then leaves it
 * where it is, and a window with both levels in it fixes it. */
static double fit_middle(double middle, const capture_swing *swing, const capture_envelope *block,
                         size_t window)
{
    double size = capture_swing_size(swing), half = LVDS_MAX(swing->span, size) / 2;
    double from_low = block->lows[window] + half, from_high = block->highs[window] - half;
    middle = LVDS_CLAMP(middle, LVDS_MIN(from_low, from_high), LVDS_MAX(from_low, from_high));
    double centre = capture_window_centre(block, window), distance = fabs(centre - middle);
    if (capture_window_range(block, window) < AT_REST * size && distance < CLEARANCE * size &&
        distance > CAPTURE_IDLE_MARGIN * size &&
        capture_window_samples(block, window, window + 1) == CAPTURE_WINDOW)
        middle = centre - copysign(CLEARANCE * size, centre - middle);
    return middle;
}

/* Where the guide's drift since window `last` puts the middle. A resting lane may be taken for
 * either level, so one that has strayed a whole level from the guide is brought back. A power step
 * moves the guide's middle too, but is no drift. */
static double expected_middle(const capture_baseline *self, const capture_baseline *guide,
                              double size, size_t window, size_t last)
{
    if (!guide || !capture_baseline_is_steady(guide, window))
        return self->middle;
    double middle = self->middle, guided = guide->middles[window] + self->from_guide;
    if (guide->drifted && last < guide->windows)
        middle += guide->middles[window] - guide->middles[last];
    return fabs(middle - guided) > STRAYED * size ? guided : middle;
}

/* `last` is the window that was followed before, or past the end if that was in another block. */
static void follow_window(capture_baseline *self, const capture_swing *swing,
                          const capture_envelope *block, const capture_baseline *guide,
                          size_t window, size_t last)
{
    double size = capture_swing_size(swing), idle = CAPTURE_IDLE_MARGIN * size,
           usual = capture_swing_threshold(swing);
    bool unpowered = is_unpowered(swing, block, window);
    self->middle = unpowered ? usual
                             : fit_middle(expected_middle(self, guide, size, window, last), swing,
                                          block, window);
    if (guide && capture_baseline_is_steady(guide, window) &&
        capture_window_range(block, window) > BOTH_LEVELS * size)
        self->from_guide = capture_window_centre(block, window) - guide->middles[window];
    if (fabs(self->middle - usual) < RETURNS_AT * size)
        self->threshold = usual;
    else if (fabs(self->middle - self->threshold) > MOVES_AT * size)
        self->threshold = self->middle;
    self->thresholds[window] = (float)self->threshold;
    self->undriven[window] = unpowered || (block->lows[window] > self->threshold - idle &&
                                           block->highs[window] < self->threshold + idle);
}

/* Whether no window can move the threshold or be undriven, as in nearly every block. */
static bool is_calm(const capture_baseline *self, const capture_swing *swing, double usual,
                    const capture_envelope *block)
{
    double size = capture_swing_size(swing),
           furthest = LVDS_MAX(swing->span, size) / 2 + RETURNS_AT * size;
    if (self->threshold != usual || block->most >= usual + furthest ||
        block->least <= usual - furthest)
        return false;
    float low = (float)(usual - CLEARANCE * size), high = (float)(usual + CLEARANCE * size);
    size_t near = 0;
    for (size_t w = 0; w < block->windows; w++)
        near += (block->lows[w] > low) & (block->highs[w] < high);
    return near == 0;
}

void capture_baseline_follow(capture_baseline *self, const capture_swing *swing,
                             const capture_envelope *block, const capture_baseline *guide,
                             bool anew)
{
    double usual = capture_swing_threshold(swing);
    self->undriven_before = self->windows && self->undriven[self->windows - 1];
    self->windows = block->windows;
    if (anew || !swing->is_lane)
        self->middle = self->threshold = usual;
    /* The first edge may come late, and says where the levels before it were. */
    for (size_t w = block->windows; swing->is_lane && anew && w-- > 0;)
        follow_window(self, swing, block, guide, w, w + 1);
    bool fixed =
        !swing->is_lane || (!(guide && guide->drifted) && is_calm(self, swing, usual, block));
    self->from_guide = fixed && guide ? usual - guide->middle : self->from_guide;
    self->drifted = false;
    self->middle = fixed ? usual : self->middle;
    for (size_t w = 0; w < block->windows; w++) {
        self->thresholds[w] = (float)usual;
        self->undriven[w] = false;
        if (!fixed)
            follow_window(self, swing, block, guide, w, w - 1);
        self->middles[w] = (float)self->middle;
        self->drifted |= self->thresholds[w] != (float)usual;
    }
}

bool capture_baseline_is_steady(const capture_baseline *self, size_t window)
{
    return !self->undriven[window] &&
           !(window > 0 ? self->undriven[window - 1] : self->undriven_before) &&
           !(window + 1 < self->windows && self->undriven[window + 1]);
}
