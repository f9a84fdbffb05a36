#include "render/window/display.h"

#include <math.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

#include "render/window/layout.h"
#include "render/window/sdl.h"
#include "render/window/x11.h"

struct window_display {
    SDL_Window *window;
    double scale; /* device pixels to a point; 0 where the window system's units are points */
    SDL_Surface *staging; /* drawn on where the window's own pixels are not XRGB */
    char *dropped;
    char title[320];
    atomic_bool waking; /* a wake-up is in the queue already */
};

static bool is_set(const char *variable)
{
    const char *value = getenv(variable);
    return value && *value;
}

static bool has_screen(void)
{
    /* Where no window system is named, SDL would complain, or take over a bare console. */
    if (!is_set("SDL_VIDEODRIVER") && !is_set("DISPLAY") && !is_set("WAYLAND_DISPLAY"))
        return false;
    if (is_set("DISPLAY"))
        window_x11_ignore_lost_windows();
    if (sdl.SDL_Init(SDL_INIT_VIDEO) != 0)
        return false;
    const char *asked = getenv("SDL_VIDEODRIVER");
    const char *driver = sdl.SDL_GetCurrentVideoDriver();
    bool unseen = strcmp(driver, "offscreen") == 0 || strcmp(driver, "dummy") == 0 ||
                  strcmp(driver, "evdev") == 0;
    return !unseen || (asked && strstr(asked, driver));
}

/* X11 leaves scaling to the program. What the desktop asks for comes before the screen's size. */
static double x11_scale(const window_x11_screen *screen)
{
    float dpi;
    const char *desktop = getenv("GDK_SCALE");
    double scale = desktop ? lvds_strtod(desktop, NULL) : 0;
    if (!(scale >= 1) && screen->dpi > 0)
        scale = round(screen->dpi / 12) / 8;
    else if (!(scale >= 1) && sdl.SDL_GetDisplayDPI(0, NULL, &dpi, NULL) == 0)
        scale = floor(dpi / 48 + 0.25) / 2;
    return fmin(fmax(scale, 1), 4);
}

/* Returns the scale that the screen asks for, or 0 where the window system's units are points. */
static double prepare_screen(void)
{
    if (strcmp(sdl.SDL_GetCurrentVideoDriver(), "x11") != 0)
        return 0;
    window_x11_screen screen = window_x11_query();
    char visual[24];
    snprintf(visual, sizeof visual, "0x%lx", screen.visual);
    if (screen.visual)
        sdl.SDL_SetHintWithPriority(SDL_HINT_VIDEO_X11_WINDOW_VISUALID, visual, SDL_HINT_DEFAULT);
    /* X11 takes pixels from shared memory, which is quicker than by way of a texture, and much
     * quicker where OpenGL is done in software. */
    if (!screen.deep || screen.visual)
        sdl.SDL_SetHintWithPriority(SDL_HINT_FRAMEBUFFER_ACCELERATION, "0", SDL_HINT_DEFAULT);
    return x11_scale(&screen);
}

static SDL_Window *create_window(int width, int height, double scale)
{
    SDL_Rect screen;
    if (width == 0) {
        bool bounded = sdl.SDL_GetDisplayUsableBounds(0, &screen) == 0;
        width = LVDS_MIN((int)(1280 * scale), bounded ? screen.w : INT32_MAX);
        height = LVDS_MIN((int)(720 * scale), bounded ? screen.h : INT32_MAX);
    }
    SDL_Window *window =
        sdl.SDL_CreateWindow("lvdsemu", SDL_WINDOWPOS_CENTERED, SDL_WINDOWPOS_CENTERED, width,
                             height, SDL_WINDOW_RESIZABLE | SDL_WINDOW_ALLOW_HIGHDPI);
    if (window)
        sdl.SDL_SetWindowMinimumSize(window, LVDS_MIN((int)(WINDOW_MIN_WIDTH * scale), width),
                                     LVDS_MIN((int)(WINDOW_MIN_HEIGHT * scale), height));
    return window;
}

int window_display_open(window_display **opened, int width, int height, double scale,
                        lvds_error *error)
{
    *opened = NULL;
    if (window_sdl_load(error) < 0)
        return LVDS_ERR_OUTPUT;
    sdl.SDL_SetHint(SDL_HINT_VIDEO_ALLOW_SCREENSAVER, "1");
    sdl.SDL_SetHint(SDL_HINT_VIDEO_X11_NET_WM_BYPASS_COMPOSITOR, "0");
    if (!has_screen()) {
        sdl.SDL_Quit();
        return WINDOW_NO_DISPLAY;
    }
    window_display *display = calloc(1, sizeof *display);
    if (!display) {
        sdl.SDL_Quit();
        return lvds_fail_memory(error);
    }
    double asked = prepare_screen();
    display->scale = scale > 0 ? scale : asked;
    display->window = create_window(width, height, display->scale > 0 ? display->scale : 1);
    if (!display->window) {
        int status =
            lvds_fail(error, LVDS_ERR_OUTPUT, "cannot open a window: %s", sdl.SDL_GetError());
        window_display_close(&display);
        return status;
    }
    *opened = display;
    return 0;
}

void window_display_wake(window_display *display)
{
    if (!atomic_exchange(&display->waking, true) &&
        sdl.SDL_PushEvent(&(SDL_Event){.type = SDL_USEREVENT}) <= 0)
        atomic_store(&display->waking, false);
}

/* Characters come as text, so that "?" and "+" work on any keyboard; these are the other keys. */
static int special_key(SDL_Keysym key)
{
    static const struct {
        SDL_Keycode code;
        int key;
    } keys[] = {{SDLK_LEFT, WINDOW_KEY_LEFT},
                {SDLK_RIGHT, WINDOW_KEY_RIGHT},
                {SDLK_UP, WINDOW_KEY_UP},
                {SDLK_DOWN, WINDOW_KEY_DOWN},
                {SDLK_PAGEUP, WINDOW_KEY_PAGE_UP},
                {SDLK_PAGEDOWN, WINDOW_KEY_PAGE_DOWN},
                {SDLK_HOME, WINDOW_KEY_HOME},
                {SDLK_END, WINDOW_KEY_END},
                {SDLK_F11, WINDOW_KEY_FULL_SCREEN},
                {SDLK_ESCAPE, WINDOW_KEY_ESCAPE},
                {SDLK_BACKSPACE, '\b'},
                {SDLK_F1, '?'},
                {SDLK_F5, WINDOW_KEY_RELOAD},
                {SDLK_F10, WINDOW_KEY_MENU}},
      with_control[] = {{SDLK_o, WINDOW_KEY_OPEN},
                        {SDLK_d, WINDOW_KEY_COMPARE},
                        {SDLK_r, WINDOW_KEY_RELOAD},
                        {SDLK_s, WINDOW_KEY_SAVE_FRAME},
                        {SDLK_e, WINDOW_KEY_SAVE_REPORT},
                        {SDLK_l, WINDOW_KEY_SAVE_LINK},
                        {SDLK_q, 'q'}};
    for (size_t i = 0; key.mod & KMOD_CTRL && i < LVDS_COUNT(with_control); i++)
        if (with_control[i].code == key.sym)
            return with_control[i].key;
    if (key.sym == SDLK_TAB && !(key.mod & KMOD_ALT))
        return key.mod & KMOD_SHIFT ? WINDOW_KEY_BACK_TAB : '\t';
    for (size_t i = 0; i < LVDS_COUNT(keys); i++)
        if (keys[i].code == key.sym)
            return keys[i].key;
    return 0;
}

/* `unit` is points to the window system's unit. Returns false for an event of no concern. */
static bool translate(const SDL_Event *from, double unit, window_event *to)
{
    switch (from->type) {
    case SDL_KEYDOWN:
        *to = (window_event){.kind = WINDOW_KEY, .key = special_key(from->key.keysym)};
        /* A key that is held down must not save file after file. */
        return to->key != 0 && !(from->key.repeat && to->key >= WINDOW_KEY_FULL_SCREEN);
    case SDL_TEXTINPUT:
        *to = (window_event){.kind = WINDOW_KEY, .key = (uint8_t)from->text.text[0]};
        return to->key < 0x80;
    case SDL_MOUSEMOTION:
        *to = (window_event){WINDOW_MOVE, .x = from->motion.x * unit, .y = from->motion.y * unit};
        return true;
    case SDL_MOUSEBUTTONDOWN:
        *to = (window_event){WINDOW_PRESS, .x = from->button.x * unit, .y = from->button.y * unit,
                             .direction = from->button.button == SDL_BUTTON_LEFT ? 1 : -1};
        return from->button.button == SDL_BUTTON_LEFT || from->button.button == SDL_BUTTON_RIGHT;
    case SDL_MOUSEBUTTONUP:
        *to = (window_event){.kind = WINDOW_RELEASE};
        return from->button.button == SDL_BUTTON_LEFT;
    case SDL_MOUSEWHEEL:
        *to = (window_event){.kind = WINDOW_WHEEL, .direction = from->wheel.y > 0 ? 1 : -1};
        return from->wheel.y != 0;
    case SDL_WINDOWEVENT:
        *to = (window_event){WINDOW_MOVE, .x = -1, .y = -1};
        return from->window.event == SDL_WINDOWEVENT_LEAVE && !sdl.SDL_GetMouseState(NULL, NULL);
    default:
        return false;
    }
}

bool window_display_next(window_display *display, int timeout_ms, window_state *state,
                         const window_scene *scene, window_command *command)
{
    SDL_Event event;
    *command = (window_command){.kind = WINDOW_NOTHING};
    if (!sdl.SDL_WaitEventTimeout(&event, timeout_ms))
        return false;
    int width;
    sdl.SDL_GetWindowSize(display->window, &width, NULL);
    window_event input;
    if (event.type == SDL_USEREVENT) {
        atomic_store(&display->waking, false);
    } else if (event.type == SDL_QUIT) {
        command->kind = WINDOW_QUIT;
    } else if (event.type == SDL_DROPFILE || event.type == SDL_DROPTEXT) {
        sdl.SDL_free(display->dropped);
        command->path = display->dropped = event.drop.file;
        command->kind = event.type == SDL_DROPFILE ? WINDOW_OPEN : WINDOW_NOTHING;
    } else if (translate(&event, state->width / width, &input)) {
        *command = window_handle(state, scene, input);
    }
    return true;
}

static void set_title(window_display *display, const window_scene *scene)
{
    char title[sizeof display->title];
    snprintf(title, sizeof title, "%s", scene->playback.name);
    if (scene->playback.paused && scene->frame)
        lvds_append(title, sizeof title, ", frame %lld", (long long)scene->frame->index);
    lvds_append(title, sizeof title, " - lvdsemu");
    if (strcmp(title, display->title) != 0) {
        memcpy(display->title, title, sizeof title);
        sdl.SDL_SetWindowTitle(display->window, title);
    }
}

static SDL_Surface *drawable(window_display *display, SDL_Surface *screen)
{
    if (screen->format->format == SDL_PIXELFORMAT_RGB888)
        return screen;
    SDL_Surface *staging = display->staging;
    if (!staging || staging->w != screen->w || staging->h != screen->h) {
        sdl.SDL_FreeSurface(staging);
        display->staging =
            sdl.SDL_CreateRGBSurfaceWithFormat(0, screen->w, screen->h, 32, SDL_PIXELFORMAT_RGB888);
    }
    return display->staging;
}

int window_display_show(window_display *display, window_painter *painter, window_state *state,
                        const window_scene *scene, lvds_error *error)
{
    SDL_Surface *screen = sdl.SDL_GetWindowSurface(display->window);
    SDL_Surface *surface = screen ? drawable(display, screen) : NULL;
    if (!surface)
        return lvds_fail(error, LVDS_ERR_OUTPUT, "cannot draw in the window: %s",
                         sdl.SDL_GetError());
    int width;
    sdl.SDL_GetWindowSize(display->window, &width, NULL);
    state->scale = display->scale > 0 ? display->scale : round(8.0 * surface->w / width) / 8;
    state->width = surface->w / state->scale;
    state->height = surface->h / state->scale;
    int status = window_paint(painter, state, scene, surface->pixels, surface->pitch / 4, error);
    if (status < 0)
        return status;
    if (surface != screen)
        sdl.SDL_BlitSurface(surface, NULL, screen, NULL);
    /* This fails only while the window is being resized, after which it is drawn again. */
    sdl.SDL_UpdateWindowSurface(display->window);
    set_title(display, scene);
    return 0;
}

double window_display_interval(const window_display *display)
{
    SDL_DisplayMode mode;
    int screen = sdl.SDL_GetWindowDisplayIndex(display->window);
    bool known =
        screen >= 0 && sdl.SDL_GetDesktopDisplayMode(screen, &mode) == 0 && mode.refresh_rate > 0;
    return 1.0 / (known ? mode.refresh_rate : 60);
}

void window_display_toggle_full_screen(window_display *display)
{
    bool full = sdl.SDL_GetWindowFlags(display->window) & SDL_WINDOW_FULLSCREEN;
    sdl.SDL_SetWindowFullscreen(display->window, full ? 0 : SDL_WINDOW_FULLSCREEN_DESKTOP);
}

void window_display_close(window_display **display)
{
    if (!*display)
        return;
    sdl.SDL_free((*display)->dropped);
    sdl.SDL_FreeSurface((*display)->staging);
    if ((*display)->window)
        sdl.SDL_DestroyWindow((*display)->window);
    sdl.SDL_Quit();
    free(*display);
    *display = NULL;
}
