/* The rows of the sidebar of controls. The sidebar, the keys and the list of keys all read this
 * table. */
#ifndef RENDER_WINDOW_CONTROLS_H
#define RENDER_WINDOW_CONTROLS_H

#include "render/window/state.h"

#define WINDOW_MAX_CONTROLS 32
#define WINDOW_VALUE_SIZE 64

typedef enum window_section {
    WINDOW_SOURCE_SECTION,
    WINDOW_LINK_SECTION,
    WINDOW_VIEW_SECTION,
    WINDOW_PANEL_SECTION,
    WINDOW_SECTION_COUNT
} window_section;

extern const char *const window_section_names[WINDOW_SECTION_COUNT];

/* Where a control stands: at one of `count` positions. With fewer than two it does not apply. */
typedef struct window_value {
    int position, count;
    char text[WINDOW_VALUE_SIZE];
} window_value;

typedef struct window_control {
    window_section section;
    char key; /* with Shift it goes back */
    const char *label, *help;
    int stride; /* of a slider: how many positions a key moves it. 0 for a choice, which wraps round
                 */
    window_value (*read)(const window_state *state, const window_scene *scene);
    void (*set)(window_state *state, const window_scene *scene, int position);
    size_t field; /* without `set`: the offset of the int in the state that holds the position */
    /* May be NULL. While it is true the sidebar leaves the control out, though its key works. */
    bool (*is_idle)(const window_state *state);
} window_control;

extern const window_control window_controls[];
extern const int window_control_count;

/* A value with a count of 0 where the control does not apply to this view or this link. */
window_value window_control_read(int control, const window_state *state, const window_scene *scene);

bool window_control_is_shown(int control, const window_state *state, const window_scene *scene);

/* Moves it one step, forwards for a positive `direction`. */
void window_control_step(int control, window_state *state, const window_scene *scene,
                         int direction);

/* Moves it to `share` of its travel. */
void window_control_slide(int control, window_state *state, const window_scene *scene,
                          double share);

/* The control for a small letter, or -1. */
int window_control_find(char key);

#endif
