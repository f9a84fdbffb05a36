/* What the synthesiser sends: as the user asks for it, and as the transmitter takes it. */
#ifndef EMU_SYNTH_OPTIONS_H
#define EMU_SYNTH_OPTIONS_H

#include <stdio.h>

#include "lvds/port_order.h"
#include "lvds/transmit/transmitter.h"

#define EMU_MAX_FAULTS 8
#define EMU_MAX_EXTRAS 4
#define EMU_MAX_FRAMES 1000000000
#define EMU_MAX_OVERSAMPLE 10000
#define EMU_MAX_SKEW 100000 /* clocks between ports, either way */
#define EMU_MAX_JITTER 0.49 /* bit times; at a half, edges would pass each other */
#define EMU_MAX_SPREAD_PERCENT 10
#define EMU_MAX_BER 0.5

/* Samples per bit where one is too few. It is not whole, so samples fall at every phase of a bit.
 */
#define EMU_USUAL_OVERSAMPLE 4.13

/* A channel beside the link, such as a wire of an I2C bus. */
typedef struct emu_extra_channel {
    const char *name;
    lvds_track track; /* its edges, in nanoseconds from the start */
} emu_extra_channel;

/* Plain data; start from emu_source_defaults. */
typedef struct emu_source_options {
    const lvds_layout *layout;
    lvds_map map;
    lvds_timing timing; /* unknown counts get defaults; an LVDS_ABSENT sync is not sent */
    bool de_active_low;
    lvds_port_order port_order;                        /* on the cables, which name the channels */
    bool inverted[LVDS_MAX_PORTS][LVDS_MAX_LANES + 1]; /* P and N: the clock, then the lanes */
    const char *pattern;                               /* NULL: the photograph-like scene */
    const lvds_frame *image; /* sent instead of a pattern; borrowed until the capture is closed */
    int64_t frames;          /* whole frames, with blanking before the first; 0: without end */
    lvds_form form;
    /* Planes: samples per bit; 1 gives packed lanes, and 0 the least that shows the faults. */
    double oversample;
    uint64_t seed;
    double skew_lr_clocks, skew_eo_ns;
    double lane_skew_ps[LVDS_MAX_PORTS][LVDS_MAX_LANES];
    double jitter_ps;      /* peak, on every edge */
    double spread_percent; /* peak */
    double ber;
    const char *faults[EMU_MAX_FAULTS]; /* "ID" or "ID=ARG", then NULL */
    /* They follow the link's channels. Their names are borrowed until the capture is closed. */
    emu_extra_channel extras[EMU_MAX_EXTRAS];
    size_t extra_count;
    int64_t extras_ns; /* how long the first frame is delayed, so that their traffic ends first */
    lvds_isa isa;
} emu_source_options;

typedef struct emu_tx_config {
    /* The options with their mode completed. Faults may change the figures in them. */
    emu_source_options options;
    lvds_transmission sent;
    bool unprobed[LVDS_MAX_LANES + 1]; /* the pairs of each cable that the capture leaves out */
    double clock_hz;                   /* as sent, which a fault may make differ from the mode's */
    double tick_s;
    int64_t end; /* the capture's length in ticks, if it has one */
} emu_tx_config;

/* "p0_clk", "p0_d0" and so on. */
#define EMU_CHANNEL_NAME_SIZE 32
static inline void emu_channel_name(int channel, int pairs_per_port,
                                    char name[EMU_CHANNEL_NAME_SIZE])
{
    int port = channel / pairs_per_port, pair = channel % pairs_per_port;
    if (pair == 0)
        snprintf(name, EMU_CHANNEL_NAME_SIZE, "p%d_clk", port);
    else
        snprintf(name, EMU_CHANNEL_NAME_SIZE, "p%d_d%d", port, pair - 1);
}

#endif
