#include "lvds/cpu.h"
#include "lvds/util.h"
#include "tests/support/support.h"

TestSuite(usage, .timeout = 240);

static const char *refusal(const char *arguments)
{
    outcome result = run("lvdsemu %s", arguments);
    cr_assert_eq(result.status, 2, "%s: status %d: %s", arguments, result.status, result.err);
    cr_assert_str_empty(result.out);
    return result.err;
}

Test(usage, a_mistyped_command_or_flag_gets_a_suggestion)
{
    static const char *const cases[][2] = {
        {"decdoe a.sr", "decode"},
        {"inof a.sr", "info"},
        {"panel", "panels"},
        {"conv a.sr", "convert"},
        {"BENCH", "bench"},
        {"help chekc", "check"},
        {"version", "--version"},
        {"--verison", "--version"},
        {"info a.sr --jsno", "--json"},
        {"info a.sr -json", "--json"},
        {"info a.sr --hlep", "--help"},
        {"decode a.sr --out a.png", "--output"},
        {"decode a.sr --colour-regs=00", "--color-regs"},
        {"decode a.sr --pannel n150x4", "--panel"},
        {"a.sr --map vesa-24", "--mapping"},
    };
    for (size_t i = 0; i < LVDS_COUNT(cases); i++)
        assert_contains(refusal(cases[i][0]), text("did you mean %s?", cases[i][1]));
}

Test(usage, nothing_is_suggested_for_a_word_that_is_near_no_name)
{
    const char *const cases[] = {"frobnicate",          "''",
                                 "info a.sr --zebra",   "info a.sr -x",
                                 "info a.sr --version", text("info a.sr --%0300d", 0)};
    for (size_t i = 0; i < LVDS_COUNT(cases); i++)
        cr_assert_null(strstr(refusal(cases[i]), "did you mean"), "%s", cases[i]);
}

Test(usage, bench_without_a_capture_refuses_the_flags_that_need_one)
{
    static const char *const flags[] = {"--port 0,1,2,3",  "--invert 1",   "--no-deskew",
                                        "--format raw",    "--channels 8", "--rate 1G",
                                        "--io plain",      "--threads 2",  "--i2c a,b",
                                        "--i2c-from a.sr", "--optics"};
    for (size_t i = 0; i < LVDS_COUNT(flags); i++)
        assert_contains(refusal(text("bench --quick %s", flags[i])), "applies only to a capture");
}

#define SMALL_PANEL "--panel 'Modeline \"small\" 40 160 168 184 200 120 124 127 131' "

Test(usage, bench_times_the_link_that_its_flags_describe)
{
    const char *out = run_ok("lvdsemu bench --quick --json --threads 1 " SMALL_PANEL).out;
    assert_contains(out, "a single 160x120 vesa-24 link");
    cr_assert_null(strstr(out, "merge ports"));
    out = run_ok("lvdsemu bench --quick --json --layout dual --mapping jeida-30 --de-active low "
                 "--dither frc --white-point 5000 " SMALL_PANEL)
              .out;
    assert_contains(out, "a dual 160x120 jeida-30 link");
    assert_contains(out, "one 80x120 port");
    assert_contains(out, "merge ports");
}

Test(usage, bench_shows_only_the_instruction_set_that_is_asked_for)
{
    static const char *const subjects[] = {SMALL_PANEL, "a.sr"};
    run_ok("lvdsemu synth --size 128x48 -o a.sr");
    for (size_t i = 0; i < LVDS_COUNT(subjects); i++) {
        for (lvds_isa isa = LVDS_ISA_SCALAR; isa < LVDS_ISA_COUNT; isa++) {
            if (!lvds_isa_available(isa))
                continue;
            const char *name = lvds_isa_name(isa);
            run_ok("lvdsemu bench --quick --json --isa %s %s >out", name, subjects[i]);
            cr_assert_str_eq(run_ok("grep '\"isa\"' out | cut -d'\"' -f4 | sort -u").out,
                             text("%s\n", name));
        }
    }
}

Test(usage, a_picture_flag_that_does_nothing_is_pointed_out)
{
    run_ok("lvdsemu synth --size 128x48 -o a.lvds");
    assert_contains(run_ok("lvdsemu decode a.lvds --dac 50,00 -o a.ppm").err, "only with --optics");
    assert_contains(run_ok("lvdsemu decode a.lvds --dither frc --panel-depth 8 -o a.ppm").err,
                    "--dither does nothing");
    cr_assert_null(strstr(
        run_ok("lvdsemu decode a.lvds --dac 50,00 --optics --dither frc -o a.ppm").err, "warning"));
}

Test(usage, panels_refuses_flags_that_it_could_not_obey)
{
    static const char *const flags[] = {"--edid a.bin", "--profile",   "--modeline",
                                        "--dts",        "--dac 50,00", "--white-point 6000"};
    for (size_t i = 0; i < LVDS_COUNT(flags); i++)
        assert_contains(refusal(text("panels %s", flags[i])), "name a panel");
    assert_contains(refusal("panels n150x4 --json --dts"), "only one form");
    assert_contains(refusal("panels n150x4 --profile --white-point 6000"), "only one form");
}
