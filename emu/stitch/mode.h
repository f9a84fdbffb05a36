/* The one timing that all the passes of a stitch must have. */
#ifndef EMU_STITCH_MODE_H
#define EMU_STITCH_MODE_H

#include "emu/stitch/pass.h"

typedef struct emu_stitch_mode {
    int width, htotal; /* clocks */
    int height, vblank;
    double clock_hz; /* 0 without a time base */
    /* LVDS_CONTROL_ bits for each clock of the last two lines and of the vertical blanking. */
    uint8_t *controls;
} emu_stitch_mode;

/* Fails with LVDS_ERR_INPUT where the passes differ, or do not show the whole timing between them.
 * `panel` may be NULL; it gives the height if no pass does. Free `controls` whatever the result. */
int emu_stitch_mode_of(const emu_pass *passes, int count, const emu_panel *panel,
                       emu_stitch_mode *mode, lvds_error *error);

/* The controls of one line of the frame, counted from the first that is active. */
const uint8_t *emu_stitch_controls(const emu_stitch_mode *mode, int line);

#endif
