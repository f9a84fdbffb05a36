/* A link's description as text, which a .lvds recording carries. */
#ifndef EMU_PANEL_LINK_DESCRIPTION_H
#define EMU_PANEL_LINK_DESCRIPTION_H

#include "lvds/detect/detect.h"
#include "lvds/linkfile.h"

#define EMU_DESCRIPTION_SIZE 4096

/* Describes `link`, whose channels are those of the recording. `timing` may be NULL. A link with
 * no channel for a captured clock has its ports left unstated. */
void emu_describe_link(const lvds_link *link, const lvds_timing *timing,
                       char text[EMU_DESCRIPTION_SIZE]);

/* Adds that the lanes are known to be the right way round, so that detection leaves them so. */
void emu_describe_polarity(const lvds_link *link, char text[EMU_DESCRIPTION_SIZE]);

/* Describes a link that must be taken as it is, whose names are those of the recording. */
void emu_describe_fixed_link(const lvds_named_link *named, const lvds_timing *timing,
                             char text[EMU_DESCRIPTION_SIZE]);

/* Says only that the lanes come from several captures. */
void emu_describe_stitched_lanes(char text[EMU_DESCRIPTION_SIZE]);

/* A description, read back. Parts that it leaves out are zero, or unknown. */
typedef struct emu_description {
    int port_count;
    lvds_declared_port ports[LVDS_MAX_PORTS];
    const lvds_layout *layout;
    lvds_map map;
    lvds_timing timing;
    bool none_inverted;
    bool stitched;
    lvds_polarity de_active;
    lvds_named_link named; /* a fixed link, which stands instead of all but `timing` */
} emu_description;

/* `text` may be NULL. */
int emu_description_parse(const char *text, size_t channel_count, emu_description *description,
                          lvds_error *error);

/* A standard map by name, or else the one in the file of that name. */
int emu_map_load(const char *name, lvds_map *map, lvds_error *error);

#endif
