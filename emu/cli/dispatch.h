/* Chooses a command by the program's arguments, and runs it. */
#ifndef EMU_CLI_DISPATCH_H
#define EMU_CLI_DISPATCH_H

#include "emu/cli/command.h"

/* `commands` ends with NULL. Its first is run when a file stands in the place of a command. Returns
 * the exit status. */
int cli_main(const cli_command *const *commands, int argc, char **argv);

#endif
