#include "emu/synth/fault.h"
#include "lvds/util.h"
#include "tests/support/support.h"

TestSuite(findings, .timeout = 240);

/* The ids in `info --json`, with a space before each. */
static const char *ids_of(const char *arguments)
{
    const char *json = run_ok("lvdsemu info --json %s", arguments).out, *ids = "";
    for (const char *at = strstr(json, "\"findings\""); at && (at = strstr(at, "\"id\""));) {
        at = strchr(at + 4, '"') + 1;
        ids = text("%s %.*s", ids, (int)strcspn(at, "\""), at);
    }
    return ids;
}

#define SMALL_PANEL "--panel '65 192 200 216 240 60 62 64 70'"

static void assert_named(const char *link, const char *fault, const char *file)
{
    run_ok("lvdsemu synth " SMALL_PANEL " %s --frames 2 --fault %s -o %s", link, fault, file);
    const char *ids = ids_of(text(SMALL_PANEL " %s %s", link, file));
    const char *wanted = text(" %.*s", (int)strcspn(fault, "="), fault), *rest = ids;
    /* A fault may be named once for each port that it strikes; any other id is false. */
    while (strncmp(rest, wanted, strlen(wanted)) == 0)
        rest += strlen(wanted);
    cr_expect(*ids && !*rest, "%s on %s in %s gave:%s", fault, link, file, ids);
}

Test(findings, every_fault_is_named)
{
    for (size_t i = 0; emu_fault_at(i); i++) {
        assert_named("--layout dual --mapping jeida-24", emu_fault_at(i)->id, "fault.sr");
        assert_named("--layout quad --mapping vesa-24", emu_fault_at(i)->id, "fault.lvds");
    }
}

Test(findings, other_forms_of_the_faults_are_named)
{
    static const char *const faults[] = {
        "inverted-pair=p0_clk", "lane-order=3210", "dead-lane=p0_d0", "dead-lane=p0_d3",
        "stuck-bit=R7",         "stuck-bit=B2:1",  "stuck-bit=G0",    "late-bit=B6",
        "timing-mismatch=-7",   "skew=lane"};
    for (size_t i = 0; i < LVDS_COUNT(faults); i++)
        assert_named("--layout single --mapping vesa-24", faults[i], "fault.sr");
    assert_named("--layout single --mapping jeida-18", "depth-mismatch", "fault.sr");
    assert_named("--layout single --mapping jeida-18", "mapping-mismatch", "fault.sr");
    assert_named("--layout split --mapping jeida-18", "port-order", "fault.sr");
}

Test(findings, healthy_links_have_none_whatever_they_show)
{
    static const char *const patterns[] = {"scene",     "desktop", "bars",  "ramps", "checks",
                                           "stripe",    "counter", "noise", "black", "white",
                                           "diagonals", "green",   "grey",  "123456"};
    for (size_t i = 0; i < LVDS_COUNT(patterns); i++) {
        const char *link =
            text("--layout %s --mapping %s", lvds_layouts[i % lvds_layout_count].name,
                 lvds_maps[i / 2 % lvds_map_count].name);
        run_ok("lvdsemu synth --size 192x60 %s --pattern %s -o healthy.sr", link, patterns[i]);
        cr_expect_str_eq(ids_of("healthy.sr"), "", "%s on %s:%s", patterns[i], link,
                         ids_of("healthy.sr"));
    }
}

static void assert_frames(const char *folder, const char *file, const char *flags,
                          const char *expected)
{
    const char *path = shared_data(text("links/%s", folder));
    run_ok("lvdsemu decode %s/%s %s -o f%%d.ppm && cmp f0.ppm %s/%s0.ppm && cmp f1.ppm %s/%s1.ppm",
           path, file, flags, path, expected, path, expected);
}

Test(findings, third_party_links_need_no_flags)
{
    static const char *const links[][3] = {
        {"dual18-a", "capture.vcd", ""},
        {"dual24-fpga-words", "capture.csv", ""},
        {"dual24-jeida-a", "capture.vcd", ""},
        {"dual30-jeida-a", "capture.vcd", " port-order skew"},
        {"quad24-skewed", "capture.sr", ""},
        {"single18-a", "capture.vcd", ""},
        {"single24-hard", "capture.sr", " spread-spectrum"},
        {"single24-jeida-a", "capture.vcd", ""},
        {"single24-vesa-a", "capture.vcd", ""},
    };
    for (size_t i = 0; i < LVDS_COUNT(links); i++) {
        assert_frames(links[i][0], links[i][1], "", "frame");
        const char *path = shared_data(text("links/%s/%s", links[i][0], links[i][1]));
        cr_expect_str_eq(ids_of(path), links[i][2], "%s", links[i][0]);
        cr_expect_null(strstr(run_ok("lvdsemu info %s", path).out, "Ambiguous"), "%s", path);
    }
}

Test(findings, an_early_port_declared_second_is_framed_by_the_first)
{
    const char *flags = "";
    for (int port = 1; port <= 2; port++) {
        flags = text("%s --port clkout%d_p", flags, port);
        for (int lane = 0; lane < 5; lane++)
            flags = text("%s,'dataout%d_p[%d]'", flags, port, lane);
    }
    assert_frames("dual30-jeida-a", "capture.vcd", flags, "std_frame");
}

Test(findings, a_third_party_private_map_is_flagged_and_read_from_its_file)
{
    const char *map = scratch_text("own.map", slurp("docs/maps/f32c-vga2lcd.map", NULL));
    assert_contains(ids_of(shared_data("links/single18-c/capture.vcd")), "mapping-mismatch");
    assert_frames("single18-c", "capture.vcd", text("--mapping %s", map), "frame");
}
