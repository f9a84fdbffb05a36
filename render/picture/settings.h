/* The settings of colour adjustment, dither and optics. */
#ifndef RENDER_PICTURE_SETTINGS_H
#define RENDER_PICTURE_SETTINGS_H

#include <stdbool.h>
#include <stdint.h>

#define RENDER_COLOUR_REGISTERS 16

typedef enum render_dither {
    RENDER_DITHER_NONE,
    RENDER_DITHER_ORDERED,
    RENDER_DITHER_FRC
} render_dither;

/* A panel's optics, as its data sheet gives them. A figure that is not given is 0. */
typedef struct render_lcd_response {
    double red[2], green[2], blue[2], white[2]; /* CIE x, y */
    double luminance;                           /* cd/m2 */
    double contrast;
    double gamma;
    double rise_ms, fall_ms;
    bool normally_white;
} render_lcd_response;

/* Plain data. All zero leaves the link's pixels as they are. */
typedef struct render_settings {
    uint8_t registers[2][RENDER_COLOUR_REGISTERS]; /* the left half's, then the right half's */
    render_dither dither;
    int panel_depth; /* 6 or 8; 0 means 6 if `dither` is set, and otherwise 8 */
    bool optics;
    render_lcd_response lcd;
    bool dac_set;   /* `dac` applies; otherwise gamma is the LCD's and the backlight is full */
    uint8_t dac[2]; /* gamma, backlight */
} render_settings;

#endif
