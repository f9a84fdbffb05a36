/* The parts of a link that the Wiring view changes: what each can be, and what choosing that does.
 */
#ifndef RENDER_WINDOW_WIRING_FIELDS_H
#define RENDER_WINDOW_WIRING_FIELDS_H

#include "render/window/state.h"

/* A link that is being edited, and what the window knows of the capture. */
typedef struct window_draft {
    lvds_named_link named;
    const window_scene *scene;
} window_draft;

typedef struct window_option {
    char text[LVDS_WIRE_NAME_SIZE];
    bool chosen;
    bool in_use; /* it is elsewhere in the link, and would change places with this field's */
} window_option;

/* The link as the user has wired it, or else as it was found, or else one with no channels. */
window_draft window_draft_of(const window_state *state, const window_scene *scene);

/* Has the capture decoded under `named` from now on. */
void window_wire_by_hand(window_state *state, const lvds_named_link *named);

int window_field_count(const window_draft *draft, window_field field);
window_option window_field_option(const window_draft *draft, window_field field, int index);
window_option window_field_value(const window_draft *draft, window_field field);
void window_field_choose(window_draft *draft, window_field field, int index);

/* Changes that the rival readings make too. */
void window_set_layout(lvds_link *link, const lvds_layout *layout);
void window_set_map(lvds_link *link, const lvds_map *standard);
void window_exchange_wires(lvds_named_link *named, int port, int wire, int other_port,
                           int other_wire);

/* Gives a map that has been edited the name of the standard one that it equals, or "custom". */
void window_rename_map(lvds_map *map);

/* What must be chosen next before there can be a picture; empty if nothing. */
void window_draft_lacks(const window_draft *draft, char *text, size_t size);

#endif
