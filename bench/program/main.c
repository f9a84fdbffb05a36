#include "bench/program/commands.h"
#include "emu/cli/dispatch.h"

int main(int argc, char **argv)
{
    return cli_main(program_commands, argc, argv);
}
