/* What emu/systemverilog/lvdsemu_panel.sv imports. The types are those that the DPI gives to C, so
 * a simulator needs nothing but the library. Each call accepts a NULL panel or frame. */
#ifndef EMU_LIBRARY_DPI_H
#define EMU_LIBRARY_DPI_H

#include "emu/lvdsemu.h"

/* An empty string leaves an option out. Returns NULL only if memory is short. */
LVDSEMU_API void *lvdsemu_dpi_open(int ports, int lanes, int as_words, const char *panel,
                                   const char *layout, const char *mapping, const char *invert,
                                   const char *de_active, double clock_hz);

/* The message of the last call that returned a negative status, or of opening; else empty. */
LVDSEMU_API const char *lvdsemu_dpi_error(void *panel);

/* Bit p of `clocks` is port p's clock, and bit p * lanes + l of `lanes` is its lane l. */
LVDSEMU_API int lvdsemu_dpi_push_pins(void *panel, double time_s, int clocks, int lanes);

/* A packed vector, with seven bits for each of those lanes. */
LVDSEMU_API int lvdsemu_dpi_push_words(void *panel, const uint32_t *words);

LVDSEMU_API int lvdsemu_dpi_finish(void *panel);

/* As lvdsemu_next_frame, but the frame is the caller's until lvdsemu_dpi_free_frame. */
LVDSEMU_API int lvdsemu_dpi_next_frame(void *panel, void **frame);

LVDSEMU_API void lvdsemu_dpi_describe(void *kept, int *index, int *width, int *height, int *depth,
                                      uint8_t *complete, uint8_t *damaged);

/* Red, green and blue at the link's depth, blue lowest; -1 outside the frame. */
LVDSEMU_API int lvdsemu_dpi_pixel(void *kept, int x, int y);

LVDSEMU_API int lvdsemu_dpi_save(void *panel, void *frame, const char *path);

LVDSEMU_API void lvdsemu_dpi_free_frame(void *frame);

/* One of the report's problems, or one of the warnings; empty past the last. Asking for the first
 * measures again. */
LVDSEMU_API const char *lvdsemu_dpi_problem(void *panel, int index);
LVDSEMU_API const char *lvdsemu_dpi_warning(void *panel, int index);

LVDSEMU_API void lvdsemu_dpi_close(void *panel);

#endif
