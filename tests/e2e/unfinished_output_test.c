/* Real signals and damaged inputs, against every kind of output. */
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>

#include "lvds/util.h"
#include "tests/support/support.h"

TestSuite(unfinished_output, .timeout = 300);

#define SYNTH "lvdsemu synth --size 128x48 --layout single --mapping vesa-24 "
#define FRAME_BYTES (128 * 48 * 3)
#define UNTIL_WRITTEN "until test -s %s || ! kill -0 $!; do sleep 0.02; done; "

static const char *listing(void)
{
    return run_ok("LC_ALL=C ls -A out").out;
}

static void make_cut_input(void)
{
    run_ok("mkdir out && " SYNTH
           "--frames 20 -o whole.lvds && lvdsemu decode whole.lvds -o whole.rgb && "
           "head -c $(($(wc -c <whole.lvds) / 2)) whole.lvds >cut.lvds");
}

/* The capture opens without error and starts with the right frames. */
static void assert_valid(const char *capture)
{
    run_ok("lvdsemu decode %s -o got.rgb && cmp -n %d got.rgb whole.rgb", capture, 2 * FRAME_BYTES);
}

Test(unfinished_output, damaged_input_leaves_the_old_file)
{
    static const struct {
        const char *command, *ending;
    } cases[] = {{"convert", "lvds"}, {"convert --samples", "lvds"},
                 {"convert", "sr"},   {"convert", "vcd"},
                 {"convert", "csv"},  {"convert", "bin"},
                 {"decode", "rgb"},   {"decode", "y4m"}};
    make_cut_input();
    for (size_t i = 0; i < LVDS_COUNT(cases); i++) {
        const char *ending = cases[i].ending, *kept = text("out/a.unfinished.%s", ending);
        outcome result = run("rm -f out/*; echo old >out/a.%s; lvdsemu %s cut.lvds -o out/a.%s",
                             ending, cases[i].command, ending);
        cr_assert_eq(result.status, 3, "%s", result.err);
        assert_contains(result.err, kept);
        cr_assert_str_eq(run_ok("cat out/a.%s", ending).out, "old\n");
        /* Where the name is free, the same output takes it. */
        cr_assert_eq(run("lvdsemu %s cut.lvds -o out/b.%s", cases[i].command, ending).status, 3);
        run_ok("cmp out/b.%s %s && test $(ls -A out | wc -l) = 3", ending, kept);
        if (strcmp(ending, "rgb") == 0)
            run_ok("cmp -n %d %s whole.rgb", 2 * FRAME_BYTES, kept);
        else if (strcmp(ending, "bin") != 0 && strcmp(ending, "y4m") != 0)
            assert_valid(kept);
    }
}

Test(unfinished_output, the_input_and_earlier_unfinished_outputs_survive)
{
    make_cut_input();
    run_ok("cp cut.lvds out/a.lvds && echo earlier >out/a.unfinished.lvds");
    assert_contains(run("lvdsemu convert out/a.lvds -o out/a.lvds").err, "out/a.unfinished-2.lvds");
    run_ok("cmp cut.lvds out/a.lvds && grep -qx earlier out/a.unfinished.lvds");
    assert_valid("out/a.unfinished-2.lvds");
}

Test(unfinished_output, numbered_images_replace_others_only_when_all_are_written)
{
    make_cut_input();
    run_ok("for n in 0 2 19; do echo old >out/f$n.ppm; done");
    outcome result = run("lvdsemu decode cut.lvds -o out/f%%d.ppm");
    cr_assert_eq(result.status, 3);
    assert_contains(result.err, "out/f0.unfinished.ppm");
    cr_assert_str_eq(run_ok("cat out/f0.ppm out/f2.ppm out/f19.ppm").out, "old\nold\nold\n");
    run_ok("cp out/f1.ppm new1 && mv out/f2.unfinished.ppm new2 && rm out/f0.unfinished.ppm");
    run_ok(
        "lvdsemu decode whole.lvds -o out/f%%d.ppm && cmp new1 out/f1.ppm && cmp new2 out/f2.ppm");
    run_ok("test $(ls -A out | wc -l) = 20 && ! grep -lx old out/*");
}

Test(unfinished_output, a_frame_cut_by_damage_does_not_replace_an_image)
{
    run_ok("mkdir out && echo old >out/a.ppm && " SYNTH "-o a.vcd && gzip a.vcd && "
           "head -c $(($(wc -c <a.vcd.gz) / 2)) a.vcd.gz >cut.gz");
    cr_assert_eq(run("lvdsemu decode cut.gz -o out/a.ppm").status, 3);
    cr_assert_eq(run("lvdsemu decode cut.gz --partial -o out/a.ppm").status, 3);
    cr_assert_str_eq(run_ok("cat out/a.ppm").out, "old\n");
    cr_assert_str_eq(listing(), "a.ppm\na.unfinished-2.ppm\na.unfinished.ppm\n");
}

Test(unfinished_output, a_signal_leaves_the_old_file_and_a_valid_new_one)
{
    static const int signals[] = {SIGINT, SIGTERM, SIGHUP};
    static const char *const commands[] = {SYNTH "--frames 0",
                                           SYNTH "--frames 0 -o - | lvdsemu convert -",
                                           SYNTH "--frames 0 -o - | lvdsemu convert - --samples"};
    signal(SIGHUP, SIG_DFL);
    make_cut_input();
    for (size_t i = 0; i < LVDS_COUNT(commands) * LVDS_COUNT(signals); i++) {
        int number = signals[i % LVDS_COUNT(signals)];
        /* Twice, as `timeout` sends it. */
        outcome result = run("rm -f out/*; echo old >out/a.lvds; %s -o out/a.lvds & " UNTIL_WRITTEN
                             "kill -%d $! $!; wait $!",
                             commands[i / LVDS_COUNT(signals)], "out/a.unfinished.lvds", number);
        cr_assert_eq(result.status, 128 + number, "%s", result.err);
        assert_contains(result.err, "out/a.unfinished.lvds");
        cr_assert_str_eq(listing(), "a.lvds\na.unfinished.lvds\n");
        cr_assert_str_eq(run_ok("cat out/a.lvds").out, "old\n");
        assert_valid("out/a.unfinished.lvds");
    }
}

Test(unfinished_output, an_endless_recording_takes_a_free_name)
{
    make_cut_input();
    run(SYNTH "--frames 0 -o out/a.sr & " UNTIL_WRITTEN "kill -INT $!; wait $!",
        "out/a.unfinished.sr");
    cr_assert_str_eq(listing(), "a.sr\n");
    assert_valid("out/a.sr");
}

Test(unfinished_output, a_pipe_that_ends_with_the_signal_is_not_finished)
{
    make_cut_input();
    run("lvdsemu convert whole.lvds -o a.vcd && echo old >out/a.rgb && mkfifo pipe; "
        "lvdsemu decode - -o out/a.rgb <pipe & exec 3>pipe; cat a.vcd >&3; "
        "kill -STOP $!; exec 3>&-; kill -INT $!; kill -CONT $!; wait $!");
    cr_assert_str_eq(run_ok("cat out/a.rgb").out, "old\n");
    run_ok("cmp -n %d out/a.unfinished.rgb whole.rgb", 2 * FRAME_BYTES);
}

Test(unfinished_output, a_killed_process_leaves_nothing_hidden)
{
    run("mkdir out; echo old >out/a.lvds; " SYNTH "--frames 0 -o out/a.lvds & " UNTIL_WRITTEN
        "kill -KILL $!; wait $!",
        "out/a.unfinished.lvds");
    cr_assert_str_eq(listing(), "a.lvds\na.unfinished.lvds\n");
    cr_assert_str_eq(run_ok("cat out/a.lvds").out, "old\n");
}

Test(unfinished_output, a_later_signal_ends_a_write_that_is_stuck)
{
    outcome result =
        run("mkfifo pipe; " SYNTH "--frames 0 -o - >pipe & exec 3<pipe; head -c 1 <&3; "
            "sleep 1; kill -TERM $!; sleep 1; kill -TERM $!; wait $!");
    cr_assert_eq(result.status, 128 + SIGTERM);
}

Test(unfinished_output, files_are_synced_before_renaming_and_folders_after)
{
    need_program("strace");
    static const char trace[] =
        "ASAN_OPTIONS=detect_leaks=0 strace -o log -e trace=fsync,syncfs,/^rename";
    static const char calls[] = "grep -oE '^(fsync|syncfs|rename)' log | xargs";
    if (run("%s true", trace).status != 0)
        cr_skip_test("skipped: tracing is not allowed here");
    cr_assert_str_eq(run_ok("%s " SYNTH "--frames 2 -o a.lvds && %s", trace, calls).out,
                     "fsync rename fsync\n");
    run_ok("touch f0.ppm f1.ppm && %s lvdsemu decode a.lvds -o f%%d.ppm", trace);
    cr_assert_str_eq(run_ok("sed -i /EEXIST/d log; %s", calls).out,
                     "syncfs rename rename syncfs\n");
}

Test(unfinished_output, binary_is_refused_for_a_terminal)
{
    static const char *const refused[] = {"decode a.lvds -o - >",
                                          "convert a.lvds --output-format lvds -o - >",
                                          "convert a.lvds --output-format sr -o - >",
                                          "convert a.lvds --output-format raw -o ",
                                          "synth -o - >",
                                          "synth --format sr -o /dev/stdout >",
                                          "panels itxg77 --edid - >"};
    int master = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK);
    cr_assert(master >= 0 && grantpt(master) == 0 && unlockpt(master) == 0);
    run_ok(SYNTH "-o a.lvds");
    for (size_t i = 0; i < LVDS_COUNT(refused); i++) {
        outcome result = run("timeout -s KILL 20 lvdsemu %s%s", refused[i], ptsname(master));
        cr_assert_eq(result.status, 2, "%s: %s", refused[i], result.err);
        assert_contains(result.err, "is a terminal");
    }
    scratch_text("tiny.csv", "Time [ns],a\n0,0\n5,1\n9,0\n");
    run_ok("lvdsemu convert tiny.csv --output-format vcd -o - >%s", ptsname(master));
}
