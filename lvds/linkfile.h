/* A whole link with its channels by name, and the text of a link file: docs/wiring.md. */
#ifndef LVDS_LINKFILE_H
#define LVDS_LINKFILE_H

#include "lvds/link.h"

#define LVDS_WIRE_NAME_SIZE 144
#define LVDS_LINK_TEXT_SIZE 16384

/* Plain data. */
typedef struct lvds_named_link {
    lvds_link link; /* its channel numbers mean nothing */
    /* Each port's clock, then its lanes, as --port spells them; empty for one that is not probed.
     */
    char wires[LVDS_MAX_PORTS][1 + LVDS_MAX_LANES][LVDS_WIRE_NAME_SIZE];
    /* The ports' rotations, delays and framing hold too, and are not to be measured anew. */
    bool fixed;
} lvds_named_link;

/* Errors name the line. */
int lvds_link_parse(const char *text, lvds_named_link *named, lvds_error *error);

/* Writes the text that reads back as `named`. */
void lvds_link_format(const lvds_named_link *named, char text[LVDS_LINK_TEXT_SIZE]);

#endif
