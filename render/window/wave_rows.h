/* Draws the rows of the Waves view. */
#ifndef RENDER_WINDOW_WAVE_ROWS_H
#define RENDER_WINDOW_WAVE_ROWS_H

#include "render/window/axis.h"

/* Draws row `row` of the scene's waves over the plot's area, whose values across are ticks. */
void window_draw_wave_row(window_canvas *canvas, const window_scene *scene, int row,
                          const window_plot *plot);

uint32_t window_wave_colour(const window_wave_row *row);

#endif
