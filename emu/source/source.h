/* The synthesiser: pictures sent over a link, with faults, as the same blocks that a file gives. */
#ifndef EMU_SOURCE_SOURCE_H
#define EMU_SOURCE_SOURCE_H

#include "capture/capture.h"
#include "lvds/frame.h"

#define EMU_MAX_FAULTS 8

/* Plain data; start from emu_source_defaults. */
typedef struct emu_source_options {
    const lvds_layout *layout;
    lvds_map map;
    lvds_timing timing;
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
    lvds_isa isa;
} emu_source_options;

/* A healthy link in that mode: one frame of the photograph-like scene, as packed lanes. */
emu_source_options emu_source_defaults(const lvds_layout *layout, const lvds_map *map,
                                       const lvds_timing *timing);

/* Opens a seekable capture with the channels of lvds_link_plain. The same options give the same
 * signal, wherever reading starts. */
int emu_source_open(capture **opened, const emu_source_options *options, lvds_error *error);

/* The picture that frame `index` carries, as a healthy link's receiver gives it. `lines` is NULL.
 * Release `*picture` with free. */
int emu_source_picture(const emu_source_options *options, int64_t index, lvds_frame **picture,
                       lvds_error *error);

#endif
