#include "render/window/sdl.h"

#include <dlfcn.h>

#include "lvds/util.h"

window_sdl sdl;

typedef struct function {
    const char *name;
    void *pointer; /* the member of `sdl` */
} function;

/* In two steps, since SDL_BlitSurface is a macro for the function's real name. */
#define QUOTE(name) #name
#define FUNCTION(name) {QUOTE(name), (void *)&sdl.name},

static bool load(const char *file, const function *functions, size_t count)
{
    void *library = dlopen(file, RTLD_LAZY);
    if (!library)
        return false;
    for (size_t i = 0; i < count; i++) {
        void *address = dlsym(library, functions[i].name);
        if (!address)
            return false;
        memcpy(functions[i].pointer, (const void *)&address, sizeof address);
    }
    return true;
}

int window_sdl_load(lvds_error *error)
{
    static const function core[] = {WINDOW_SDL_FUNCTIONS(FUNCTION)};
    static const function text[] = {WINDOW_TTF_FUNCTIONS(FUNCTION)};
    static bool loaded;
    loaded = loaded || (load("libSDL2-2.0.so.0", core, LVDS_COUNT(core)) &&
                        load("libSDL2_ttf-2.0.so.0", text, LVDS_COUNT(text)));
    if (loaded)
        return 0;
    return lvds_fail(error, LVDS_ERR_OUTPUT,
                     "the window needs SDL2, and SDL2_ttf 2.0.18 or later; on Debian or Ubuntu, "
                     "install libsdl2-2.0-0 and libsdl2-ttf-2.0-0 (%s)",
                     dlerror());
}
