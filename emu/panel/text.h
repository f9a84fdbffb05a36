/* Walking through the text of a panel description, whose lines end in line feeds. */
#ifndef EMU_PANEL_TEXT_H
#define EMU_PANEL_TEXT_H

#include <stdbool.h>

#include "lvds/error.h"

/* Skips spaces, tabs and no-break spaces, but not the end of the line. */
const char *emu_skip_blanks(const char *text);

/* The start of the next line; after the last, the end of the text. */
const char *emu_next_line(const char *text);

/* Whether `text` starts with `word`, in any case. */
bool emu_starts_with(const char *text, const char *word);

/* Reads a finite decimal number after any blanks, and moves `*text` past it. */
bool emu_take_number(const char **text, double *value);

/* Puts "line N: " before the message, and yields `status`. */
int emu_at_line(lvds_error *error, int line, int status);

/* A number with a decimal point whatever the locale, and at most `decimals` digits after it. */
typedef struct emu_figure {
    char text[32];
} emu_figure;

emu_figure emu_format_figure(double value, int decimals);

#endif
