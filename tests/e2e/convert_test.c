#include <stdio.h>

#include "lvds/util.h"
#include "tests/support/support.h"

TestSuite(convert, .timeout = 600);

#define EDGES_OF "lvdsemu info %s | awk '$2 == \"%s\" { print $1, $3 }'"
#define QUAD "lvdsemu synth --size 128x24 --layout quad --mapping jeida-24 --frames 4 "

Test(convert, one_link_in_every_format_gives_the_same_frames)
{
    static const char *const formats[] = {"lvds", "sr", "csv", "vcd"};
    run_ok(
        QUAD
        "--clock 65M --skew-lr -2.6 --skew-eo 1.5 -o a.vcd && lvdsemu decode a.vcd -o - >frames");
    for (size_t i = 0; i < LVDS_COUNT(formats); i++)
        run_ok("lvdsemu convert a.vcd -o b.%s && lvdsemu decode b.%s -o - | cmp - frames",
               formats[i], formats[i]);
    run_ok("lvdsemu convert a.vcd --rate 1G -o b.bin && "
           "lvdsemu decode b.bin --format raw --channels 20 --rate 1G -o - | cmp - frames");
    assert_contains(run_ok("lvdsemu info b.lvds").out, "-2.57 clocks");
    assert_contains(run_ok("lvdsemu info b.lvds").out, "Findings    none");
}

Test(convert, a_recording_has_its_wiring_corrected)
{
    run_ok(QUAD "--fault inverted-pair -o a.sr && " QUAD "-o healthy.lvds");
    run_ok("lvdsemu convert a.sr -o b.lvds && lvdsemu decode healthy.lvds -o - >frames");
    run_ok("lvdsemu decode b.lvds --invert none -o - | cmp - frames");
}

Test(convert, a_recording_keeps_a_private_map_and_the_polarity_that_was_declared)
{
    scratch_text("own.map", "lvdsemu-map 1\nrotation 2\nlane 0 G0 R0 R1 R2 R3 R4 R5\n"
                            "lane 1 B0 B1 G1 G2 G3 G4 G5\nlane 2 ~DE VS HS B2 B3 B4 B5\n");
    run_ok("lvdsemu synth --size 128x48 --layout single --mapping own.map -o a.sr");
    run_ok("lvdsemu decode a.sr --mapping own.map --invert p0_d1 -o - >frames && "
           "lvdsemu convert a.sr --mapping own.map --invert p0_d1 -o b.lvds && rm own.map");
    run_ok("lvdsemu decode b.lvds -o - | cmp - frames");
}

Test(convert, cuts_out_frames)
{
    static const char *const formats[] = {"sr", "vcd", "lvds"};
    run_ok(QUAD
           "--skew-lr 9 -o a.sr && lvdsemu decode a.sr -o f%%d.ppm && cat f1.ppm f2.ppm >wanted");
    for (size_t i = 0; i < LVDS_COUNT(formats); i++)
        run_ok("rm -f g*; lvdsemu convert a.sr --frames 1-2 -o b.%s && lvdsemu decode b.%s "
               "--partial -o g%%d.ppm && "
               "cat g?.ppm | cmp - wanted",
               formats[i], formats[i]);
    outcome result = run("lvdsemu convert a.sr --frames 7 -o c.sr");
    cr_assert_eq(result.status, 3);
    assert_contains(result.err, "it has 4 complete");
}

Test(convert, cuts_out_channels)
{
    run_ok(QUAD "-o a.sr && lvdsemu convert a.sr --select p2_d2,p0_clk -o b.vcd");

    const char *before = run_ok(EDGES_OF, "a.sr", "p0_clk").out;
    cr_assert(before[0] == '0' && strlen(before) > 5);
    cr_assert_str_eq(run_ok(EDGES_OF, "b.vcd", "p0_clk").out, text("1%s", before + 1));
    assert_contains(run_ok("lvdsemu info b.vcd").out, "2 channels");
}

/* The lanes of a raw capture at one sample a bit, as a simulator dumps a deserialiser's words. */
static void write_word_dump(const char *samples, size_t count, int rotation)
{
    FILE *vcd = fopen(scratch("words.vcd"), "w");
    cr_assert_not_null(vcd);
    fputs("$timescale 1ps $end $scope module rx $end\n", vcd);
    for (int lane = 0; lane < 5; lane++)
        fprintf(vcd, "$var wire 7 %c lane%d [6:0] $end\n", 'a' + lane, lane);
    fputs("$upscope $end $enddefinitions $end\n", vcd);
    for (size_t at = rotation; at + 7 <= count; at += 7) {
        fprintf(vcd, "#%.0f\n", (double)at * 2197.8);
        for (int lane = 0; lane < 5; lane++) {
            char bits[8] = "";
            for (int slot = 0; slot < 7; slot++)
                bits[slot] = (char)('0' + (samples[at + slot] >> lane & 1));
            fprintf(vcd, "b%s %c\n", bits, 'a' + lane);
        }
    }
    fclose(vcd);
}

Test(convert, buses_of_words_in_any_rotation_are_a_link)
{
    run_ok("lvdsemu synth --size 96x32 --layout single --mapping vesa-24 --frames 2 --oversample 1 "
           "-o a.bin && "
           "lvdsemu decode a.bin --format raw --channels 5 --rate 455M -o - >frames");
    size_t count;
    const char *samples = slurp(scratch("a.bin"), &count);
    for (int rotation = 0; rotation < 7; rotation += 2) {
        write_word_dump(samples, count, rotation);
        run_ok("lvdsemu decode words.vcd -o - | cmp - frames");
    }
    run_ok("lvdsemu convert words.vcd -o b.lvds && lvdsemu decode b.lvds -o - | cmp - frames");
    run_ok("lvdsemu convert words.vcd --frames 1 -o c.lvds && lvdsemu decode c.lvds -o c.rgb && "
           "tail -c %d frames | cmp - c.rgb",
           96 * 32 * 3);
    assert_contains(run_ok("lvdsemu info words.vcd").out, "65.000 MHz");
}

Test(convert, an_option_with_no_effect_gets_a_warning)
{
    static const char *const cases[][2] = {
        {"convert a.vcd --layout quad -o b.csv", "warning: --layout has no effect"},
        {"convert a.vcd --rate 2G -o b.lvds", "warning: --rate has no effect"},
        {"decode a.vcd --frames 2 -o b.png", "warning: --frames has no effect"},
        {"synth --size 64x24 --io plain -o b.lvds", "warning: --io has no effect"},
        {"convert a.vcd --no-deskew -o b.lvds", "warning: --no-deskew has no effect"},
        {"decode a.vcd --dac 50,80 -o b.png", "warning: --dac has no effect"},
        {"decode a.vcd --dither frc --panel-depth 8 -o b.png", "warning: --dither has no effect"},
        {"convert a.vcd --channels 3 -o b.lvds", "warning: --channels has no effect"},
        {"decode a.vcd --channels 3 -o b.png", "warning: --channels has no effect"},
        {"synth --list --frames 2", "warning: --list"}};
    run_ok(QUAD "-o a.vcd");
    for (size_t i = 0; i < LVDS_COUNT(cases); i++)
        assert_contains(run_ok("lvdsemu %s", cases[i][0]).err, cases[i][1]);
    cr_assert_null(
        strstr(run_ok("lvdsemu convert a.vcd --layout quad --frames 1 -o b.csv").err, "warning"));
}
