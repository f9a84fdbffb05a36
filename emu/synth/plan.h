/* From a source's options, in users' units, to what the transmitter is to do. */
#ifndef EMU_SYNTH_PLAN_H
#define EMU_SYNTH_PLAN_H

#include "emu/synth/source.h"
#include "lvds/transmit/transmitter.h"

typedef struct emu_plan {
    /* The options with their mode completed. Faults may change the figures in them. */
    emu_source_options options;
    lvds_transmission sent;
    double clock_hz; /* as sent */
    double tick_s;
    int64_t end; /* the capture's length in ticks, if it has one */
} emu_plan;

int emu_plan_make(emu_plan *plan, const emu_source_options *options, lvds_error *error);

/* The link as it is meant to be, on the channels that there are. */
lvds_link emu_plan_nominal_link(const emu_plan *plan);

/* "p0_clk", "p0_d0" and so on. */
#define EMU_CHANNEL_NAME_SIZE 32
void emu_channel_name(int channel, int pairs_per_port, char name[EMU_CHANNEL_NAME_SIZE]);

#endif
