/* The I2C bus itself: two wires to starts, bytes and stops, with the shortest times seen. */
#ifndef EMU_I2C_BUS_H
#define EMU_I2C_BUS_H

#include "lvds/signal.h"
#include "lvds/verdict.h"

#define EMU_I2C_SPIKE_S 50e-9 /* pulses this short are ignored */

typedef enum emu_i2c_interval {
    EMU_I2C_PERIOD, /* the eight clocks from a byte's first bit to its acknowledgement */
    EMU_I2C_LOW,
    EMU_I2C_HIGH,
    EMU_I2C_FREE,
    EMU_I2C_START_SETUP,
    EMU_I2C_START_HOLD,
    EMU_I2C_STOP_SETUP,
    EMU_I2C_DATA_SETUP,
    EMU_I2C_INTERVALS
} emu_i2c_interval;

#define EMU_I2C_PERIOD_CLOCKS 8

typedef struct emu_i2c_shortest {
    bool seen;
    int64_t ticks, at; /* its length, and where it ends */
} emu_i2c_shortest;

typedef struct emu_i2c_event {
    enum {
        EMU_I2C_START, /* or a repeated start */
        EMU_I2C_BYTE,
        EMU_I2C_STOP,
        EMU_I2C_CUT /* the capture ends or breaks inside a transaction */
    } kind;
    int64_t time;
    uint8_t byte;
    bool acknowledged;
    int stray_bits; /* not EMU_I2C_BYTE: the bits of an unfinished byte that are lost */
} emu_i2c_event;

typedef struct emu_i2c_wire {
    size_t channel;
    bool level;       /* after the spike filter */
    bool raw;         /* before it */
    int64_t raw_from; /* while the two differ, since when */
    int64_t edges[2]; /* the last fall and rise, or INT64_MIN */
} emu_i2c_wire;

/* Zero it and set the channels and the next three members; the rest is the decoder's. */
typedef struct emu_i2c_bus {
    emu_i2c_wire scl, sda;
    int64_t spike_ticks;
    int (*on_event)(void *context, const emu_i2c_event *event, lvds_error *error);
    void *context;

    emu_i2c_shortest shortest[EMU_I2C_INTERVALS];
    uint64_t spikes;
    bool running, busy;
    int bit_count;
    unsigned bits;
    int64_t now, started, stopped, first_bit;
} emu_i2c_bus;

/* These fail only if `on_event` does. */
int emu_i2c_bus_push(emu_i2c_bus *bus, lvds_form form, const lvds_block *block, lvds_error *error);
int emu_i2c_bus_finish(emu_i2c_bus *bus, lvds_error *error);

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

/* The shortest such interval against the panel's limit, as far as the capture can resolve it. */
emu_i2c_check emu_i2c_check_interval(const emu_i2c_bus *bus, const lvds_signal *signal,
                                     emu_i2c_interval interval);

#endif
