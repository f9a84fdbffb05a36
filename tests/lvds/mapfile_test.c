#include "lvds/mapfile.h"

#include "lvds/util.h"
#include "tests/support/support.h"

TestSuite(mapfile, .timeout = 120);

static lvds_map parsed(const char *content)
{
    lvds_map map;
    lvds_error error;
    assert_ok(lvds_map_parse(content, &map, &error));
    return map;
}

static void assert_same(const lvds_map *a, const lvds_map *b)
{
    cr_assert_str_eq(a->name, b->name);
    cr_assert(a->depth == b->depth && a->lane_count == b->lane_count && a->rotation == b->rotation);
    cr_assert_arr_eq(a->slots, b->slots, sizeof a->slots);
}

static void assert_slot(const lvds_map *map, int lane, int slot, lvds_slot expected)
{
    cr_assert_arr_eq(&map->slots[lane][slot], &expected, sizeof expected, "lane %d slot %d", lane,
                     slot);
}

Test(mapfile, every_map_reads_back_as_written)
{
    for (size_t i = 0; i < lvds_map_count; i++) {
        char written[LVDS_MAP_TEXT_SIZE];
        lvds_map map = lvds_maps[i];
        map.rotation = (int)i - 3;
        map.slots[1][3].late = map.slots[2][0].inverted = true;
        lvds_map_format(&map, written);
        lvds_map again = parsed(written);
        assert_same(&again, &map);
    }
}

Test(mapfile, the_documented_example_says_what_its_comment_does)
{
    lvds_map map = parsed(slurp("docs/maps/f32c-vga2lcd.map", NULL));
    cr_assert(map.depth == 6 && map.lane_count == 3 && map.rotation == 2);
    assert_slot(&map, 0, 1, (lvds_slot){.role = LVDS_RED, .bit = 0});
    assert_slot(&map, 2, 0, (lvds_slot){.role = LVDS_DE, .inverted = true});
    assert_slot(&map, 2, 6, (lvds_slot){.role = LVDS_BLUE, .bit = 5});
}

Test(mapfile, set_changes_bits_of_a_base_in_any_case_and_with_any_line_ends)
{
    lvds_map map = parsed("\n# note\r\nLVDSEMU-MAP 1\rBase: VESA-24\r\n\tset r4+1, ~g7  # two");
    lvds_map expected = *lvds_map_find("vesa-24");
    memcpy(expected.name, "custom", sizeof "custom");
    expected.slots[0][2].late = expected.slots[3][3].inverted = true;
    assert_same(&map, &expected);
}

Test(mapfile, errors_name_the_line_and_the_cause)
{
    static const char *const cases[][2] = {
        {"", "line 1: this is not a map file"},
        {"lvdsemu-map 2", "line 1: the file has version 2"},
        {"lvdsemu-map 1\n", "ends without lane 0"},
        {"lvdsemu-map 1\n\nlanes 0", "line 3: expected name, base"},
        {"lvdsemu-map 1\nlane 5 X", "line 2: the lane must be a number from 0 to 4"},
        {"lvdsemu-map 1\nlane 0 DE R0 R1", "line 2: lane 0 has 3 slots"},
        {"lvdsemu-map 1\nlane 0 DE X X X X X X R0", "line 2: \"R0\" is one word too many"},
        {"lvdsemu-map 1\nlane 0 DE X X X X X R10", "line 2: \"R10\" is no signal"},
        {"lvdsemu-map 1\nlane 0 DE X X X X X R1+2", "line 2: \"R1+2\" is no signal"},
        {"lvdsemu-map 1\nlane 0 DE+1 X X X X X X", "line 2: \"DE+1\": only a colour bit"},
        {"lvdsemu-map 1\nlane 0 R0 X X X X X X", "without a slot for DE"},
        {"lvdsemu-map 1\nlane 1 DE X X X X X X", "ends without lane 0"},
        {"lvdsemu-map 1\nlane 0 DE X X X X X X\nlane 0",
         "line 3: lane 0 was already given on line 2"},
        {"lvdsemu-map 1\n\nlane 0 DE R1 X X X X R1\n", "line 3: R1 is in lane 0 and again"},
        {"lvdsemu-map 1\ndepth 6\nlane 0 DE X X X X X R6", "line 3: R6 does not fit"},
        {"lvdsemu-map 1\ndepth 7", "line 2: the depth must be 6, 8 or 10"},
        {"lvdsemu-map 1\nrotation 4", "line 2: the rotation must be a number from -3 to 3"},
        {"lvdsemu-map 1\nbase spwg", "line 2: \"spwg\" is no standard map; there are jeida-18"},
        {"lvdsemu-map 1\nbase jeida-18\nbase vesa-24", "line 3: base vesa-24 must come once"},
        {"lvdsemu-map 1\nbase jeida-18\nset R7+1", "line 3: \"R7+1\" is in none of the lanes"},
    };
    for (size_t i = 0; i < LVDS_COUNT(cases); i++) {
        lvds_map map;
        lvds_error error;
        cr_assert_eq(lvds_map_parse(cases[i][0], &map, &error), LVDS_ERR_INPUT, "%s", cases[i][0]);
        assert_contains(error.message, cases[i][1]);
    }
}
