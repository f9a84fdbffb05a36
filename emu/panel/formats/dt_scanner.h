/* The words and numbers of device-tree source, as it stands before the C preprocessor has run. */
#ifndef EMU_PANEL_FORMATS_DT_SCANNER_H
#define EMU_PANEL_FORMATS_DT_SCANNER_H

#include "emu/panel/formats/dt_tree.h"

#define EMU_DT_MAX_MACROS 128

/* Starts zeroed but for `at` and `line`. */
typedef struct emu_dt_scanner {
    const char *at;
    int line;
    int conditions; /* how many #if are open */
    /* The first macros that the file itself defines as numbers. */
    size_t macro_count;
    struct {
        char name[EMU_DT_NAME_SIZE];
        double value;
    } macros[EMU_DT_MAX_MACROS];
} emu_dt_scanner;

/* Skips space, comments and preprocessor lines, and returns the next character; 0 at the end. */
char emu_dt_peek(emu_dt_scanner *scanner);

/* Takes `word` if it comes next. */
bool emu_dt_accept(emu_dt_scanner *scanner, const char *word);

/* Takes the name of a node, property or label, if one comes next. */
bool emu_dt_take_name(emu_dt_scanner *scanner, char name[EMU_DT_NAME_SIZE]);

/* Takes the quoted string that comes next; false if its line ends first. */
bool emu_dt_take_string(emu_dt_scanner *scanner, char text[EMU_DT_NAME_SIZE]);

/* Skips the bracket that comes next and all up to its partner; false if there is none. */
bool emu_dt_skip_brackets(emu_dt_scanner *scanner, char open, char close);

/* Takes a number, a macro or an expression in brackets, if one comes next. The value is NaN unless
 * it is made of numbers, known macros and + - * / alone. */
bool emu_dt_take_cell(emu_dt_scanner *scanner, double *value);

#endif
