/* Libraries that are loaded when the window first needs them. */
#ifndef RENDER_WINDOW_LIBRARY_H
#define RENDER_WINDOW_LIBRARY_H

#include <stdbool.h>
#include <stddef.h>

typedef struct window_symbol {
    const char *name;
    void *pointer; /* where the function's address goes */
} window_symbol;

/* A member for a structure of functions, and the symbol that fills it. The name is quoted in a
 * second step, since it may be a macro for the function's real name. */
#define WINDOW_FUNCTION_POINTER(name) __typeof__(name) *(name);
#define WINDOW_QUOTE(name) #name
#define WINDOW_SYMBOL(functions, name) {WINDOW_QUOTE(name), (void *)&(functions).name},

/* After a failure dlerror says why. The library stays until the process ends. */
bool window_load_library(const char *file, const window_symbol *symbols, size_t count);

#endif
