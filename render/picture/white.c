#include "render/picture/white.h"

#include <math.h>

#include "lvds/util.h"
#include "render/picture/colour.h"
#include "render/picture/lcd_response.h"

/* The cubic splines of Kang and others (2002), which hold from 2222 K to 25000 K. */
static void black_body(double kelvin, double xy[2])
{
    static const double splines[2][2][4] = {
        {{-0.2661239, -0.2343589, 0.8776956, 0.179910},
         {-0.9549476, -1.37418593, 2.09137015, -0.16748867}},
        {{-3.0258469, 2.1070379, 0.2226347, 0.240390},
         {3.0817580, -5.87338670, 3.75112997, -0.37001483}},
    };
    double along = 1000 / kelvin; /* x is a cubic in this, and y a cubic in x */
    for (int i = 0; i < 2; i++) {
        const double *terms = splines[kelvin >= 4000][i];
        along = xy[i] = ((terms[0] * along + terms[1]) * along + terms[2]) * along + terms[3];
    }
}

/* Sets one colour's registers so that it passes `gain` times its usual light at each grey point.
 * Each point is set after those that move it. Black is left alone, since lifting it costs contrast.
 * Returns false if L255 cannot dim the colour that far. */
static bool dim_colour(const render_light *light, int colour, double gain, uint8_t *registers)
{
    static const struct {
        render_point point;
        int level;
    } points[] = {{RENDER_L255, 255}, {RENDER_L127, 127}, {RENDER_L63, 63}, {RENDER_L191, 191}};
    for (size_t i = 0; i < LVDS_COUNT(points); i++) {
        int index = (int)points[i].point + colour;
        double wanted = render_level_for_transmittance(
            light, gain * render_transmittance(light, points[i].level));
        int levels = (int)lround(wanted - render_adjusted_grey(registers, colour, points[i].level));
        registers[index] = render_register_for_levels(index, levels);
        if (points[i].point == RENDER_L255 &&
            render_register_levels(index, registers[index]) != levels)
            return false;
    }
    return true;
}

/* Returns the grey's luminance, and sets `xy` unless that is 0. */
static double measure_grey(const render_light *light, const uint8_t *registers, int level,
                           double xy[2])
{
    double levels[3], xyz[3];
    for (int c = 0; c < 3; c++)
        levels[c] = render_adjusted_grey(registers, c, level);
    render_light_xyz(light, levels, xyz);
    for (int i = 0; i < 2 && xyz[1] > 0; i++)
        xy[i] = xyz[i] / (xyz[0] + xyz[1] + xyz[2]);
    return xyz[1];
}

static void measure(const render_light *light, render_white *white)
{
    white->luminance = measure_grey(light, white->registers, 255, white->reached);
    double sum = 0;
    for (int level = 0; level < 256; level++) {
        double xy[2] = {0};
        if (measure_grey(light, white->registers, level, xy) > 0)
            sum += pow(xy[0] - white->reached[0], 2) + pow(xy[1] - white->reached[1], 2);
    }
    white->grey_rms = sqrt(sum / 256);
}

int render_white_point(const render_lcd_response *lcd, double kelvin, render_white *white,
                       lvds_error *error)
{
    if (!(kelvin >= RENDER_WHITE_MIN_K && kelvin <= RENDER_WHITE_MAX_K))
        return lvds_fail(error, LVDS_ERR_USAGE, "a white point is from %d K to %d K, not %g K",
                         RENDER_WHITE_MIN_K, RENDER_WHITE_MAX_K, kelvin);
    render_white found = {.kelvin = kelvin};
    render_light light = render_light_of(lcd);
    double shares[3];
    black_body(kelvin, found.target);
    render_mix_for(&light.to_xyz, found.target, shares);
    double greatest = fmax(shares[0], fmax(shares[1], shares[2]));
    for (int c = 0; c < 3; c++)
        if (!dim_colour(&light, c, shares[c] / greatest, found.registers))
            return lvds_fail(error, LVDS_ERR_USAGE,
                             "%g K is out of this panel's reach: %s cannot dim that colour enough; "
                             "choose a white nearer the panel's own",
                             kelvin, render_register_name(RENDER_L255 + c));
    found.registers[0] =
        render_register_value(0, RENDER_MODE_ENABLE | RENDER_MODE_DITHER | RENDER_MODE_TYPE_A);
    measure(&light, &found);
    *white = found;
    return 0;
}
