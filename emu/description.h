/* A link's description as text, which a .lvds recording carries. */
#ifndef EMU_DESCRIPTION_H
#define EMU_DESCRIPTION_H

#include "lvds/link.h"
#include "lvds/signal.h"

#define EMU_DESCRIPTION_SIZE 4096

/* Describes `link`, whose channels are those of the recording. `timing` may be NULL. */
void emu_describe_link(const lvds_link *link, const lvds_timing *timing,
                       char text[EMU_DESCRIPTION_SIZE]);

/* A standard map by name, or else the one in the file of that name. */
int emu_map_load(const char *name, lvds_map *map, lvds_error *error);

#endif
