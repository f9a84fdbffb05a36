/* The coefficients that the optics kernel works from. */
#ifndef RENDER_KERNELS_OPTICS_MODEL_H
#define RENDER_KERNELS_OPTICS_MODEL_H

#define RENDER_OPTICS_TERMS 6

/* Polynomials have their highest power first. */
typedef struct render_optics {
    /* With s = sqrt(level), a cell settles at passing level * polynomial(s), of 0 to 65535. */
    float transfer[RENDER_OPTICS_TERMS];
    /* The share of the way there that it goes in one frame, up and down. */
    float brighten, darken;
    /* Linear sRGB of 0 to 1 is matrix * cells + black. */
    float matrix[3][3], black[3];
    /* Above the knee, the sRGB code is polynomial(sqrt(linear)). */
    float encode[RENDER_OPTICS_TERMS];
} render_optics;

#define RENDER_SRGB_KNEE 0.0031308f
#define RENDER_SRGB_TOE 12.92f

#endif
