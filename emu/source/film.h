/* The pictures that a source sends: a pattern or an image, frame after frame. */
#ifndef EMU_SOURCE_FILM_H
#define EMU_SOURCE_FILM_H

#include "emu/source/source.h"
#include "lvds/transmit/serialiser.h"

typedef struct emu_film emu_film;

/* Paints it, which is the slow part of opening a source. */
int emu_film_open(emu_film **opened, const emu_source_options *options, lvds_error *error);

/* Whether these options ask for the same pictures. */
bool emu_film_suits(const emu_film *film, const emu_source_options *options);

lvds_pictures emu_film_pictures(emu_film *film);

/* A frame as it comes back from a link of that depth, in one allocation; NULL if memory runs out.
 */
lvds_frame *emu_film_frame(emu_film *film, int64_t index, int depth);

/* Closes and clears `*film`, which may be NULL. */
void emu_film_close(emu_film **film);

#endif
