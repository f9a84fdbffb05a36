/* The voltages and slopes of an I2C bus that was captured in volts. Plain data that starts zeroed.
 */
#ifndef EMU_I2C_LEVELS_H
#define EMU_I2C_LEVELS_H

#include "emu/i2c/bus.h"
#include "emu/volts/dwell.h"
#include "emu/volts/supply.h"

typedef enum emu_i2c_level {
    EMU_I2C_RISE,
    EMU_I2C_FALL,
    EMU_I2C_LOW_LEVEL,
    EMU_I2C_HIGH_LEVEL,
    EMU_I2C_LEVELS
} emu_i2c_level;

typedef struct emu_i2c_analog_wire {
    lvds_voltages samples; /* of the block that is being decoded */
    size_t next;
    emu_pulse_meter pulses;
    bool has_last;
    double last_volts, last_tick;
    double left_at; /* the tick at which it last left the voltages that count as low or as high */
    int was;        /* which: -1 low, 1 high, 0 not known */
} emu_i2c_analog_wire;

/* Only what lies within transactions counts, since the bus also rises and falls with its supply. */
typedef struct emu_i2c_levels {
    emu_i2c_analog_wire wires[2];
    emu_volt_range pending[EMU_I2C_LEVELS], seen[EMU_I2C_LEVELS]; /* ticks, and volts */
    double sample_ticks;                                          /* the longest step on a slope */
} emu_i2c_levels;

/* Takes the wires' samples before `tick`. `volts` is what the capture learnt of each wire. */
void emu_i2c_levels_advance(emu_i2c_levels *levels, const lvds_volts *const volts[2], double tick);

/* To be called after advancing to the event's time. */
void emu_i2c_levels_event(emu_i2c_levels *levels, const emu_i2c_event *event);

emu_i2c_check emu_i2c_check_level(const emu_i2c_levels *levels, const lvds_signal *signal,
                                  emu_i2c_level level);

#endif
