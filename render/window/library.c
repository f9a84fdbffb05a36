#include "render/window/library.h"

#include <dlfcn.h>
#include <string.h>

bool window_load_library(const char *file, const window_symbol *symbols, size_t count)
{
    void *library = dlopen(file, RTLD_LAZY);
    if (!library)
        return false;
    for (size_t i = 0; i < count; i++) {
        void *address = dlsym(library, symbols[i].name);
        if (!address)
            return false;
        memcpy(symbols[i].pointer, (const void *)&address, sizeof address);
    }
    return true;
}
