#include "render/picture/lcd_response.h"

#include <math.h>

#include "lvds/util.h"

#define USUAL_GAMMA 2.2
#define LEAST_GAMMA 1.0
#define GREATEST_GAMMA 4.0
#define DIMMEST_BACKLIGHT 0.2

static const render_lcd_response srgb = {
    .red = {0.64, 0.33}, .green = {0.30, 0.60}, .blue = {0.15, 0.06}, .white = {0.3127, 0.3290}};

#define DIMMEST_VOLTS 3.0

/* The data sheet's three points for gamma, which are joined by straight lines. */
static const struct {
    int code;
    double volts, gamma;
} points[] = {{0x00, 0.2, 3.0}, {RENDER_DAC_USUAL_GAMMA, 1.0, USUAL_GAMMA}, {0xd0, 1.6, 1.5}};

double render_dac_gamma(uint8_t code)
{
    int i = code > points[1].code;
    double along = (double)(code - points[i].code) / (points[i + 1].code - points[i].code);
    return points[i].gamma + fmin(along, 1) * (points[i + 1].gamma - points[i].gamma);
}

double render_dac_backlight(uint8_t code)
{
    return 1 - (1 - DIMMEST_BACKLIGHT) * code / 255;
}

uint8_t render_dac_code(int port, double volts)
{
    if (port == RENDER_DAC_BACKLIGHT)
        return (uint8_t)lround(255 * fmin(fmax(volts / DIMMEST_VOLTS, 0), 1));
    int i = volts > points[1].volts;
    double along = (volts - points[i].volts) / (points[i + 1].volts - points[i].volts);
    return (uint8_t)lround(points[i].code +
                           fmin(fmax(along, 0), 1) * (points[i + 1].code - points[i].code));
}

void render_set_dac(render_settings *settings, int port, uint8_t code)
{
    if (!settings->dac_set) {
        settings->dac[RENDER_DAC_GAMMA] = RENDER_DAC_USUAL_GAMMA;
        settings->dac[RENDER_DAC_BACKLIGHT] = RENDER_DAC_FULL_BACKLIGHT;
    }
    settings->dac_set = true;
    settings->dac[port] = code;
}

/* A singular matrix gives values that are not finite. */
static render_matrix invert(const render_matrix *m)
{
    render_matrix inverse;
    double determinant = 0;
    for (int row = 0; row < 3; row++) {
        const double *a = m->at[(row + 1) % 3], *b = m->at[(row + 2) % 3];
        for (int column = 0; column < 3; column++) {
            int next = (column + 1) % 3, last = (column + 2) % 3;
            inverse.at[column][row] = a[next] * b[last] - a[last] * b[next];
        }
        determinant += m->at[row][0] * inverse.at[0][row];
    }
    for (int i = 0; i < 9; i++)
        inverse.at[i / 3][i % 3] /= determinant;
    return inverse;
}

static void transform(const render_matrix *m, const double in[3], double out[3])
{
    for (int row = 0; row < 3; row++)
        out[row] = m->at[row][0] * in[0] + m->at[row][1] * in[1] + m->at[row][2] * in[2];
}

void render_mix_for(const render_matrix *to_xyz, const double xy[2], double amounts[3])
{
    render_matrix from_xyz = invert(to_xyz);
    double xyz[3] = {xy[0] / xy[1], 1, (1 - xy[0] - xy[1]) / xy[1]};
    transform(&from_xyz, xyz, amounts);
}

/* Scales the primaries so that together they give `white`; false if no mix of them does. */
static bool balance(const render_lcd_response *lcd, const double white[2], render_matrix *to_xyz)
{
    const double *primaries[3] = {lcd->red, lcd->green, lcd->blue};
    for (int c = 0; c < 3; c++) {
        to_xyz->at[0][c] = primaries[c][0];
        to_xyz->at[1][c] = primaries[c][1];
        to_xyz->at[2][c] = 1 - primaries[c][0] - primaries[c][1];
    }
    double amounts[3];
    render_mix_for(to_xyz, white, amounts);
    for (int c = 0; c < 3; c++) {
        if (!isfinite(amounts[c]) || amounts[c] <= 0 || primaries[c][1] <= 0)
            return false;
        for (int row = 0; row < 3; row++)
            to_xyz->at[row][c] *= amounts[c];
    }
    return true;
}

render_light render_light_of(const render_lcd_response *lcd)
{
    render_light light = {
        .gamma = lcd->gamma > 0 ? LVDS_CLAMP(lcd->gamma, LEAST_GAMMA, GREATEST_GAMMA) : USUAL_GAMMA,
        .black_level = lcd->contrast > 1 ? 1 / lcd->contrast : 0,
    };
    const double *white = lcd->white[1] > 0 ? lcd->white : srgb.white;
    if (!balance(lcd, white, &light.to_xyz) && !balance(&srgb, white, &light.to_xyz))
        balance(&srgb, srgb.white, &light.to_xyz);
    return light;
}

double render_transmittance(const render_light *light, double level)
{
    return light->black_level + (1 - light->black_level) * pow(level / 255, light->gamma);
}

double render_level_for_transmittance(const render_light *light, double share)
{
    return 255 *
           pow(fmax(0, share - light->black_level) / (1 - light->black_level), 1 / light->gamma);
}

void render_light_xyz(const render_light *light, const double levels[3], double xyz[3])
{
    double shares[3];
    for (int c = 0; c < 3; c++)
        shares[c] = render_transmittance(light, levels[c]);
    transform(&light->to_xyz, shares, xyz);
}

/* Fits scale * s^power + offset over [from, to], through Chebyshev points stretched so that the
 * last is `to`: white is then exact. */
static void fit_power(double scale, double power, double offset, double from, double to,
                      float terms[RENDER_OPTICS_TERMS])
{
    enum { N = RENDER_OPTICS_TERMS };
    double s[N], newton[N], plain[N] = {0};
    for (int i = 0; i < N; i++) {
        double node = (1 - cos(LVDS_PI * (i + 0.5) / N)) / (1 + cos(LVDS_PI * 0.5 / N));
        s[i] = from + (to - from) * node;
        newton[i] = scale * pow(s[i], power) + offset;
    }
    for (int order = 1; order < N; order++)
        for (int i = N - 1; i >= order; i--)
            newton[i] = (newton[i] - newton[i - 1]) / (s[i] - s[i - order]);
    for (int i = N - 1; i >= 0; i--)
        for (int k = 0; k < N; k++)
            plain[k] = (k + 1 < N ? plain[k + 1] : newton[i]) - s[i] * plain[k];
    for (int k = 0; k < N; k++)
        terms[k] = (float)plain[k];
}

/* No adaptation: the LCD's white keeps its tint, and is scaled just to fit in sRGB. */
static void mix_into_srgb(const render_light *light, double backlight, render_optics *optics)
{
    render_light display = render_light_of(&srgb);
    render_matrix from_xyz = invert(&display.to_xyz);
    double primary[3][3], white[3] = {0};
    for (int c = 0; c < 3; c++) {
        double xyz[3] = {light->to_xyz.at[0][c], light->to_xyz.at[1][c], light->to_xyz.at[2][c]};
        transform(&from_xyz, xyz, primary[c]);
        for (int row = 0; row < 3; row++)
            white[row] += primary[c][row];
    }
    double scale = backlight / fmax(white[0], fmax(white[1], white[2]));
    for (int row = 0; row < 3; row++) {
        optics->black[row] = (float)(scale * white[row] * light->black_level);
        for (int c = 0; c < 3; c++)
            optics->matrix[row][c] =
                (float)(scale * primary[c][row] * (1 - light->black_level) / UINT16_MAX);
    }
}

/* A response time runs from 10 % to 90 %, over which the remaining step shrinks ninefold. */
static float share_of_step(double response_ms, double interval_s)
{
    if (response_ms > 0 && interval_s > 0)
        return (float)(1 - pow(9, -1000 * interval_s / response_ms));
    return 1;
}

render_optics render_optics_make(const render_settings *settings, double interval_s)
{
    const render_lcd_response *lcd = &settings->lcd;
    render_light light = render_light_of(lcd);
    double backlight = 1;
    if (settings->dac_set) {
        light.gamma = render_dac_gamma(settings->dac[RENDER_DAC_GAMMA]);
        backlight = render_dac_backlight(settings->dac[RENDER_DAC_BACKLIGHT]);
    }
    /* Rising is the driven direction, which darkens a normally white LCD. */
    float rise = share_of_step(lcd->rise_ms, interval_s);
    float fall = share_of_step(lcd->fall_ms, interval_s);
    render_optics optics = {.brighten = lcd->normally_white ? fall : rise,
                            .darken = lcd->normally_white ? rise : fall};
    fit_power(UINT16_MAX / pow(255, light.gamma), 2 * light.gamma - 2, 0, 1, sqrt(255),
              optics.transfer);
    fit_power(255 * 1.055, 2 / 2.4, 255 * -0.055, sqrtf(RENDER_SRGB_KNEE), 1, optics.encode);
    mix_into_srgb(&light, backlight, &optics);
    return optics;
}
