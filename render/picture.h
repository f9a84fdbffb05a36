/* What happens to a line between the link and the eye: colour adjustment, dither, optics. */
#ifndef RENDER_PICTURE_H
#define RENDER_PICTURE_H

#include "lvds/cpu.h"
#include "lvds/error.h"
#include "lvds/frame.h"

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
    int panel_depth; /* 6 reduces to six bits and 8 does not; 0 does if `dither` is set */
    bool optics;
    render_lcd_response glass;
    bool dac_set;   /* `dac` holds; otherwise gamma is the glass's and the backlight is full */
    uint8_t dac[2]; /* gamma, backlight */
} render_settings;

typedef struct render_picture render_picture;

int render_picture_open(render_picture **opened, lvds_isa isa, lvds_error *error);

/* Starts a frame. `index` moves the dither; `interval_s`, the time since the frame before or 0,
 * drives the response time. Cheap when the settings have not changed. Returns whether
 * render_picture_line will change anything. */
bool render_picture_begin(render_picture *picture, const render_settings *settings, int64_t index,
                          double interval_s);

/* Processes the red, green and blue planes of line `y` in place. */
int render_picture_line(render_picture *picture, const lvds_planes *line, int width, int y,
                        lvds_error *error);

/* Closes and clears `*picture`, which may be NULL. */
void render_picture_close(render_picture **picture);

#endif
