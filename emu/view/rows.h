/* The rows of the Waves view: what is decoded from the link, its wires, then the other channels. */
#ifndef EMU_VIEW_ROWS_H
#define EMU_VIEW_ROWS_H

#include "emu/view/decoder.h"
#include "render/window/wave_grid.h"

/* Where a port carries DE, HS or VS. */
typedef struct view_control_bit {
    int lane; /* -1 if it does not, or that lane was not captured */
    int slot;
    bool inverted; /* the bit as it is sampled is the complement */
} view_control_bit;

view_control_bit view_find_control(const lvds_link *link, int port, lvds_role role);

typedef struct view_row {
    window_wave_row shown;
    size_t channel;       /* of a logic or analog row */
    view_control_bit bit; /* of a control row */
} view_row;

/* Release `*rows` with free. */
int view_list_rows(const view_info *info, view_row **rows, size_t *count, lvds_error *error);

/* A channel's row has no name until this is called, since finding its shortest name takes a search
 * of all the channels. */
void view_name_row(view_row *row, const lvds_signal *signal);

#endif
