/* An eye's density as colours, for the window and for the report. */
#ifndef RENDER_PICTURE_EYE_PLOT_H
#define RENDER_PICTURE_EYE_PLOT_H

#include "lvds/eye_diagram.h"

/* A plot spans two bit times, with the mask's sample point in the middle. */
#define RENDER_EYE_FIRST_PHASE (-0.5)
#define RENDER_EYE_LAST_PHASE 1.5

#define RENDER_EYE_GROUND 0x05060au

/* The colour of a share, 0 to 1, of the scale from the rarest trace to the commonest. */
uint32_t render_eye_colour(double share);

/* The volts at the top of plots that hold all these eyes and their masks, on one scale. */
double render_eye_top(const lvds_eye_diagram *eyes, int count);

/* A plot of `width` by `height` XRGB pixels from +top_v down to -top_v, of which the part from
 * (left, top) to (right, bottom) is drawn. `pixels` points at (left, top). */
typedef struct render_eye_area {
    uint32_t *pixels;
    ptrdiff_t stride;
    int width, height;
    int left, top, right, bottom;
    double top_v;
} render_eye_area;

/* Pixels that no trace touches are left as they are. */
void render_eye_plot(const lvds_eye_diagram *eye, const render_eye_area *area);

#endif
