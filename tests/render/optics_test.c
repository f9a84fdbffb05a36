#include <math.h>

#include "lvds/util.h"
#include "render/picture.h"
#include "render/picture/white.h"
#include "tests/support/support.h"

TestSuite(optics, .timeout = 120);

#define WIDTH 512

static const render_lcd_response itqx20h = {.red = {0.638, 0.340},
                                            .green = {0.292, 0.611},
                                            .blue = {0.146, 0.085},
                                            .white = {0.294, 0.309},
                                            .contrast = 300,
                                            .gamma = 2.2};

/* Worked out apart from the code under test: that LCD's primaries in XYZ, and sRGB's matrix. */
static const double itqx20h_to_xyz[3][3] = {
    {0.42069, 0.30908, 0.22168}, {0.22419, 0.64675, 0.12906}, {0.01451, 0.10267, 1.16761}};
static const double xyz_to_srgb[3][3] = {
    {3.2410, -1.5374, -0.4986}, {-0.9692, 1.8760, 0.0416}, {0.0556, -0.2040, 1.0570}};

static lvds_error error;
static uint8_t planes[3][WIDTH + LVDS_PADDING];

static render_picture *open_picture(void)
{
    render_picture *picture;
    assert_ok(render_picture_open(&picture, LVDS_ISA_BEST, &error));
    return picture;
}

static void process(render_picture *picture, const render_settings *settings, double interval_s,
                    int y)
{
    lvds_planes line = {{planes[0], planes[1], planes[2]}};
    cr_assert(render_picture_begin(picture, settings, 0, interval_s));
    assert_ok(render_picture_line(picture, &line, WIDTH, y, &error));
}

static void multiply(const double matrix[3][3], const double in[3], double out[3])
{
    for (int i = 0; i < 3; i++)
        out[i] = matrix[i][0] * in[0] + matrix[i][1] * in[1] + matrix[i][2] * in[2];
}

static void itqx20h_xyz(const double levels[3], double gamma, double xyz[3])
{
    double light[3];
    for (int c = 0; c < 3; c++)
        light[c] = (1 + 299 * pow(levels[c] / 255, gamma)) / 300;
    multiply(itqx20h_to_xyz, light, xyz);
}

static double srgb_code(double linear)
{
    linear = fmin(1, fmax(0, linear));
    return 255 * (linear < 0.0031308 ? 12.92 * linear : 1.055 * pow(linear, 1 / 2.4) - 0.055);
}

/* Over every grey and as many random colours. */
static double worst_error(const render_settings *settings, double gamma, double backlight)
{
    double levels[WIDTH][3], xyz[3], white[3], linear[3], worst = 0;
    uint64_t seed = 1;
    for (int x = 0; x < WIDTH; x++)
        for (int c = 0; c < 3; c++)
            levels[x][c] = planes[c][x] = (uint8_t)(x < 256 ? (uint64_t)x : lvds_random(&seed));
    render_picture *picture = open_picture();
    process(picture, settings, 0, 0);
    render_picture_close(&picture);
    itqx20h_xyz(levels[255], gamma, xyz);
    multiply(xyz_to_srgb, xyz, white);
    for (int x = 0; x < WIDTH; x++) {
        itqx20h_xyz(levels[x], gamma, xyz);
        multiply(xyz_to_srgb, xyz, linear);
        for (int c = 0; c < 3; c++) /* the white is bluish, so blue is what fills sRGB */
            worst = fmax(worst, fabs(planes[c][x] - srgb_code(backlight * linear[c] / white[2])));
    }
    return worst;
}

Test(optics, follows_the_model_for_each_dac_setting)
{
    static const struct {
        bool dac_set;
        uint8_t dac[2];
        double gamma, backlight;
    } cases[] = {{false, {0x00, 0xff}, 2.2, 1},    {true, {0x50, 0x00}, 2.2, 1},
                 {true, {0x00, 0x00}, 3.0, 1},     {true, {0xd0, 0xff}, 1.5, 0.2},
                 {true, {0x90, 0x33}, 1.85, 0.84}, {true, {0xff, 0x00}, 1.5, 1}};
    for (size_t i = 0; i < LVDS_COUNT(cases); i++) {
        render_settings settings = {.optics = true,
                                    .lcd = itqx20h,
                                    .dac_set = cases[i].dac_set,
                                    .dac = {cases[i].dac[0], cases[i].dac[1]}};
        double worst = worst_error(&settings, cases[i].gamma, cases[i].backlight);
        cr_expect_lt(worst, 0.8, "case %zu is off by %g", i, worst);
    }
}

/* The first pixel's red after a line of flat grey. */
static int show(render_picture *picture, const render_lcd_response *lcd, int level,
                double interval_s, int y)
{
    memset(planes, level, sizeof planes);
    process(picture, &(render_settings){.optics = true, .lcd = *lcd}, interval_s, y);
    return planes[0][0];
}

Test(optics, an_lcd_with_missing_or_impossible_figures_is_srgb)
{
    static const render_lcd_response lcds[] = {
        {.gamma = 0},
        {.red = {0.3, 0.3}, .green = {0.3, 0.3}, .blue = {0.3, 0.3}, .contrast = 0.5},
        {.white = {0.9, 0.05}, .gamma = NAN, .rise_ms = NAN},
    };
    render_picture *picture = open_picture();
    for (size_t i = 0; i < LVDS_COUNT(lcds); i++)
        for (int level = 0; level < 256; level += 51)
            cr_assert_float_eq(show(picture, &lcds[i], level, 0, 0),
                               srgb_code(pow(level / 255.0, 2.2)), 0.7);
    render_picture_close(&picture);
}

Test(optics, cells_take_their_response_time)
{
    static const render_lcd_response black = {.rise_ms = 10, .fall_ms = 20};
    static const render_lcd_response white = {.rise_ms = 10, .fall_ms = 20, .normally_white = true};
    static const struct {
        const render_lcd_response *lcd;
        double interval_s;
        int y, level;
        double light;
    } steps[] = {
        {&black, 0.01, 3, 0, 0},           {&black, 0.01, 3, 255, 8 / 9.0},
        {&black, 0.01, 3, 255, 80 / 81.0}, {&black, 0.01, 900, 255, 1}, /* a line not seen before */
        {&black, 0.01, 3, 0, 80 / 243.0},  {&black, 0, 3, 255, 1},
        {&white, 0.01, 3, 0, 1 / 9.0},     {&white, 0.01, 3, 255, 19 / 27.0},
    };
    render_picture *picture = open_picture();
    for (size_t i = 0; i < LVDS_COUNT(steps); i++) {
        int code = show(picture, steps[i].lcd, steps[i].level, steps[i].interval_s, steps[i].y);
        cr_assert_float_eq(code, srgb_code(steps[i].light), 0.7, "step %zu gives %d", i, code);
    }
    render_picture_close(&picture);
}

/* Sends every grey through the kernels, and gives each one's mean chromaticity and luminance. */
static void measure_greys(const render_white *white, double xy_y[256][3])
{
    render_settings settings = {0};
    for (int side = 0; side < 2; side++)
        memcpy(settings.registers[side], white->registers, RENDER_COLOUR_REGISTERS);
    render_picture *picture = open_picture();
    for (int grey = 0; grey < 256; grey++) {
        double levels[3] = {0}, xyz[3];
        for (int y = 0; y < 4; y++) {
            memset(planes, grey, sizeof planes);
            process(picture, &settings, 0, y);
            for (int c = 0; c < 3; c++)
                levels[c] += (planes[c][0] + planes[c][1] + planes[c][2] + planes[c][3]) / 16.0;
        }
        itqx20h_xyz(levels, 2.2, xyz);
        for (int i = 0; i < 3; i++)
            xy_y[grey][i] = i < 2 ? xyz[i] / (xyz[0] + xyz[1] + xyz[2]) : xyz[1];
    }
    render_picture_close(&picture);
}

Test(optics, white_points_keep_the_data_sheets_promises)
{
    /* Points of the black-body curve, for the CIE 1931 observer. */
    static const struct {
        double kelvin, x, y, least_luminance;
    } cases[] = {{5400, 0.3348, 0.3434, 0.80},
                 {6500, 0.3135, 0.3237, 0.80},
                 {8000, 0.2952, 0.3048, 0.85},
                 {9300, 0.2849, 0.2932, 0.85},
                 {4000, 0.3805, 0.3768, 0.50}};
    for (size_t i = 0; i < LVDS_COUNT(cases); i++) {
        render_white white;
        double greys[256][3], *top = greys[255], sum = 0;
        assert_ok(render_white_point(&itqx20h, cases[i].kelvin, &white, &error));
        measure_greys(&white, greys);
        for (int grey = 0; grey < 256; grey++)
            sum += pow(hypot(greys[grey][0] - top[0], greys[grey][1] - top[1]), 2);
        double miss = hypot(top[0] - cases[i].x, top[1] - cases[i].y), rms = sqrt(sum / 256);
        bool promised = cases[i].kelvin >= 5400;
        cr_expect(miss < 0.003 && top[2] >= cases[i].least_luminance && (rms < 0.02 || !promised),
                  "%g K: off by %g, luminance %g, RMS %g", cases[i].kelvin, miss, top[2], rms);
        cr_expect(fabs(white.luminance - top[2]) < 1e-3 && fabs(white.grey_rms - rms) < 1e-3);
    }
}

Test(optics, a_white_out_of_reach_is_refused)
{
    render_white white;
    render_lcd_response linear = itqx20h;
    linear.gamma = 1;
    cr_assert_eq(render_white_point(&linear, 3000, &white, &error), LVDS_ERR_USAGE);
    assert_contains(error.message, "L255-G");
    cr_assert_eq(render_white_point(&itqx20h, NAN, &white, &error), LVDS_ERR_USAGE);
    assert_contains(error.message, "from 2500 K to 25000 K");
}
