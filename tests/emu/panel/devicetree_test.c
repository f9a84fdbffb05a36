#include "tests/emu/panel/helpers.h"

TestSuite(panel_devicetree, .timeout = 120);

#define PORCHES                                                                                    \
    "hfront-porch = <24>; hsync-len = <136>; hback-porch = <160>;\n"                               \
    "vfront-porch = <3>; vsync-len = <6>; vback-porch = <29>;\n"
#define TIMING(width)                                                                              \
    "clock-frequency = <65000000>; hactive = <" #width ">; vactive = <768>;\n" PORCHES

static const char board[] =
    "/dts-v1/;\n"
    "/ { #address-cells = <1>; #size-cells = <1>;\n"
    "  lcd: panel {\n"
    "    compatible = \"acme,wide\", \"panel-lvds\";\n"
    "    data-mapping = \"vesa-24\";\n"
    "    width-mm = <476>; height-mm = <0x10c>;\n"
    "    panel-timing {\n"
    "      /* 1080p; } */ clock-frequency = <120000000 148500000 160000000>;\n"
    "      hactive = <1920>; vactive = <1080>; // }\n"
    "      hfront-porch = <8 88 201>;\n"
    "      hsync-len = <44>; hback-porch = <(2 * (70 + 4))>;\n"
    "      vfront-porch = <4>; vsync-len = <5>;\n"
    "      vback-porch = <6>, <36>, <60>;\n"
    "      hsync-active = <1>; de-active = <0>;\n"
    "    };\n"
    "    ports { port@0 { dual-lvds-odd-pixels; };\n"
    "            port@1 { dual-lvds-even-pixels; }; };\n"
    "  };\n"
    "  other { mac = [00 11]; wide = /bits/ 16 <1 'a'>; to = <&lcd (1 << 2)>; };\n"
    "};\n";

/* The older form, with a disabled channel first and a native mode that is not. */
static const char older[] = "/dts-v1/;\n/ { ldb { fsl,dual-channel;\n"
                            "  lvds-channel@0 { status = \"disabled\"; fsl,data-mapping = "
                            "\"jeida\"; fsl,data-width = <24>;\n"
                            "    display-timings { off { " TIMING(
                                640) " }; }; };\n"
                                     "  lvds-channel@1 { status = \"okay\"; fsl,data-mapping = "
                                     "\"spwg\"; fsl,data-width = <18>;\n"
                                     "    display-timings { native-mode = <&t1>; a { " TIMING(
                                         800) " }; t1: b { " TIMING(1024) " }; }; };\n"
                                                                          "}; };\n";

static const char *compiled(const char *source)
{
    need_program("dtc");
    run_ok("dtc -q -I dts -O dtb -o tree.dtb %s", scratch_text("tree.dts", source));
    return scratch("tree.dtb");
}

static void assert_board(const char *path)
{
    emu_panel panel = load_panel(path);
    assert_same(mode_of(&panel), "148500 1920 88 44 148 1080 4 5 36 P -");
    assert_same(link_of(&panel), "dual vesa-24");
    assert_same(limit_of(&panel, "dual", EMU_CLOCK), "60 74.25 80");
    assert_same(limit_of(&panel, "dual", EMU_HFRONT), "4 44 101");
    assert_same(limit_of(&panel, "dual", EMU_VTOTAL), "1095 1125 1149");
    assert_same(panel.name, "wide");
    cr_assert(panel.height_mm == 268 && panel.de_active == LVDS_ACTIVE_LOW);
}

Test(panel_devicetree, source_blob_and_decompiled_blob_agree)
{
    assert_board(scratch_text("board.dts", board));
    assert_board(compiled(board));
    run_ok("dtc -q -I dtb -O dts -o again.dts tree.dtb");
    assert_board(scratch("again.dts"));
}

static void assert_older(const char *path)
{
    emu_panel panel = load_panel(path), off = load_panel(text("%s#lvds-channel@0", path));
    assert_same(mode_of(&panel), "65000 1024 24 136 160 768 3 6 29 - -");
    assert_same(link_of(&panel), "dual jeida-18");
    assert_same(panel.warning, "");
    assert_same(link_of(&off), "dual jeida-24");
    cr_assert(off.timing.hactive == 640 && load_panel(text("%s#a", path)).timing.hactive == 800);
}

Test(panel_devicetree, the_enabled_channels_native_mode_is_taken)
{
    assert_older(scratch_text("older.dts", older));
    assert_older(compiled(older));
}

Test(panel_devicetree, commas_part_references_but_not_names)
{
    emu_panel panel = panel_from(
        text("%s/ { ldb { both = &a, &b; /delete-property/ fsl,dual-channel; }; };", older));
    assert_same(link_of(&panel), "- jeida-18");
}

Test(panel_devicetree, two_equal_panels_give_the_first_and_a_warning)
{
    const char *path =
        scratch_text("two.dtsi", "/ { one { panel-timing { " TIMING(
                                     800) " }; };\n"
                                          "lcd2: two { panel-timing { " TIMING(1024) " }; }; };");
    assert_contains(
        load_panel(path).warning,
        "using one; add #NAME or #NUMBER to the file's name for another of: 1 one, 2 two");
    cr_assert_eq(load_panel(text("%s#lcd2", path)).timing.hactive, 1024);
}

Test(panel_devicetree, source_is_read_without_its_includes)
{
    static const char *const sources[] = {
        TIMING(1024),
        "panel-timing { " TIMING(1024) " };",
        "#include <gpio.h>\n#define WIDTH (2 * 512) /* a\n b */\n/include/ \"soc.dtsi\"\n"
        "&lvds { gpios = <&gpio 1 GPIO_ACTIVE_HIGH>, <PIN(1, 2)>; KEYS(a) panel-timing { " TIMING(
            WIDTH) " }; };",
        "/ { p: panel { t: panel-timing { interlaced; " TIMING(
            800) " }; }; gone { panel-timing { }; }; };\n"
                 "&t { hactive = <1024>; /delete-property/ interlaced; };\n/ { /delete-node/ gone; "
                 "};",
        "/ { panel { panel-timing { " TIMING(
            800) " }; }; };\n&{/panel} { panel-timing { hactive = <1024>; }; };",
    };
    for (size_t i = 0; i < LVDS_COUNT(sources); i++) {
        emu_panel panel = panel_from(sources[i]);
        assert_same(mode_of(&panel), "65000 1024 24 136 160 768 3 6 29 - -");
        assert_same(panel.warning, "");
    }
}

Test(panel_devicetree, odd_porches_and_huge_limits_survive_as_a_profile)
{
    char profile[EMU_EXPORT_SIZE];
    emu_panel panel = panel_from(edited(edited(board, "<44>", "<43>"), "88 201", "89 0xffffffff"));
    emu_export_profile(&panel, profile);
    emu_panel again = panel_from(profile);
    assert_same(mode_of(&again), "148500 1920 90 42 148 1080 4 5 36 P -");
    assert_same(limit_of(&again, "dual", EMU_HSYNC), "21 21 22");
}

Test(panel_devicetree, mistakes_name_their_line)
{
    static const spoiling cases[] = {
        {"vesa-24", "vesa-25", "line 5: data-mapping gives \"vesa-25\""},
        {"\"vesa-24\";", "\"vesa-24\"", "line 5: expected a semicolon"},
        {"\"vesa-24\";", "\"vesa-24;", "line 5: expected a string with both its quotes"},
        {"<1920>", "<0>", "line 7: a picture of 0x1080 has no pixels"},
        {"<1920>", "<1921>", "line 7: 2 ports cannot share a width of 1921"},
        {"hsync-len = <44>;", "", "line 7: the timing has no hsync-len"},
        {"<1920>", "<WIDTH>", "line 9: hactive is not a plain number"},
        {"<1920>", "<19.2>", "line 9: expected a whole number or >"},
        {"<8 88 201>", "<8 88>", "line 10: hfront-porch has 2 cells"},
        {"<8 88 201>", "<88 8 201>", "line 10: hfront-porch is <88 8 201>"},
        {"hsync-active", "interlaced; hsync-active", "line 14: interlaced does not apply"},
        {"hsync-active", "\n#if BIG\nhactive = <1>;\n#endif\nhsync-active",
         "line 16: hactive is not"},
        {"  other", "/* other", "line 19: this comment never ends"},
        {"2)>; };\n};", "2)>; };", "line 2: this node is never closed"},
    };
    assert_spoilings(board, cases, LVDS_COUNT(cases));
    assert_refused(scratch_text("map.dtsi", "/ {\npanel { compatible = \"panel-lvds\"; }; };"),
                   LVDS_ERR_INPUT, "line 2: node panel has no panel-timing");
}

Test(panel_devicetree, a_bad_blob_names_its_byte)
{
    size_t size;
    char *blob = (char *)slurp(compiled(board), &size);
    assert_refused(scratch_bytes("cut.dtb", blob, 200), LVDS_ERR_INPUT,
                   "byte 200: the device-tree blob is cut");
    blob[67] = 0x55; /* the tag after the root's name */
    assert_refused(scratch_bytes("bad.dtb", blob, size), LVDS_ERR_INPUT,
                   "byte 64: the device-tree blob is damaged");
    assert_refused(compiled(edited(board, "<8 88 201>", "<8 88>")), LVDS_ERR_INPUT,
                   ": hfront-porch has 2 cells");
}

Test(panel_devicetree, dtc_compiles_our_node_and_we_read_it_back)
{
    emu_panel panel = load_panel("itqx20h");
    for (const lvds_layout *layout = lvds_layouts; layout < lvds_layouts + lvds_layout_count;
         layout++) {
        char source[EMU_EXPORT_SIZE];
        lvds_error error;
        lvds_link link = lvds_link_plain(layout, panel.map);
        lvds_timing timing = emu_panel_timing(&panel, layout);
        assert_ok(emu_export_dts(&timing, &link, panel.port_order, &panel, source, &error));
        emu_panel from_blob = load_panel(compiled(source)), from_source = panel_from(source);
        assert_same(run_ok("dtc -o /dev/null -O dtb tree.dts").err, "");
        assert_same(mode_of(&from_blob), mode_of(&panel));
        assert_same(mode_of(&from_source), mode_of(&panel));
        assert_same(link_of(&from_blob),
                    text("%s jeida-24", layout->port_count > 1 ? layout->name : "-"));
    }
}

Test(panel_devicetree, a_whole_tree_with_no_timing_is_not_asked_for_again)
{
    const char *source = "/dts-v1/;\n/ { panel { compatible = \"panel-lvds\"; }; };";
    assert_refused(compiled(source), LVDS_ERR_INPUT, "the mode from the kernel's log");
    assert_refused(scratch_text("whole.dts", source), LVDS_ERR_INPUT,
                   "the mode from the kernel's log");
    assert_refused(scratch_text("part.dts", edited(source, "/ {", "#include \"a.dtsi\"\n/ {")),
                   LVDS_ERR_INPUT, "or the compiled .dtb");
}

static const char *exchanged_board(void)
{
    const char *even_first = edited(edited(board, "-even-", "-third-"), "-odd-", "-even-");
    return edited(edited(even_first, "-third-", "-odd-"), "width-mm", "data-mirror; width-mm");
}

static const char *order_of(const emu_panel *panel)
{
    return text("%d%d%d%d%s", lvds_port_on(panel->port_order, 0),
                lvds_port_on(panel->port_order, 1), lvds_port_on(panel->port_order, 2),
                lvds_port_on(panel->port_order, 3), panel->mirrored ? " mirrored" : "");
}

Test(panel_devicetree, port_order_mirror_and_ranges_are_written_back)
{
    char form[EMU_EXPORT_SIZE];
    emu_panel panel = load_panel(compiled(exchanged_board()));
    assert_same(order_of(&panel), "1023 mirrored");
    assert_same(panel.warning, "");
    emu_export_panel_dts(&panel, form);
    assert_contains(form, "clock-frequency = <120000000 148500000 160000000>;");
    assert_contains(form, "hfront-porch = <8 88 201>;");
    assert_contains(form, "hsync-len = <44>;");
    emu_panel again = load_panel(compiled(form));
    assert_same(order_of(&again), "1023 mirrored");
    assert_same(link_of(&again), "dual vesa-24");
    emu_export_profile(&panel, form);
    again = panel_from(form);
    assert_same(order_of(&again), "1023 mirrored");
    assert_refused(scratch_text("bad.ini", edited(form, "= 1 0", "= 1 1")), LVDS_ERR_INPUT,
                   "port-order is \"1 1\"");
    assert_refused(scratch_text("bad.ini", edited(form, "= 1 0", "= 2 1 0")), LVDS_ERR_INPUT,
                   "more ports than the layout has");
}

Test(panel_devicetree, ports_go_by_their_addresses)
{
    static const char *const cases[][2] = {
        {"port@1 { dual-lvds-odd-pixels; }; port@0 { };", "1023"},
        {"port@0 { dual-lvds-right-pixels; }; port@1 { dual-lvds-left-pixels; };", "1023"},
        {"port@1 { dual-lvds-even-pixels; }; port@0 { dual-lvds-odd-pixels; };", "0123"},
        {"port@0 { dual-lvds-left-pixels; dual-lvds-odd-pixels; };"
         "port@1 { dual-lvds-right-pixels; dual-lvds-odd-pixels; };"
         "port@2 { dual-lvds-left-pixels; dual-lvds-even-pixels; };"
         "port@3 { dual-lvds-right-pixels; dual-lvds-even-pixels; };",
         "0213"},
    };
    for (size_t i = 0; i < LVDS_COUNT(cases); i++) {
        emu_panel panel = panel_from(
            text("panel { panel-timing { " TIMING(1024) " }; ports { %s }; };", cases[i][0]));
        assert_same(order_of(&panel), cases[i][1]);
    }
    assert_refused(scratch_text("same.dts", edited(board, "-even-", "-odd-")), LVDS_ERR_INPUT,
                   "line 3: two ports of node panel ask for the same pixels");
}
