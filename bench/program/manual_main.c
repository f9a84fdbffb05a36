#include <string.h>

#include "bench/program/commands.h"
#include "emu/cli/manual/manual.h"

int main(int argc, char **argv)
{
    if (argc == 3 && strcmp(argv[1], "page") == 0) {
        cli_write_manual_page(stdout, program_commands, argv[2]);
    } else if (argc == 2 && strcmp(argv[1], "bash") == 0) {
        cli_write_bash_completion(stdout, program_commands);
    } else if (argc == 2 && strcmp(argv[1], "zsh") == 0) {
        cli_write_zsh_completion(stdout, program_commands);
    } else {
        fputs("usage: manual page DATE | manual bash | manual zsh\n", stderr);
        return CLI_EXIT_USAGE;
    }
    return fclose(stdout) == 0 ? CLI_EXIT_OK : CLI_EXIT_FAILURE;
}
