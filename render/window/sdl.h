/* SDL2 and SDL2_ttf, loaded when the window first needs them. Linking them would make every command
 * load some fifty libraries as it starts, and refuse to start where they are missing. */
#ifndef RENDER_WINDOW_SDL_H
#define RENDER_WINDOW_SDL_H

#include <SDL.h>
#include <SDL_ttf.h>

#include "lvds/error.h"
#include "render/window/library.h"

/* The functions that the window calls. */
/* clang-format off */
#define WINDOW_SDL_FUNCTIONS(X) \
    X(SDL_BlitSurface) \
    X(SDL_CreateRGBSurfaceWithFormat) \
    X(SDL_CreateWindow) \
    X(SDL_DestroyWindow) \
    X(SDL_FreeSurface) \
    X(SDL_GetCurrentVideoDriver) \
    X(SDL_GetDesktopDisplayMode) \
    X(SDL_GetDisplayDPI) \
    X(SDL_GetDisplayUsableBounds) \
    X(SDL_GetError) \
    X(SDL_GetMouseState) \
    X(SDL_GetWindowDisplayIndex) \
    X(SDL_GetWindowFlags) \
    X(SDL_GetWindowSize) \
    X(SDL_GetWindowSurface) \
    X(SDL_Init) \
    X(SDL_PushEvent) \
    X(SDL_Quit) \
    X(SDL_SetHint) \
    X(SDL_SetHintWithPriority) \
    X(SDL_SetWindowFullscreen) \
    X(SDL_SetWindowMinimumSize) \
    X(SDL_SetWindowTitle) \
    X(SDL_UpdateWindowSurface) \
    X(SDL_WaitEventTimeout) \
    X(SDL_free)

#define WINDOW_TTF_FUNCTIONS(X) \
    X(TTF_CloseFont) \
    X(TTF_FontHeight) \
    X(TTF_GlyphMetrics32) \
    X(TTF_Init) \
    X(TTF_OpenFont) \
    X(TTF_Quit) \
    X(TTF_RenderGlyph32_Blended)
/* clang-format on */

typedef struct window_sdl {
    WINDOW_SDL_FUNCTIONS(WINDOW_FUNCTION_POINTER)
    WINDOW_TTF_FUNCTIONS(WINDOW_FUNCTION_POINTER)
} window_sdl;

/* Called as sdl.SDL_Init(...), once window_sdl_load has succeeded. */
extern window_sdl sdl;

/* For the window's thread. It may be called again; the libraries stay until the process ends. */
int window_sdl_load(lvds_error *error);

#endif
