/* Watches an I2C bus in a capture: drives the panel's chips with it, and says what happened. */
#ifndef EMU_I2C_MONITOR_H
#define EMU_I2C_MONITOR_H

#include "capture/source.h"
#include "emu/i2c/chips.h"
#include "emu/i2c/levels.h"
#include "lvds/finding.h"

#define EMU_I2C_KEPT_BYTES 256

/* From a start to the next start or stop. Plain data. */
typedef struct emu_i2c_transaction {
    double start_s, end_s; /* NaN without a time base */
    uint8_t address;
    bool read;
    bool acknowledged;                /* its address was */
    uint64_t size;                    /* data bytes */
    uint8_t data[EMU_I2C_KEPT_BYTES]; /* the first of them */
    const char *ending;               /* "stop", "restart" or "cut" */
    char words[768];                  /* what it meant to the panel */
} emu_i2c_transaction;

typedef struct emu_i2c_hooks {
    /* May be NULL. A negative result ends the decoding with that status. */
    int (*transaction)(void *context, const emu_i2c_transaction *transaction, lvds_error *error);
    void *context;
} emu_i2c_hooks;

/* Plain data. */
typedef struct emu_i2c_summary {
    uint64_t transactions, spikes;
    emu_i2c_chips chips;
    bool halves_differ;
    int check_count; /* the levels follow the intervals if the bus was captured in volts */
    emu_i2c_check checks[EMU_I2C_INTERVALS + EMU_I2C_LEVELS];
    /* i2c-silent, i2c-broken, i2c-no-ack, i2c-read-back, i2c-halves-differ, i2c-timing,
     * i2c-levels */
    lvds_findings findings;
} emu_i2c_summary;

typedef struct emu_i2c_monitor emu_i2c_monitor;

/* `channels` is "SCL,SDA". `signal` must outlive the monitor. */
int emu_i2c_monitor_open(emu_i2c_monitor **opened, const lvds_signal *signal, const char *channels,
                         emu_i2c_hooks hooks, lvds_error *error);

/* Sets the flags of its two channels. */
void emu_i2c_monitor_want(const emu_i2c_monitor *monitor, bool *wanted);

/* Borrows the samples of the block that was last read from `source`, which must be pushed next. */
int emu_i2c_monitor_read(emu_i2c_monitor *monitor, capture *source, lvds_error *error);

int emu_i2c_monitor_push(emu_i2c_monitor *monitor, const lvds_block *block, lvds_error *error);

/* No more blocks will come: gives the transaction that was under way, if any. */
int emu_i2c_monitor_finish(emu_i2c_monitor *monitor, lvds_error *error);

/* Applies to `settings` the writes that ended before tick `time`, and forgets them. */
void emu_i2c_monitor_apply(emu_i2c_monitor *monitor, double time, render_settings *settings);

/* What has been seen so far. */
void emu_i2c_monitor_summarise(const emu_i2c_monitor *monitor, emu_i2c_summary *summary);

/* Closes and clears `*monitor`, which may be NULL. */
void emu_i2c_monitor_close(emu_i2c_monitor **monitor);

#endif
