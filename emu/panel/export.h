/* Modes and panels in the forms that other programs take. emu_panel_load reads each of them back.
 * Text ends in a line feed. */
#ifndef EMU_PANEL_EXPORT_H
#define EMU_PANEL_EXPORT_H

#include "emu/panel/panel.h"

#define EMU_EXPORT_SIZE 8192

/* These two describe a measured link. They fail with LVDS_ERR_INPUT, saying what is missing, unless
 * the clock and both active and total counts are known. Blanking with no sync in it is divided
 * between porches and sync, and a comment says so. `panel` gives the size in millimetres, and may
 * be NULL. */
int emu_export_modeline(const lvds_timing *timing, const lvds_link *link,
                        char text[EMU_EXPORT_SIZE], lvds_error *error);
int emu_export_dts(const lvds_timing *timing, const lvds_link *link, lvds_port_order order,
                   const emu_panel *panel, char text[EMU_EXPORT_SIZE], lvds_error *error);

/* The panel itself as a device tree, with its ranges. */
void emu_export_panel_dts(const emu_panel *panel, char text[EMU_EXPORT_SIZE]);

void emu_export_profile(const emu_panel *panel, char text[EMU_EXPORT_SIZE]);

/* An EDID base block. Fails with LVDS_ERR_LIMIT if the mode is too large for one. */
int emu_export_edid(const emu_panel *panel, uint8_t edid[EMU_EDID_SIZE], lvds_error *error);

#endif
