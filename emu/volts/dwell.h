/* Finds the levels at which a line rests, which spikes, overshoot and slopes do not change. Plain
 * data that starts zeroed. */
#ifndef EMU_VOLTS_DWELL_H
#define EMU_VOLTS_DWELL_H

#include <stdbool.h>

/* A run of samples that keep near their mean. */
typedef struct emu_dwell {
    double sum, count;
    double tick; /* of the first */
} emu_dwell;

/* Adds the sample to `*dwell`. If it does not belong there, it starts the next, and the one that it
 * ends is returned; otherwise one of no samples is. */
emu_dwell emu_dwell_add(emu_dwell *dwell, double volts, double tick);

/* NaN for a run that is too short to be a level. */
double emu_dwell_volts(const emu_dwell *dwell);

/* The level of each pulse of a logic line: the one at which it rests longest. */
typedef struct emu_pulse_meter {
    bool started, high;
    emu_dwell current, longest; /* of this pulse */
} emu_pulse_meter;

typedef struct emu_pulse {
    bool high;
    double volts, tick; /* `volts` is NaN if there is no pulse, or it never rested */
} emu_pulse;

/* Returns the pulse that the sample ends, if it crosses `threshold` by more than `hysteresis`. */
emu_pulse emu_pulse_meter_add(emu_pulse_meter *meter, double volts, double tick, double threshold,
                              double hysteresis);

/* The pulse that has not ended. */
emu_pulse emu_pulse_meter_current(const emu_pulse_meter *meter);

#endif
