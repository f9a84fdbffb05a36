/* What the window needs from an X server and SDL does not offer. Xlib is loaded when first needed;
 * without it, or without a server, these do nothing. */
#ifndef RENDER_WINDOW_X11_H
#define RENDER_WINDOW_X11_H

#include <stdbool.h>

typedef struct window_x11_screen {
    double dpi;           /* Xft.dpi, by which desktops ask for larger text; 0 if it is not set */
    bool deep;            /* it has more than eight bits a colour, which SDL cannot draw on */
    unsigned long visual; /* if so: the id of a visual with eight, or 0 if there is none */
} window_x11_screen;

window_x11_screen window_x11_query(void);

/* SDL wakes the window's thread through a second connection, and the server may take that message
 * after the window has been destroyed. Xlib would end the process for it. Call this before SDL
 * starts, which then passes errors on to here. */
void window_x11_ignore_lost_windows(void);

#endif
