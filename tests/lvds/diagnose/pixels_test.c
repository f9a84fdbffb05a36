/* Findings from the pixels, on pictures that synth draws or that are made here. */
#include <math.h>
#include <stdio.h>

#include "lvds/diagnose/sample.h"
#include "tests/support/support.h"

TestSuite(pixels, .timeout = 240);

#define SIZE "--size 320x96 --frames 1"

/* The report's findings, after checking that they are exactly one `id`, or none for "". */
static const char *expect_only(const char *id, const char *sent, const char *flags)
{
    run_ok("lvdsemu synth %s -o link.sr", sent);
    const char *json = run_ok("lvdsemu info --json %s link.sr", flags).out, *ids = "";
    const char *findings = strstr(json, "\"findings\"");
    cr_assert_not_null(findings);
    for (const char *at = findings; (at = strstr(at, "\"id\""));) {
        at = strchr(at + 4, '"') + 1;
        ids = text("%s%.*s", ids, (int)strcspn(at, "\""), at);
    }
    cr_expect_str_eq(ids, id, "%s, read with \"%s\", gave \"%s\"", sent, flags, ids);
    return findings;
}

/* The map file made of all that a finding puts between backticks. */
static const char *advised_map(const char *finding)
{
    const char *lines = "";
    for (const char *at = finding; (at = strchr(at, '`')); at = strchr(at + 1, '`') + 1)
        lines = text("%s%.*s\n", lines, (int)strcspn(at + 1, "`"), at + 1);
    return scratch_text("advised.map", lines);
}

static void expect_mended(const char *id, const char *picture, const char *map, const char *fault)
{
    const char *declared = text("--mapping %s", map);
    const char *finding = expect_only(id, text(SIZE " %s %s", picture, fault), declared);
    run_ok("lvdsemu decode link.sr --mapping %s -o mended%%d.ppm", advised_map(finding));
    run_ok("lvdsemu synth " SIZE " %s %s -o good.sr && lvdsemu decode good.sr %s -o good%%d.ppm && "
           "cmp good0.ppm mended0.ppm",
           picture, declared, declared);
}

Test(pixels, late_bits_are_named_with_the_map_that_mends_them)
{
    expect_mended("late-bit", "--layout single --pattern desktop", "vesa-24",
                  "--mapping vesa-24 --fault late-bit=R5,G4,B5");
    expect_mended("late-bit", "--layout single --pattern ramps", "vesa-24",
                  "--mapping vesa-24 --fault late-bit=R5");
    expect_mended("late-bit", "--layout dual --pattern scene", "jeida-18",
                  "--mapping jeida-18 --fault late-bit=G3");
}

Test(pixels, exchanged_bits_are_named_with_the_map_that_reads_them)
{
    static const char *const cases[][2] = {
        {"scene", "lane 1 B1 B0 G4 G5 G3 G2 G1"},
        {"ramps", "lane 1 B1 B0 G4 G5 G3 G2 G1"},
        {"scene", "lane 3 X B7 B6 G7 G6 R6 R7"},
        {"scene", "lane 0 G0 B3 R4 R3 R2 R1 R0\nlane 2 DE VS HS B5 B4 R5 B2"}};
    for (size_t i = 0; i < LVDS_COUNT(cases); i++) {
        const char *map =
            scratch_text("own.map", text("lvdsemu-map 1\nbase vesa-24\n%s\n", cases[i][1]));
        expect_mended("bit-order", text("--layout single --pattern %s", cases[i][0]), "vesa-24",
                      text("--mapping %s", map));
    }
}

Test(pixels, a_colour_in_reverse_order_fits_no_standard_map)
{
    const char *map =
        scratch_text("own.map", "lvdsemu-map 1\nbase jeida-18\nlane 0 G0 R0 R1 R2 R3 R4 R5\n");
    assert_contains(
        expect_only("mapping-mismatch", text(SIZE " --layout single --mapping %s", map), ""),
        "bits 0 to 5 of red");
}

Test(pixels, cloned_ports_are_named)
{
    static const char *const patterns[] = {"scene", "desktop", "ramps"};
    for (size_t i = 0; i < LVDS_COUNT(patterns); i++)
        assert_contains(
            expect_only("duplicate-port",
                        text(SIZE
                             " --layout dual --mapping vesa-24 --fault duplicate-port --pattern %s",
                             patterns[i]),
                        "--layout dual"),
            "pixel-doubled");
}

Test(pixels, a_missing_last_lane_gives_one_finding_for_its_cause)
{
    static const char *const patterns[] = {"scene", "ramps"};
    for (size_t i = 0; i < LVDS_COUNT(patterns); i++) {
        const char *link =
            text(SIZE " --layout single --mapping vesa-24 --pattern %s", patterns[i]);
        expect_only("depth-mismatch", text("%s --fault depth-mismatch", link), "--mapping vesa-24");
        expect_only("dead-lane", text("%s --fault dead-lane=p0_d3", link), "--mapping vesa-24");
        expect_only("dead-lane", text("%s --fault dead-lane=p0_d3", link), "");
        expect_only(
            "unprobed-lane",
            text(SIZE " --layout single --mapping jeida-18 --fault mapping-mismatch --pattern %s",
                 patterns[i]),
            "");
    }
    assert_contains(expect_only("dead-lane",
                                SIZE
                                " --layout dual --mapping vesa-24 --fault dead-lane=p0_d1,p1_d1",
                                "--mapping vesa-24"),
                    "p0_d1 (lane 1 of port 0), p1_d1");
}

enum { WIDTH = 640, HEIGHT = 96 };

static int steep_ramp(int x, int y, int colour)
{
    return (x + y + colour) % 160 * 256 / 160;
}

static int counters(int x, int y, int colour)
{
    return colour == 0 ? x : colour == 1 ? y : x + y;
}

static int munching_squares(int x, int y, int colour)
{
    return (x ^ y) * (colour == 0 ? 8 : colour == 1 ? 16 : 12);
}

/* Green strokes on white, with a few levels of smoothing. */
static int green_text(int x, int y, int colour)
{
    uint64_t seed = (uint64_t)y * WIDTH + (uint64_t)x;
    int blur = (int)(lvds_random(&seed) % 24);
    return colour == 1 ? 255 : x % 7 == y % 3 ? blur : 255 - blur * (x % 7 == 3);
}

static int zone_plate(int x, int y, int colour)
{
    (void)colour;
    return (int)(127 + 127 * cos((x * x + y * y) / 400.0));
}

static int wide_ramp(int x, int y, int colour)
{
    return (x / 4 + y * colour) % 256;
}

static int waves_of_565(int x, int y, int colour)
{
    int level = (int)(127 + 127 * sin(x / (23.0 + 9 * colour) + y / 17.0)),
        bits = colour == 1 ? 6 : 5;
    return level >> (8 - bits) << (8 - bits);
}

Test(pixels, test_patterns_that_resemble_faults_give_no_finding)
{
    static const struct {
        int (*level)(int x, int y, int colour);
        const char *link;
    } cases[] = {{steep_ramp, "--layout single --mapping vesa-24"},
                 {counters, "--layout single --mapping jeida-18"},
                 {munching_squares, "--layout single --mapping jeida-18"},
                 {green_text, "--layout single --mapping jeida-18"},
                 {zone_plate, "--layout single --mapping vesa-24"},
                 {wide_ramp, "--layout dual --mapping vesa-24"},
                 {waves_of_565, "--layout single --mapping jeida-24"}};
    for (size_t i = 0; i < LVDS_COUNT(cases); i++) {
        FILE *file = fopen(scratch_text("picture.ppm", ""), "wb");
        cr_assert_not_null(file);
        fprintf(file, "P6\n%d %d\n255\n", WIDTH, HEIGHT);
        for (int at = 0; at < 3 * WIDTH * HEIGHT; at++)
            fputc(cases[i].level(at / 3 % WIDTH, at / 3 / WIDTH, at % 3) & 255, file);
        fclose(file);
        expect_only("", text("--frames 1 --image picture.ppm %s", cases[i].link), cases[i].link);
    }
}

Test(pixels, a_picture_after_many_black_frames_is_sampled_and_ever_fewer_lines_are_examined)
{
    static lvds_pixel_evidence evidence;
    static uint8_t levels[WIDTH];
    const lvds_link link = lvds_link_plain(lvds_layout_find("single"), lvds_map_find("vesa-24"));
    const lvds_planes line = {{levels, levels, levels, levels}};
    for (int y = 0; y < 1000000; y++) {
        for (int x = 0; x < WIDTH && y == 50000; x++)
            levels[x] = (uint8_t)(x * 256 / WIDTH);
        lvds_pixel_evidence_add(&evidence, &link, &line, WIDTH);
    }
    pixel_sample *sample = sample_open(&evidence, &link);
    cr_assert_not_null(sample);
    cr_expect_gt(sample->level_count[0][LVDS_RED], 230);
    cr_expect_lt(evidence.examined, 15000);
    free(sample);
}
