/* Puts signals into the cells of a window_grid. Whatever lies outside the grid is passed over. */
#ifndef EMU_VIEW_GRID_H
#define EMU_VIEW_GRID_H

#include "lvds/signal.h"
#include "lvds/voltages.h"
#include "render/window/wave_grid.h"

/* The last that was seen of a row, from which the next block goes on. */
typedef struct view_point {
    double tick;
    float value; /* NaN if there is nothing to go on from */
} view_point;

/* Empties the columns from `first` on. */
void view_grid_clear(window_grid *grid, size_t first);

/* A straight line between two points. */
void view_grid_add_line(window_grid *grid, size_t row, view_point from, view_point to);
void view_grid_add_edge(window_grid *grid, size_t row, double tick);

/* The edges of a block that covers the ticks [start, end) and, with `levels`, what lies between. */
void view_grid_add_edges(window_grid *grid, size_t row, const lvds_track *track, int64_t start,
                         int64_t end, bool levels);

/* `count` samples, as in lvds_track, of which the first is taken at the tick `start`. */
void view_grid_add_plane(window_grid *grid, size_t row, const uint8_t *bits, int64_t start,
                         size_t count, view_point *last);

/* Joins the samples with straight lines. */
void view_grid_add_voltages(window_grid *grid, size_t row, const lvds_voltages *voltages,
                            view_point *last);

/* Fills the columns of `to` from `first` on with the rows of `from` from `first_row` on. */
void view_grid_resample(window_grid *to, size_t first, const window_grid *from, size_t first_row);

/* Doubles the step, so that the same time takes half the columns. */
void view_grid_halve(window_grid *grid);

#endif
