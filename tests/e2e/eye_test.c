/* Eye diagrams, on trapezoids that are drawn here and whose figures follow from their corners. */
#include <cJSON.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "lvds/util.h"
#include "tests/support/support.h"

TestSuite(eye, .timeout = 300);

enum { HTOTAL = 40, WORDS = 12 * HTOTAL, BITS = 7 * WORDS, WIRES = 4, ODD_BIT = 1701 };

#define BIT_PS 2000.0
#define LEVEL 0.35
#define RAMP 0.4 /* bit times from one level to the other */
#define FLAGS "--port clk,d0,d1,d2 --mapping jeida-18"

typedef struct record {
    double samples_per_bit;
    double weak_v;    /* of one bit of d0, if not 0 */
    double late;      /* bit times by which one edge of d1 is late */
    double delay;     /* of all of d2 */
    double wander;    /* bit times by which all wires swing, every 50 clocks */
    double hum_v;     /* if not 0, each pair is two legs with this on both */
    bool leg, uneven; /* P alone; samples that are not evenly spaced */
    bool idle;        /* d0 never moves */
} record;

static double level_of(const record *r, int wire, int bit)
{
    int word = bit / 7, slot = bit % 7, x = word % HTOTAL;
    bool de = x >= 8;
    uint64_t seed = (uint64_t)bit * WIRES + wire;
    bool one = de && lvds_random(&seed) & 1;
    if (wire == 0)
        one = slot < 2 || slot > 4;
    else if (wire == 3 && slot < 3)
        one = slot == 0 ? de : slot == 1 || x < 2 || x > 4;
    else if (abs(bit - ODD_BIT) < 2)
        one = bit == ODD_BIT;
    if (wire == 1 && r->idle)
        return -LEVEL;
    return wire == 1 && bit == ODD_BIT && r->weak_v ? r->weak_v : one ? LEVEL : -LEVEL;
}

static double volts_at(const record *r, int wire, double time)
{
    time -= r->wander * sin(2 * LVDS_PI * time / 350) + (wire == 3 ? r->delay : 0);
    int bit = LVDS_MAX((int)floor(time + 0.4), 1);
    double edge = bit + (wire == 2 && bit == ODD_BIT ? r->late : 0);
    double share = LVDS_CLAMP((time - edge) / RAMP + 0.5, 0, 1);
    return (1 - share) * level_of(r, wire, bit - 1) + share * level_of(r, wire, bit);
}

static void write_record(record r)
{
    FILE *file = fopen(scratch("a.csv"), "w");
    fputs(r.hum_v ? "time,clk,clk_n,d0,d0_n,d1,d1_n,d2,d2_n\n" : "time,clk,d0,d1,d2\n", file);
    for (int i = 0; i < BITS * r.samples_per_bit; i++) {
        double time = (i + (r.uneven ? 0.4 * sin(i) : 0)) / r.samples_per_bit;
        double common = 1.2 + r.hum_v * sin(time / 90);
        fprintf(file, "%.9e", time * BIT_PS * 1e-12);
        for (int wire = 0; wire < WIRES; wire++) {
            double volts = volts_at(&r, wire, time);
            fprintf(file, ",%.4f", r.leg || r.hum_v ? common + volts / 2 : volts);
            if (r.hum_v)
                fprintf(file, ",%.4f", common - volts / 2);
        }
        fputc('\n', file);
    }
    fclose(file);
}

static cJSON *root;

static void release(void)
{
    cJSON_Delete(root);
}

static void measure(const char *arguments)
{
    if (!root)
        atexit(release);
    release();
    root = cJSON_Parse(run_ok("lvdsemu info %s --json", arguments).out);
}

static cJSON *item(int lane, const char *key)
{
    return cJSON_GetObjectItem(cJSON_GetArrayItem(cJSON_GetObjectItem(root, "eyes"), lane), key);
}

static double figure(int lane, const char *key)
{
    return cJSON_GetNumberValue(item(lane, key));
}

static void expect(int lane, const char *key, double value, double tolerance)
{
    cr_assert(fabs(figure(lane, key) - value) <= tolerance, "lane %d: %s is %g, not %g", lane, key,
              figure(lane, key), value);
}

static void expect_word(int lane, const char *key, const char *word)
{
    cr_assert_str_eq(cJSON_GetStringValue(item(lane, key)), word, "lane %d: %s", lane, key);
}

static void expect_eye(int lane, double height_mv, double width_ps, int violations)
{
    expect(lane, "height_mv", height_mv, 2);
    expect(lane, "width_ps", width_ps, 25);
    expect(lane, "violations", violations, 0);
    expect_word(lane, "status", violations ? "fail" : "pass");
}

Test(eye, one_weak_bit_and_one_late_edge_set_the_figures)
{
    for (int uneven = 0; uneven < 2; uneven++) {
        write_record((record){10.3, .weak_v = 0.06, .late = 0.3, .uneven = uneven});
        measure("a.csv " FLAGS);
        /* The weak bit crosses 0 V at 350/410 of its first ramp, and as early in its second. */
        expect_eye(0, 410, BIT_PS * (1 - 2 * RAMP * (0.35 / 0.41 - 0.5)), 1);
        expect(1, "width_ps", 0.7 * BIT_PS, 25);
        expect(1, "violations", 1, 0);
        expect_eye(2, 700, BIT_PS, 0);
        expect(0, "first_violation_s", (ODD_BIT + 0.3) * BIT_PS * 1e-12, 1e-10);
        expect(2, "bits", BITS - 16 * 7, 21);
        expect_word(0, "channel", "d0");
        expect_word(0, "probe", "differential");
    }
    assert_contains(run_ok("lvdsemu info a.csv " FLAGS).out, "d0: 410 mV high");
}

/* A ramp passes 100 mV 114 ps from its middle, so a lane may be 1000 - 114 ps less the setup late.
 */
Test(eye, the_mask_is_the_panels_and_stays_with_the_clock)
{
    write_record((record){10.3, .delay = 0.17});
    measure("a.csv --panel n150x4 " FLAGS);
    expect_eye(2, 700, BIT_PS, 0);
    cr_assert_float_eq(cJSON_GetObjectItem(item(2, "mask"), "setup_ps")->valuedouble, 500, 1);
    measure("a.csv --panel itxg77 " FLAGS);
    int edges = 0;
    for (int bit = 8 * 7; bit < BITS - 8 * 7; bit++)
        edges += level_of(&(record){0}, 3, bit) != level_of(&(record){0}, 3, bit - 1);
    expect(2, "violations", edges, 8);
    expect(2, "height_mv", 700, 2);
    expect_eye(1, 700, BIT_PS, 0);
}

Test(eye, legs_are_subtracted_and_a_single_leg_has_half_the_mask)
{
    write_record((record){6.1, .hum_v = 0.03});
    measure("a.csv " FLAGS);
    expect_eye(0, 700, BIT_PS, 0);
    expect_word(0, "probe", "legs");
    write_record((record){10.3, .weak_v = 0.12, .leg = true});
    measure("a.csv " FLAGS);
    expect(0, "height_mv", (350 + 120) / 2.0, 2);
    expect(0, "violations", 0, 0);
    expect_word(0, "probe", "leg");
    cr_assert_eq(cJSON_GetObjectItem(item(0, "mask"), "threshold_mv")->valuedouble, 50);
}

Test(eye, a_clock_that_wanders_with_its_lanes_leaves_the_eye_open)
{
    write_record((record){6.1, .wander = 0.5});
    measure("a.csv " FLAGS);
    expect(1, "height_mv", 700, 2);
    expect(1, "width_ps", BIT_PS, 0.15 * BIT_PS);
    expect(1, "violations", 0, 0);
}

Test(eye, without_a_clock_the_mask_lies_on_each_lanes_own_eye)
{
    write_record((record){10.3, .weak_v = 0.06, .delay = 0.17});
    measure("a.csv --panel itxg77 --port none,d0,d1,d2");
    expect(0, "height_mv", 410, 2);
    expect(0, "violations", 1, 0);
    expect_eye(1, 700, BIT_PS, 0);
    expect_eye(2, 700, BIT_PS, 0);
    cr_assert_str_eq(cJSON_GetObjectItem(item(2, "mask"), "centre")->valuestring, "eye");
}

Test(eye, what_the_record_cannot_tell_is_not_passed)
{
    write_record((record){3.1, .idle = true});
    measure("a.csv " FLAGS);
    expect_word(1, "status", "unmeasurable");
    cr_assert(cJSON_IsNull(item(0, "height_mv")) && cJSON_IsNull(item(0, "width_ps")));
    expect_word(0, "status", "unmeasurable");
    run_ok("lvdsemu synth --panel n150x4 --size 32x8 --oversample 4 -o a.sr");
    measure("a.sr");
    cr_assert(cJSON_IsArray(cJSON_GetObjectItem(root, "eyes")) && !item(0, "channel"));
    run_ok("lvdsemu view a.sr --tab eye --screenshot none.png");
}

Test(eye, a_pipe_gives_the_same_figures_and_the_window_draws_them)
{
    write_record((record){6.1, .weak_v = 0.06});
    cr_assert_str_eq(run_ok("lvdsemu info a.csv " FLAGS " --json | grep -A20 _mv").out,
                     run_ok("cat a.csv | lvdsemu info - " FLAGS " --json | grep -A20 _mv").out);
    run_ok("lvdsemu view a.csv " FLAGS " --tab eye --screenshot a.png");
    write_record((record){6.1, .weak_v = 0.2});
    run_ok("lvdsemu view a.csv " FLAGS " --tab eye --screenshot b.png && ! cmp a.png b.png");
}

/* Without DE there is no frame, which the window reports by its status. */
Test(eye, the_window_shows_the_eye_of_a_lane_whose_link_has_no_picture)
{
    for (int swing = 200; swing <= 300; swing += 100)
        cr_assert_eq(
            run("lvdsemu synth --panel n150x4 --size 64x24 --select p0_clk,p0_d0 --swing %d "
                "-o a.bin && lvdsemu view a.bin --tab eye --screenshot %d.png",
                swing, swing)
                .status,
            3);
    cr_assert_eq(run("cmp 200.png 300.png").status, 1);
}

#define SMALL "--panel n150x4 --size 32x8 --pattern noise"

Test(eye, synthesised_volts_decode_and_have_the_eye_that_was_asked_for)
{
    run_ok("lvdsemu synth " SMALL " -o a.lvds && lvdsemu decode a.lvds -o a.ppm && "
           "lvdsemu synth " SMALL " --probe legs --loss 3 --reflection 0.1 -o b.csv && "
           "lvdsemu decode b.csv --mapping jeida-18 -o b.ppm && cmp a.ppm b.ppm");
    static const struct {
        const char *options;
        double least_mv, most_mv;
    } cases[] = {
        {"--swing 200 --noise 0", 398, 401},
        {"--noise 10", 700 - 9 * 10, 700 - 4 * 10},
        {"--noise 0 --reflection 0.25@4396", 417, 423}, /* 700 * (1 - 0.25) / (1 + 0.25) */
        {"--noise 0 --rise 1851", 248, 257}, /* a sigma of half a bit: 700 * (2 * 0.683 - 1) */
        {"--noise 0 --loss 6", 250, 400},
    };
    for (size_t i = 0; i < LVDS_COUNT(cases); i++) {
        run_ok("lvdsemu synth " SMALL " %s -o c.csv", cases[i].options);
        measure("c.csv --port p0_clk,p0_d0,p0_d1,p0_d2 --mapping jeida-18");
        double height = figure(2, "height_mv");
        cr_expect(height >= cases[i].least_mv && height <= cases[i].most_mv, "%s: %g mV",
                  cases[i].options, height);
    }
}

Test(eye, synthesised_volts_keep_to_the_wires_and_points_asked_for)
{
    const char *rows =
        run_ok("lvdsemu synth " SMALL " --select p0_d2,p0_clk --points 100 --rate 2G -o -").out;
    assert_contains(rows, "p0_d2,p0_clk\n");
    int count = 0;
    for (const char *at = rows; (at = strchr(at, '\n')); at++)
        count++;
    cr_assert_eq(count, 2 + 100);
    static const char *const refused[] = {"--reflection 2",     "--reflection 0.1@",
                                          "--loss 11",          "--rate 1M",
                                          "--volts --frames 0", "--volts --select nothing"};
    for (size_t i = 0; i < LVDS_COUNT(refused); i++)
        cr_assert_eq(run("lvdsemu synth " SMALL " %s -o a.csv", refused[i]).status, 2, "%s",
                     refused[i]);
}

/* The picture is the one that the circuit's expressions define. */
Test(eye, a_circuit_simulated_by_ngspice_decodes_and_shows_its_loaded_lane)
{
    need_program("ngspice");
    scratch_text("link.cir", slurp("emu/examples/spice/link.cir", NULL));
    run_ok("sed -i 's/height = 10/height = 4/' link.cir && ngspice -b -r link.raw link.cir && "
           "lvdsemu decode link.raw --mapping jeida-18 -o link.rgb");
    size_t size;
    const uint8_t *rgb = (const uint8_t *)slurp(scratch("link.rgb"), &size);
    cr_assert_eq(size, 3 * 32 * 4);
    for (int y = 0; y < 4; y++)
        for (int x = 0; x < 32; x++, rgb += 3)
            cr_assert(rgb[0] >> 2 == 2 * x && rgb[1] >> 2 == x + 3 * y &&
                          rgb[2] >> 2 == 63 - x - 2 * y,
                      "pixel %d,%d", x, y);
    measure("link.raw --panel itxg77");
    /* 4.5 mA into 100 ohms beside the driver's 400 gives 360 mV, less the loss in the copper. */
    expect(0, "height_mv", 705, 15);
    expect_word(0, "status", "pass");
    cr_assert_lt(figure(2, "width_ps"), figure(0, "width_ps") - 100);
    expect_word(2, "status", "fail");
}

/* One colour does not settle the link, so more samples wait for it than can be kept. */
Test(eye, a_long_record_of_one_colour_is_measured_whole)
{
    run_ok("lvdsemu synth --panel n150x4 --pattern 404040 --points 3400000 --noise 0 --rise 50 -o "
           "a.bin");
    measure("a.bin");
    expect(2, "missed_bits", 0, 0);
    expect(2, "bits", 3400000 * 455e6 / 5e9 - 16 * 7, 21);
    expect(2, "height_mv", 700, 1);
}
