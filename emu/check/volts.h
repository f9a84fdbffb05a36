/* Amplitude and common mode, from channels that an oscilloscope captured. */
#ifndef EMU_CHECK_VOLTS_H
#define EMU_CHECK_VOLTS_H

#include "emu/check/limit_check.h"

/* Looks at the channels of `link`; if that is NULL, at every pair in the signal. */
void emu_volts_rows(const emu_panel *panel, const lvds_signal *signal, const lvds_link *link,
                    emu_check_table *table);

#endif
