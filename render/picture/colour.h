/* The ITQX20H's colour-adjustment registers, and the curves that they stand for. */
#ifndef RENDER_PICTURE_COLOUR_H
#define RENDER_PICTURE_COLOUR_H

#include "render/kernels/kernels.h"
#include "render/picture/settings.h"

/* Register 0 (data sheet 10.3.3). */
enum {
    RENDER_MODE_ENABLE = 1,
    RENDER_MODE_DITHER = 2,
    RENDER_MODE_KEEP_BLACK = 4,
    RENDER_MODE_TYPE_A = 8
};

/* The grey points (10.3.4). Each has three registers from here on: red, green and blue. */
typedef enum render_point {
    RENDER_L255 = 1,
    RENDER_L0 = 4,
    RENDER_L127 = 7,
    RENDER_L63 = 10,
    RENDER_L191 = 13
} render_point;

/* "mode", "L255-R" and so on. */
const char *render_register_name(int index);

/* What the register reads after `written`: unused bits are 0, and fixed bits 1. */
uint8_t render_register_value(int index, uint8_t written);

/* The levels that a grey point's register adds at that point; negative if it subtracts. */
int render_register_levels(int index, uint8_t value);

/* The value that adds `levels`, or as many as the register can. */
uint8_t render_register_for_levels(int index, int levels);

/* What `colour` (0 to 2) of the grey `level` becomes, before rounding, if adjustment is enabled. */
double render_adjusted_grey(const uint8_t registers[RENDER_COLOUR_REGISTERS], int colour,
                            double level);

/* The tables for the kernels. */
void render_adjustment_make(const uint8_t registers[RENDER_COLOUR_REGISTERS],
                            render_adjustment *adjustment);

/* The offsets that dither adds to a curve run from the one to the other, in 16 steps. */
#define RENDER_LEAST_OFFSET 2
#define RENDER_GREATEST_OFFSET 62

#endif
