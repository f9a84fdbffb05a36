/* The synthesiser: pictures sent over a link, with faults, as the same blocks that a file gives. */
#ifndef EMU_SYNTH_SOURCE_H
#define EMU_SYNTH_SOURCE_H

#include "capture/capture.h"
#include "lvds/frame.h"

#define EMU_MAX_FAULTS 8
#define EMU_MAX_EXTRAS 4
#define EMU_MAX_FRAMES 1000000000
#define EMU_MAX_OVERSAMPLE 10000
#define EMU_MAX_SKEW 100000 /* clocks between ports, either way */
#define EMU_MAX_JITTER 0.49 /* bit times; at a half, edges would pass each other */
#define EMU_MAX_SPREAD_PERCENT 10
#define EMU_MAX_BER 0.5

/* Samples per bit where packed lanes will not do; it keeps no step with the bits. */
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
    lvds_timing timing; /* what is unknown is made up; a sync of no polarity is not sent */
    bool de_active_low;
    const char *pattern;     /* NULL: the photograph-like scene */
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
    int64_t extras_ns; /* how long the first frame's blanking waits for them */
    lvds_isa isa;
} emu_source_options;

/* A healthy link in that mode: one frame of the photograph-like scene, as packed lanes. */
emu_source_options emu_source_defaults(const lvds_layout *layout, const lvds_map *map,
                                       const lvds_timing *timing);

/* Opens a seekable capture with the channels of lvds_link_plain. The same options give the same
 * signal, wherever reading starts. */
int emu_source_open(capture **opened, const emu_source_options *options, lvds_error *error);

/* Replaces an open source by one with other options, which starts again from tick 0 and may count
 * in other ticks. If the pictures stay the same they are not painted again, so this is quick enough
 * to follow a slider. On failure `*source` is left as it was. */
int emu_source_reopen(capture **source, const emu_source_options *options, lvds_error *error);

/* A tick that lies as far before frame `index` as tick 0 lies before the first, so that from it
 * the frame is received whole. `source` is one that emu_source_open made. */
int64_t emu_source_frame_tick(const capture *source, int64_t index);

/* The picture that frame `index` carries, as a healthy link's receiver gives it. `lines` is NULL.
 * Release `*picture` with free. */
int emu_source_picture(const emu_source_options *options, int64_t index, lvds_frame **picture,
                       lvds_error *error);

#endif
