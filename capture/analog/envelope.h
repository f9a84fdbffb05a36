/* A block of one channel's samples, with the lowest and highest in each short window. Most
 * decisions about a block are taken from these alone, since they cost little. */
#ifndef CAPTURE_ANALOG_ENVELOPE_H
#define CAPTURE_ANALOG_ENVELOPE_H

#include "lvds/kernels/slice.h"

#define CAPTURE_WINDOW LVDS_SLICE_WINDOW
#define CAPTURE_WINDOWS 128 /* in a block, at most */

/* Codes, which become volts only if a decision needs them. */
typedef struct capture_coded {
    const lvds_slice_kernels *kernels;
    lvds_codes codes;
    float *room; /* for a block */
    bool converted;
} capture_coded;

typedef struct capture_envelope {
    const float *given;   /* borrowed; none is missing */
    capture_coded *coded; /* in their place, or NULL */
    size_t count, windows;
    float lows[CAPTURE_WINDOWS], highs[CAPTURE_WINDOWS];
    float least, most;
} capture_envelope;

/* `count` is at least 1. False, with no envelope, if a sample is missing. */
bool capture_envelope_of(capture_envelope *self, const lvds_slice_kernels *kernels,
                         const float *volts, size_t count);

/* The same for codes; it fails where they must be made volts first. `coded` must outlive the
 * envelope. */
bool capture_envelope_of_codes(capture_envelope *self, capture_coded *coded, size_t count);

const float *capture_envelope_volts(const capture_envelope *self);

/* One of them, at less cost. */
float capture_envelope_sample(const capture_envelope *self, size_t sample);

/* As the `slice` kernel, for the windows [first, end). */
size_t capture_envelope_slice(const capture_envelope *self, const lvds_slice_kernels *kernels,
                              lvds_slicer *slicer, size_t first, size_t end, int64_t *ticks);

/* Copies `volts` with each missing sample replaced from its neighbours, or by `otherwise` if all
 * are missing, in which case it returns false. An infinite one was off the scale, and becomes the
 * highest or the lowest of the rest. */
bool capture_fill_missing(const float *volts, size_t count, float otherwise, float *filled);

static inline float capture_window_range(const capture_envelope *self, size_t window)
{
    return self->highs[window] - self->lows[window];
}

static inline float capture_window_centre(const capture_envelope *self, size_t window)
{
    return (self->highs[window] + self->lows[window]) / 2;
}

/* How many samples there are in the windows [first, end), which may reach past the last. */
static inline size_t capture_window_samples(const capture_envelope *self, size_t first, size_t end)
{
    return LVDS_MIN(end * CAPTURE_WINDOW, self->count) - first * CAPTURE_WINDOW;
}

/* The value that `skipped` others exceed, or the least if there are no more; 0 if there is none.
 * It overwrites `values`. */
float capture_largest_but(float *values, size_t count, size_t skipped);

/* The range of the widest window, leaving out the few that a spike or a power step may account
 * for. */
float capture_envelope_busy_range(const capture_envelope *self);

#endif
