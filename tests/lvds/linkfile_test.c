#include "lvds/linkfile.h"

#include "lvds/util.h"
#include "tests/support/support.h"

static lvds_named_link named;
static lvds_error error;

/* Users keep these files, so this text must be read so by every later version. */
static const char version_1[] = "lvdsemu-link 1\n"
                                "layout dual\n"
                                "name learnt\n"
                                "depth 6\n"
                                "rotation 0\n"
                                "lane 0 DE R5 R4+1 R3 R2 R1 R0\n"
                                "lane 1 B1 B0 G5 G4 ~G3 G2 G1\n"
                                "lane 2 G0 VS HS B5 B4 B3 B2\n"
                                "de-active low\n"
                                "timing fixed\n"
                                "\n"
                                "port my clock,probe \\#1,none,rx[6:0]\n"
                                "    invert my clock,rx[6:0]\n"
                                "    rotation -2\n"
                                "\n"
                                "port c,d0,d1,d2\n"
                                "    delay 0.0 -1.2 0.4\n"
                                "    de-port 1\n"
                                "    shift 3\n"
                                "    lane 0 G0 R5 R4 R3 R2 R1 R0\n"
                                "    lane 1 B1 B0 G5 G4 G3 G2 G1\n"
                                "    lane 2 DE X X B5 B4 B3 B2\n";

Test(link_file, version_1_is_read_and_written_back)
{
    assert_ok(lvds_link_parse(version_1, &named, &error));
    const lvds_link *link = &named.link;
    const lvds_port *even = &link->ports[0], *odd = &link->ports[1];
    cr_assert(named.fixed && link->de_active_low && link->layout == lvds_layout_find("dual"));
    cr_assert_str_eq(named.wires[0][1], "probe #1");
    cr_assert_str_eq(named.wires[0][2], "");
    cr_assert(even->clock_inverted && even->lanes[2].inverted && !even->lanes[0].inverted);
    cr_assert(even->rotation == -2 && odd->de_port == 1 && odd->word_shift == 3);
    cr_assert_float_eq(odd->lanes[1].delay, -1.2, 1e-9);
    cr_assert_eq(lvds_port_slot(&link->map, even, 0, 0).role, LVDS_DE);
    cr_assert_eq(lvds_port_slot(&link->map, odd, 0, 0).role, LVDS_GREEN);
    char written[LVDS_LINK_TEXT_SIZE];
    lvds_link_format(&named, written);
    cr_assert_str_eq(written, version_1);
}

Test(link_file, may_be_typed_loosely)
{
    assert_ok(lvds_link_parse("# my board\r\n\r\nLVDSEMU-LINK 1\r\n\tPort: clk, a, b, c  # left\r\n"
                              "Mapping = VESA-24\r\ninvert none\r\nlayout\tSingle",
                              &named, &error));
    cr_assert(!named.fixed && lvds_map_is_standard(&named.link.map));
    cr_assert_str_eq(named.wires[0][3], "c");
}

#define HEAD "lvdsemu-link 1\nlayout single\nmapping jeida-18\n"

Test(link_file, mistakes_name_their_line)
{
    static const char *const cases[][2] = {
        {"", "line 1: this is not a link file"},
        {"lvdsemu-map 1\n", "--mapping"},
        {"lvdsemu-link 2\n", "version 2"},
        {HEAD, "needs 1 port line, but the file has 0"},
        {"lvdsemu-link 1\nport c,a,b,d\n", "without a layout"},
        {"lvdsemu-link 1\nlayout single\nport c,a,b,d\n", "either a mapping"},
        {HEAD "port c,a,b\n", "line 4: a port is a clock and 3 to 5 lanes"},
        {HEAD "port c,a,,d\n", "line 4: a channel's name"},
        {HEAD "port c,a,b,d\ninvert e\n\n", "line 5: \"e\" is inverted, but is in no port"},
        {HEAD "shift 1\n", "line 4: shift must come after"},
        {HEAD "port c,a,b,d\ndelay 0,5 1 1\n", "line 5: delay needs"},
        {HEAD "port c,a,b,d\nde-port 1\n", "its own de-port"},
        {HEAD "port c,a,b,d\n\nlane 0 R0 R1 R2 R3 R4 R5 Q\n", "line 6: \"Q\" is no signal"},
        {HEAD "port c,a,b,d\nbase vesa-24\n", "the map's 3 lanes"},
        {HEAD "layout dual\n", "line 4: layout was already given on line 2"},
        {HEAD "colour red\n", "line 4: \"colour\" is none of"}};
    for (size_t i = 0; i < LVDS_COUNT(cases); i++) {
        cr_assert_eq(lvds_link_parse(cases[i][0], &named, &error), LVDS_ERR_INPUT, "%s",
                     cases[i][0]);
        assert_contains(error.message, cases[i][1]);
    }
}
