/* Bit maps: which signal travels in which slot of which lane. Slot 0 is first on the wire. */
#ifndef LVDS_MAP_H
#define LVDS_MAP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define LVDS_SLOTS 7
#define LVDS_MAX_LANES 5

/* The clock lane's word, slots 0 to 6 reading 1100011. It is the same from either end. */
#define LVDS_CLOCK_WORD 0x63u

typedef enum lvds_role {
    LVDS_RED,
    LVDS_GREEN,
    LVDS_BLUE,
    LVDS_DE,
    LVDS_HS,
    LVDS_VS,
    LVDS_SPARE
} lvds_role;

typedef struct lvds_slot {
    uint8_t role;  /* an lvds_role */
    uint8_t bit;   /* of a colour; 0 is the least significant */
    bool inverted; /* the wire carries the complement */
    bool late;     /* a colour bit that travels in the word after its pixel's */
} lvds_slot;

typedef struct lvds_map {
    char name[64];
    int depth; /* bits per colour: 6, 8 or 10 */
    int lane_count;
    int rotation; /* slots by which the word starts later than the standard place, -3 to 3 */
    lvds_slot slots[LVDS_MAX_LANES][LVDS_SLOTS];
} lvds_map;

extern const lvds_map lvds_maps[];
extern const size_t lvds_map_count;

/* A standard map by name, in any case; NULL if there is none. */
const lvds_map *lvds_map_find(const char *name);

/* Writes "R5", "DE", "X" and so on, with "~" before an inverted slot. */
void lvds_slot_name(lvds_slot slot, char name[8]);

#endif
