/* The synthesiser: pictures sent over a link, with faults, as the same blocks that a file gives. */
#ifndef EMU_SYNTH_SOURCE_H
#define EMU_SYNTH_SOURCE_H

#include "capture/capture.h"
#include "emu/synth/frame_source.h"

/* A healthy link in that mode: one frame of the photograph-like scene, as packed lanes. */
emu_source_options emu_source_defaults(const lvds_layout *layout, const lvds_map *map,
                                       const lvds_timing *timing);

/* Opens a seekable capture with the channels of lvds_link_plain, less any that a fault leaves
 * unprobed. The same options give the same
 * signal, wherever reading starts. */
int emu_source_open(capture **opened, const emu_source_options *options, lvds_error *error);

/* Replaces an open source by one with other options, which starts again from tick 0 and may count
 * in other ticks. If the pictures stay the same they are not painted again, so this is quick enough
 * to follow a slider. On failure `*source` is left as it was. */
int emu_source_reopen(capture **source, const emu_source_options *options, lvds_error *error);

/* Whether another seed would give another signal. `source` is one that emu_source_open made. */
bool emu_source_is_random(const capture *source);

/* The tick to start reading at so that frame `index` is received complete, with the blanking
 * before it. `source` is one that emu_source_open made. */
int64_t emu_source_frame_tick(const capture *source, int64_t index);

#endif
