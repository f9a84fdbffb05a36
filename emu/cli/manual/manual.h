/* The manual page and the shell completions, written from the tables that --help reads. They are
 * made at build time, by a small program of their own. */
#ifndef EMU_CLI_MANUAL_MANUAL_H
#define EMU_CLI_MANUAL_MANUAL_H

#include <stdio.h>

#include "emu/cli/command.h"

/* `commands` is as cli_main takes it, and `date` is YYYY-MM-DD. */
void cli_write_manual_page(FILE *out, const cli_command *const *commands, const char *date);

void cli_write_bash_completion(FILE *out, const cli_command *const *commands);
void cli_write_zsh_completion(FILE *out, const cli_command *const *commands);

#endif
