/* Bit maps: which signal travels in which slot of which lane. Slot 0 is first on the wire. */
#ifndef LVDS_MAP_H
#define LVDS_MAP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define LVDS_SLOTS 7
#define LVDS_MAX_LANES 5

/* The lane that has DE, HS and VS in every standard map. */
#define LVDS_CONTROL_LANE 2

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

/* Whether it is the standard map of its name, unchanged. */
bool lvds_map_is_standard(const lvds_map *map);

/* Reverses the slots of every lane, as a device tree's data-mirror does. */
void lvds_map_mirror(lvds_map *map);

/* Whether it is the mirror of the standard map of its name. */
bool lvds_map_is_mirrored(const lvds_map *map);

/* A seven-bit word with its bits in the other order. */
static inline uint8_t lvds_word_mirrored(unsigned word)
{
    return (uint8_t)((word >> 6 & 1) | (word >> 4 & 2) | (word >> 2 & 4) | (word & 8) |
                     (word << 2 & 16) | (word << 4 & 32) | (word << 6 & 64));
}

/* Writes "R5", "DE", "X" and so on, with "~" before an inverted slot. */
void lvds_slot_name(lvds_slot slot, char name[8]);

#endif
