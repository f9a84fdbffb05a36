/* The samples behind an analog channel's edges. */
#ifndef LVDS_VOLTAGES_H
#define LVDS_VOLTAGES_H

#include "lvds/signal.h"

/* One channel's samples in order of time, as the probe saw them: a leg of a pair is not subtracted
 * from its partner. Times are in the signal's ticks. */
typedef struct lvds_voltages {
    size_t count;
    const float *volts;   /* NaN for a sample that is missing */
    const int64_t *ticks; /* strictly rising, where samples are unevenly spaced; else NULL */
    double first, step;   /* the tick of sample 0, and from one to the next, if `ticks` is NULL */
} lvds_voltages;

static inline double lvds_voltages_tick(const lvds_voltages *self, size_t sample)
{
    return self->ticks ? (double)self->ticks[sample] : self->first + (double)sample * self->step;
}

/* The samples from number `first` on. */
static inline lvds_voltages lvds_voltages_from(const lvds_voltages *all, size_t first)
{
    return (lvds_voltages){all->count - first, all->volts + first,
                           all->ticks ? all->ticks + first : NULL,
                           all->first + (double)first * all->step, all->step};
}

/* How many of the samples lie before `tick`. */
size_t lvds_voltages_before(const lvds_voltages *self, int64_t tick);

/* Keeps the samples in the ticks [from, to). */
void lvds_voltages_crop(lvds_voltages *self, int64_t from, int64_t to);

/* Whether a channel without a partner swings about 0 V, as it does behind a differential probe. */
bool lvds_volts_are_differential(const lvds_volts *volts);

/* The voltage that tells the ones of a single leg from its zeros. */
double lvds_volts_threshold(const lvds_volts *volts);

#endif
