/* The power sequence: VDD comes first, then the signals, then the lamp. */
#ifndef EMU_CHECK_POWER_H
#define EMU_CHECK_POWER_H

#include "capture/source.h"
#include "emu/check/limit_check.h"
#include "emu/volts/supply.h"

typedef struct emu_power_check emu_power_check;

/* `options->vdd` must be set. `signal` must outlive the check. */
int emu_power_check_open(emu_power_check **opened, const emu_panel *panel,
                         const lvds_signal *signal, const emu_check_options *options,
                         lvds_error *error);

/* Takes the samples of the block that was last read from `source`, before that block is given. */
int emu_power_check_read(emu_power_check *self, capture *source, lvds_error *error);

void emu_power_check_block(emu_power_check *self, const lvds_block *block);

/* Whether VDD came on between these ticks, so that a stopped clock there is no fault. */
bool emu_power_check_came_on(const emu_power_check *self, double from, double to);

/* `vdd` is what that channel's samples showed. */
void emu_power_check_rows(const emu_power_check *self, const emu_supply_result *vdd,
                          emu_check_table *table);

/* Closes and clears `*self`, which may be NULL. */
void emu_power_check_close(emu_power_check **self);

#endif
