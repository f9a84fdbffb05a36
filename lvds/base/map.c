#include "lvds/map.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "lvds/util.h"

/* The tables of the Linux device-tree binding lvds-data-mapping.yaml. */
/* clang-format off */
#define R(n) {.role = LVDS_RED, .bit = (n)}
#define G(n) {.role = LVDS_GREEN, .bit = (n)}
#define B(n) {.role = LVDS_BLUE, .bit = (n)}
#define ROLE(name) {.role = (name)}

/* Lanes 0 to 2 hold six bits of each colour from bit n up; each further lane holds two. */
#define SIX_BITS(n) \
    {G(n), R((n) + 5), R((n) + 4), R((n) + 3), R((n) + 2), R((n) + 1), R(n)}, \
    {B((n) + 1), B(n), G((n) + 5), G((n) + 4), G((n) + 3), G((n) + 2), G((n) + 1)}, \
    {ROLE(LVDS_DE), ROLE(LVDS_VS), ROLE(LVDS_HS), B((n) + 5), B((n) + 4), B((n) + 3), B((n) + 2)}
#define TWO_BITS(n) {ROLE(LVDS_SPARE), B((n) + 1), B(n), G((n) + 1), G(n), R((n) + 1), R(n)}
/* clang-format on */

const lvds_map lvds_maps[] = {
    {"jeida-18", 6, 3, 0, {SIX_BITS(0)}},
    {"jeida-24", 8, 4, 0, {SIX_BITS(2), TWO_BITS(0)}},
    {"vesa-24", 8, 4, 0, {SIX_BITS(0), TWO_BITS(6)}},
    {"jeida-30", 10, 5, 0, {SIX_BITS(4), TWO_BITS(2), TWO_BITS(0)}},
    {"vesa-30", 10, 5, 0, {SIX_BITS(0), TWO_BITS(6), TWO_BITS(8)}},
};
const size_t lvds_map_count = LVDS_COUNT(lvds_maps);

const lvds_map *lvds_map_find(const char *name)
{
    for (size_t i = 0; i < lvds_map_count; i++)
        if (strcasecmp(name, lvds_maps[i].name) == 0)
            return &lvds_maps[i];
    return NULL;
}

bool lvds_map_is_standard(const lvds_map *map)
{
    const lvds_map *standard = lvds_map_find(map->name);
    return standard && standard->rotation == map->rotation &&
           memcmp(standard->slots, map->slots, sizeof map->slots) == 0;
}

void lvds_map_mirror(lvds_map *map)
{
    const lvds_map before = *map;
    for (int lane = 0; lane < map->lane_count; lane++)
        for (int slot = 0; slot < LVDS_SLOTS; slot++)
            map->slots[lane][slot] = before.slots[lane][LVDS_SLOTS - 1 - slot];
}

bool lvds_map_is_mirrored(const lvds_map *map)
{
    lvds_map mirror = *map;
    lvds_map_mirror(&mirror);
    return lvds_map_is_standard(&mirror);
}

void lvds_slot_name(lvds_slot slot, char name[8])
{
    static const char *const roles[] = {"R", "G", "B", "DE", "HS", "VS", "X"};
    snprintf(name, 8, "%s%s", slot.inverted ? "~" : "", roles[slot.role]);
    if (slot.role <= LVDS_BLUE)
        lvds_append(name, 8, "%d", slot.bit);
}
