/* A capture's rows at several zoom levels, in bounded memory: when the finest level is full, its
 * cells are joined in pairs. */
#ifndef EMU_VIEW_OVERVIEW_H
#define EMU_VIEW_OVERVIEW_H

#include "emu/view/grid.h"

#define VIEW_OVERVIEW_BYTES ((size_t)48 << 20)
#define VIEW_OVERVIEW_LEVELS 3

/* It starts zeroed. Signals are added to `levels[0]`, in order of time. */
typedef struct view_overview {
    window_grid levels[VIEW_OVERVIEW_LEVELS];
    size_t capacity;                      /* columns of the finest */
    size_t settled[VIEW_OVERVIEW_LEVELS]; /* columns of the others that will not change again */
} view_overview;

typedef struct view_overview_config {
    size_t rows;
    double from, to;   /* ticks; `to` is a guess */
    double least_step; /* of the finest level */
    size_t bytes;      /* that all the levels take at most, unless the rows are very many */
} view_overview_config;

int view_overview_open(view_overview *self, const view_overview_config *config, lvds_error *error);

/* Makes the finest level reach to `tick`. */
void view_overview_extend(view_overview *self, double tick);

/* The step that the finest level will have once it reaches to `tick`. */
double view_overview_step(const view_overview *self, double tick);

/* Fills `grid` with the rows from `first_row` on, from the coarsest level that is fine enough.
 * Nothing is still to be added before the tick `settled`. */
void view_overview_fill(view_overview *self, double settled, window_grid *grid, size_t first_row);

void view_overview_release(view_overview *self);

#endif
