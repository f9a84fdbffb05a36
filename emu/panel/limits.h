/* The limits and rules that a data sheet can state. A profile and `check` share their ids. */
#ifndef EMU_PANEL_LIMITS_H
#define EMU_PANEL_LIMITS_H

#include <stdbool.h>

typedef enum emu_limit_id {
    EMU_CLOCK,
    EMU_HACTIVE,
    EMU_HFRONT,
    EMU_HSYNC,
    EMU_HBACK,
    EMU_HBLANK,
    EMU_HSYNC_PLUS_BACK,
    EMU_HTOTAL,
    EMU_HRATE,
    EMU_VACTIVE,
    EMU_VFRONT,
    EMU_VSYNC,
    EMU_VBACK,
    EMU_VBLANK,
    EMU_VTOTAL,
    EMU_REFRESH,
    EMU_VSYNC_TIME,
    EMU_VBACK_STATIC,
    EMU_VSYNC_HSYNC_FIXED,
    EMU_VSYNC_HSYNC_GAP,
    EMU_CONSTANT_TIMING,
    EMU_SETUP,
    EMU_HOLD,
    EMU_JITTER,
    EMU_CLOCK_MODULATION,
    EMU_SKEW_EVEN_ODD,
    EMU_SKEW_LEFT_RIGHT,
    EMU_VID,
    EMU_VCM,
    EMU_VCM_OFFSET,
    EMU_PIN_ABSOLUTE,
    EMU_POWER_RISE,
    EMU_POWER_SIGNALS,
    EMU_POWER_LAMP,
    EMU_POWER_LAMP_OFF,
    EMU_POWER_OFF,
    EMU_VDD,
    EMU_VDD_RIPPLE,
    EMU_VDD_ABSOLUTE,
    EMU_BLON_HIGH,
    EMU_BLON_LOW,
    EMU_BLON_ABSOLUTE,
    EMU_VBL,
    EMU_VBL_ABSOLUTE,
    EMU_VDIM,
    EMU_VDIM_ABSOLUTE,
    EMU_VCONT,
    EMU_LIMIT_COUNT
} emu_limit_id;

typedef enum emu_limit_kind {
    EMU_KIND_CLOCKS, /* whole link clocks along a line */
    EMU_KIND_LINES,  /* whole lines */
    EMU_KIND_RATE,
    EMU_KIND_LEVEL,  /* any other figure that is not negative */
    EMU_KIND_SIGNED, /* one that may be */
    EMU_KIND_RULE    /* required or not; the value measured is the deviation, and must be 0 */
} emu_limit_kind;

typedef struct emu_limit_type {
    const char *id;
    const char *unit;
    double scale; /* the unit in seconds, hertz or volts; 1 for clocks and lines */
    emu_limit_kind kind;
} emu_limit_type;

extern const emu_limit_type emu_limit_types[EMU_LIMIT_COUNT];

/* In the type's unit, both ends included. A figure that is not given is NaN. */
typedef struct emu_limit {
    bool stated; /* false: the panel says nothing of it */
    double min, typical, max;
} emu_limit;

#endif
