#include "render/window/sdl.h"

#include <dlfcn.h>

#include "lvds/util.h"

window_sdl sdl;

#define FUNCTION(name) WINDOW_SYMBOL(sdl, name)

int window_sdl_load(lvds_error *error)
{
    static const window_symbol core[] = {WINDOW_SDL_FUNCTIONS(FUNCTION)};
    static const window_symbol text[] = {WINDOW_TTF_FUNCTIONS(FUNCTION)};
    static bool loaded;
    loaded = loaded || (window_load_library("libSDL2-2.0.so.0", core, LVDS_COUNT(core)) &&
                        window_load_library("libSDL2_ttf-2.0.so.0", text, LVDS_COUNT(text)));
    if (loaded)
        return 0;
    return lvds_fail(error, LVDS_ERR_OUTPUT,
                     "the window needs SDL2, and SDL2_ttf 2.0.18 or later; on Debian or Ubuntu, "
                     "install libsdl2-2.0-0 and libsdl2-ttf-2.0-0 (%s)",
                     dlerror());
}
