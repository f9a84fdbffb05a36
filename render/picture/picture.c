#include "render/picture.h"

#include <stdlib.h>

#include "lvds/util.h"
#include "render/picture/colour.h"
#include "render/picture/lcd_response.h"

/* The colour adjustment of one half of the screen. */
typedef struct colour_chip {
    _Alignas(64) render_adjustment adjustment;
    uint8_t registers[RENDER_COLOUR_REGISTERS]; /* what `adjustment` was made from */
} colour_chip;

/* What each LCD cell transmitted at the end of the frame before. */
typedef struct cells {
    uint16_t *transmittance; /* for each line, three rows with room for a kernel's overrun */
    size_t capacity;
    int width;
    bool known[LVDS_MAX_HEIGHT];
} cells;

struct render_picture {
    colour_chip halves[2];
    bool halves_alike;
    render_kernels kernels;
    lvds_pixel_kernels unchanged; /* for pixels that nothing is done to */
    render_settings settings;
    uint64_t index;
    render_optics moving, settled; /* with and without the response time */
    cells cells;
};

/* A 4x4 Bayer matrix; byte x of a row is its column x. Its top two bits are the 2x2 one. */
static const uint32_t bayer[4] = {0x0a020800, 0x060e040c, 0x09010b03, 0x050d070f};

#define EACH_BYTE 0x01010101u

/* The thresholds, 0 to 15, for a line's columns from `x` on. Flipping their bits by the reversed
 * frame count gives every pixel each threshold in turn, the coarsest change the most often, and
 * every frame is still a Bayer pattern. */
static uint32_t thresholds(size_t x, int y, uint64_t frame)
{
    static const uint8_t reversed[16] = {0, 8, 4, 12, 2, 10, 6, 14, 1, 9, 5, 13, 3, 11, 7, 15};
    uint64_t row = bayer[y & 3] ^ reversed[frame % 16] * EACH_BYTE;
    return (uint32_t)((row << 32 | row) >> 8 * (x % 4));
}

int render_picture_open(render_picture **opened, lvds_isa isa, lvds_error *error)
{
    *opened = lvds_alloc_padded(sizeof **opened);
    if (!*opened)
        return lvds_fail_memory(error);
    (*opened)->kernels = render_kernels_for(isa);
    (*opened)->unchanged = lvds_pixel_kernels_for(isa);
    return 0;
}

static bool is_enabled(const colour_chip *chip)
{
    return chip->registers[0] & RENDER_MODE_ENABLE;
}

static void program(colour_chip *chip, const uint8_t registers[RENDER_COLOUR_REGISTERS])
{
    if (memcmp(chip->registers, registers, sizeof chip->registers) == 0)
        return;
    memcpy(chip->registers, registers, sizeof chip->registers);
    if (is_enabled(chip))
        render_adjustment_make(registers, &chip->adjustment);
}

static bool has_six_bits(const render_settings *settings)
{
    return settings->panel_depth == 6 ||
           (settings->panel_depth == 0 && settings->dither != RENDER_DITHER_NONE);
}

bool render_picture_begin(render_picture *picture, const render_settings *settings, int64_t index,
                          double interval_s)
{
    if (settings->optics) {
        picture->moving = render_optics_make(settings, interval_s);
        picture->settled = picture->moving;
        picture->settled.brighten = picture->settled.darken = 1;
    } else {
        picture->cells.width = 0;
    }
    for (int side = 0; side < 2; side++)
        program(&picture->halves[side], settings->registers[side]);
    picture->halves_alike =
        memcmp(settings->registers[0], settings->registers[1], RENDER_COLOUR_REGISTERS) == 0;
    picture->settings = *settings;
    picture->index = (uint64_t)index;
    return is_enabled(&picture->halves[0]) || is_enabled(&picture->halves[1]) ||
           has_six_bits(settings) || settings->optics;
}

/* What is done to line `y` from column `first` on, in one half of the screen. */
static render_colouring colouring_at(const render_picture *picture, int half, size_t first, int y)
{
    const colour_chip *chip = &picture->halves[half];
    uint8_t mode = chip->registers[0];
    render_dither dither = picture->settings.dither;
    render_colouring colouring = {.adjustment = &chip->adjustment,
                                  .adjustment_dither = RENDER_CURVE_ONE / 2 * EACH_BYTE,
                                  .six_bits = has_six_bits(&picture->settings)};
    if (is_enabled(chip))
        colouring.type = mode & RENDER_MODE_TYPE_A ? RENDER_TYPE_A : RENDER_TYPE_B;
    if (mode & RENDER_MODE_DITHER)
        colouring.adjustment_dither =
            4 * thresholds(first, y, picture->index) + RENDER_LEAST_OFFSET * EACH_BYTE;
    if (dither != RENDER_DITHER_NONE) {
        uint64_t frame = dither == RENDER_DITHER_FRC ? picture->index : 0;
        colouring.six_bit_dither = thresholds(first, y, frame) >> 2 & 3 * EACH_BYTE;
        colouring.squeeze = 3;
    }
    return colouring;
}

/* Colours the pixels [first, end), and perhaps RENDER_OVERRUN more. */
static void colour_part(const render_picture *picture, int half, const lvds_planes *line,
                        size_t first, size_t end, int y)
{
    render_colouring colouring = colouring_at(picture, half, first, y);
    lvds_planes part = {{line->plane[0] + first, line->plane[1] + first, line->plane[2] + first}};
    if (colouring.type != RENDER_UNADJUSTED || colouring.six_bits)
        picture->kernels.colour(&colouring, &part, end - first);
}

static void colour_halves(const render_picture *picture, const lvds_planes *line, size_t width,
                          int y)
{
    size_t seam = width / 2;
    uint8_t kept[3][RENDER_OVERRUN + 1];
    bool overruns = seam % sizeof kept[0] != 0;
    for (int c = 0; c < 3 && overruns; c++)
        memcpy(kept[c], line->plane[c] + seam, sizeof kept[c]);
    colour_part(picture, 0, line, 0, seam, y);
    for (int c = 0; c < 3 && overruns; c++)
        memcpy(line->plane[c] + seam, kept[c], sizeof kept[c]);
    colour_part(picture, 1, line, seam, width, y);
}

static int apply_optics(render_picture *picture, const lvds_planes *line, int width, int y,
                        lvds_error *error)
{
    cells *lcd = &picture->cells;
    if (y < 0 || y >= LVDS_MAX_HEIGHT)
        return lvds_fail(error, LVDS_ERR_LIMIT, "line %d is past the limit of %d lines", y,
                         LVDS_MAX_HEIGHT);
    if (lcd->width != width) {
        memset(lcd->known, 0, sizeof lcd->known);
        lcd->width = width;
    }
    size_t stride = ((size_t)width + RENDER_OVERRUN) / (RENDER_OVERRUN + 1) * (RENDER_OVERRUN + 1);
    int status = lvds_reserve(&lcd->transmittance, &lcd->capacity, 3 * stride * ((size_t)y + 1),
                              sizeof *lcd->transmittance, error);
    if (status < 0)
        return status;
    uint16_t *red = lcd->transmittance + 3 * stride * (size_t)y;
    if (!lcd->known[y])
        memset(red, 0, 3 * stride * sizeof *red);
    uint16_t *const rows[3] = {red, red + stride, red + 2 * stride};
    picture->kernels.optics(lcd->known[y] ? &picture->moving : &picture->settled, line, rows,
                            (size_t)width);
    lcd->known[y] = true;
    return 0;
}

int render_picture_line(render_picture *picture, const lvds_planes *line, int width, int y,
                        lvds_error *error)
{
    if (picture->halves_alike)
        colour_part(picture, 0, line, 0, (size_t)width, y);
    else
        colour_halves(picture, line, (size_t)width, y);
    return picture->settings.optics ? apply_optics(picture, line, width, y, error) : 0;
}

bool render_picture_can_draw(const render_picture *picture, const lvds_packed_line *line)
{
    bool one_colouring_a_half = picture->halves_alike || line->half_count == 2;
    return picture->kernels.draw && !picture->settings.optics && one_colouring_a_half;
}

void render_picture_draw(const render_picture *picture, const lvds_packed_line *line, int y)
{

    for (int half = 0; half < line->half_count; half++) {
        render_colouring colouring =
            colouring_at(picture, half, half ? line->halves[0].count : 0, y);
        if (colouring.type == RENDER_UNADJUSTED && !colouring.six_bits)
            picture->unchanged.draw(&line->halves[half]);
        else
            picture->kernels.draw(&colouring, &line->halves[half]);
    }
}

void render_picture_close(render_picture **picture)
{
    if (!*picture)
        return;
    free((*picture)->cells.transmittance);
    free(*picture);
    *picture = NULL;
}
