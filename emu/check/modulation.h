/* The cycle modulation rate: how fast the clock's period moves, on average, in any swing from peak
 * to peak that lies within 100 clocks and exceeds 300 ps (ITXG77 5.4, note 3). Plain data. */
#ifndef EMU_CHECK_MODULATION_H
#define EMU_CHECK_MODULATION_H

#include "emu/check/limit_check.h"

#define EMU_PERIODS_KEPT 1024

typedef struct emu_period_buffer {
    int64_t ticks[EMU_PERIODS_KEPT];
    int count, judged; /* swings that reach their size before period `judged` have been */
    double end;        /* the tick at which the last ends, or NaN */
} emu_period_buffer;

typedef struct emu_modulation_check {
    double ps_per_tick, sample_ps;
    emu_period_buffer ports[LVDS_MAX_PORTS];
} emu_modulation_check;

void emu_modulation_start(emu_modulation_check *self, const lvds_precision *precision);

/* Adds to `check`, some hundred clocks later, the rates of the swings in these periods. */
void emu_modulation_add(emu_modulation_check *self, const lvds_periods *periods,
                        emu_limit_check *check);

/* Adds those that are still waiting. */
void emu_modulation_finish(const emu_modulation_check *self, emu_limit_check *check);

/* Whether the samples are far enough apart to add to the doubt about a swing. */
bool emu_modulation_is_coarse(const emu_modulation_check *self);

/* A sample rate at which a steady clock would pass. */
double emu_modulation_rate_needed(const emu_modulation_check *self);

#endif
