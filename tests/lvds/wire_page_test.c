/* The bit tables of docs/wire.md are those that the decoder uses. */
#include "lvds/map.h"
#include "lvds/util.h"
#include "tests/support/support.h"

static const char *table_of(const lvds_map *map)
{
    char rows[512] = "---|\n", name[8];
    for (int lane = 0; lane < map->lane_count; lane++) {
        lvds_append(rows, sizeof rows, "| %d |", lane);
        for (int slot = 0; slot < LVDS_SLOTS; slot++) {
            lvds_slot_name(map->slots[lane][slot], name);
            lvds_append(rows, sizeof rows, " %s |", name);
        }
        lvds_append(rows, sizeof rows, "\n");
    }
    return text("%s\n", rows);
}

Test(wire_page, gives_every_standard_map_slot_for_slot)
{
    const char *page = slurp("docs/wire.md", NULL);
    for (size_t i = 0; i < lvds_map_count; i++) {
        const char *section = strstr(page, text("### %s\n", lvds_maps[i].name));
        cr_assert_not_null(section, "no section for %s", lvds_maps[i].name);
        const char *table = table_of(&lvds_maps[i]);
        cr_assert_eq(strstr(section, table), strstr(section, "---|\n"), "%s should be\n%s",
                     lvds_maps[i].name, table);
    }
}
