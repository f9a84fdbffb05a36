/* The menu, which gives a button to each key that has none elsewhere. */
#ifndef RENDER_WINDOW_MENU_H
#define RENDER_WINDOW_MENU_H

#include "render/window/event.h"
#include "render/window/views.h"

typedef struct window_action {
    int key; /* choosing the action presses it */
    const char *key_name, *label;
    bool (*applies)(const window_state *state, const window_scene *scene); /* NULL: always */
    int group; /* a line parts one from the next */
} window_action;

/* Those with Ctrl come first. */
extern const window_action window_actions[];

/* False if the key is that of an action which does not apply now. */
bool window_key_applies(int key, const window_state *state, const window_scene *scene);

/* The key of the open menu's action under the pointer, or 0. */
int window_menu_pointed_key(const window_state *state, const window_scene *scene,
                            const window_layout *layout);

void window_draw_menu(window_drawing *drawing);

#endif
