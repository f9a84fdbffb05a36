/* The light that an LCD gives for each level. */
#ifndef RENDER_PICTURE_LCD_RESPONSE_H
#define RENDER_PICTURE_LCD_RESPONSE_H

#include "render/kernels/kernels.h"
#include "render/picture/settings.h"

/* The DAC's ports, and the codes for a gamma of 2.2 and a full backlight. */
enum { RENDER_DAC_GAMMA, RENDER_DAC_BACKLIGHT };
#define RENDER_DAC_USUAL_GAMMA 0x50
#define RENDER_DAC_FULL_BACKLIGHT 0x00

double render_dac_gamma(uint8_t code);

/* As a share of full brightness. */
double render_dac_backlight(uint8_t code);

/* The code at which the port gives the voltage nearest to `volts`. */
uint8_t render_dac_code(int port, double volts);

/* Sets one port. If neither has been set, the other takes its usual code. */
void render_set_dac(render_settings *settings, int port, uint8_t code);

typedef struct render_matrix {
    double at[3][3];
} render_matrix;

/* An LCD response with every figure filled in. Missing or impossible ones become sRGB's primaries
 * and white, a gamma of 2.2 and a perfect black. */
typedef struct render_light {
    render_matrix to_xyz; /* from the share that each cell passes; white has Y = 1 */
    double gamma;
    double black_level; /* the share that a cell passes at level 0 */
} render_light;

render_light render_light_of(const render_lcd_response *lcd);

/* The fraction of the light that a cell transmits at a level of 0 to 255, and the reverse. */
double render_transmittance(const render_light *light, double level);
double render_level_for_transmittance(const render_light *light, double share);

/* The CIE XYZ of a pixel, and the mix of primaries that gives the chromaticity `xy` at Y = 1. */
void render_light_xyz(const render_light *light, const double levels[3], double xyz[3]);
void render_mix_for(const render_matrix *to_xyz, const double xy[2], double amounts[3]);

/* The kernel's figures for a frame that follows the one before by `interval_s`; with 0, cells
 * settle at once. */
render_optics render_optics_make(const render_settings *settings, double interval_s);

#endif
