#include "render/window/x11.h"

#include <X11/Xlib.h>
#include <X11/Xutil.h>

#include "lvds/util.h"
#include "render/window/library.h"

/* clang-format off */
#define XLIB_FUNCTIONS(X) \
    X(XCloseDisplay) \
    X(XInitThreads) \
    X(XMatchVisualInfo) \
    X(XOpenDisplay) \
    X(XResourceManagerString) \
    X(XSetErrorHandler)
/* clang-format on */
#define XLIB_SYMBOL(name) WINDOW_SYMBOL(xlib, name)

static struct {
    XLIB_FUNCTIONS(WINDOW_FUNCTION_POINTER)
} xlib;

static XErrorHandler usual_handler;

static bool load(void)
{
    static const window_symbol symbols[] = {XLIB_FUNCTIONS(XLIB_SYMBOL)};
    static bool loaded;
    loaded = loaded || (window_load_library("libX11.so.6", symbols, LVDS_COUNT(symbols)) &&
                        xlib.XInitThreads());
    return loaded;
}

/* The server's resources are lines of "name:\tvalue". */
static double dpi_among(const char *resources)
{
    static const char name[] = "Xft.dpi:";
    for (const char *at = resources; at && (at = strstr(at, name)); at++)
        if (at == resources || at[-1] == '\n')
            return lvds_strtod(at + strlen(name) + strspn(at + strlen(name), " \t"), NULL);
    return 0;
}

window_x11_screen window_x11_query(void)
{
    window_x11_screen screen = {0};
    Display *display = load() ? xlib.XOpenDisplay(NULL) : NULL;
    if (!display)
        return screen;
    int number = DefaultScreen(display);
    XVisualInfo found;
    screen.dpi = dpi_among(xlib.XResourceManagerString(display));
    screen.deep = DefaultDepth(display, number) == 30;
    if (screen.deep && (xlib.XMatchVisualInfo(display, number, 24, TrueColor, &found) ||
                        xlib.XMatchVisualInfo(display, number, 32, TrueColor, &found)))
        screen.visual = found.green_mask == 0xff00 ? found.visualid : 0;
    xlib.XCloseDisplay(display);
    return screen;
}

static int handle_error(Display *display, XErrorEvent *event)
{
    return event->error_code == BadWindow ? 0 : usual_handler(display, event);
}

void window_x11_ignore_lost_windows(void)
{
    if (!usual_handler && load())
        usual_handler = xlib.XSetErrorHandler(handle_error);
}
