/* The supplies and the backlight's control lines, from channels that the user has named. */
#ifndef EMU_CHECK_RAILS_H
#define EMU_CHECK_RAILS_H

#include "capture/source.h"
#include "emu/check/limit_check.h"
#include "emu/volts/supply.h"

typedef struct emu_rails_check emu_rails_check;

/* Leaves `*opened` NULL if the options name no such channel. `signal` must outlive the check. */
int emu_rails_check_open(emu_rails_check **opened, const emu_panel *panel,
                         const lvds_signal *signal, const emu_check_options *options,
                         lvds_error *error);

/* Takes the samples of the block that was last read from `source`. */
int emu_rails_check_read(emu_rails_check *self, capture *source, const lvds_block *block,
                         lvds_error *error);

/* What VDD's samples show; all is unknown if there were none. */
emu_supply_result emu_rails_check_vdd(const emu_rails_check *self);

void emu_rails_check_rows(const emu_rails_check *self, emu_check_table *table);

/* Closes and clears `*self`, which may be NULL. */
void emu_rails_check_close(emu_rails_check **self);

#endif
