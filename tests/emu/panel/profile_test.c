#include <math.h>

#include "tests/emu/panel/helpers.h"

TestSuite(panel_profile, .timeout = 120);

static const char profile[] = "[panel]\n"
                              "version = 1\n"
                              "name = Wide\n"
                              "layout = dual\n"
                              "mapping = vesa-24\n"
                              "hsync-active = high\n"
                              "[limits]\n"
                              "clock = 60 / 70.5 / 80\n"
                              "hactive = 960\n"
                              "hfront = 1 / 24 / -\n"
                              "hsync = 16\n"
                              "hback = - / 40 / 90\n"
                              "htotal = - / 1040 / -\n"
                              "vactive = 1080\n"
                              "vfront = 3\n"
                              "vsync = 5\n"
                              "vback = 23\n"
                              "vback-static = required\n"
                              "skew-even-odd = -1.5 / - / 1.5\n"
                              "[optics]\n"
                              "undriven = white\n"
                              "red = 0.6 0.35\n";

Test(panel_profile, built_in_panels_have_their_data_sheets_modes)
{
    static const char *const expected[][3] = {
        {"ITXG77", "65000 1024 24 136 160 768 3 6 29 N N", "single jeida-18"},
        {"n150x4-L14", "65000 1024 24 136 160 768 3 6 29 N N", "single jeida-18"},
        {"itsx93c", "108000 1400 48 112 128 1050 1 3 12 P P", "dual jeida-18"},
        {"ItQx20h", "260000 2048 48 272 320 1536 6 12 58 N N", "quad jeida-24"},
    };
    for (size_t i = 0; i < LVDS_COUNT(expected); i++) {
        emu_panel panel = load_panel(expected[i][0]);
        assert_same(mode_of(&panel), expected[i][1]);
        assert_same(link_of(&panel), expected[i][2]);
        cr_assert(fabs(panel.timing.refresh_hz - 60) < 0.03);
    }
    cr_assert_null(emu_panel_builtin(LVDS_COUNT(expected)));
}

Test(panel_profile, built_in_panels_come_back_from_their_profiles)
{
    for (size_t i = 0; emu_panel_builtin(i); i++) {
        char written[EMU_EXPORT_SIZE];
        emu_panel panel = load_panel(emu_panel_builtin(i));
        emu_export_profile(&panel, written);
        emu_panel again = panel_from(written);
        assert_same(again.name, panel.name);
        assert_same(mode_of(&again), mode_of(&panel));
        assert_same(link_of(&again), link_of(&panel));
        for (emu_limit_id id = 0; id < EMU_LIMIT_COUNT; id++)
            assert_same(limit_of(&again, "single", id), limit_of(&panel, "single", id));
        cr_assert(again.lcd.white[1] == panel.lcd.white[1] &&
                  again.lcd.normally_white == panel.lcd.normally_white);
    }
}

Test(panel_profile, gives_limits_in_link_clocks_and_the_mode_in_pixels)
{
    emu_panel panel = panel_from(profile);
    assert_same(mode_of(&panel), "141000 1920 48 32 80 1080 3 5 23 P -");
    assert_same(limit_of(&panel, "dual", EMU_HFRONT), "1 24 nan");
    assert_same(limit_of(&panel, "dual", EMU_SKEW_EVEN_ODD), "-1.5 nan 1.5");
    cr_assert(panel.lcd.normally_white && panel.lcd.red[1] == 0.35);
    lvds_expected expected = emu_panel_expected(&panel, panel.layout);
    cr_assert(fabs(expected.skew_eo_s - 1.5e-9) < 1e-15 && isnan(expected.skew_lr_clocks));
}

Test(panel_profile, takes_indents_comments_capitals_and_windows_line_ends)
{
    const char *typed =
        edited(profile, "[limits]\nclock = 60 / 70.5 / 80\nhactive = 960\n",
               "# mine\r\n  [Limits]\r\n\tCLOCK=60/70.5/80 # MHz\r\n\thactive: 960 ; a\r\n");
    emu_panel panel = panel_from(text("\xef\xbb\xbf; %0300d\n%s", 0, typed));
    assert_same(mode_of(&panel), "141000 1920 48 32 80 1080 3 5 23 P -");
}

Test(panel_profile, takes_quotes_en_dashes_and_names_in_any_script)
{
    emu_panel panel =
        panel_from(edited(edited(profile, "Wide", "\"Écran 液晶\""), "24 / -", "24 / –"));
    assert_same(panel.name, "Écran 液晶");
    assert_same(limit_of(&panel, "dual", EMU_HFRONT), "1 24 nan");
    panel = panel_from(edited(profile, "Wide", text("%062dé", 0)));
    assert_same(panel.name, text("%062d", 0));
}

Test(panel_profile, mistakes_name_their_line)
{
    const spoiling cases[] = {
        {"version = 1", "version = 2", "line 2: the profile's version is \"2\""},
        {"version = 1\n", "", "line 2: a profile starts with"},
        {"name = Wide", "Wide", "line 3: expected [section] or key = value"},
        {"Wide", text("%0300d", 0), "line 3 is too long"},
        {"dual", "triple", "line 4: layout is \"triple\""},
        {"vesa-24", "vesa", "line 5: mapping is \"vesa\""},
        {"high", "up", "line 6: hsync-active is \"up\"; write low or high"},
        {"[limits]", "[limit]", "line 8: there is no section [limit]"},
        {"70.5", "70,5", "line 8: clock is \"60 / 70,5 / 80\""},
        {"70.5", "90", "line 8: clock is \"60 / 90 / 80\"; write MIN / TYPICAL / MAX in rising"},
        {"60 / 70.5 / 80", "65000000", "line 8: clock is \"65000000\", far too much"},
        {"960", "960.5", "line 9: hactive is \"960.5\"; write whole numbers"},
        {"960", "0", "has no pixels"},
        {"1 / 24 / -", "-1 / 24 / -", "line 10: hfront is \"-1 / 24 / -\"; write no figure below"},
        {"hsync = 16", "hsnyc = 16", "line 11: [limits] has no key \"hsnyc\"; it has: clock"},
        {"hsync = 16", "hfront = 16", "line 11: hfront was already given on line 10"},
        {"hsync = 16\n", "", "hsync needs a typical value"},
        {"1040", "1041", "line 13: the typical htotal is 1041, but its parts add up to 1040"},
        {"required", "maybe", "line 18: vback-static is \"maybe\""},
        {"0.6 0.35", "0.6", "line 22: red is \"0.6\"; write x and y"},
    };
    assert_spoilings(profile, cases, LVDS_COUNT(cases));
}

Test(panel_profile, other_names_and_files_are_refused)
{
    assert_refused("itxg78", LVDS_ERR_USAGE, "those are itxg77, n150x4, itsx93c, itqx20h");
    assert_refused(scratch("absent.ini"), LVDS_ERR_INPUT, "absent.ini");
    assert_refused(scratch_text("empty", ""), LVDS_ERR_INPUT, "empty: the file is empty");
    assert_refused(scratch_text("prose", "a list\n"), LVDS_ERR_INPUT,
                   "line 1: this is not a panel");
    assert_refused(scratch_bytes("binary", "\1\0\0\0\2\0\0\3", 8), LVDS_ERR_INPUT, "byte 0: this");
}

Test(panel_profile, a_panel_fits_a_link_of_its_size_layout_and_depth)
{
    emu_panel panel = load_panel("itsx93c"), other = load_panel("itxg77");
    lvds_link link = lvds_link_plain(panel.layout, panel.map);
    lvds_link split = lvds_link_plain(lvds_layout_find("split"), panel.map);
    lvds_link deep = lvds_link_plain(panel.layout, lvds_map_find("vesa-24"));
    cr_assert(emu_panel_fits(&panel, &link, &panel.timing));
    cr_assert(!emu_panel_fits(&panel, &link, &other.timing) &&
              !emu_panel_fits(&panel, &split, &panel.timing) &&
              !emu_panel_fits(&panel, &deep, &panel.timing));
}
