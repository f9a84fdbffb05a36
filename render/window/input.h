/* Keys and the pointer, as changes to the state. Nothing here needs a window. */
#ifndef RENDER_WINDOW_INPUT_H
#define RENDER_WINDOW_INPUT_H

#include "render/window/event.h"
#include "render/window/state.h"

window_command window_handle(window_state *state, const window_scene *scene, window_event event);

#endif
