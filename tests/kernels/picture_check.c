#include "tests/kernels/check.h"

#include "lvds/util.h"
#include "render/picture.h"
#include "render/picture/colour.h"

#define MAX_WIDTH 700
#define FRAMES 3

typedef struct line {
    uint8_t plane[3][MAX_WIDTH + LVDS_PADDING + 1]; /* the last byte is a guard */
} line;

typedef enum stage { ADJUST_A, ADJUST_B, REDUCE, OPTICS, EVERYTHING, STAGE_COUNT } stage;

static const char *const stage_names[STAGE_COUNT] = {"adjust_a", "adjust_b", "reduce", "optics",
                                                     "the picture kernels together"};

static void choose_registers(stage under_test, uint64_t *seed, uint8_t *registers)
{
    for (int i = 0; i < RENDER_COLOUR_REGISTERS; i++) {
        static const uint8_t extremes[] = {0x00, 0xff, 0x0f, 0x1f};
        uint64_t dice = lvds_random(seed);
        registers[i] = i && dice % 2 ? extremes[dice / 2 % 4] : (uint8_t)(dice >> 8);
    }
    if (under_test == ADJUST_A)
        registers[0] |= RENDER_MODE_ENABLE | RENDER_MODE_TYPE_A;
    else if (under_test == ADJUST_B)
        registers[0] = (registers[0] | RENDER_MODE_ENABLE) & (uint8_t)~RENDER_MODE_TYPE_A;
    else if (under_test != EVERYTHING)
        registers[0] = 0;
}

static render_settings choose_settings(stage under_test, uint64_t *seed)
{
    render_settings settings = {
        .lcd = {.red = {0.6, 0.34}, .green = {0.25, 0.65}, .blue = {0.15, 0.1}},
        .panel_depth = under_test == REDUCE || under_test == EVERYTHING ? 6 : 8,
        .optics = under_test >= OPTICS,
    };
    choose_registers(under_test, seed, settings.registers[0]);
    choose_registers(under_test, seed, settings.registers[1]);
    settings.dither = (render_dither)(lvds_random(seed) % 3);
    settings.lcd.contrast = 1000 * lvds_random_unit(seed);
    settings.lcd.gamma = 1 + 3 * lvds_random_unit(seed);
    settings.lcd.rise_ms = 60 * lvds_random_unit(seed);
    settings.lcd.fall_ms = 60 * lvds_random_unit(seed);
    settings.dac_set = lvds_random(seed) % 2;
    settings.dac[0] = (uint8_t)lvds_random(seed);
    settings.dac[1] = (uint8_t)lvds_random(seed);
    return settings;
}

render_settings random_colouring(uint64_t *seed)
{
    render_settings settings = choose_settings(EVERYTHING, seed);
    settings.optics = false;
    settings.panel_depth = lvds_random(seed) % 2 ? 6 : 8;
    if (lvds_random(seed) % 2)
        memcpy(settings.registers[1], settings.registers[0], sizeof settings.registers[0]);
    return settings;
}

/* Half the pixels are black, white or a pure colour, which the kernels treat specially. */
static void fill(line *pixels, uint64_t *seed)
{
    for (size_t x = 0; x < sizeof pixels->plane[0]; x++) {
        uint64_t dice = lvds_random(seed);
        for (int c = 0; c < 3; c++) {
            uint8_t level = (uint8_t)(dice >> 8 * c);
            pixels->plane[c][x] = dice >> 63 ? level : (uint8_t)(level % 2 * 255);
        }
    }
}

static bool process(render_picture *picture, const render_settings *settings, int frame,
                    line *pixels, int width, int y)
{
    lvds_planes planes = {{pixels->plane[0], pixels->plane[1], pixels->plane[2]}};
    render_picture_begin(picture, settings, frame, 1 / 60.0);
    return render_picture_line(picture, &planes, width, y, NULL) == 0;
}

static bool agree(render_picture *scalar, render_picture *tier, stage under_test, uint64_t *seed)
{
    render_settings settings = choose_settings(under_test, seed);
    int width = 1 + (int)(lvds_random(seed) % MAX_WIDTH), y = (int)(lvds_random(seed) % 8);
    int first = (int)(lvds_random(seed) % 64);
    for (int frame = first; frame < first + FRAMES; frame++) {
        line expected;
        fill(&expected, seed);
        line got = expected;
        if (!process(scalar, &settings, frame, &expected, width, y) ||
            !process(tier, &settings, frame, &got, width, y))
            return false;
        for (int c = 0; c < 3; c++)
            if (memcmp(got.plane[c], expected.plane[c], (size_t)width) != 0 ||
                got.plane[c][width + LVDS_PADDING] != expected.plane[c][width + LVDS_PADDING])
                return false;
    }
    return true;
}

const char *check_picture_kernels(lvds_isa isa, uint64_t seed)
{
    render_picture *scalar = NULL, *tier = NULL;
    const char *failed = NULL;
    if (render_picture_open(&scalar, LVDS_ISA_SCALAR, NULL) < 0 ||
        render_picture_open(&tier, isa, NULL) < 0)
        failed = "render_picture_open";
    for (int under_test = 0; under_test < STAGE_COUNT && !failed; under_test++)
        if (!agree(scalar, tier, (stage)under_test, &seed))
            failed = stage_names[under_test];
    render_picture_close(&scalar);
    render_picture_close(&tier);
    return failed;
}
