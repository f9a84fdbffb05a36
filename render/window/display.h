/* The window on a screen: its events, and showing what the painter draws. */
#ifndef RENDER_WINDOW_DISPLAY_H
#define RENDER_WINDOW_DISPLAY_H

#include "render/window/input.h"
#include "render/window/painter.h"

typedef struct window_display window_display;

enum { WINDOW_NO_DISPLAY = 1 };

/* Opens a window of `width` by `height` device pixels, or for 0 of a size that suits the screen. A
 * `scale` of 0 follows the screen. Returns WINDOW_NO_DISPLAY where there is no screen; SDL's
 * offscreen and dummy drivers count as none unless SDL_VIDEODRIVER asks for them. */
int window_display_open(window_display **opened, int width, int height, double scale,
                        lvds_error *error);

/* Ends a wait. Any thread may call it. */
void window_display_wake(window_display *display);

/* Takes the next event, waiting for it up to `timeout_ms`, or for ever if that is negative, and
 * applies it to the state. Returns false if none came. `command->path` holds until the next call.
 */
bool window_display_next(window_display *display, int timeout_ms, window_state *state,
                         const window_scene *scene, window_command *command);

/* Draws the window and shows it; the state learns its size. */
int window_display_show(window_display *display, window_painter *painter, window_state *state,
                        const window_scene *scene, lvds_error *error);

/* Seconds from one refresh of the screen to the next. */
double window_display_interval(const window_display *display);

void window_display_toggle_full_screen(window_display *display);

/* Closes and clears `*display`, which may be NULL. */
void window_display_close(window_display **display);

#endif
