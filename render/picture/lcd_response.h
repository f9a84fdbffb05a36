/* The light that a panel's glass gives for each level. */
#ifndef RENDER_PICTURE_LCD_RESPONSE_H
#define RENDER_PICTURE_LCD_RESPONSE_H

#include "render/kernels/kernels.h"
#include "render/picture.h"

/* The DAC's ports, and the codes for a gamma of 2.2 and a full backlight. */
enum { RENDER_DAC_GAMMA, RENDER_DAC_BACKLIGHT };
#define RENDER_DAC_USUAL_GAMMA 0x50
#define RENDER_DAC_FULL_BACKLIGHT 0x00

double render_dac_gamma(uint8_t code);

/* As a share of full brightness. */
double render_dac_backlight(uint8_t code);

typedef struct render_matrix {
    double at[3][3];
} render_matrix;

/* A glass with nothing left open. Figures that were missing or impossible are sRGB's primaries and
 * white, a gamma of 2.2 and a perfect black. */
typedef struct render_light {
    render_matrix to_xyz; /* from the share that each cell passes; white has Y = 1 */
    double gamma;
    double leak; /* the share that a cell passes at level 0 */
} render_light;

render_light render_light_of(const render_lcd_response *glass);

/* The share that a cell passes at a level of 0 to 255, and the reverse. */
double render_light_share(const render_light *light, double level);
double render_light_level(const render_light *light, double share);

/* The CIE XYZ of a pixel, and the shares that give the chromaticity `xy` at Y = 1. */
void render_light_xyz(const render_light *light, const double levels[3], double xyz[3]);
void render_light_shares_for(const render_light *light, const double xy[2], double shares[3]);

/* The kernel's figures for a frame that follows the one before by `interval_s`; with 0, cells
 * settle at once. */
render_optics render_optics_make(const render_settings *settings, double interval_s);

#endif
