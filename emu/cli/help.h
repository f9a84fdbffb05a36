/* --help, from the command tables. */
#ifndef EMU_CLI_HELP_H
#define EMU_CLI_HELP_H

#include <stdio.h>

#include "emu/cli/command.h"

void cli_print_help(FILE *out, const cli_command *const *commands);
void cli_print_command_help(FILE *out, const cli_command *command);

/* Prints `text` and a newline, starting at `column` and wrapping to `indent`. */
void cli_print_wrapped(FILE *out, const char *text, int column, int indent);

#endif
