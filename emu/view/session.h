/* `lvdsemu view` from start to finish: a player (player.h), and a window or one picture of it. */
#ifndef EMU_VIEW_SESSION_H
#define EMU_VIEW_SESSION_H

#include "emu/view/player.h"

typedef struct view_session_options {
    view_input input;
    window_state state; /* how the window starts, but for its size */
    int width, height;  /* device pixels; 0 for the usual size */
    double scale;       /* 0: the screen's, or 1 for a screenshot */
    bool paused;
    int64_t frame;               /* to start at, paused; negative for the first */
    const lvds_frame *reference; /* or NULL */
    const char *keys;            /* pressed before a screenshot is taken; or NULL */
    /* Told of a reader's warning and of screenshots. */
    void (*note)(const char *format, ...) LVDS_PRINTF(1, 2);
} view_session_options;

/* Shows the window until it is closed; then fails with the capture's damage or lack of a link, if
 * playing met any. Returns WINDOW_NO_DISPLAY, having read nothing, where there is no screen. */
int view_show_window(const view_session_options *options, lvds_error *error);

/* Writes what the window would show, paused, to a PNG file. For a NULL `path` it picks a name that
 * is free and says so. If the capture is damaged or holds no link, it writes the picture that says
 * so, and then fails. */
int view_save_screenshot(const view_session_options *options, const char *path, lvds_error *error);

#endif
