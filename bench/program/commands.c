#include "bench/program/commands.h"

extern const cli_command cli_view_command, cli_decode_command, cli_info_command, cli_check_command,
    cli_synth_command, cli_convert_command, cli_stitch_command, cli_panels_command, cli_i2c_command,
    bench_command;

const cli_command *const program_commands[] = {&cli_view_command,
                                               &cli_decode_command,
                                               &cli_info_command,
                                               &cli_check_command,
                                               &cli_synth_command,
                                               &cli_convert_command,
                                               &cli_stitch_command,
                                               &cli_panels_command,
                                               &cli_i2c_command,
                                               &bench_command,
                                               NULL};
