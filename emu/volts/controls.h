/* The two voltages that set the ITQX20H's gamma and backlight, as its DAC's outputs would. */
#ifndef EMU_VOLTS_CONTROLS_H
#define EMU_VOLTS_CONTROLS_H

#include "capture/source.h"
#include "render/picture/settings.h"

typedef struct emu_controls emu_controls;

/* Each is a number of volts, the name of an analog channel, or NULL. `*opened` is left NULL if both
 * are. */
int emu_controls_open(emu_controls **opened, const lvds_signal *signal, const char *vcont,
                      const char *vdim, lvds_error *error);

/* Sets the flags of their channels. */
void emu_controls_want(const emu_controls *self, bool *wanted);

/* Takes the samples of the block that was last read from `source`. */
int emu_controls_read(emu_controls *self, capture *source, lvds_error *error);

/* Sets the DAC's codes to those of the voltages at `tick`, which never goes back. */
void emu_controls_apply(emu_controls *self, double tick, render_settings *settings);

/* Closes and clears `*self`, which may be NULL. */
void emu_controls_close(emu_controls **self);

#endif
