#include "render/picture/colour.h"

#include <math.h>
#include <stdlib.h>

#include "lvds/util.h"

#define PIECE_LEVELS (256 / RENDER_CURVE_PIECES)

/* The mode register, then the five grey points (data sheet 10.3.2). */
static const struct field {
    const char *names[3];
    uint8_t magnitude, sign, fixed;
    bool subtracts;
} fields[] = {
    {{NULL, NULL, "mode"}, 0x0f, 0, 0x10, false},
    {{"L255-R", "L255-G", "L255-B"}, 0x7f, 0, 0x80, true},
    {{"L0-R", "L0-G", "L0-B"}, 0x1f, 0, 0, false},
    {{"L127-R", "L127-G", "L127-B"}, 0x1f, 0x20, 0, false},
    {{"L63-R", "L63-G", "L63-B"}, 0x0f, 0x10, 0, false},
    {{"L191-R", "L191-G", "L191-B"}, 0x0f, 0x10, 0, false},
};

static const struct field *field_of(int index)
{
    return &fields[(index + 2) / 3];
}

const char *render_register_name(int index)
{
    return field_of(index)->names[(index + 2) % 3];
}

uint8_t render_register_value(int index, uint8_t written)
{
    const struct field *field = field_of(index);
    return (written & (field->magnitude | field->sign)) | field->fixed;
}

int render_register_levels(int index, uint8_t value)
{
    const struct field *field = field_of(index);
    int magnitude = value & field->magnitude;
    return field->subtracts || value & field->sign ? -magnitude : magnitude;
}

uint8_t render_register_for_levels(int index, int levels)
{
    const struct field *field = field_of(index);
    int least = field->subtracts || field->sign ? -field->magnitude : 0;
    levels = LVDS_CLAMP(levels, least, field->subtracts ? 0 : field->magnitude);
    return (uint8_t)(abs(levels) | (levels < 0 ? field->sign : 0) | field->fixed);
}

static double triangle(double level, double from, double peak, double to)
{
    return fmax(0, fmin((level - from) / (peak - from), (to - level) / (to - peak)));
}

static int levels_at(const uint8_t *registers, render_point point, int colour)
{
    int index = (int)point + colour;
    return render_register_levels(index, registers[index]);
}

double render_adjusted_grey(const uint8_t registers[RENDER_COLOUR_REGISTERS], int colour,
                            double level)
{
    return level + levels_at(registers, RENDER_L255, colour) * level / 255 +
           levels_at(registers, RENDER_L0, colour) * (255 - level) / 255 +
           levels_at(registers, RENDER_L127, colour) * triangle(level, 0, 127, 255) +
           levels_at(registers, RENDER_L63, colour) * triangle(level, 0, 63, 127) +
           levels_at(registers, RENDER_L191, colour) * triangle(level, 127, 191, 255);
}

/* Black and white map to whole levels. This moves `base` just enough that no dither offset takes
 * them off those levels, which is also what keeps Type B from touching pure colours. */
static int clamp_base(int base, int exact_base)
{
    return LVDS_CLAMP(base, exact_base - RENDER_LEAST_OFFSET,
                      exact_base + RENDER_CURVE_ONE - 1 - RENDER_GREATEST_OFFSET);
}

/* The grey points fall on the ends of pieces, so only the rounding of slope and base is lost. */
static void fit_piece(const uint8_t *registers, int colour, int piece, render_curve *curve)
{
    int first = piece * PIECE_LEVELS, last = first + PIECE_LEVELS - 1;
    double from = RENDER_CURVE_ONE * render_adjusted_grey(registers, colour, first);
    double to = RENDER_CURVE_ONE * render_adjusted_grey(registers, colour, last);
    int slope = (int)lround((to - from) / (last - first));
    int base = (int)lround((from + to - slope * (first + last)) / 2);
    if (first == 0)
        base = clamp_base(base, (int)lround(from));
    if (last == 255)
        base = clamp_base(base, (int)lround(to) - slope * last);
    curve->slope[piece] = (int8_t)slope;
    curve->base_low[piece] = (uint8_t)base;
    curve->base_high[piece] = (uint8_t)((unsigned)base >> 8);
    for (int level = first; level <= last; level++) {
        int value = LVDS_CLAMP(slope * level + base, 0, 255 * RENDER_CURVE_ONE);
        curve->whole[level] = (uint8_t)(value / RENDER_CURVE_ONE);
        curve->fraction[level] = (uint8_t)(value % RENDER_CURVE_ONE);
    }
}

void render_adjustment_make(const uint8_t registers[RENDER_COLOUR_REGISTERS],
                            render_adjustment *adjustment)
{
    bool lifts_black = false;
    for (int colour = 0; colour < 3; colour++) {
        render_curve *curve = &adjustment->curve[colour];
        for (int piece = 0; piece < RENDER_CURVE_PIECES; piece++)
            fit_piece(registers, colour, piece, curve);
        curve->lift = (int16_t)(RENDER_CURVE_ONE * levels_at(registers, RENDER_L0, colour));
        lifts_black |= curve->lift != 0;
    }
    adjustment->keep_black = lifts_black && registers[0] & RENDER_MODE_KEEP_BLACK;
}
