/* The bus's timing against the panel's limits, as far as the capture can resolve it. */
#ifndef EMU_I2C_TIMING_H
#define EMU_I2C_TIMING_H

#include "emu/i2c/bus.h"
#include "lvds/verdict.h"

/* A figure that is not known or does not apply is NaN. */
typedef struct emu_i2c_check {
    const char *id; /* "i2c-low" */
    const char *unit;
    lvds_verdict verdict;
    double measured; /* the worst value seen */
    double min, max;
    double at_s;      /* where that was */
    double needed_hz; /* a sample rate that could settle an unmeasurable limit */
} emu_i2c_check;

emu_i2c_check emu_i2c_check_interval(const emu_i2c_bus *bus, const lvds_signal *signal,
                                     emu_i2c_interval interval);

#endif
