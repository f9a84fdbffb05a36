/* A user's own bit map, as text. */
#ifndef LVDS_MAPFILE_H
#define LVDS_MAPFILE_H

#include "lvds/error.h"
#include "lvds/map.h"

/* Reads the text of a map file. Errors name the line. */
int lvds_map_parse(const char *text, lvds_map *map, lvds_error *error);

/* The same for one port of several, which need not carry DE. */
int lvds_map_parse_port(const char *text, lvds_map *map, lvds_error *error);

/* Appends the seven signals of a lane as a map file has them, each after a space. */
void lvds_map_append_slots(const lvds_slot slots[LVDS_SLOTS], char *text, size_t size);

/* Writes the text that reads back as `map`. */
#define LVDS_MAP_TEXT_SIZE 1024
void lvds_map_format(const lvds_map *map, char text[LVDS_MAP_TEXT_SIZE]);

#endif
