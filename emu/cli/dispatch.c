#include "emu/cli/dispatch.h"

#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "emu/cli/help.h"
#include "emu/cli/terminal.h"

static bool asks_for_help(const char *argument)
{
    return strcmp(argument, "--help") == 0 || strcmp(argument, "-h") == 0;
}

static int run_command(const cli_command *command, int argc, char **argv, lvds_error *error)
{
    for (int i = 0; i < argc && strcmp(argv[i], "--") != 0; i++) {
        if (asks_for_help(argv[i])) {
            cli_print_command_help(stdout, command);
            return CLI_EXIT_OK;
        }
    }
    cli_args args;
    int status = cli_parse(command, argc, argv, &args, error);
    return status < 0 ? status : command->run(&args, error);
}

/* A word that is neither a command nor a file is more likely a mistyped command than a path. */
static bool looks_like_input(const char *argument)
{
    return argument[0] == '-' || strpbrk(argument, "./") || access(argument, F_OK) == 0;
}

/* Returns an exit status or an error. */
static int dispatch(const cli_command *const *commands, int argc, char **argv, lvds_error *error)
{
    bool help = argc < 2 || asks_for_help(argv[1]) || strcmp(argv[1], "help") == 0;
    if (help && (argc < 3 || argv[2][0] == '-')) {
        cli_print_help(argc < 2 ? stderr : stdout, commands);
        return argc < 2 ? CLI_EXIT_USAGE : CLI_EXIT_OK;
    }
    if (strcmp(argv[1], "--version") == 0) {
        puts("lvdsemu " LVDSEMU_VERSION);
        return CLI_EXIT_OK;
    }
    const cli_command *command;
    int status = cli_find_command(commands, argv[help ? 2 : 1], &command, error);
    if (status == 0 && help)
        cli_print_command_help(stdout, command);
    else if (status == 0)
        status = run_command(command, argc - 2, argv + 2, error);
    else if (!help && looks_like_input(argv[1]))
        status = run_command(commands[0], argc - 1, argv + 1, error);
    return status;
}

int cli_main(const cli_command *const *commands, int argc, char **argv)
{
    /* A file-size limit should fail the write, so that the half-written file is cleared away. */
    signal(SIGXFSZ, SIG_IGN);
    lvds_error error = {0};
    int status = dispatch(commands, argc, argv, &error);
    cli_progress_end();
    if (status < 0) {
        cli_note("%s", error.message);
        status = status == LVDS_ERR_USAGE ? CLI_EXIT_USAGE : CLI_EXIT_FAILURE;
    }
    if ((fflush(stdout) != 0 || ferror(stdout)) && status != CLI_EXIT_FAILURE) {
        cli_note("standard output: cannot write: %m");
        status = CLI_EXIT_FAILURE;
    }
    cli_raise_interrupt();
    return status;
}
