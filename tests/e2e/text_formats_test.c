/* One link, saved as text in every way, gives the same frames. */
#include <stdio.h>

#include "lvds/util.h"
#include "tests/support/support.h"

TestSuite(text_formats, .timeout = 120);

#define SYNTH "lvdsemu synth --size 48x16 --layout single --mapping jeida-18 --clock 50M --frames 2"

enum { CHANNELS = 4, FRAME_BYTES = 48 * 16 * 3 };

static void make_reference(void)
{
    run_ok(SYNTH " -o a.lvds && lvdsemu decode a.lvds -o - >a.rgb && test $(wc -c <a.rgb) = %d",
           2 * FRAME_BYTES);
}

static void assert_same_frames(const char *command)
{
    run_ok("(%s) >'\xd1\x81\xd0\xb5\xd1\x82\xd1\x8c' && lvdsemu decode "
           "'\xd1\x81\xd0\xb5\xd1\x82\xd1\x8c' -o - | cmp - a.rgb",
           command);
}

Test(text_formats, as_people_save_them)
{
    static const char *const commands[] = {
        "iconv -t UTF-16 a.vcd",
        "printf '\\357\\273\\277'; sed 's/$/\\r/' a.vcd",
        "tr '\\n' ' ' <a.vcd",
        "tr , '\\t' <a.csv | sed 's/$/\\r/' | iconv -t UTF-16BE",
        "printf 'Board 3\\n\\n'; tr ,. ';,' <a.csv",
        "sed 's/[^,]*/\"&\"/g' a.csv | xz -0",
    };
    make_reference();
    run_ok(SYNTH " -o a.vcd && " SYNTH " -o a.csv");
    for (size_t c = 0; c < LVDS_COUNT(commands); c++)
        assert_same_frames(commands[c]);
}

Test(text_formats, as_sigrok_exports_them)
{
    need_program("sigrok-cli");
    make_reference();
    run_ok(SYNTH " -o a.sr");
    assert_same_frames("sigrok-cli -i a.sr -O vcd");
    assert_same_frames("sigrok-cli -i a.sr -O csv:time=true");
}

/* The samples through a slow, noisy probe, with too few digits in the times to tell rows apart. */
static void write_oscilloscope(bool pairs)
{
    size_t count;
    const char *samples = slurp(scratch("a.bin"), &count);
    FILE *file = fopen(scratch("scope.csv"), "w");
    fputs(pairs ? "TIME,CH1,CH2,CH3,CH4,CH5,CH6,CH7,CH8\n" : "TIME,CH1,CH2,CH3,CH4\n", file);
    double swings[CHANNELS] = {0};
    uint64_t seed = 1;
    for (size_t s = 0; s < count; s++) {
        fprintf(file, "%.3e", (double)s / 1750e6 - 1e-5);
        for (int c = 0; c < CHANNELS; c++) {
            swings[c] += ((samples[s] >> c & 1 ? 0.175 : -0.175) - swings[c]) * 0.45;
            double common = 1.2 + (lvds_random_unit(&seed) - 0.5) * 0.06;
            fprintf(file, ",%.2f", common + swings[c]);
            if (pairs)
                fprintf(file, ",%.2f", common - swings[c]);
        }
        fputc('\n', file);
    }
    fclose(file);
}

Test(text_formats, from_an_oscilloscope)
{
    make_reference();
    run_ok(SYNTH " --oversample 5 -o a.bin");
    for (int pairs = 0; pairs < 2; pairs++) {
        write_oscilloscope(pairs);
        assert_same_frames("cat scope.csv");
    }
}

Test(text_formats, a_cut_file_gives_its_frames_then_the_place)
{
    static const char *const extensions[] = {"vcd", "csv"};
    make_reference();
    for (size_t e = 0; e < LVDS_COUNT(extensions); e++) {
        run_ok(SYNTH " -o a.%s", extensions[e]);
        outcome cut = run(
            "(head -n $(($(wc -l <a.%s) * 3 / 4)) a.%s; printf 0) | lvdsemu decode - -o - >cut.rgb",
            extensions[e], extensions[e]);
        cr_assert_eq(cut.status, 3, "%s", cut.err);
        assert_contains(cut.err, "standard input: line ");
        run_ok("head -c %d a.rgb | cmp - cut.rgb", FRAME_BYTES);
    }
}
