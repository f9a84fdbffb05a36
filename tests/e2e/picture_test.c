#include "emu/i2c/traffic.h"
#include "lvds/util.h"
#include "tests/support/support.h"

TestSuite(picture_options, .timeout = 120);

#define WIDTH 64
#define FRAME_BYTES ((size_t)3 * WIDTH * 16)
#define SYNTH "lvdsemu synth --size 64x16 --layout single --mapping vesa-24 --clock 20M"

/* Type A with no dither, dimming red on the left and blue on the right. */
#define HALVES "09a08080000000000000000000000000:098080ff000000000000000000000000"

/* The top left and top right pixels of a frame, as RRGGBB RRGGBB. */
static const char *corners(const char *options, int frame)
{
    size_t size;
    run_ok("lvdsemu decode %s -o - >frames.raw", options);
    const uint8_t *frames = (const uint8_t *)slurp(scratch("frames.raw"), &size);
    cr_assert(size && size % FRAME_BYTES == 0, "%s gives %zu bytes", options, size);
    const uint8_t *left = frame < 0 ? frames + size - FRAME_BYTES : frames + FRAME_BYTES * frame;
    const uint8_t *right = left + 3 * (WIDTH - 1);
    return text("%02x%02x%02x %02x%02x%02x", left[0], left[1], left[2], right[0], right[1],
                right[2]);
}

Test(picture_options, each_option_reaches_the_frames)
{
    static const char *const cases[][2] = {
        {"", "ff8206 ff8206"},
        {"--color-regs " HALVES, "df8206 ff8203"},
        {"--color-regs '0x09 0xa0 80,80 000000000000000000000000'", "df8206 df8206"},
        {"--panel-depth 6", "ff8204 ff8204"},
        {"--dither ordered", "ff8204 ff8208"},
        {"--dither frc --panel-depth 8", "ff8206 ff8206"},
    };
    run_ok(SYNTH " --pattern ff8206 -o link.lvds");
    for (size_t i = 0; i < LVDS_COUNT(cases); i++)
        cr_expect_str_eq(corners(text("link.lvds %s", cases[i][0]), 0), cases[i][1], "%s",
                         cases[i][0]);
}

Test(picture_options, a_white_point_warms_the_glass_and_is_printed_apart_from_the_data)
{
    run_ok(SYNTH " --pattern white -o link.lvds");
    const char *native = corners("link.lvds --optics", 0),
               *warm = corners("link.lvds --optics --white-point 5400", 0);
    cr_assert(strncmp(native, native + 4, 2) < 0 && strncmp(warm, warm + 4, 2) > 0, "%s, %s",
              native, warm);
    assert_contains(corners("link.lvds --optics --dac 50ff", 0),
                    "7c "); /* a fifth of the light, in sRGB */
    assert_contains(run_ok("lvdsemu decode link.lvds --white-point 9300 -o a.png").err,
                    "i2ctransfer");
}

/* Lays the traffic for HALVES over raw samples of a link, as channels 6 and 7. */
static void add_traffic(const char *name, double sample_ns)
{
    static const render_settings halves = {.registers = {{0x09, 0xa0}, {0x09, 0, 0, 0xff}}};
    static emu_i2c_traffic traffic;
    emu_i2c_traffic_make(&halves, &traffic);
    size_t size;
    uint8_t *samples = (uint8_t *)slurp(scratch(name), &size);
    for (int wire = 0; wire < 2; wire++) {
        size_t edges = 0;
        for (size_t i = 0; i < size; i++) {
            edges += edges < traffic.wires[wire].count &&
                     (double)traffic.wires[wire].times_ns[edges] <= (double)i * sample_ns;
            samples[i] |= (uint8_t)((edges % 2 == 0) << (6 + wire));
        }
    }
    scratch_bytes(name, samples, size);
}

Test(picture_options, i2c_writes_hold_from_the_next_frame)
{
    const char *link = "link.bin --format raw --channels 8 --rate 140M --port 0,1,2,3,4 "
                       "--mapping vesa-24 --i2c 6,7";
    run_ok(SYNTH " --pattern white --frames 40 --oversample 1 -o link.bin");
    add_traffic("link.bin", 1e9 / 140e6);
    cr_assert_str_eq(corners(link, 0), "ffffff ffffff");
    cr_assert_str_eq(corners(link, 8), "dfffff ffffff");
    cr_assert_str_eq(corners(link, -1), "dfffff ffff80");
}

Test(picture_options, another_captures_final_state_holds_throughout)
{
    run_ok(SYNTH " --pattern white -o link.lvds && " SYNTH " --color-regs " HALVES " -o bus.lvds");
    cr_assert_str_eq(corners("link.lvds --i2c scl,sda --i2c-from bus.lvds", 0), "dfffff ffff80");
    assert_contains(
        run_ok("lvdsemu decode link.lvds --i2c scl,sda --i2c-from bus.lvds -o a.ppm").err,
        "programmed differently");
}

Test(picture_options, a_ten_bit_link_keeps_no_stale_low_bits)
{
    run_ok(SYNTH " --mapping vesa-30 --pattern noise -o link.lvds");
    run_ok("lvdsemu decode link.lvds --panel-depth 6 --depth 16 -o - >frame.raw");
    size_t size, stale = 0;
    const char *samples = slurp(scratch("frame.raw"), &size);
    for (size_t i = 0; i + 1 < size; i += 2)
        stale += samples[i] != samples[i + 1];
    cr_assert(size == 2 * FRAME_BYTES && stale == 0, "%zu of %zu bytes", stale, size);
}
