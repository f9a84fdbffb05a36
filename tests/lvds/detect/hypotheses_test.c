/* The rivals that detection weighs: other maps on screen content, other bit orders, noise on a
 * channel, and no link at all. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "lvds/util.h"
#include "tests/support/rig.h"
#include "tests/support/support.h"

TestSuite(hypotheses, .timeout = 240);

enum { WIDTH = 192, HEIGHT = 64 };

static rig_result result;
static uint8_t pixels[3 * WIDTH * HEIGHT];
static lvds_frame picture = {.width = WIDTH, .height = HEIGHT, .depth = 8, .rgb = pixels};

static void assert_findings(const rig *setup, const char *findings)
{
    char ids[RIG_IDS_SIZE];
    rig_run(setup, &result);
    cr_assert_geq(result.status, 0, "%s", result.error.message);
    cr_assert_str_eq(rig_ids(&result.findings, ids), findings, "found%s: %s", ids,
                     result.findings.items[0].message);
}

static void assert_exact(const rig *setup, const char *findings)
{
    assert_findings(setup, findings);
    cr_assert(result.exact, "not exact as %s", result.detection.link.map.name);
}

/* White rings with smoothed edges on black: a logo's few colours and large steps. */
static void paint_logo(uint64_t seed)
{
    double centre = 30 + lvds_random_unit(&seed), radius = 17 + 9 * lvds_random_unit(&seed);
    for (int i = 0; i < 3 * WIDTH * HEIGHT; i++) {
        double distance =
            hypot(i / 3 % WIDTH % 63 * 1.013 - centre, (double)(int)(i / 3 / WIDTH) - centre);
        double cover = 3 - fabs(distance - radius - (double)(int)(i / 3 % WIDTH / 63) * 0.37);
        pixels[i] = (uint8_t)(255 * LVDS_CLAMP(cover, 0, 1));
    }
}

/* Smooth colours with grain, cut to so many bits and widened again by repeating the top ones. */
static void paint_widened(uint64_t seed, const int bits[3])
{
    for (int i = 0; i < 3 * WIDTH * HEIGHT; i++) {
        int x = i / 3 % WIDTH, y = i / 3 / WIDTH, c = i % 3;
        int value = (int)(128 + 70 * sin(x / (19.0 + 7 * c) + c) + 45 * sin(y / 11.0 + x / 31.0) +
                          6 * lvds_random_unit(&seed));
        value &= 0xff00 >> bits[c];
        pixels[i] = (uint8_t)(value | value >> bits[c]);
    }
}

/* With no flags the map is found and is sure; against the other one there is a finding. */
static void assert_map_is_told(void)
{
    static const char *const maps[] = {"vesa-24", "jeida-24"};
    for (int sent = 0; sent < 2; sent++) {
        rig setup = rig_plain("single", maps[sent], WIDTH, HEIGHT);
        setup.source.image = &picture;
        assert_exact(&setup, "");
        cr_assert_null(lvds_findings_find(&result.detection.ambiguous, "mapping"));
        setup.link.mapping = maps[sent];
        assert_exact(&setup, "");
        setup.link.mapping = maps[!sent];
        assert_findings(&setup, " mapping-mismatch");
    }
}

Test(hypotheses, the_map_is_told_from_a_logo)
{
    for (uint64_t seed = 1; seed <= 3; seed++) {
        paint_logo(seed);
        assert_map_is_told();
    }
}

Test(hypotheses, the_map_is_told_from_widened_pictures)
{
    paint_widened(1, (const int[]){5, 6, 5});
    assert_map_is_told();
    paint_widened(2, (const int[]){6, 6, 6});
    assert_map_is_told();
}

Test(hypotheses, a_few_levels_do_not_overrule_a_declared_map)
{
    /* These five levels lie closer together when they are read under the other map. */
    static const uint8_t levels[] = {0x00, 0x40, 0x80, 0xc0, 0x01};
    uint64_t seed = 4;
    for (size_t i = 0; i < sizeof pixels; i++)
        pixels[i] = levels[lvds_random(&seed) % LVDS_COUNT(levels)];
    rig setup = rig_plain("single", "vesa-24", WIDTH, HEIGHT);
    setup.source.image = &picture;
    setup.link.mapping = "vesa-24";
    assert_exact(&setup, "");
}

Test(hypotheses, the_ports_of_a_counter_are_no_copies)
{
    enum { WIDE = 640, HIGH = 100 };
    static uint8_t counted[3 * WIDE * HIGH];
    for (int i = 0; i < 3 * WIDE * HIGH; i++)
        counted[i] = (uint8_t)(i / 3 >> 8 * (2 - i % 3));
    rig setup = rig_plain("dual", "jeida-24", WIDE, HIGH);
    setup.source.image = &(lvds_frame){.width = WIDE, .height = HIGH, .depth = 8, .rgb = counted};
    rig_run(&setup, &result);
    cr_assert_eq(result.detection.link.layout->port_count, 2);
    cr_assert_null(lvds_findings_find(&result.findings, "duplicate-port"));
}

Test(hypotheses, a_few_sharp_edges_do_not_move_the_picture_by_a_pixel)
{
    for (int i = 0; i < 3 * WIDTH * HEIGHT; i++) {
        int x = i / 3 % WIDTH - WIDTH / 2, y = i / 3 / WIDTH - HEIGHT / 2;
        int distance = x * x + 7 * y * y;
        pixels[i] = distance > 6400 ? 0 : distance > 5000 ? 255 : distance > 900 ? 51 : 76;
    }
    rig setup = rig_plain("dual", "jeida-24", WIDTH, HEIGHT);
    setup.source.image = &picture;
    setup.link.mapping = "jeida-24";
    assert_exact(&setup, "");
}

Test(hypotheses, lines_may_be_as_long_as_their_blanking)
{
    const char *json = run_ok("lvdsemu synth --panel '65 16 20 24 32 24 26 28 36' --layout single "
                              "--pattern black --frames 2 -o a.sr && lvdsemu info --json a.sr | "
                              "tr -d ' \\t\\n'")
                           .out;
    assert_contains(json, "\"hactive\":16,");
    assert_contains(json, "\"findings\":[]");
}

Test(hypotheses, less_than_two_lines_of_blanking_are_no_video)
{
    rig setup = rig_plain("single", "vesa-24", 640, 16);
    setup.skip_clocks = 40;
    setup.keep_clocks = 800;
    rig_run(&setup, &result);
    cr_assert_eq(result.status, LVDS_ERR_NO_LINK);
    assert_contains(result.error.message, "no DE ever comes");
}

/* A single link with named lanes, its colour bits shuffled over the slots, and noisy blanking. */
static void write_private_link(uint64_t seed)
{
    enum { HTOTAL = WIDTH + 30, VTOTAL = HEIGHT + 6, SLOTS = 4 * LVDS_SLOTS, DE = 2 * LVDS_SLOTS };
    int bits[24];
    paint_widened(seed, (const int[]){8, 8, 8});
    for (int i = 0; i < 24; i++) {
        int other = (int)(lvds_random(&seed) % (uint64_t)(i + 1));
        bits[i] = i;
        bits[i] = bits[other];
        bits[other] = i;
    }
    FILE *file = fopen(scratch("private.csv"), "w");
    cr_assert_not_null(file);
    fputs("Time [s],tx_clk,tx_d0,tx_d1,tx_d2,tx_d3\n", file);
    for (int word = 0; word < HTOTAL * (VTOTAL + 6); word++) {
        int x = word % HTOTAL, y = (word / HTOTAL + HEIGHT) % VTOTAL, levels[SLOTS] = {0};
        levels[DE] = x < WIDTH && y < HEIGHT;
        levels[DE + 2] = x / 10 != 20;
        for (int slot = 0, n = 0; slot < SLOTS; slot++) {
            if ((slot >= DE && slot < DE + 3) || slot == 3 * LVDS_SLOTS)
                continue;
            int bit = bits[n++];
            levels[slot] = levels[DE] ? pixels[3 * (y * WIDTH + x) + bit / 8] >> bit % 8 & 1
                                      : (int)(lvds_random(&seed) & 1);
        }
        for (int k = 0; k < LVDS_SLOTS; k++)
            fprintf(file, "%de-9,%d,%d,%d,%d,%d\n", 2 * (LVDS_SLOTS * word + k), k < 2 || k > 4,
                    levels[k], levels[7 + k], levels[14 + k], levels[21 + k]);
    }
    fclose(file);
}

Test(hypotheses, a_private_map_is_no_ground_to_rewire_the_lanes)
{
    for (uint64_t seed = 1; seed <= 3; seed++) {
        write_private_link(seed);
        const char *said = run_ok("lvdsemu info private.csv").out;
        cr_expect(strstr(said, "mapping: the") || strstr(said, "mapping-mismatch"), "%s", said);
        cr_expect_null(strstr(said, "Rewire"), "%s", said);
    }
}

Test(hypotheses, mirrored_words_decode_with_one_finding)
{
    for (size_t i = 0; i < lvds_layout_count; i++) {
        const lvds_map *map = &lvds_maps[i % lvds_map_count];
        rig setup = rig_plain(lvds_layouts[i].name, map->name, WIDTH, 40);
        lvds_map_mirror(&setup.source.map);
        setup.link.mapping = i % 2 ? map->name : NULL;
        if (i == 2)
            rig_shuffle(&setup, 1);
        assert_exact(&setup, " bit-order");
        assert_contains(result.findings.items[0].message, "HS VS DE`");
    }
}

Test(hypotheses, de_in_another_slot_is_no_rotation)
{
    for (int slot = 3; slot < LVDS_SLOTS; slot++) {
        rig setup = rig_plain("single", "vesa-24", WIDTH, 40);
        lvds_slot *slots = setup.source.map.slots[LVDS_CONTROL_LANE], de = slots[0];
        slots[0] = slots[slot];
        slots[slot] = de;
        assert_exact(&setup, " bit-order");
        assert_contains(result.findings.items[0].message, text("DE is in slot %d", slot));
        cr_assert(lvds_findings_find(&result.detection.ambiguous, "mapping"));
    }
}

Test(hypotheses, a_floating_lane_keeps_its_place)
{
    for (int lane = 0; lane < 2; lane++) {
        rig setup = rig_plain("single", "vesa-24", WIDTH, 40);
        setup.probes[1 + lane].channel = RIG_RANDOM;
        setup.probes[1 + lane].bits = lane ? 0.31 : 1.37;
        assert_findings(&setup, " noisy-lane");
        assert_contains(result.findings.items[0].message, text("p0_d%d floats", lane));
        for (int i = 0; i < 4; i++)
            cr_assert_eq(result.detection.link.ports[0].lanes[i].channel, i + 1);
    }
}

Test(hypotheses, a_lane_is_kept_whatever_its_name)
{
    static const char *const names[][5] = {{"J1.17", "J1.8", "J1.11", "J1.14", "TP5"},
                                           {"CLK", "D0", "D1", "D2", "D3 1.2V"},
                                           {"CLK", "CH3", "CH2", "CH4", "CH1"}};
    for (size_t i = 0; i < LVDS_COUNT(names); i++) {
        rig setup = rig_plain("single", "vesa-24", WIDTH, 40);
        for (int probe = 0; probe < 5; probe++)
            snprintf(setup.probes[probe].name, sizeof setup.probes[0].name, "%s", names[i][probe]);
        assert_exact(&setup, "");
    }
}

Test(hypotheses, a_dead_port_is_named)
{
    static const char *const patterns[] = {"scene", "ramps"};
    for (int i = 0; i < 2; i++) {
        rig setup = rig_plain("dual", "vesa-24", WIDTH, 40);
        setup.source.pattern = patterns[i];
        for (int probe = 5; probe < 10; probe++)
            setup.probes[probe].channel = RIG_IDLE;
        assert_findings(&setup, " dead-lane");
        assert_contains(result.findings.items[0].message, "p1_clk");
        cr_assert_eq(result.detection.link.layout->port_count, 1);
        setup.link.layout = "dual";
        assert_findings(&setup, " dead-lane");
        cr_assert_eq(result.detection.link.layout->port_count, 2);
        setup.link.ports[0] = "p0_clk,p0_d0,p0_d1,p0_d2,p0_d3";
        setup.link.ports[1] = "p1_clk,p1_d0,p1_d1,p1_d2,p1_d3";
        assert_findings(&setup, " dead-lane");
    }
}

Test(hypotheses, a_clock_without_de_is_no_video)
{
    rig setup = rig_plain("single", "vesa-24", WIDTH, 40);
    for (int probe = 1; probe < 5; probe++)
        setup.probes[probe].channel = RIG_IDLE;
    rig_run(&setup, &result);
    cr_assert_eq(result.status, LVDS_ERR_NO_LINK);
    cr_assert(result.findings.count == 1 && lvds_findings_find(&result.findings, "no-video"));
    /* A square wave beside idle channels may be any oscillator. */
    setup.probes[0] = (rig_probe){"clk", RIG_SQUARE, false, 3.5};
    rig_run(&setup, &result);
    cr_assert(result.status == LVDS_ERR_NO_LINK && result.findings.count == 0);
}

Test(hypotheses, no_sample_rate_is_advised_from_an_alias)
{
    rig setup = rig_plain("single", "jeida-18", WIDTH, 40);
    setup.probe_count = 0;
    rig_add(&setup, "clk", RIG_SQUARE, false, 0.55);
    rig_run(&setup, &result);
    assert_contains(result.error.message, "cannot be told");
    cr_assert_null(strstr(result.error.message, "MS/s"));
}

#define RAW "--format raw --channels 8 --rate 2G"

/* Raw samples of an 18-bit link on channels 0 to 3; `spare` makes channel 4 of them. */
static void assert_spare_is_ignored(bool (*spare)(const uint8_t *sample, uint64_t *seed))
{
    size_t size;
    run_ok(
        "lvdsemu synth --size 192x40 --layout single --mapping jeida-18 --oversample 4.4 -o a.bin");
    uint8_t *samples = (uint8_t *)slurp(scratch("a.bin"), &size);
    uint64_t seed = 7;
    for (size_t i = 1; i < size; i++)
        samples[i] |= (uint8_t)(spare(samples + i, &seed) << 4);
    scratch_bytes("b.bin", samples, size);
    run_ok("lvdsemu decode a.bin " RAW " -o a.ppm && lvdsemu decode b.bin " RAW
           " -o b.ppm && cmp a.ppm b.ppm");
    assert_contains(run_ok("lvdsemu info b.bin " RAW).out, "Findings    none");
}

static bool floats(const uint8_t *sample, uint64_t *seed)
{
    return (sample[-1] >> 4 & 1) != (lvds_random(seed) % 5 == 0);
}

static bool picks_up_lane_2(const uint8_t *sample, uint64_t *seed)
{
    return (sample[0] & ~sample[-1] & 8) && lvds_random(seed) % 3;
}

Test(hypotheses, a_floating_or_crosstalking_probe_is_no_lane)
{
    assert_spare_is_ignored(floats);
    assert_spare_is_ignored(picks_up_lane_2);
}

/* A machine whose instructions take seven cycles, so that one of its strobes has a link clock's
 * duty and all its edges lie on that clock's bit grid. It has counters and a busy bus. */
static void write_processor(uint64_t seed)
{
    enum { BITS = 32 };
    FILE *file = fopen(scratch("cpu.vcd"), "w");
    fputs("$timescale 1ns $end\n$var wire 1 s strobe $end\n$var wire 32 b bus "
          "$end\n$enddefinitions $end\n",
          file);
    unsigned modulus = 90 + lvds_random(&seed) % 900, data = 0;
    for (unsigned cycle = 0; cycle < 7 * 6000; cycle++) {
        data = lvds_random(&seed) % 3 ? data : (unsigned)lvds_random(&seed) & 255;
        unsigned bus = data | cycle % modulus << 8 | cycle / modulus << 18 | cycle % 11 << 28;
        fprintf(file, "#%u\n%ds\nb", 10 * cycle, cycle % 7 < 4);
        for (int bit = BITS - 1; bit >= 0; bit--)
            fputc(bus >> bit & 1 ? '1' : '0', file);
        fputs(" b\n", file);
    }
    fclose(file);
}

static void assert_no_link(const char *path)
{
    const char *json = run_ok("lvdsemu info --json %s", path).out;
    cr_expect(strstr(json, "\"no_link\"") && !strstr(json, "\"id\""), "%s: %s", path,
              strstr(json, "\"link\""));
}

Test(hypotheses, a_processor_is_no_link)
{
    for (uint64_t seed = 1; seed <= 6; seed++) {
        write_processor(seed);
        assert_no_link("cpu.vcd");
    }
}

Test(hypotheses, public_captures_of_other_hardware_are_no_links)
{
    const char *table = slurp(shared_data("no_link/EXPECTED.tsv"), NULL);
    int files = 0;
    for (const char *row = strchr(table, '\n') + 1; *row; row = strchr(row, '\n') + 1, files++)
        assert_no_link(shared_data(text("no_link/%.*s", (int)strcspn(row, "\t"), row)));
    cr_assert_gt(files, 0);
}
