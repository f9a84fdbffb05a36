/* The formats of panel description. Each `read` is given a panel from emu_panel_blank. Each
 * `recognise` says whether the content is meant as that format, however damaged it is. */
#ifndef EMU_PANEL_FORMATS_FORMATS_H
#define EMU_PANEL_FORMATS_FORMATS_H

#include "emu/panel/formats/reader.h"

bool emu_edid_recognise(const uint8_t *data, size_t size);
int emu_edid_read(emu_panel *panel, const uint8_t *data, size_t size, lvds_error *error);

bool emu_dtb_recognise(const uint8_t *data, size_t size);
int emu_dtb_read(emu_panel *panel, const uint8_t *data, size_t size, const char *pick,
                 lvds_error *error);

bool emu_profile_recognise_line(const char *line);
int emu_profile_read(emu_panel *panel, const char *text, lvds_error *error);

bool emu_edid_dump_recognise_line(const char *line);
int emu_edid_dump_read(emu_panel *panel, const char *text, const char *pick, lvds_error *error);

bool emu_dts_recognise(const char *text);
int emu_dts_read(emu_panel *panel, const char *text, const char *pick, lvds_error *error);

bool emu_modeline_recognise_line(const char *line);
int emu_modeline_read(emu_panel *panel, const char *text, const char *pick, lvds_error *error);

#endif
