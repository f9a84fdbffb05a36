/* The pictures that a source sends: a pattern or an image, frame after frame. */
#ifndef EMU_SYNTH_FRAME_SOURCE_H
#define EMU_SYNTH_FRAME_SOURCE_H

#include "emu/synth/source.h"
#include "lvds/transmit/serialiser.h"

typedef struct emu_frame_source emu_frame_source;

/* Paints it, which is the slow part of opening a source. */
int emu_frame_source_open(emu_frame_source **opened, const emu_source_options *options,
                          lvds_error *error);

/* Whether these options ask for the same pictures. */
bool emu_frame_source_suits(const emu_frame_source *film, const emu_source_options *options);

lvds_pictures emu_frame_source_pictures(emu_frame_source *film);

/* A frame as it comes back from a link of that depth, in one allocation; NULL if memory runs out.
 */
lvds_frame *emu_frame_source_frame(emu_frame_source *film, int64_t index, int depth);

/* Closes and clears `*film`, which may be NULL. */
void emu_frame_source_close(emu_frame_source **film);

#endif
