#include "capture/analog/envelope.h"

enum { STRAY_WINDOWS = 3 };

static void sum_up(capture_envelope *self, const float *given, capture_coded *coded, size_t count)
{
    self->given = given;
    self->coded = coded;
    self->count = count;
    self->windows = (count + CAPTURE_WINDOW - 1) / CAPTURE_WINDOW;
    float least = self->lows[0], most = self->highs[0];
    for (size_t w = 1; w < self->windows; w++) {
        least = LVDS_MIN(least, self->lows[w]);
        most = LVDS_MAX(most, self->highs[w]);
    }
    self->least = least;
    self->most = most;
}

bool capture_envelope_of(capture_envelope *self, const lvds_slice_kernels *kernels,
                         const float *volts, size_t count)
{
    bool whole = kernels->extremes(volts, count, self->lows, self->highs);
    if (whole)
        sum_up(self, volts, NULL, count);
    return whole;
}

bool capture_envelope_of_codes(capture_envelope *self, capture_coded *coded, size_t count)
{
    const lvds_codes *codes = &coded->codes;
    if (!coded->kernels->code_extremes || !(codes->scale > 0) ||
        !lvds_is_voltage(lvds_code_volts(codes, INT16_MIN)) ||
        !lvds_is_voltage(lvds_code_volts(codes, INT16_MAX)))
        return false;
    coded->kernels->code_extremes(*codes, count, self->lows, self->highs);
    sum_up(self, NULL, coded, count);
    return true;
}

const float *capture_envelope_volts(const capture_envelope *self)
{
    capture_coded *coded = self->coded;
    if (!coded)
        return self->given;
    if (!coded->converted)
        coded->kernels->to_volts(coded->codes, self->count, coded->room);
    coded->converted = true;
    return coded->room;
}

float capture_envelope_sample(const capture_envelope *self, size_t sample)
{
    float volts;
    if (!self->coded)
        return self->given[sample];
    lvds_scalar_slice_kernels.to_volts(lvds_codes_after(self->coded->codes, sample), 1, &volts);
    return volts;
}

size_t capture_envelope_slice(const capture_envelope *self, const lvds_slice_kernels *kernels,
                              lvds_slicer *slicer, size_t first, size_t end, int64_t *ticks)
{
    size_t at = first * CAPTURE_WINDOW, count = capture_window_samples(self, first, end);
    return self->coded ? kernels->slice_codes(slicer, lvds_codes_after(self->coded->codes, at),
                                              count, ticks)
                       : kernels->slice(slicer, self->given + at, count, ticks);
}

bool capture_fill_missing(const float *volts, size_t count, float otherwise, float *filled)
{
    float least = INFINITY, most = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        least = lvds_is_voltage(volts[i]) ? LVDS_MIN(least, volts[i]) : least;
        most = lvds_is_voltage(volts[i]) ? LVDS_MAX(most, volts[i]) : most;
    }
    size_t done = 0;
    for (size_t i = 0; i < count; i++) {
        float value = !isinf(volts[i]) ? volts[i] : volts[i] > 0 ? most : least;
        if (!lvds_is_voltage(value))
            continue;
        float from = done ? filled[done - 1] : value;
        for (size_t gap = done; gap < i; gap++)
            filled[gap] = from + (value - from) * (float)(gap - done + 1) / (float)(i - done + 1);
        filled[i] = value;
        done = i + 1;
    }
    for (size_t i = done; i < count; i++)
        filled[i] = done ? filled[done - 1] : lvds_is_voltage(otherwise) ? otherwise : 0;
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
