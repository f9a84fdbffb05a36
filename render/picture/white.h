/* Colour-adjustment registers that put a panel's white on the black-body curve. */
#ifndef RENDER_PICTURE_WHITE_H
#define RENDER_PICTURE_WHITE_H

#include "lvds/error.h"
#include "render/picture/settings.h"

/* What may be asked for. A panel may not reach the ends. */
#define RENDER_WHITE_MIN_K 2500
#define RENDER_WHITE_MAX_K 25000

typedef struct render_white {
    uint8_t registers[RENDER_COLOUR_REGISTERS]; /* for either half: Type A with dither */
    double kelvin;
    double target[2], reached[2]; /* CIE x, y */
    double luminance;             /* the share of full luminance that is left */
    double grey_rms;              /* the RMS distance in xy of the 256 greys from white */
} render_white;

/* Fails with LVDS_ERR_USAGE if the registers cannot reach that white on this panel. It takes
 * microseconds, so it can follow a key that is held down. */
int render_white_point(const render_lcd_response *lcd, double kelvin, render_white *white,
                       lvds_error *error);

#endif
