/* Remembers how a control voltage changed, until the frames of that time have been decoded. Plain
 * data that starts zeroed. */
#ifndef EMU_VOLTS_HISTORY_H
#define EMU_VOLTS_HISTORY_H

#include "lvds/voltages.h"

#define EMU_VOLT_CHANGES_KEPT 1024

typedef struct emu_volt_history {
    double sum, count, from; /* the samples that are being averaged, and the tick of the first */
    size_t oldest, kept;
    struct emu_volt_change {
        double tick, volts;
    } changes[EMU_VOLT_CHANGES_KEPT]; /* a ring */
} emu_volt_history;

void emu_volt_history_add(emu_volt_history *history, const lvds_voltages *samples);

/* The voltage at `tick`, or the earliest that is known; NaN if none is. Earlier ones are forgotten.
 */
double emu_volt_history_at(emu_volt_history *history, double tick);

#endif
