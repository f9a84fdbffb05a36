#include "render/picture.h"

#include <math.h>

#include "lvds/util.h"
#include "tests/support/support.h"

TestSuite(picture, .timeout = 120);

#define WIDTH 2048
#define ENABLE 1
#define DITHER 2
#define KEEP_BLACK 4
#define TYPE_A 8

typedef struct line {
    uint8_t plane[3][WIDTH + LVDS_PADDING];
} line;

static lvds_error error;

static line process(const render_settings *settings, line pixels, int width, int y, int64_t frame)
{
    static render_picture *picture;
    if (!picture)
        assert_ok(render_picture_open(&picture, LVDS_ISA_BEST, &error));
    lvds_planes planes = {{pixels.plane[0], pixels.plane[1], pixels.plane[2]}};
    render_picture_begin(picture, settings, frame, 0);
    if (render_picture_line(picture, &planes, width, y, &error) < 0)
        cr_assert_fail("%s", error.message);
    return pixels;
}

static double tent(double x, double a, double b, double c)
{
    if (x <= a || x >= c)
        return 0;
    return x <= b ? (x - a) / (b - a) : (c - x) / (c - b);
}

static int with_sign(uint8_t value, int sign_bit)
{
    return (value & (sign_bit - 1)) * (value & sign_bit ? -1 : 1);
}

/* The formula of docs/colour.md, in floating point. */
static double model(const uint8_t *r, const line *in, int x, int c)
{
    int red = in->plane[0][x], green = in->plane[1][x], blue = in->plane[2][x];
    double level = in->plane[c][x];
    if (!(r[0] & ENABLE) || (r[0] & KEEP_BLACK && red + green + blue == 0))
        return level;
    double lo = r[0] & TYPE_A ? level : fmin(red, fmin(green, blue));
    double hi = r[0] & TYPE_A ? level : fmax(red, fmax(green, blue));
    double y = level - (r[1 + c] & 127) * lo / 255 + (r[4 + c] & 31) * (255 - hi) / 255 +
               with_sign(r[7 + c], 32) * tent(lo, 0, 127, 255) +
               with_sign(r[10 + c], 16) * tent(lo, 0, 63, 127) +
               with_sign(r[13 + c], 16) * tent(lo, 127, 191, 255);
    return fmin(255, fmax(0, y));
}

/* Both halves alike. A third of the values are the ends of a register's range. */
static render_settings random_settings(uint8_t mode, uint64_t *seed)
{
    static const uint8_t ends[] = {0x00, 0x0f, 0x1f, 0xff};
    render_settings settings = {.registers = {{mode}, {mode}}};
    for (int i = 1; i < RENDER_COLOUR_REGISTERS; i++) {
        uint64_t dice = lvds_random(seed);
        settings.registers[0][i] = dice % 3 ? (uint8_t)(dice >> 8) : ends[dice >> 8 & 3];
        settings.registers[1][i] = settings.registers[0][i];
    }
    return settings;
}

/* Tiles eight pixels wide. The first colour of a tile is its number; the others are the same for
 * `greys`, and otherwise random. */
static line tiles(bool greys, uint64_t *seed)
{
    line pixels = {0};
    for (int tile = 0; tile < WIDTH / 8; tile++)
        for (int c = 0; c < 3; c++) {
            int level = greys || c == 0 ? tile : (uint8_t)lvds_random(seed);
            memset(pixels.plane[c] + 8 * tile, level, 8);
        }
    return pixels;
}

typedef struct errors {
    double pixel, tile;
} errors;

static errors worst_errors(const render_settings *settings, const line *in, int64_t frame)
{
    line out[8];
    for (int y = 0; y < 8; y++)
        out[y] = process(settings, *in, WIDTH, 8 + y, frame);
    errors worst = {0};
    for (int x = 0; x < WIDTH; x += 8) {
        for (int c = 0; c < 3; c++) {
            double wanted = model(settings->registers[0], in, x, c);
            int sum = 0, least = 255, most = 0;
            for (int i = 0; i < 64; i++) {
                int level = out[i / 8].plane[c][x + i % 8];
                sum += level;
                least = LVDS_MIN(least, level);
                most = LVDS_MAX(most, level);
            }
            worst.pixel = fmax(worst.pixel, fmax(wanted - least, most - wanted));
            worst.tile = fmax(worst.tile, fabs(sum / 64.0 - wanted));
        }
    }
    return worst;
}

Test(picture, adjustment_stays_within_its_tolerances)
{
    uint64_t seed = 1;
    for (int round = 0; round < 1200; round++) {
        uint8_t mode = (uint8_t)(ENABLE | round % 8 * 2);
        render_settings settings = random_settings(mode, &seed);
        line in = tiles(round / 8 % 2, &seed);
        errors worst = worst_errors(&settings, &in, round);
        bool held = mode & DITHER ? worst.pixel <= 1.1 && worst.tile <= 0.15 : worst.pixel <= 0.6;
        cr_assert(held, "round %d: pixel %g, tile %g", round, worst.pixel, worst.tile);
    }
}

static bool same(const line *a, const line *b, int width)
{
    for (int c = 0; c < 3; c++)
        if (memcmp(a->plane[c], b->plane[c], (size_t)width) != 0)
            return false;
    return true;
}

Test(picture, type_b_leaves_pure_colours_and_treats_greys_as_type_a_does)
{
    uint64_t seed = 2;
    line pure = {0}, greys = tiles(true, &seed);
    for (int x = 0; x < 24; x++)
        for (int c = 0; c < 3; c++)
            pure.plane[c][x] = (x / 4 + 1) >> c & 1 ? 255 : 0;
    for (int round = 0; round < 1000; round++) {
        render_settings b = random_settings(round % 2 ? ENABLE : ENABLE | DITHER, &seed), a = b;
        a.registers[0][0] = a.registers[1][0] |= TYPE_A;
        int y = round / 2 % 4;
        line out = process(&b, pure, 24, y, round);
        line grey_a = process(&a, greys, WIDTH, y, round),
             grey_b = process(&b, greys, WIDTH, y, round);
        cr_assert(same(&out, &pure, 24) && same(&grey_a, &grey_b, WIDTH), "round %d", round);
    }
}

Test(picture, idle_settings_change_nothing)
{
    uint64_t seed = 3;
    const render_settings cases[] = {
        {.panel_depth = 8, .dither = RENDER_DITHER_FRC},
        random_settings(TYPE_A | DITHER | KEEP_BLACK, &seed),
        {.registers = {{ENABLE | DITHER | TYPE_A}, {ENABLE | DITHER}}},
    };
    line in = tiles(false, &seed);
    render_picture *picture;
    assert_ok(render_picture_open(&picture, LVDS_ISA_BEST, &error));
    for (int i = 0; i < 12; i++) {
        line out = process(&cases[i % 3], in, WIDTH, i, i);
        cr_assert(same(&out, &in, WIDTH), "case %d", i % 3);
        cr_assert_eq(render_picture_begin(picture, &cases[i % 3], 0, 0), i % 3 == 2);
    }
    render_picture_close(&picture);
}

Test(picture, each_half_has_its_own_registers)
{
    uint64_t seed = 4;
    for (int width = 1; width < 300; width++) {
        render_settings halves[2], both = {0};
        line in = tiles(false, &seed), alone[2];
        for (int side = 0; side < 2; side++) {
            halves[side] = random_settings((uint8_t)lvds_random(&seed), &seed);
            memcpy(both.registers[side], halves[side].registers[0], RENDER_COLOUR_REGISTERS);
            alone[side] = process(&halves[side], in, width, width, 0);
        }
        for (int c = 0; c < 3; c++)
            memcpy(alone[1].plane[c], alone[0].plane[c], (size_t)width / 2);
        line out = process(&both, in, width, width, 0);
        cr_assert(same(&out, &alone[1], width), "width %d", width);
    }
}

Test(picture, the_adjustments_dither_averages_out_over_time)
{
    uint64_t seed = 5;
    render_settings settings = random_settings(ENABLE | DITHER | TYPE_A, &seed);
    line in = tiles(true, &seed);
    double mean[WIDTH] = {0}, worst = 0;
    for (int frame = 0; frame < 16; frame++) {
        line out = process(&settings, in, WIDTH, 0, frame);
        for (int x = 0; x < WIDTH; x++)
            mean[x] += out.plane[1][x] / 16.0;
    }
    for (int x = 0; x < WIDTH; x++)
        worst = fmax(worst, fabs(mean[x] - model(settings.registers[0], &in, x, 1)));
    cr_assert_leq(worst, 0.15);
}

static int widened(int level)
{
    return (level & 0xfc) | level >> 6;
}

/* Over `samples`, each a (column, line, frame), every grey is made of six-bit values that average
 * to it; a six-bit grey is left alone. */
static void assert_averages(render_dither dither, const int samples[4][3])
{
    render_settings settings = {.dither = dither};
    line in = tiles(true, NULL), out[4];
    for (int i = 0; i < 4; i++)
        out[i] = process(&settings, in, WIDTH, samples[i][1], samples[i][2]);
    for (int level = 0; level < 256; level++) {
        double mean = 0;
        bool valid = true;
        for (int i = 0; i < 4; i++) {
            int got = out[i].plane[2][8 * level + samples[i][0]];
            valid &= got == widened(got) && (level != widened(level) || got == level);
            mean += got / 4.0;
        }
        cr_assert(valid && fabs(mean - level) <= 0.75, "level %d: mean %g", level, mean);
    }
}

Test(picture, ordered_dither_averages_over_space_and_frc_over_time_too)
{
    static const int space[4][3] = {{2, 4, 7}, {3, 4, 7}, {2, 5, 7}, {3, 5, 7}};
    static const int time[4][3] = {{1, 2, 5}, {1, 2, 6}, {1, 2, 7}, {1, 2, 8}};
    assert_averages(RENDER_DITHER_ORDERED, space);
    assert_averages(RENDER_DITHER_FRC, space);
    assert_averages(RENDER_DITHER_FRC, time);

    render_settings ordered = {.dither = RENDER_DITHER_ORDERED};
    line first = process(&ordered, tiles(true, NULL), WIDTH, 0, 0);
    line second = process(&ordered, tiles(true, NULL), WIDTH, 0, 1);
    cr_assert(same(&first, &second, WIDTH));
}

Test(picture, six_bits_without_dither_truncate)
{
    line out = process(&(render_settings){.panel_depth = 6}, tiles(true, NULL), WIDTH, 1, 1);
    for (int x = 0; x < WIDTH; x++)
        cr_assert_eq(out.plane[x % 3][x], widened(x / 8));
}
