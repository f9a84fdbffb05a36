/* Video modes for the source. */
#ifndef EMU_SOURCE_MODE_H
#define EMU_SOURCE_MODE_H

#include "lvds/error.h"
#include "lvds/link.h"

/* A mode of any size, with modest blanking and active-low syncs. A `clock_hz` of 0 asks for 60
 * frames a second, or as near as the slowest clock that transmitters lock to. */
lvds_timing emu_mode_for_size(const lvds_layout *layout, int width, int height, double clock_hz);

/* Makes `timing` fit to be sent on `layout`: fills in what is unknown, and rounds the blanking to
 * whole clocks. LVDS_ERR_USAGE if it cannot be sent. */
int emu_mode_complete(lvds_timing *timing, const lvds_layout *layout, lvds_error *error);

#endif
