/* What crosses the public interface: the caller's options on the way in, errors on the way out. */
#ifndef EMU_LIBRARY_SETTINGS_H
#define EMU_LIBRARY_SETTINGS_H

#include "emu/decode/link_file.h"
#include "emu/lvdsemu.h"
#include "emu/panel/panel.h"

/* It points into itself, so it is never copied. */
typedef struct emu_settings {
    lvdsemu_options options; /* at today's size, with strings of our own */
    char *strings;
    lvds_polarity de_active;
    const emu_panel *panel; /* NULL if none was named */
    emu_panel loaded;
    emu_link_files files;
    emu_link_options link; /* only what concerns those files */
} emu_settings;

/* `options` may be NULL. Release `settings` whatever the result. */
int emu_settings_take(emu_settings *settings, const lvdsemu_options *options, lvds_error *error);
void emu_settings_release(emu_settings *settings);

/* Whether the library can hold a picture of this size. */
int emu_check_picture(int width, int height, const uint8_t *rgb, lvds_error *error);

/* Returns `status`, having handed on the message if it is an error. `out` may be NULL. */
int emu_return_status(int status, const lvds_error *error, lvdsemu_error *out);

#endif
