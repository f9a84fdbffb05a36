#ifndef RENDER_WINDOW_WIRING_INPUT_H
#define RENDER_WINDOW_WIRING_INPUT_H

#include "render/window/event.h"
#include "render/window/rect.h"
#include "render/window/state.h"

/* As a window_view's `handle`, for the Wiring view in `body`. */
bool window_wiring_handle(window_state *state, const window_scene *scene, window_rect body,
                          window_event event, window_command *command);

#endif
