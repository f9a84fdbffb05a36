/* The bit map and video mode that a source sends. */
#ifndef EMU_SYNTH_MODE_H
#define EMU_SYNTH_MODE_H

#include "emu/panel/panel.h"

/* The map or map file that is named, else the panel's, else vesa-24. Both may be NULL. */
int emu_mode_choose_map(const char *name, const emu_panel *panel, lvds_map *map, lvds_error *error);

/* The panel's typical mode on `layout`, with active-low syncs where it states no polarity. */
lvds_timing emu_mode_of_panel(const emu_panel *panel, const lvds_layout *layout);

/* A mode of any size, with modest blanking and active-low syncs. A `clock_hz` of 0 asks for 60
 * frames a second, or more if the clock would then be too slow for a transmitter's PLL. */
lvds_timing emu_mode_for_size(const lvds_layout *layout, int width, int height, double clock_hz);

/* Makes `timing` fit to be sent on `layout`: fills in what is unknown, and rounds the blanking to
 * whole clocks. LVDS_ERR_USAGE if it cannot be sent. */
int emu_mode_complete(lvds_timing *timing, const lvds_layout *layout, lvds_error *error);

#endif
