#include <math.h>
#include <stdlib.h>

#include "emu/library/dpi.h"
#include "emu/lvdsemu.h"
#include "lvds/util.h"
#include "tests/support/support.h"

TestSuite(library, .timeout = 120);

#define WIDTH 96
#define HEIGHT 24
#define AREA (WIDTH * HEIGHT)
#define MODE(htotal) "Modeline \"small\" 40 96 100 108 " #htotal " 24 28 30 36 -HSync +VSync"

static lvdsemu_error error;
static uint8_t rgb[3 * AREA], low_bits[AREA];

static void expect(int status, int wanted)
{
    cr_assert_eq(status, wanted, "status %d: %s", status, error.message);
}

static lvdsemu_lanes *serialise(const lvdsemu_options *options)
{
    uint64_t state = 7;
    for (int i = 0; i < 3 * AREA; i++)
        rgb[i] = (uint8_t)(i / 3 % WIDTH * 2 + i / 3 / WIDTH * (i % 3) + lvds_random(&state) % 4);
    for (int i = 0; i < AREA; i++)
        low_bits[i] = (uint8_t)(lvds_random(&state) % 64);
    lvdsemu_lanes *lanes;
    expect(lvdsemu_serialise(&lanes, WIDTH, HEIGHT, rgb, low_bits, options, &error), 0);
    return lanes;
}

/* Pushes the lanes `periods` times, `step` clocks at a time, and finishes. */
static lvdsemu_decoder *decode(const lvdsemu_lanes *lanes, const lvdsemu_options *options,
                               int periods, size_t step)
{
    lvdsemu_decoder *decoder;
    expect(lvdsemu_open_words(&decoder, lanes->ports, lanes->lanes, options, &error), 0);
    int status = 0;
    for (int i = 0; i < periods; i++)
        for (size_t at = 0; at < lanes->count; at += step)
            status |= lvdsemu_push(decoder, lanes->words + at * lanes->ports * lanes->lanes,
                                   LVDS_MIN(step, lanes->count - at), &error);
    expect(status, 0);
    expect(lvdsemu_finish(decoder, &error), 0);
    return decoder;
}

static void expect_frames(lvdsemu_decoder *decoder, int64_t first, int64_t end)
{
    const lvdsemu_frame *frame;
    for (int64_t index = first; index < end; index++) {
        expect(lvdsemu_next_frame(decoder, &frame, &error), 1);
        cr_assert(
            frame->index == index && frame->complete && !frame->damaged && frame->width == WIDTH &&
            frame->height == HEIGHT && memcmp(frame->rgb, rgb, sizeof rgb) == 0 &&
            (frame->depth == 10 ? memcmp(frame->low_bits, low_bits, AREA) == 0 : !frame->low_bits));
    }
    expect(lvdsemu_next_frame(decoder, &frame, &error), 0);
}

Test(library, a_picture_comes_back_through_words)
{
    static const struct {
        const char *layout, *mapping;
        size_t step;
    } cases[] = {{"single", "vesa-24", 1},
                 {"dual", "jeida-30", 37},
                 {"split", "jeida-24", 100000},
                 {"quad", "vesa-30", 8}};
    for (size_t i = 0; i < LVDS_COUNT(cases); i++) {
        lvdsemu_options options = lvdsemu_default_options();
        options.layout = cases[i].layout;
        options.mapping = cases[i].mapping;
        lvdsemu_lanes *lanes = serialise(&options);
        lvdsemu_decoder *decoder = decode(lanes, &options, 4, cases[i].step);
        expect_frames(decoder, 0, 4);
        lvdsemu_close(decoder);
        lvdsemu_free_lanes(lanes);
    }
}

Test(library, a_word_has_its_first_bit_highest)
{
    const uint8_t pixel[3] = {0x01, 0x01, 0x80}; /* R0 is slot 6, G0 slot 0, B7 slot 1 of lane 3 */
    lvdsemu_lanes *lanes;
    expect(lvdsemu_serialise(&lanes, 1, 1, pixel, NULL, NULL, &error), 0);
    const uint8_t *word = lanes->words;
    while (!(word[2] & 0x40))
        word += 4;
    cr_assert_arr_eq(word, ((uint8_t[]){0x41, 0x00, 0x70, 0x20}), 4);
    lvdsemu_free_lanes(lanes);
}

Test(library, samples_need_no_options_and_faults_are_found)
{
    lvdsemu_lanes *lanes = serialise(NULL);
    lvdsemu_decoder *decoder;
    expect(lvdsemu_open_samples(&decoder, 11, 21 * 50e6, NULL, &error), 0);
    cr_assert_null(lvdsemu_measure(decoder));
    for (size_t n = 0; n < 2 * 21 * lanes->count; n++) {
        const uint8_t *word = lanes->words + n / 21 % lanes->count * 4;
        int bit = 6 - (int)(n / 3 % 7), sample = (0x63 >> bit & 1) << 6;
        for (int lane = 0; lane < 4; lane++)
            sample |= ((word[lane] >> bit & 1) ^ (lane == 2)) << (7 + lane);
        lvdsemu_push(decoder, (uint8_t[]){(uint8_t)sample, (uint8_t)(sample >> 8)}, 1, NULL);
    }
    expect(lvdsemu_finish(decoder, &error), 0);
    expect_frames(decoder, 0, 2);
    const lvdsemu_report *report = lvdsemu_measure(decoder);
    cr_assert(fabs(report->clock_hz - 50e6) < 1e3 && !report->checks[0] && report->findings[0]);
    cr_assert_str_eq(report->findings[0]->id, "inverted-pair");
    assert_contains(report->findings[0]->message, "D9");
    lvdsemu_close(decoder);
    lvdsemu_free_lanes(lanes);
}

static lvdsemu_verdict verdict_of(const lvdsemu_report *report, const char *id)
{
    const lvdsemu_check *const *check = report->checks;
    while (*check && strcmp((*check)->id, id) != 0)
        check++;
    return *check ? (*check)->verdict : LVDSEMU_UNMEASURABLE;
}

Test(library, the_link_is_measured_and_checked_against_a_panel)
{
    lvdsemu_options options = lvdsemu_default_options();
    options.panel = MODE(120);
    lvdsemu_lanes *lanes = serialise(&options);
    options.clock_hz = lanes->clock_hz;
    lvdsemu_decoder *decoder = decode(lanes, &options, 3, 500);
    const lvdsemu_report *report = lvdsemu_measure(decoder);
    cr_assert_str_eq(text("%s %s %.0f %d %d %d %d %s %d %d %d %d %s %d", report->layout,
                          report->mapping, report->clock_hz / 1e6, report->hactive, report->hfront,
                          report->hsync, report->hback, report->hsync_active, report->vactive,
                          report->vfront, report->vsync, report->vback, report->vsync_active,
                          (int)report->complete_frames),
                     "single vesa-24 40 96 4 8 12 low 24 4 2 6 high 3");
    cr_assert(report->failed_checks == 0 && !report->findings[0] &&
              verdict_of(report, "htotal") == LVDSEMU_PASS && isnan(report->skew_even_odd_ns[0]));
    lvdsemu_close(decoder);

    options.panel = MODE(140);
    decoder = decode(lanes, &options, 3, 500);
    report = lvdsemu_measure(decoder);
    cr_assert(report->failed_checks > 0 && verdict_of(report, "htotal") == LVDSEMU_FAIL);
    lvdsemu_close(decoder);
    lvdsemu_free_lanes(lanes);
}

Test(library, a_limited_queue_keeps_the_newest_frames)
{
    lvdsemu_options options = lvdsemu_default_options();
    options.max_queued = 2;
    lvdsemu_lanes *lanes = serialise(NULL);
    lvdsemu_decoder *decoder = decode(lanes, &options, 7, 999);
    expect_frames(decoder, 5, 7);
    lvdsemu_close(decoder);
    lvdsemu_free_lanes(lanes);
}

Test(library, a_cut_capture_gives_its_frames_and_then_the_error)
{
    run_ok("lvdsemu synth --size 256x128 --frames 40 --skew-lr -2 -o a.lvds && "
           "truncate -s -1001 a.lvds");
    lvdsemu_decoder *decoder;
    const lvdsemu_frame *frame;
    expect(lvdsemu_open_capture(&decoder, scratch("a.lvds"), NULL, &error), 0);
    expect(lvdsemu_push(decoder, rgb, 1, &error), LVDSEMU_ERR_USAGE);
    int frames = 0;
    double time = 0;
    while (lvdsemu_next_frame(decoder, &frame, &error) == 1 && frame->time_s > time) {
        time = frame->time_s;
        frames++;
    }
    cr_assert_geq(frames, 30);
    expect(lvdsemu_next_frame(decoder, &frame, &error), LVDSEMU_ERR_INPUT);
    assert_contains(error.message, "a.lvds");
    cr_assert_float_eq(lvdsemu_measure(decoder)->skew_left_right_clocks, -2, 0.01);
    lvdsemu_close(decoder);
}

/* The levels of one port's pins in bit time `n`: the clock lowest. */
static int pins_at(const lvdsemu_lanes *lanes, size_t n)
{
    const uint8_t *word = lanes->words + n / 7 % lanes->count * lanes->lanes;
    int bit = 6 - (int)(n % 7), levels = 0x63 >> bit & 1;
    for (int lane = 0; lane < lanes->lanes; lane++)
        levels |= (word[lane] >> bit & 1) << (1 + lane);
    return levels;
}

Test(library, of_several_changes_at_one_time_the_last_counts)
{
    lvdsemu_lanes *lanes = serialise(NULL);
    lvdsemu_decoder *decoder;
    expect(lvdsemu_open_pins(&decoder, 1, 4, 1e-12, NULL, &error), 0);
    int status = 0;
    for (size_t n = 0; n < 2 * 7 * lanes->count; n++) {
        int64_t time = 2500 * (int64_t)n - 999;
        lvdsemu_change changes[] = {{time, ~pins_at(lanes, n)}, {time, pins_at(lanes, n)}};
        status |= lvdsemu_push(decoder, changes, 2, &error);
    }
    expect(status | lvdsemu_finish(decoder, &error), 0);
    expect_frames(decoder, 0, 2);
    const lvdsemu_report *report = lvdsemu_measure(decoder);
    cr_assert(fabs(report->clock_hz - 400e6 / 7) < 1e3 && !report->problems[0]);
    lvdsemu_close(decoder);
    lvdsemu_free_lanes(lanes);
}

Test(library, a_frame_kept_through_the_dpi_outlives_its_panel)
{
    lvdsemu_lanes *lanes = serialise(NULL);
    void *panel = lvdsemu_dpi_open(1, 4, 0, MODE(140), "", "vesa-24", "", "", 0), *frame;
    for (size_t n = 0; n < 2 * 7 * lanes->count; n++)
        lvdsemu_dpi_push_pins(panel, (double)n * 3e-9, pins_at(lanes, n) & 1,
                              pins_at(lanes, n) >> 1);
    cr_assert_eq(lvdsemu_dpi_finish(panel), 0, "%s", lvdsemu_dpi_error(panel));
    cr_assert_eq(lvdsemu_dpi_next_frame(panel, &frame), 1);
    cr_assert_eq(lvdsemu_dpi_save(panel, frame, scratch("a.png")), 0);
    assert_contains(lvdsemu_dpi_problem(panel, 0), "timing-mismatch: ");
    assert_contains(lvdsemu_dpi_problem(panel, 1), "where the panel takes");
    cr_assert_str_empty(lvdsemu_dpi_problem(panel, 999));
    lvdsemu_dpi_close(panel);
    const uint8_t *last = rgb + sizeof rgb - 3;
    cr_assert_eq(lvdsemu_dpi_pixel(frame, WIDTH - 1, HEIGHT - 1),
                 last[0] << 16 | last[1] << 8 | last[2]);
    cr_assert_eq(lvdsemu_dpi_pixel(frame, 0, HEIGHT), -1);
    lvdsemu_dpi_free_frame(frame);
    lvdsemu_free_lanes(lanes);

    panel = lvdsemu_dpi_open(1, 4, 1, "", "triple", "", "", "", 0);
    cr_assert_eq(lvdsemu_dpi_finish(panel), LVDSEMU_ERR_USAGE);
    assert_contains(lvdsemu_dpi_error(panel), "triple");
    lvdsemu_dpi_close(panel);
}

Test(library, a_panel_files_warning_is_handed_over)
{
    run_ok("lvdsemu synth --size 64x16 --frames 2 -o a.vcd && "
           "lvdsemu panels n150x4 --edid panel.edid && "
           "printf x | dd of=panel.edid bs=1 seek=12 conv=notrunc");
    lvdsemu_options options = lvdsemu_default_options();
    options.panel = scratch("panel.edid");
    lvdsemu_decoder *decoder;
    expect(lvdsemu_open_capture(&decoder, scratch("a.vcd"), &options, &error), 0);
    const char *const *warnings = lvdsemu_warnings(decoder);
    cr_assert(warnings[0] && !warnings[1]);
    assert_contains(warnings[0], "checksum");
    lvdsemu_close(decoder);
}

Test(library, input_past_a_limit_has_a_status_of_its_own)
{
    lvdsemu_decoder *decoder;
    lvdsemu_lanes *lanes;
    expect(lvdsemu_open_samples(&decoder, 257, 1e9, NULL, &error), LVDSEMU_ERR_LIMIT);
    expect(lvdsemu_serialise(&lanes, 1 << 20, 1, rgb, NULL, NULL, &error), LVDSEMU_ERR_LIMIT);
    run_ok("echo '$var wire 99999999 ! bus $end $enddefinitions $end' > wide.vcd");
    expect(lvdsemu_open_capture(&decoder, scratch("wide.vcd"), NULL, &error), LVDSEMU_ERR_LIMIT);
}

Test(library, mistakes_are_errors)
{
    lvdsemu_decoder *decoder;
    lvdsemu_lanes *lanes;
    lvdsemu_options options = {0};
    expect(lvdsemu_open_words(&decoder, 1, 4, &options, &error), LVDSEMU_ERR_USAGE);
    assert_contains(error.message, "lvdsemu_default_options");
    expect(lvdsemu_open_words(&decoder, 3, 4, NULL, &error), LVDSEMU_ERR_USAGE);
    expect(lvdsemu_open_samples(&decoder, 0, 1e9, NULL, NULL), LVDSEMU_ERR_USAGE);
    expect(lvdsemu_open_capture(&decoder, scratch("none"), NULL, &error), LVDSEMU_ERR_INPUT);
    cr_assert_null(decoder);
    expect(lvdsemu_serialise(&lanes, -4, 4, rgb, NULL, NULL, &error), LVDSEMU_ERR_USAGE);
    options = lvdsemu_default_options();
    options.panel = "n150x4";
    expect(lvdsemu_serialise(&lanes, WIDTH, HEIGHT, rgb, NULL, &options, &error),
           LVDSEMU_ERR_USAGE);
    assert_contains(error.message, "1024x768");

    expect(lvdsemu_open_samples(&decoder, 8, 0, NULL, &error), 0);
    expect(lvdsemu_push(decoder, rgb, sizeof rgb, &error), 0);
    expect(lvdsemu_finish(decoder, &error), LVDSEMU_ERR_NO_LINK);
    expect(lvdsemu_push(decoder, rgb, 1, &error), LVDSEMU_ERR_USAGE);
    lvdsemu_close(decoder);
    lvdsemu_close(NULL);
}

Test(library, options_from_a_later_version_work_until_a_new_one_is_set)
{
    struct {
        lvdsemu_options known;
        uint64_t added;
    } later = {lvdsemu_default_options(), 0};
    later.known.size = sizeof later;
    lvdsemu_free_lanes(serialise(&later.known));
    later.added = 1;
    lvdsemu_decoder *decoder;
    expect(lvdsemu_open_words(&decoder, 1, 4, &later.known, &error), LVDSEMU_ERR_USAGE);
    assert_contains(error.message, lvdsemu_version());
}
