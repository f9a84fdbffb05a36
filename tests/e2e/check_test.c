/* `check` and `panels` as a user runs them. */
#include <cJSON.h>

#include "lvds/util.h"
#include "tests/support/support.h"

TestSuite(e2e_check, .timeout = 240);

#define SMALL "--panel '65 64 72 80 96 12 14 16 20 -hsync -vsync' --layout single --mapping vesa-24"

static const cJSON *at(const cJSON *object, const char *key)
{
    const cJSON *item = cJSON_GetObjectItemCaseSensitive(object, key);
    cr_assert_not_null(item, "no key %s", key);
    return item;
}

/* "id id ...": the rows of a check's JSON that have that status. */
static const char *ids_with(const char *json, const char *status)
{
    char ids[1024] = "";
    cJSON *root = cJSON_Parse(json);
    for (const cJSON *row = at(root, "checks")->child; row; row = row->next)
        if (strcmp(at(row, "status")->valuestring, status) == 0)
            lvds_append(ids, sizeof ids, "%s%s", ids[0] ? " " : "", at(row, "id")->valuestring);
    cJSON_Delete(root);
    return text("%s", ids);
}

static const char *compact(const char *json)
{
    char *copy = (char *)text("%s", json);
    cJSON_Minify(copy);
    return copy;
}

static outcome assert_check(const char *arguments, int status, const char *failures)
{
    outcome result = run("lvdsemu check --json %s", arguments);
    cr_assert_eq(result.status, status, "%s: status %d: %s%s", arguments, result.status, result.err,
                 result.out);
    const char *failed = ids_with(result.out, "fail");
    cr_assert_str_eq(failed, failures, "%s: failed \"%s\"", arguments, failed);
    return result;
}

static void assert_refused(const char *arguments, int status, const char *message)
{
    outcome result = run("lvdsemu %s", arguments);
    cr_assert_eq(result.status, status, "%s: status %d: %s", arguments, result.status, result.err);
    assert_contains(result.err, message);
}

Test(e2e_check, each_panel_passes_its_own_typical_mode)
{
    static const char *const panels[][2] = {
        {"itxg77", "setup hold jitter clock-modulation vid vcm vcm-offset pin-absolute"},
        {"n150x4", "setup hold jitter clock-modulation vid vcm vcm-offset pin-absolute"},
        {"itsx93c", "setup hold vid vcm pin-absolute"},
        {"itqx20h", "setup hold vid vcm"},
    };
    for (size_t i = 0; i < LVDS_COUNT(panels); i++) {
        run_ok("lvdsemu synth --panel %s --frames 2 -o link.lvds", panels[i][0]);
        outcome result = assert_check(text("link.lvds --panel %s", panels[i][0]), 0, "");
        const char *unmeasurable = ids_with(result.out, "unmeasurable");
        cr_assert_str_eq(unmeasurable, panels[i][1], "%s: %s", panels[i][0], unmeasurable);
    }
}

Test(e2e_check, a_mode_passes_through_each_capture_format_and_each_description)
{
    static const char *const captures[] = {"a.lvds", "a.sr", "a.vcd", "a.csv"};
    static const char *const forms[] = {"--profile >", "--modeline >", "--dts >", "--edid"};
    for (size_t i = 0; i < LVDS_COUNT(captures); i++) {
        run_ok("lvdsemu synth " SMALL " --frames 2 --oversample 4.13 -o %s", captures[i]);
        run_ok("lvdsemu panels '65 64 72 80 96 12 14 16 20' %s described", forms[i]);
        assert_check(text("%s --panel described --strict", captures[i]), 0, "");
        assert_check(text("%s --panel '65 64 73 80 96 12 14 16 20'", captures[i]), 1,
                     "hfront hsync");
    }
}

Test(e2e_check, the_table_gives_the_place_and_what_would_settle_it)
{
    run_ok("lvdsemu synth " SMALL " --frames 2 -o a.lvds");
    outcome result = run("lvdsemu check a.lvds --panel itxg77");
    cr_assert_eq(result.status, 1);
    assert_contains(
        result.out,
        "hactive            FAIL                64    1024    1024  clocks   first at 0.0");
    assert_contains(result.out, "Gsample/s");
    assert_contains(compact(run("lvdsemu check a.lvds --panel itxg77 --json").out),
                    "{\"id\":\"hactive\",\"status\":\"fail\",\"measured\":64,\"min\":1024,\"max\":"
                    "1024,\"unit\":\"clocks\"");
}

Test(e2e_check, a_link_of_another_layout_fails)
{
    static const char *const cases[][2] = {
        {"single", "itqx20h"}, {"split", "itsx93c"}, {"dual", "itxg77"}, {"quad", "itsx93c"}};
    for (size_t i = 0; i < LVDS_COUNT(cases); i++) {
        run_ok("lvdsemu synth --panel '65 256 272 288 320 32 34 36 40' --layout %s --mapping "
               "jeida-18 --oversample 3 -o a.sr",
               cases[i][0]);
        outcome result = run("lvdsemu check a.sr --panel %s --json", cases[i][1]);
        cr_assert_eq(result.status, 1, "%s", result.err);
        assert_contains(text("%s: %s", cases[i][0], ids_with(result.out, "fail")), "layout");
    }
}

Test(e2e_check, strict_fails_what_is_unmeasurable)
{
    run_ok("lvdsemu synth " SMALL
           " --frames 2 -o a.lvds && lvdsemu panels '65 64 72 80 96 12 14 16 20' --profile | "
           "sed '/^vback/a setup = 500 / - / -' > p.ini");
    assert_check("a.lvds --panel p.ini", 0, "");
    assert_check("a.lvds --panel p.ini --strict", 1, "");
}

Test(e2e_check, bit_errors_fail_unless_the_capture_may_have_made_them)
{
    run_ok("lvdsemu synth " SMALL " --frames 20 --ber 1e-3 -o noisy.lvds");
    run_ok("lvdsemu synth " SMALL " --frames 20 --fault undersampled -o coarse.sr");
    assert_contains(ids_with(run("lvdsemu check noisy.lvds --json " SMALL).out, "fail"),
                    "glitches");
    assert_contains(ids_with(assert_check("coarse.sr " SMALL, 0, "").out, "unmeasurable"),
                    "glitches");
}

Test(e2e_check, i2c_timing_and_unequal_halves_are_rows)
{
    static const char zeros[] = "000000000000000000000000000000";
    run_ok("lvdsemu synth " SMALL " --frames 2 -o link.lvds");
    run_ok("lvdsemu synth " SMALL " --color-regs 01%s -o even.vcd", zeros);
    run_ok("lvdsemu synth " SMALL " --color-regs 01%s03%s -o uneven.lvds", zeros, zeros);
    run_ok("sed 's/^$timescale.*/$timescale 100 fs $end/' even.vcd > fast.vcd");
    outcome even = assert_check("link.lvds " SMALL " --i2c scl,sda --i2c-from even.vcd", 0, "");
    assert_contains(ids_with(even.out, "pass"), "i2c-clock i2c-low i2c-high");
    assert_contains(ids_with(run("lvdsemu check fast.vcd --i2c scl,sda --json " SMALL).out, "fail"),
                    "i2c-clock i2c-low i2c-high");
    assert_contains(
        ids_with(run("lvdsemu check uneven.lvds --i2c scl,sda --json " SMALL).out, "fail"),
        "i2c-halves-differ");
}

Test(e2e_check, the_reference_must_match_to_the_links_depth)
{
    static const char header[] = "P6 64 12 255\n";
    uint8_t image[sizeof header - 1 + 64 * 12 * 3],
        *pixel = image + sizeof image - 3 * (64 * 4 + 3);
    memcpy(image, header, sizeof header - 1);
    for (size_t i = sizeof header - 1; i < sizeof image; i++)
        image[i] = (uint8_t)(i / 9);
    scratch_bytes("sent.ppm", image, sizeof image);
    *pixel ^= 1;
    scratch_bytes("near.ppm", image, sizeof image);
    scratch_text("tiny.ppm", "P6 1 1 255\nabc");
    run_ok("lvdsemu synth " SMALL " --frames 2 --image sent.ppm -o 8.lvds");
    run_ok("lvdsemu synth " SMALL " --mapping jeida-18 --frames 2 --image sent.ppm -o 6.lvds");
    assert_check("8.lvds " SMALL " --reference sent.ppm --strict", 0, "");
    assert_check("6.lvds " SMALL " --mapping jeida-18 --reference near.ppm --strict", 0, "");
    assert_contains(assert_check("8.lvds " SMALL " --reference near.ppm", 1, "reference").out,
                    "pixel 61,7 is");
    assert_contains(assert_check("8.lvds " SMALL " --reference tiny.ppm", 1, "reference").out,
                    "the image 1x1");
}

Test(e2e_check, the_power_sequence_needs_no_link)
{
    scratch_text("boot.vcd",
                 "$timescale 1 us $end $var wire 1 a vdd $end $var wire 1 b lamp $end\n"
                 "$var wire 1 c clk $end $var wire 1 d reset $end $enddefinitions $end\n"
                 "#0 0a 0b 0c 1d\n#1000 1a\n#2000 1c\n#2010 0c\n#102000 1b\n#200000\n");
    assert_check("boot.vcd --panel itsx93c --vdd vdd --signals clk", 0, "");
    assert_check("boot.vcd --panel itsx93c --vdd vdd --lamp lamp --signals clk", 1, "power-lamp");
    assert_contains(assert_check("boot.vcd --panel itsx93c --vdd vdd", 1, "power-signals").out,
                    "reset is driven");
    assert_refused("check boot.vcd --panel itsx93c", 3, "boot.vcd");
    assert_refused("check boot.vcd --panel itsx93c --vdd vcc", 2, "vdd");
    assert_refused("check boot.vcd --panel itsx93c --lamp lamp", 2, "--vdd");
    assert_refused("check boot.vcd", 2, "--panel");
}

Test(e2e_check, panels_lists_shows_and_writes)
{
    assert_contains(run_ok("lvdsemu panels").out, "itqx20h   2048x1536");
    assert_contains(run_ok("lvdsemu panels ITSX93C").out,
                    "htotal                   820       844      1023  clocks");
    assert_contains(compact(run_ok("lvdsemu panels --json").out), "\"name\":\"N150X4\"");
    const char *json = compact(run_ok("lvdsemu panels itqx20h --json --edid e.bin").out);
    assert_contains(json, "\"layout\":\"quad\",\"mapping\":\"jeida-24\",\"clock_hz\":65000000");
    assert_contains(json,
                    "\"hactive\":2048,\"hfront\":48,\"hsync\":272,\"hback\":320,\"htotal\":2688");
    assert_contains(compact(run_ok("lvdsemu panels e.bin --json").out), "\"mapping\":null");
    assert_contains(
        run_ok("printf x | dd of=e.bin bs=1 seek=12 conv=notrunc status=none; lvdsemu panels e.bin")
            .err,
        "checksum");
    assert_refused("panels --edid e.bin", 2, "name a panel");
    assert_refused("panels itxg77 --dts --json", 2, "only one form");
    assert_refused("panels itxg77 --edid absent/e.bin", 3, "absent/e.bin");
}
