/* What to check besides the link itself. */
#ifndef EMU_CHECK_OPTIONS_H
#define EMU_CHECK_OPTIONS_H

#include "emu/i2c/monitor.h"
#include "emu/panel/panel.h"

/* All zero checks the link alone. */
typedef struct emu_check_options {
    /* For a link whose panel was not declared: one that seems to fit. It gives the table and the
     * setup and hold limits, and changes no finding. */
    const emu_panel *likely_panel;
    const lvds_frame *reference; /* what every complete frame must show; borrowed until closing */
    /* Channel names, for the power sequence; both are high when on. */
    const char *vdd, *lamp;
    const char *vbl, *vdim, *vcont; /* the backlight's supply, and the two control voltages */
    const char *signals; /* "A[,B...]": those that must be quiet without VDD; NULL: all the rest */
    const char *i2c;     /* "SCL,SDA": a bus to report on; its writes change no pixel */
    emu_i2c_hooks i2c_hooks;
    const emu_i2c_summary *i2c_elsewhere; /* or else a bus that was read from another capture */
} emu_check_options;

static inline bool emu_check_names_rails(const emu_check_options *options)
{
    return options->vdd || options->lamp || options->vbl || options->vdim || options->vcont;
}

#endif
