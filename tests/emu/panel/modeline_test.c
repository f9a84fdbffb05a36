#include "tests/emu/panel/helpers.h"

TestSuite(panel_modeline, .timeout = 120);

#define NUMBERS "65.00  1024 1048 1184 1344  768 771 777 806"
#define XGA "65000 1024 24 136 160 768 3 6 29"

Test(panel_modeline, is_read_as_people_find_it_in_a_file_or_as_the_argument)
{
    static const char *const forms[][2] = {
        {"Modeline \"1024x768\" " NUMBERS " -HSync -VSync", XGA " N N"},
        {"# 1024x768 59.92 Hz (CVT)\nModeline \"1024x768_60.00\"  " NUMBERS " -hsync +vsync\n",
         XGA " N P"},
        {"Section \"Monitor\"\n\tModeLine \"my mode\" " NUMBERS " # mine\nEndSection\n",
         XGA " - -"},
        {"xrandr --newmode xga " NUMBERS " +hsync", XGA " P -"},
        {"[  9.1] (II) intel(0): Modeline \"1024x768\"x60.0   " NUMBERS
         " -hsync -vsync (48.4 kHz eP)",
         XGA " N N"},
        {"\"1024x768\" " NUMBERS, XGA " - -"},
        {NUMBERS, XGA " - -"},
    };
    for (size_t i = 0; i < LVDS_COUNT(forms); i++) {
        emu_panel from_file = panel_from(forms[i][0]), direct = load_panel(forms[i][0]);
        assert_same(mode_of(&from_file), forms[i][1]);
        assert_same(mode_of(&direct), forms[i][1]);
        assert_same(link_of(&direct), "- -");
    }
}

Test(panel_modeline, limits_follow_the_layout_that_carries_it)
{
    emu_panel panel = load_panel("200 1920 1941 1973 2080 1080 1083 1088 1111");
    assert_same(emu_panel_layout(&panel)->name, "dual");
    assert_same(limit_of(&panel, "single", EMU_CLOCK), "199 200 201");
    assert_same(limit_of(&panel, "dual", EMU_CLOCK), "99.5 100 100.5");
    assert_same(limit_of(&panel, "dual", EMU_HFRONT), "10 11 11");
    assert_same(limit_of(&panel, "quad", EMU_HTOTAL), "520 520 520");
    assert_same(limit_of(&panel, "quad", EMU_VTOTAL), "1111 1111 1111");
}

Test(panel_modeline, one_of_several_is_picked_by_name_or_position)
{
    const char *path =
        scratch_text("xorg.conf", "Modeline \"a\" 40 800 840 968 1056 600 601 605 628\n"
                                  "#Modeline \"old\" 1 2 3 4 5 6 7 8 9\n"
                                  "Modeline \"b\" " NUMBERS "\n");
    assert_contains(load_panel(path).warning, "using a; add #NAME or #NUMBER");
    assert_same(load_panel(text("%s#B", path)).name, "b");
    assert_same(load_panel(text("%s#2", path)).name, "b");
    assert_same(load_panel(text("%s#2", path)).warning, "");
    assert_refused(text("%s#old", path), LVDS_ERR_USAGE, "it holds: 1 a, 2 b");
}

Test(panel_modeline, mistakes_name_their_line)
{
    static const spoiling cases[] = {
        {"65.00", "65,00", "line 2: expected the pixel clock in MHz"},
        {"65.00", "65000000", "line 2: a pixel clock of 6.5e+07 MHz is not between"},
        {"1048 1184", "24 136", "line 2: the horizontal sync start, 24, is below the width, 1024"},
        {" 806", "", "line 2: the vertical total is missing"},
        {"771 777 806", "768 768 768", "line 2: the mode has no vertical blanking"},
        {"806", "806 Interlace", "line 2: \"Interlace\" does not apply"},
    };
    assert_spoilings("# XGA\nModeline \"xga\" " NUMBERS "\n", cases, LVDS_COUNT(cases));
    assert_refused("Modeline \"xga\" 65 1024", LVDS_ERR_USAGE,
                   "the modeline: line 1: the horizontal");
}

static const char *written(const lvds_timing *timing, const char *layout)
{
    char modeline[EMU_EXPORT_SIZE];
    lvds_error error;
    lvds_link link = lvds_link_plain(lvds_layout_find(layout), lvds_maps);
    return text("%s", emu_export_modeline(timing, &link, modeline, &error) < 0 ? error.message
                                                                               : modeline);
}

Test(panel_modeline, is_written_for_the_whole_panel)
{
    lvds_timing timing = load_panel("itsx93c").timing;
    assert_same(written(&timing, "dual"), "Modeline \"1400x1050\" 108.000  1400 1448 1560 1688  "
                                          "1050 1051 1054 1066  +HSync +VSync\n");
}

Test(panel_modeline, says_what_the_link_did_not_show)
{
    lvds_timing timing = load_panel("itsx93c").timing;
    timing.hfront = timing.hsync = timing.hback = LVDS_UNKNOWN;
    timing.hsync_active = LVDS_ABSENT;
    assert_contains(written(&timing, "dual"), "# No sync was seen");
    emu_panel panel = panel_from(written(&timing, "dual"));
    assert_same(mode_of(&panel), "108000 1400 96 96 96 1050 1 3 12 - P");
    timing.vtotal = LVDS_UNKNOWN;
    assert_contains(written(&timing, "dual"), "too short");
    timing.clock_hz = 0;
    assert_contains(written(&timing, "dual"), "--clock");
}

#define KERNEL_XGA "60 65000 1024 1048 1184 1344 768 771 777 806 0x48 "

Test(panel_modeline, is_read_as_the_kernel_logs_it)
{
    static const char *const logs[] = {
        "[ 2.5] [drm:drm_mode_debug_printmodeline [drm]] Modeline \"1024x768\": " KERNEL_XGA
        "0x9\n",
        "kernel: [drm:drm_mode_debug_printmodeline], Modeline 37:\"1024x768\" " KERNEL_XGA
        "0x9\r\n",
        "i915 0000:00:02.0: [drm] [CONNECTOR:61:LVDS-1] fixed mode: \"1024x768\": " KERNEL_XGA
        "0x9",
        "\tmode: \"\": 0 0 0 0 0 0 0 0 0 0 0x0 0x0\n"
        "\tmode: \"800x600\": 60 40000 800 840 968 1056 600 601 605 628 0x40 0x5\n"
        "\tmode: \"1024x768\": " KERNEL_XGA "0x9\n\tmode: \"1024x768\": " KERNEL_XGA "0x9\n",
    };
    for (size_t i = 0; i < LVDS_COUNT(logs); i++) {
        emu_panel panel = panel_from(logs[i]);
        assert_same(mode_of(&panel), "65000 1024 24 136 160 768 3 6 29 P N");
        assert_same(panel.name, "1024x768");
        assert_same(panel.warning, "");
    }
    emu_panel pasted = load_panel("\"1024x768\": " KERNEL_XGA "0x6");
    assert_same(mode_of(&pasted), "65000 1024 24 136 160 768 3 6 29 N P");
    assert_refused(scratch_text("log", "\n\"1024x768i\": " KERNEL_XGA "0x15\n"), LVDS_ERR_INPUT,
                   "line 2: the flags, 0x15, make the mode interlaced");
}

Test(panel_modeline, is_dual_from_85_mhz)
{
    static const char *const cases[][2] = {
        {"84.9 1440", "single"}, {"85 1440", "dual"}, {"90 1441", "single"}};
    for (size_t i = 0; i < LVDS_COUNT(cases); i++) {
        emu_panel panel = load_panel(text("%s 1472 1504 1552 900 905 911 931", cases[i][0]));
        assert_same(emu_panel_layout(&panel)->name, cases[i][1]);
    }
}
