/* The Eye view, as a row of window_views needs it. */
#ifndef RENDER_WINDOW_EYE_H
#define RENDER_WINDOW_EYE_H

#include "render/window/tabs.h"

void window_draw_eye(window_drawing *drawing);
bool window_handle_eye(window_input *input, window_event event, window_command *command);

#endif
