/* The views that the tabs choose among. A new view is a name in window_tab, a row in the table and
 * a word in the choices of --tab, in the same place in all three. */
#ifndef RENDER_WINDOW_TABS_H
#define RENDER_WINDOW_TABS_H

#include "render/window/event.h"
#include "render/window/views.h"

/* The window as an event finds it. */
typedef struct window_input {
    window_state *state;
    const window_scene *scene;
    window_layout layout;
} window_input;

typedef struct window_view {
    const char *name;
    void (*draw)(window_drawing *drawing); /* fills the layout's body */
    /* May be NULL. Is offered every key, the pointer's presses and wheel within the body, and all
     * its moves and releases, while the state still has its last place. Returns false to leave the
     * event to the window; `*command` starts as WINDOW_NOTHING. It drags with WINDOW_VIEW_DRAG. */
    bool (*handle)(window_input *input, window_event event, window_command *command);
    bool pauses;         /* opening it stops playing */
    bool thorough;       /* it needs every edge to be measured */
    bool needs_no_frame; /* it is drawn even while the scene has no frame and no report */
} window_view;

extern const window_view window_views[WINDOW_TAB_COUNT];

/* Changes to that view, and returns what that asks for. */
window_command window_show_tab(window_state *state, window_tab tab);

#endif
