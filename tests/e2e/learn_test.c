/* --learn and the key, against a transmitter of the test's own whose every port can be rewired. */
#include <stdlib.h>

#include "emu/base/image_file.h"
#include "lvds/picture/key.h"
#include "lvds/util.h"
#include "tests/support/support.h"

enum { HEIGHT = 12, HBLANK = 20, VBLANK = 4, SAMPLES_PER_BIT = 3 };
#define SIZE "--size 128x12"

typedef struct board {
    lvds_link link; /* its channels are where each wire is probed */
    int lag;        /* clocks, of the right half */
    int channels;
} board;

static board plain_board(const char *layout, const char *map)
{
    board it = {lvds_link_plain(lvds_layout_find(layout), lvds_map_find(map))};
    for (int p = 0; p < it.link.layout->port_count; p++) {
        memcpy(it.link.ports[p].slots, it.link.map.slots, sizeof it.link.map.slots);
        it.channels += 1 + it.link.map.lane_count;
    }
    return it;
}

static void exchange(lvds_slot *a, lvds_slot *b)
{
    lvds_slot kept = *a;
    *a = *b;
    *b = kept;
}

static board scrambled_board(const char *layout, const char *map, uint64_t seed)
{
    board it = plain_board(layout, map);
    int lanes = it.link.map.lane_count, ports = it.link.layout->port_count;
    it.lag = (int)(seed % 2) * 13;
    for (lvds_port *port = it.link.ports; port < it.link.ports + ports; port++) {
        for (int i = lanes * LVDS_SLOTS - 1; i >= 0; i--) {
            int other = (int)(lvds_random(&seed) % (uint64_t)(i + 1));
            lvds_slot *slot = &port->slots[i / LVDS_SLOTS][i % LVDS_SLOTS];
            exchange(slot, &port->slots[other / LVDS_SLOTS][other % LVDS_SLOTS]);
            slot->inverted = slot->role <= LVDS_BLUE && lvds_random(&seed) % 6 == 0;
            slot->late = slot->role <= LVDS_BLUE && lvds_random(&seed) % 8 == 0;
        }
        lvds_lane *lane = &port->lanes[lvds_random(&seed) % (uint64_t)lanes];
        lvds_lane *other = &it.link.ports[lvds_random(&seed) % (uint64_t)ports].lanes[0],
                  kept = *lane;
        *lane = *other;
        *other = kept;
        lane->inverted = true;
    }
    return it;
}

static bool level_of(const board *it, const lvds_frame *picture, int port, lvds_slot slot,
                     int clock)
{
    int words = picture->width / it->link.layout->port_count, total = words + HBLANK;
    clock -= slot.late + (port >= it->link.layout->interleave ? it->lag : 0);
    int x = clock % total, y = clock / total % (HEIGHT + VBLANK);
    bool active = x < words && y < HEIGHT;
    if (slot.role > LVDS_BLUE)
        return slot.role == LVDS_DE   ? active
               : slot.role == LVDS_HS ? x < words + 4 || x > words + 9
                                      : slot.role == LVDS_VS && y != HEIGHT + 1;
    if (!active)
        return false;
    int pixel = y * picture->width + lvds_layout_column(it->link.layout, picture->width, port, x);
    int low = picture->low_bits ? picture->low_bits[pixel] >> 2 * slot.role & 3 : 0;
    return (picture->rgb[3 * pixel + slot.role] << 2 | low) >>
               (slot.bit + 10 - it->link.map.depth) &
           1;
}

/* Captures `lines` lines from the middle of line `first`, and returns the arguments that read them.
 */
static const char *capture_of(const board *it, const char *image, int first, int lines)
{
    lvds_frame *picture;
    lvds_error error;
    assert_ok(emu_image_load(scratch(image), &picture, &error));
    int total = picture->width / it->link.layout->port_count + HBLANK,
        unit = (it->channels + 7) / 8;
    size_t size = (size_t)lines * total * LVDS_SLOTS * SAMPLES_PER_BIT * unit;
    uint8_t *samples = malloc(size + 1), *next = samples;
    for (int bit = 0; bit < lines * total * LVDS_SLOTS; bit++) {
        int clock = (first + HEIGHT + VBLANK) * total + 11 + bit / LVDS_SLOTS, k = bit % LVDS_SLOTS;
        uint32_t levels = 0;
        for (int p = 0; p < it->link.layout->port_count; p++) {
            const lvds_port *port = &it->link.ports[p];
            levels |= (LVDS_CLOCK_WORD >> k & 1) << port->clock;
            for (int lane = 0; lane < it->link.map.lane_count; lane++)
                levels |= (uint32_t)(level_of(it, picture, p, port->slots[lane][k], clock) ^
                                     port->slots[lane][k].inverted ^ port->lanes[lane].inverted)
                          << port->lanes[lane].channel;
        }
        for (int i = 0; i < SAMPLES_PER_BIT; i++, next += unit)
            memcpy(next, &levels, (size_t)unit);
    }
    scratch_bytes(text("%s.bin", image), samples, size);
    free(samples);
    free(picture);
    return text("%s.bin --format raw --channels %d --rate 1.365G", image, it->channels);
}

static const char *frame_of(const board *it, const char *image)
{
    return capture_of(it, image, HEIGHT, HEIGHT + 2 * VBLANK - 1);
}

static void make_pictures(const char *map)
{
    run_ok("lvdsemu synth " SIZE " --mapping %s --pattern key -o key.png && lvdsemu synth " SIZE
           " --mapping %s --pattern noise -o noise.ppm && lvdsemu synth " SIZE " -o photo.ppm",
           map, map);
}

/* The report with its lines joined. */
static const char *info(const char *capture, const char *flags)
{
    return run_ok("lvdsemu info %s %s > report && tr -s ' \\n' ' ' < report", capture, flags).out;
}

Test(e2e_learn, four_lines_of_the_key_give_any_wiring_on_every_layout)
{
    for (size_t i = 0; i < lvds_layout_count; i++) {
        const char *map = i == 1 ? "vesa-30" : "jeida-24";
        board it = scrambled_board(lvds_layouts[i].name, map, i);
        make_pictures(map);
        const char *report = info(capture_of(&it, "key.png", 1 + (int)i, 4), "--save-link a.link");
        assert_contains(report, text("Link %s, learnt", lvds_layouts[i].name));
        cr_assert_null(strstr(report, "Ambiguous"), "%s", report);
        const char *other = frame_of(&it, "noise.ppm"), *depth = i == 1 ? "--depth 16" : "";
        run_ok("lvdsemu decode %s --link a.link %s -o a.ppm && cmp a.ppm noise.ppm", other, depth);
        run_ok("lvdsemu convert %s --link a.link -o a.lvds && lvdsemu decode a.lvds %s -o b.ppm && "
               "cmp b.ppm noise.ppm",
               other, depth);
    }
}

Test(e2e_learn, a_pixel_whose_late_bits_were_not_captured_is_marked_as_missing)
{
    board it = plain_board("single", "vesa-24");
    make_pictures("vesa-24");
    for (int k = 0; k < LVDS_SLOTS; k++)
        it.link.ports[0].slots[0][k].late = true;
    run_ok("lvdsemu decode %s -o a.ppm", capture_of(&it, "key.png", 2, 4));
    lvds_frame *sent, *got;
    lvds_error error;
    assert_ok(emu_image_load(scratch("key.png"), &sent, &error));
    assert_ok(emu_image_load(scratch("a.ppm"), &got, &error));
    const uint8_t *last = got->rgb + 3 * 128 * (got->height - 1), *row = sent->rgb + 3 * 128 * 6;
    int x = 0;
    while (x < 128 && memcmp(last + 3 * x, row + 3 * x, 3) == 0)
        x++;
    uint32_t next = (uint32_t)(last[3 * x] << 16 | last[3 * x + 1] << 8 | last[3 * x + 2]);
    cr_assert(x > 4 && x < 12 && (next == LVDS_MISSING_DARK || next == LVDS_MISSING_LIGHT), "%d",
              x);
    free(sent);
    free(got);
}

Test(e2e_learn, a_photograph_gives_it_from_a_frame_or_from_a_few_lines)
{
    board it = scrambled_board("dual", "vesa-24", 8);
    make_pictures("vesa-24");
    info(capture_of(&it, "photo.ppm", 5, 5), "--learn photo.ppm --save-link a.link");
    const char *whole = frame_of(&it, "photo.ppm");
    run_ok("lvdsemu decode %s --link a.link -o a.ppm && cmp a.ppm photo.ppm", whole);
    run_ok("lvdsemu decode %s --learn photo.ppm -o b.ppm && cmp b.ppm photo.ppm", whole);
    cr_assert_null(strstr(info(whole, "--learn photo.ppm"), "none seen"),
                   "HS and VS are found too");
}

Test(e2e_learn, dull_lines_at_the_start_do_not_decide)
{
    board it = plain_board("single", "vesa-24");
    exchange(&it.link.ports[0].slots[0][1], &it.link.ports[0].slots[2][3]);
    make_pictures("vesa-24");
    size_t size;
    uint8_t *image = (uint8_t *)slurp(scratch("noise.ppm"), &size);
    for (size_t i = size - 3 * 128 * 9; i < size; i += 3)
        image[i + 1] = image[i + 2] = image[i];
    scratch_bytes("grey.ppm", image, size);
    const char *report = info(capture_of(&it, "grey.ppm", 3, 30), "--learn grey.ppm");
    assert_contains(report, "B5 and R5 are exchanged");
    cr_assert_null(strstr(report, "Ambiguous"), "%s", report);
}

Test(e2e_learn, a_healthy_link_keeps_its_standard_map_and_has_no_findings)
{
    for (size_t i = 0; i < lvds_map_count; i++) {
        board it = plain_board(lvds_layouts[i].name, lvds_maps[i].name);
        make_pictures(lvds_maps[i].name);
        const char *report = info(frame_of(&it, "key.png"), "");
        assert_contains(report, text("Link %s, %s", lvds_layouts[i].name, lvds_maps[i].name));
        assert_contains(report, "of the key");
        assert_contains(report, "Findings none");
    }
}

Test(e2e_learn, differences_are_told_in_the_words_of_a_schematic)
{
    board it = plain_board("dual", "vesa-24");
    lvds_slot(*slots)[LVDS_SLOTS] = it.link.ports[1].slots;
    make_pictures("vesa-24");
    for (int i = 0; i < 4 * LVDS_SLOTS; i++) {
        lvds_slot *slot = &it.link.ports[0].slots[i / LVDS_SLOTS][i % LVDS_SLOTS];
        slot->bit = slot->role == LVDS_GREEN ? 7 - slot->bit : slot->bit;
        slot->role = slot->role <= LVDS_BLUE ? LVDS_BLUE - slot->role : slot->role;
    }
    exchange(&slots[0][3], &slots[1][5]);
    exchange(&slots[2][0], &slots[3][0]);
    slots[1][4].inverted = slots[0][2].late = true;
    const char *report = info(frame_of(&it, "noise.ppm"), "--learn noise.ppm");
    assert_contains(
        report,
        "on port 0, against vesa-24, red and blue are exchanged; the green bus is reversed");
    assert_contains(
        report,
        "on port 1, against vesa-24, G2 and R3 are exchanged (channel 6 slot 3, channel 7 slot 5); "
        "DE is on the spare input (channel 9 slot 0).");
    assert_contains(report, "on port 1, G3 is inverted");
    assert_contains(report, "late-bit: on port 1, R4 comes one clock after DE");
    assert_contains(report, "port 1 lane 0 G0 R5 R4+1* G2* R2 R1 R0 6");
    assert_contains(run_ok("lvdsemu info %s --learn noise.ppm --json | tr -d ' \\t\\n'",
                           frame_of(&it, "noise.ppm"))
                        .out,
                    "[\"G0\",\"R5\",\"R4+1\",\"G2\",\"R2\",\"R1\",\"R0\"]");
}

Test(e2e_learn, bits_that_no_wire_carries_are_findings)
{
    board it = plain_board("single", "vesa-24");
    make_pictures("vesa-24");
    it.link.ports[0].slots[0][1].role = LVDS_SPARE;
    assert_contains(info(frame_of(&it, "key.png"), ""), "stuck-bit: the picture needs R5,");
    it = plain_board("single", "vesa-24");
    it.link.map.lane_count = 3;
    assert_contains(info(frame_of(&it, "key.png"), ""),
                    "unprobed-lane: no channel carries B7 B6 G7 G6 R7 R6");
}

Test(e2e_learn, a_few_lanes_are_no_wrong_picture)
{
    board it = plain_board("single", "vesa-24");
    make_pictures("vesa-24");
    run_ok("lvdsemu convert %s --select 0,3 -o de.sr", frame_of(&it, "noise.ppm"));
    const char *report = info("de.sr", "--learn noise.ppm --save-link a.link");
    assert_contains(report, "unprobed-lane: no channel carries G0 R5");
    assert_contains(report, ",none,none,");
    run_ok("lvdsemu decode de.sr --learn noise.ppm -o a.ppm && "
           "lvdsemu decode de.sr --link a.link -o b.ppm && cmp a.ppm b.ppm");
    run_ok("lvdsemu convert de.sr --learn noise.ppm -o de.lvds");
    assert_contains(info("de.lvds", ""), "unprobed-lane: the capture lacks lanes 0, 1 and 3");
    assert_contains(run("lvdsemu info de.sr --learn photo.ppm").err, "not the one on the wire");
    it = plain_board("dual", "vesa-24");
    run_ok("lvdsemu convert %s --select 0,1,2,3,4 -o even.sr", frame_of(&it, "noise.ppm"));
    assert_contains(run("lvdsemu info even.sr --learn noise.ppm").err, "no channel carries port 1");
}

Test(e2e_learn, a_rewired_bit_on_an_unprobed_lane_is_not_stuck)
{
    board it = plain_board("single", "vesa-24");
    make_pictures("vesa-24");
    exchange(&it.link.ports[0].slots[0][3], &it.link.ports[0].slots[1][3]);
    run_ok("lvdsemu convert %s --select 0,1,3,4 -o some.sr && "
           "lvdsemu convert some.sr --learn noise.ppm -o some.lvds",
           frame_of(&it, "noise.ppm"));
    const char *report = info("some.sr", "--learn noise.ppm --save-link a.link");
    assert_contains(report, "unprobed-lane: no channel carries R3.");
    cr_assert_null(strstr(report, "stuck-bit"), "%s", report);
    assert_contains(info("some.sr", "--link a.link"), "unprobed-lane: the capture lacks lane 1");
    assert_contains(info("some.lvds", ""), "unprobed-lane: the capture lacks lane 1");
}

Test(e2e_learn, reversed_buses_are_not_taken_for_late_bits_on_skewed_lanes)
{
    const char *map = "lvdsemu-map 1\nname f\nrotation 2\nlane 0 G0 R0 R1 R2 R3 R4 R5\n"
                      "lane 1 B0 B1 G1 G2 G3 G4 G5\nlane 2 ~DE VS HS B2 B3 B4 B5\n";
    scratch_bytes("f.map", map, strlen(map));
    run_ok(
        "lvdsemu synth " SIZE
        " --layout single --pattern noise --mapping jeida-18 -o a.sr && lvdsemu decode a.sr "
        "--mapping jeida-18 -o six.ppm && lvdsemu synth --image six.ppm --mapping f.map -o f.sr");
    const char *report = info("f.sr", "--learn six.ppm");
    assert_contains(report, "the red bus is reversed");
    cr_assert(!strstr(report, "late-bit") && !strstr(report, "skew:"), "%s", report);
}

Test(e2e_learn, info_reports_the_sync_that_check_fails)
{
    board it = plain_board("quad", "jeida-24");
    make_pictures("jeida-24");
    for (int p = 2; p < 4; p++)
        it.link.ports[p].slots[LVDS_CONTROL_LANE][1].role = LVDS_SPARE;
    const char *capture = frame_of(&it, "photo.ppm");
    assert_contains(info(capture, "--panel itqx20h"), "skew: the right half has no VS");
    assert_contains(run("lvdsemu check %s --panel itqx20h | grep left-right", capture).out, "FAIL");
}

Test(e2e_learn, a_declared_map_is_obeyed_and_the_key_says_that_it_is_wrong)
{
    board it = plain_board("single", "vesa-24");
    make_pictures("vesa-24");
    const char *report = info(frame_of(&it, "key.png"), "--mapping jeida-24");
    assert_contains(report, "Link single, jeida-24");
    assert_contains(
        report,
        "mapping-mismatch: the map was declared as jeida-24, but the known picture shows vesa-24");
    assert_contains(info(frame_of(&it, "key.png"), "--mapping jeida-24 --learn key"),
                    "Link single, vesa-24");
}

Test(e2e_learn, a_picture_that_is_not_on_the_wire_is_refused_with_the_reason)
{
    board it = plain_board("dual", "vesa-24");
    make_pictures("vesa-24");
    run_ok(
        "lvdsemu synth --size 120x12 -o narrow.ppm && lvdsemu synth --size 128x13 -o tall.ppm && "
        "lvdsemu synth " SIZE " --pattern 808080 -o flat.ppm && lvdsemu synth " SIZE
        " --pattern noise --seed 5 -o other.ppm");
    size_t size;
    uint8_t *altered = (uint8_t *)slurp(scratch("noise.ppm"), &size);
    for (size_t i = size - 3 * 128 * HEIGHT; i < size; i++)
        altered[i] ^= i * i / 7 & 1;
    scratch_bytes("dithered.ppm", altered, size);
    static const char *const cases[][2] = {
        {"narrow", "120 pixels wide, but the lines last 64 clocks"},
        {"tall", "it has 13 rows, but a frame has 12"},
        {"flat", "the picture"},
        {"other", "no wire carries any bit"},
        {"dithered", "no wire carries R0 G0 B0 of port 0"}};
    const char *capture = frame_of(&it, "noise.ppm");
    for (size_t i = 0; i < LVDS_COUNT(cases); i++) {
        outcome result = run("lvdsemu decode %s --learn %s.ppm -o a.ppm", capture, cases[i][0]);
        cr_assert_eq(result.status, 3, "%s", cases[i][0]);
        assert_contains(result.err, cases[i][1]);
    }
    cr_assert_eq(run("lvdsemu info %s --learn other.ppm --save-link a.link", capture).status, 3);
    run_ok("test ! -e a.ppm -a ! -e a.link");
}

Test(e2e_learn, a_pointer_over_the_picture_and_bit_errors_do_no_harm)
{
    run_ok(
        "lvdsemu synth --size 320x120 --pattern desktop -o a.png && lvdsemu synth --size 320x120 "
        "--pattern desktop --frames 2 --ber 1e-5 -o a.sr");
    const char *report = info("a.sr", "--learn a.png");
    assert_contains(report, "Link quad, jeida-24");
    cr_assert_null(strstr(report, "bit-order"), "%s", report);
}

Test(e2e_learn, a_grey_picture_leaves_the_colours_in_doubt)
{
    run_ok("lvdsemu synth " SIZE
           " --pattern checks -o a.png && lvdsemu synth --image a.png -o a.sr");
    assert_contains(info("a.sr", "--learn a.png"), "Ambiguous mapping: in the picture, R7");
}

/* Boards show copies that were made by earlier versions. */
Test(e2e_learn, the_key_never_changes)
{
    lvds_frame *key = lvds_key_make(100);
    uint64_t sum = 0;
    for (int i = 0; i < 4 * 100 * LVDS_KEY_ROWS; i++)
        sum = sum * 1000003 + (i % 4 < 3 ? key->rgb[i / 4 * 3 + i % 4] : key->low_bits[i / 4]);
    free(key);
    cr_assert_eq(sum, 0xa24ecdd09f8ad9b2u, "%#llx", (unsigned long long)sum);
}
