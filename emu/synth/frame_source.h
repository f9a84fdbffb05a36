/* The pictures that a source sends: a pattern or an image, frame after frame. */
#ifndef EMU_SYNTH_FRAME_SOURCE_H
#define EMU_SYNTH_FRAME_SOURCE_H

#include "emu/synth/options.h"

typedef struct emu_frame_source emu_frame_source;

/* Paints the pattern or image, which is the slow part of opening a source. */
int emu_frame_source_open(emu_frame_source **opened, const emu_source_options *options,
                          lvds_error *error);

/* Whether these options ask for the same pictures. */
bool emu_frame_source_matches(const emu_frame_source *source, const emu_source_options *options);

/* Whether the seed changes the pictures. */
bool emu_frame_source_is_random(const emu_frame_source *source);

lvds_pictures emu_frame_source_pictures(emu_frame_source *source);

/* The picture that frame `index` carries, as a healthy link's receiver gives it. `lines` is NULL.
 * Release `*picture` with free. */
int emu_source_picture(const emu_source_options *options, int64_t index, lvds_frame **picture,
                       lvds_error *error);

/* Closes and clears `*source`, which may be NULL. */
void emu_frame_source_close(emu_frame_source **source);

#endif
