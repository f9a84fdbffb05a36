#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "emu/cli/command.h"
#include "emu/cli/help.h"
#include "emu/cli/terminal.h"

static const cli_command *find_command(const char *name)
{
    for (const cli_command *const *command = cli_commands; *command; command++)
        if (strcmp((*command)->name, name) == 0)
            return *command;
    return NULL;
}

static bool asks_for_help(const char *argument)
{
    return strcmp(argument, "--help") == 0 || strcmp(argument, "-h") == 0;
}

static int run_command(const cli_command *command, int argc, char **argv)
{
    for (int i = 0; i < argc && strcmp(argv[i], "--") != 0; i++) {
        if (asks_for_help(argv[i])) {
            cli_print_command_help(stdout, command);
            return CLI_EXIT_OK;
        }
    }
    cli_args args;
    lvds_error error = {0};
    int status = cli_parse(command, argc, argv, &args, &error);
    if (status == 0)
        status = command->run(&args, &error);
    cli_progress_end();
    if (status >= 0)
        return status;
    cli_note("%s", error.message);
    return status == LVDS_ERR_USAGE ? CLI_EXIT_USAGE : CLI_EXIT_FAILURE;
}

/* A word that is neither a command nor a file is more likely a mistyped command than a path. */
static bool looks_like_input(const char *argument)
{
    return argument[0] == '-' || strpbrk(argument, "./") || access(argument, F_OK) == 0;
}

static int dispatch(int argc, char **argv)
{
    if (argc < 2) {
        cli_print_help(stderr);
        return CLI_EXIT_USAGE;
    }
    if (asks_for_help(argv[1]) || strcmp(argv[1], "help") == 0) {
        const cli_command *topic = argc > 2 ? find_command(argv[2]) : NULL;
        if (topic)
            cli_print_command_help(stdout, topic);
        else
            cli_print_help(stdout);
        return CLI_EXIT_OK;
    }
    if (strcmp(argv[1], "--version") == 0) {
        puts("lvdsemu " LVDSEMU_VERSION);
        return CLI_EXIT_OK;
    }
    const cli_command *command = find_command(argv[1]);
    if (command)
        return run_command(command, argc - 2, argv + 2);
    if (looks_like_input(argv[1]))
        return run_command(&cli_view_command, argc - 1, argv + 1);
    cli_note("\"%s\" is neither a command nor a file; lvdsemu --help lists the commands", argv[1]);
    return CLI_EXIT_USAGE;
}

int main(int argc, char **argv)
{
    /* A file-size limit should fail the write, so that the half-written file is cleared away. */
    signal(SIGXFSZ, SIG_IGN);
    int status = dispatch(argc, argv);
    if ((fflush(stdout) != 0 || ferror(stdout)) && status != CLI_EXIT_FAILURE) {
        cli_note("standard output: cannot write: %m");
        status = CLI_EXIT_FAILURE;
    }
    cli_raise_interrupt();
    return status;
}
