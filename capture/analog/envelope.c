#include "capture/analog/envelope.h"

enum { STRAY_WINDOWS = 3 };

bool capture_envelope_of(capture_envelope *self, const lvds_slice_kernels *kernels,
                         const float *volts, size_t count)
{
    if (!kernels->extremes(volts, count, self->lows, self->highs))
        return false;
    self->volts = volts;
    self->count = count;
    self->windows = (count + CAPTURE_WINDOW - 1) / CAPTURE_WINDOW;
    float least = self->lows[0], most = self->highs[0];
    for (size_t w = 1; w < self->windows; w++) {
        least = LVDS_MIN(least, self->lows[w]);
        most = LVDS_MAX(most, self->highs[w]);
    }
    self->least = least;
    self->most = most;
    return true;
}

bool capture_fill_missing(const float *volts, size_t count, float otherwise, float *filled)
{
    size_t done = 0;
    for (size_t i = 0; i < count; i++) {
        if (!lvds_is_voltage(volts[i]))
            continue;
        float from = done ? filled[done - 1] : volts[i];
        for (size_t gap = done; gap < i; gap++)
            filled[gap] =
                from + (volts[i] - from) * (float)(gap - done + 1) / (float)(i - done + 1);
        filled[i] = volts[i];
        done = i + 1;
    }
    for (size_t i = done; i < count; i++)
        filled[i] = done ? filled[done - 1] : otherwise;
    return done > 0;
}

/* Keeps the largest at the front, in order. */
float capture_largest_but(float *values, size_t count, size_t skipped)
{
    size_t kept = LVDS_MIN(skipped + 1, count);
    for (size_t i = 1; i < count; i++) {
        float value = values[i];
        if (i >= kept && value <= values[kept - 1])
            continue;
        size_t at = LVDS_MIN(i, kept - 1);
        for (; at > 0 && values[at - 1] < value; at--)
            values[at] = values[at - 1];
        values[at] = value;
    }
    return kept ? values[kept - 1] : 0;
}

float capture_envelope_busy_range(const capture_envelope *self)
{
    float ranges[CAPTURE_WINDOWS];
    for (size_t w = 0; w < self->windows; w++)
        ranges[w] = capture_window_range(self, w);
    return capture_largest_but(ranges, self->windows, STRAY_WINDOWS);
}
