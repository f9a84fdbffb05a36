/* What the readers of panel descriptions share. Each is given a panel from emu_panel_blank. */
#ifndef EMU_PANEL_READER_H
#define EMU_PANEL_READER_H

#include "emu/panel/panel.h"

/* The most clocks or lines that any part of a mode may have. */
#define EMU_MAX_COUNT 65535

/* A panel of which nothing is known. */
emu_panel emu_panel_blank(void);

/* Copies the `length` bytes at `from` as a name: printable ASCII, trimmed, cut to fit. */
void emu_copy_name(char *name, size_t size, const char *from, size_t length);

/* A mode as EDIDs, device trees and modelines give it: in pixels of the whole panel. */
typedef struct emu_mode {
    emu_limit clock_mhz;
    emu_limit across[4], down[4]; /* active, front porch, sync, back porch */
} emu_mode;

/* A figure with no leeway. */
emu_limit emu_exactly(double value);

/* Takes the limits and the typical mode from `mode`, once the panel's layout is set or not. */
int emu_panel_set_mode(emu_panel *panel, const emu_mode *mode, lvds_error *error);

/* Takes the typical mode from the limits, and refuses one that makes no picture. */
int emu_panel_complete(emu_panel *panel, lvds_error *error);

/* Each `recognise` says whether the text is meant as that form, however damaged it is. */
bool emu_profile_recognise(const char *text);
int emu_profile_read(emu_panel *panel, const char *text, const char *pick, lvds_error *error);

#endif
