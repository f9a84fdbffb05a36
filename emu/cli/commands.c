#include "emu/cli/command.h"

const cli_command *const cli_commands[] = {
    &cli_view_command,   &cli_decode_command,
    &cli_info_command,   &cli_check_command,
    &cli_synth_command,  &cli_convert_command,
    &cli_panels_command, &cli_i2c_command,
    &cli_bench_command,  NULL,
};
