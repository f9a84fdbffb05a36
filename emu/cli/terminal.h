/* Messages, progress and Ctrl-C. */
#ifndef EMU_CLI_TERMINAL_H
#define EMU_CLI_TERMINAL_H

#include <stdbool.h>

#include "emu/cli/command.h"

/* Prints "lvdsemu: ..." and a newline to standard error, with control characters made harmless. */
void cli_note(const char *format, ...) LVDS_PRINTF(1, 2);

/* Warns that the option `name`, if it was given, has no effect, and says why. */
void cli_warn_unused(const cli_args *args, const char *name, const char *reason);

/* Shows how far long work has come, if standard error is a terminal. `share` is 0 to 1, or negative
 * if unknown. Cheap enough to call for every block. */
void cli_progress(const char *activity, double share);
void cli_progress_end(void);

/* Makes Ctrl-C, SIGTERM and SIGHUP set a flag, so that files can be completed. A later Ctrl-C or
 * SIGTERM ends the process at once. */
void cli_catch_interrupts(void);
bool cli_interrupted(void);

/* Turns success into LVDS_ERR_INTERRUPTED if a signal was caught. Ctrl-C also stops the program
 * that feeds a pipe, so the input may seem to have ended normally. */
int cli_unless_interrupted(int status, lvds_error *error);

/* If a signal was caught, ends the process by it, as shells expect. */
void cli_raise_interrupt(void);

#endif
