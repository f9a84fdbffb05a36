/* The Eye view's input. */
#ifndef RENDER_WINDOW_EYE_H
#define RENDER_WINDOW_EYE_H

#include "render/window/event.h"
#include "render/window/views.h"

/* Chooses the lane that is shown alone. Returns whether it took the event. */
bool window_eye_handle(window_state *state, const window_report *report, window_rect body,
                       window_event event);

#endif
