/* Keys and the pointer in the Waves view, and how it moves with the other views. */
#ifndef RENDER_WINDOW_WAVES_INPUT_H
#define RENDER_WINDOW_WAVES_INPUT_H

#include "render/window/event.h"
#include "render/window/layout.h"

/* As window_view.handle, for a window whose view fills `body`. */
bool window_waves_handle(window_state *state, const window_scene *scene, window_rect body,
                         window_event event);

/* After an event that turned `before` into `state` and asked for `command`. Waves follows the
 * followed pixel until it is moved itself; then the pixel follows it, until one is picked again. */
void window_waves_keep_in_step(window_state *state, const window_state *before,
                               const window_scene *scene, window_command command);

#endif
