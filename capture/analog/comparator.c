#include "capture/analog/comparator.h"

#define TICKS LVDS_SLICE_TICKS
#define SLOPE_END 0.4 /* of the swing, from the threshold: 10 % and 90 % */

/* Once a rise is known, those of a block with fewer samples than this to an edge are not timed. */
enum { FEWEST_SAMPLES_TO_TIME = 256 };

int capture_comparator_prepare(capture_comparator *self, size_t samples, lvds_error *error)
{
    size_t held = self->count - self->given;
    if (lvds_reserve(&self->ticks, &self->capacity, held + samples + 1, sizeof *self->ticks,
                     error) < 0)
        return LVDS_ERR_MEMORY;
    memmove(self->ticks, self->ticks + self->given, held * sizeof *self->ticks);
    self->count = held;
    self->given = 0;
    return 0;
}

/* A crossing that hysteresis confirmed very late may lie in a block that has gone. */
static void keep_order(capture_comparator *self, size_t first, int64_t earliest)
{
    earliest = first ? LVDS_MAX(self->ticks[first - 1] + 1, earliest) : earliest;
    for (size_t e = first; e < self->count && self->ticks[e] < earliest; e++)
        self->ticks[e] = earliest++;
}

static void time_rise(capture_comparator *self, float before, float after, int64_t tick,
                      const float ends[2])
{
    if (before <= ends[0] && after > ends[0]) {
        self->foot = tick - TICKS + lvds_crossing_part(before, after, ends[0]);
        self->rising = true;
    }
    if (self->rising && before < ends[1] && after >= ends[1]) {
        int64_t top = tick - TICKS + lvds_crossing_part(before, after, ends[1]);
        self->slowest_rise = LVDS_MAX(self->slowest_rise, top - self->foot);
        self->rising = false;
    }
}

/* Looks only at the windows that pass the foot or the top. `last` is the sample before them. */
static void time_rises(capture_comparator *self, const capture_swing *swing,
                       const capture_envelope *block, float last, int64_t first_tick)
{
    double middle = capture_swing_threshold(swing), half = SLOPE_END * capture_swing_size(swing);
    const float ends[] = {(float)(middle - half), (float)(middle + half)};
    for (size_t w = 0; w < block->windows; w++) {
        size_t first = w * CAPTURE_WINDOW, end = first + capture_window_samples(block, w, w + 1);
        float low = fminf(block->lows[w], last), high = fmaxf(block->highs[w], last);
        bool passes = (low <= ends[0] && high > ends[0]) || (low < ends[1] && high >= ends[1]);
        const float *volts = passes ? capture_envelope_volts(block) : NULL;
        for (size_t i = first; passes && i < end; last = volts[i++])
            time_rise(self, last, volts[i], first_tick + (int64_t)i * TICKS, ends);
        last = capture_envelope_sample(block, end - 1);
    }
}

static void prime(capture_comparator *self, float sample, float threshold)
{
    self->primed = true;
    self->rising = false;
    self->slicer.last = sample;
    self->slicer.above = self->slicer.level = sample > threshold;
}

void capture_comparator_run(capture_comparator *self, const lvds_slice_kernels *kernels,
                            const capture_swing *swing, const capture_baseline *baseline,
                            const capture_envelope *block, int64_t first_tick, int64_t earliest)
{
    if (!self->primed)
        prime(self, capture_envelope_sample(block, 0), baseline->thresholds[0]);
    size_t held = self->count;
    float last = self->slicer.last;
    self->slicer.tick = first_tick;
    for (size_t first = 0, end = 0; first < block->windows; first = end) {
        bool steady = capture_baseline_is_steady(baseline, first);
        while (end < block->windows && baseline->thresholds[end] == baseline->thresholds[first] &&
               capture_baseline_is_steady(baseline, end) == steady)
            end++;
        self->slicer.threshold = baseline->thresholds[first];
        self->slicer.margin =
            (float)(!steady ? fmax(CAPTURE_IDLE_MARGIN * capture_swing_size(swing),
                                   capture_swing_hysteresis(swing))
                            : capture_swing_hysteresis(swing));
        self->count += capture_envelope_slice(block, kernels, &self->slicer, first, end,
                                              self->ticks + self->count);
    }
    keep_order(self, held, earliest);
    if (!self->slowest_rise || self->count - held <= block->count / FEWEST_SAMPLES_TO_TIME + 1)
        time_rises(self, swing, block, last, first_tick);
    else
        self->rising = false;
}

void capture_comparator_mirror(capture_comparator *self, const capture_comparator *other,
                               size_t first, int64_t earliest)
{
    size_t held = self->count, added = other->count - first;
    memcpy(self->ticks + held, other->ticks + first, added * sizeof *self->ticks);
    self->count += added;
    self->slicer.level = !other->slicer.level;
    self->slowest_rise = other->slowest_rise;
    self->primed = false;
    keep_order(self, held, earliest);
}
