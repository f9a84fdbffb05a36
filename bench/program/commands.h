/* The program is put together here, above emu/, because one of its commands is the benchmark. */
#ifndef BENCH_PROGRAM_COMMANDS_H
#define BENCH_PROGRAM_COMMANDS_H

#include "emu/cli/command.h"

/* Every command, in the order of --help, then NULL. */
extern const cli_command *const program_commands[];

#endif
