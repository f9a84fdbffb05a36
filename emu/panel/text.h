/* Reading and walking through the text that describes a panel or a link. Lines end in line feeds.
 */
#ifndef EMU_PANEL_TEXT_H
#define EMU_PANEL_TEXT_H

#include <stdbool.h>
#include <stddef.h>

#include "lvds/error.h"

/* Reads a text file of up to `limit` bytes, in any encoding. `*text` is a string to release with
 * free. An error names the file. */
int emu_read_text_file(const char *path, size_t limit, char **text, lvds_error *error);

/* Skips spaces, tabs and no-break spaces, but not the end of the line. */
const char *emu_skip_blanks(const char *text);

/* The start of the next line; after the last, the end of the text. */
const char *emu_next_line(const char *text);

/* Whether `text` starts with `word`, in any case. */
bool emu_starts_with(const char *text, const char *word);

/* Reads a finite decimal number after any blanks, and moves `*text` past it. */
bool emu_take_number(const char **text, double *value);

/* If `status` is an error, puts the formatted place and ": " before its message. Returns `status`.
 */
int emu_error_at(lvds_error *error, int status, const char *format, ...) LVDS_PRINTF(3, 4);

/* A number with a decimal point in any locale, and at most `decimals` places; NaN is "-". */
typedef struct emu_figure {
    char text[32];
} emu_figure;

emu_figure emu_format_figure(double value, int decimals);

#endif
