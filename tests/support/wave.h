/* A link drawn edge by edge, apart from the transmitter, so that each figure of a data sheet can be
 * set by itself. */
#ifndef TESTS_SUPPORT_WAVE_H
#define TESTS_SUPPORT_WAVE_H

#include "emu/decode/decoder.h"

typedef struct wave {
    const char *layout;
    double clock_mhz;
    int across[4], down[4]; /* active, front porch, sync, back porch: clocks, and lines */
    int frames;             /* each after a vertical blanking, with one more to end */
    bool no_syncs, de_low;
    int vs_at;       /* the clock of its line at which VS moves, from where DE rises */
    int vs_creep[2]; /* clocks by which its leading and trailing edges are later with each frame */
    int vback_creep; /* lines by which the back porch grows with each frame */
    int long_line;   /* this active line of the second frame, from 1, has one more clock of porch */
    int bare_line;   /* this one has no HS pulse */
    bool bare_blanking; /* the blanking before the second frame has no VS pulse */
    double lane_ps;     /* by which lane 0 is late */
    double odd_ns, right_clocks;
    int right_syncs[2]; /* clocks by which HS and VS alone are later on the right half */
    bool right_has_no_vs;
    double jitter_ps; /* one period is longer by this than those around it */
    double ramp_ps;   /* for 100 clocks each period is longer by this than the last, then shorter */
    double step_ps;   /* over `step_clocks` the period grows by this, and stays so */
    int step_clocks;
    double sine_ps;   /* it swings by this from peak to peak, in `step_clocks`, all the time */
    double stop_ns;   /* the link stands still for this long in the second frame */
    bool power_cycle; /* VDD is off meanwhile, and the checker is told its channel */
    double sample_ps; /* edges are rounded to this; 0 for a picosecond */
    bool no_time_base;
    const lvds_volts *volts; /* of every channel */
} wave;

/* A few short lines at the panel's typical clock, on its layout. */
wave wave_for(const emu_panel *panel);

/* Runs the wave through a decoder and a checker. */
emu_check_table wave_check(const wave *shape, const emu_panel *panel);

/* The row with that id, which must be there. */
emu_check_row check_row(const emu_check_table *table, const char *id);

/* The same, which must have that status. */
emu_check_row assert_status(const emu_check_table *table, const char *id, const char *status);

#endif
