/* Where everything lies in the Wiring view. Drawing and the pointer both go by this. */
#ifndef RENDER_WINDOW_WIRING_LAYOUT_H
#define RENDER_WINDOW_WIRING_LAYOUT_H

#include "render/window/rivals.h"
#include "render/window/wiring_fields.h"

#define WINDOW_MAX_FIELDS (8 + WINDOW_WIRES * (2 + LVDS_SLOTS))
#define WINDOW_WIRING_LABEL_HEIGHT 17

typedef struct window_placed_field {
    window_field field;
    window_rect rect;
    const char *label; /* above it; or NULL */
} window_placed_field;

/* The open field's options, in columns from the top down. */
typedef struct window_list_layout {
    window_rect box; /* of no size if no field is open */
    int rows, columns;
    int first, count; /* the first that is shown, and how many there are in all */
} window_list_layout;

/* A part that is not shown has no size. */
typedef struct window_wiring_layout {
    int port; /* whose wires are shown */
    int field_count;
    window_placed_field fields[WINDOW_MAX_FIELDS];
    window_rect ports[LVDS_MAX_PORTS];
    window_rect wire_labels[WINDOW_WIRES];
    window_rect save_button, undo_button, notes;
    window_rect picture;
    window_rect rivals_heading, rivals[WINDOW_MAX_RIVALS];
    window_list_layout list;
} window_wiring_layout;

window_wiring_layout window_lay_out_wiring(const window_state *state, const window_draft *draft,
                                           window_rect body);

/* Of no size for an option that is scrolled out of sight. */
window_rect window_option_rect(const window_list_layout *list, int index);

#endif
