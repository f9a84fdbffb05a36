/* Turns a capture's blocks into the cells of some rows. Rows that are decoded from the link come
 * from a receiver of its own. */
#ifndef EMU_VIEW_TRACER_H
#define EMU_VIEW_TRACER_H

#include "emu/view/rows.h"

/* What it points to must outlive the tracer, except for `info`. */
typedef struct view_tracer_config {
    const view_info *info;
    lvds_isa isa;
    const view_row *rows; /* one for each of the grid's */
    window_grid *grid;    /* it may grow, and change its step, between blocks */
    window_waves *words;  /* gets the words that lie in the grid, where it has room; or NULL */
} view_tracer_config;

typedef struct view_tracer view_tracer;

/* Close it whatever the result. */
int view_tracer_open(view_tracer **opened, const view_tracer_config *config, lvds_error *error);

/* `block` is the one that `source` gave last. */
int view_tracer_push(view_tracer *self, capture *source, const lvds_block *block,
                     lvds_error *error);

/* Adds what the receiver still holds. */
int view_tracer_finish(view_tracer *self, lvds_error *error);

/* The tick before which nothing more will be added. */
double view_tracer_settled(const view_tracer *self);

/* Closes and clears `*tracer`, which may be NULL. */
void view_tracer_close(view_tracer **tracer);

#endif
