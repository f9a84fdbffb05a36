#include <stdlib.h>

#include "bench/command/table.h"
#include "emu/cli/picture.h"

static int run_bench(const cli_args *args, lvds_error *error)
{
    cli_input input;
    int status = cli_input_parse(args, &input, error);
    if (status < 0 || (status = cli_picture_parse(args, &input, error)) < 0)
        return status;
    bench_table *table = calloc(1, sizeof *table);
    if (!table)
        return lvds_fail_memory(error);
    bool quick = cli_has(args, "--quick");
    status = args->operand ? bench_run_file(table, args->operand, &input, quick, error)
                           : bench_run_builtin(table, input.decoding.isa, quick, error);
    if (status == 0 && cli_has(args, "--json"))
        status = bench_print_json(table, error);
    else if (status == 0)
        bench_print_text(table);
    free(table);
    return status;
}

static const cli_option options[] = {
    {"--json", NULL, "Print JSON", NULL},
    {"--quick", NULL, "Few frames and one round: rough figures, soon", NULL},
    {0}};
static const cli_option_group output_options = {"Output", options};

const cli_command bench_command = {
    .name = "bench",
    .synopsis = "[INPUT] [--json] [OPTIONS]",
    .summary = "measure throughput by stage and instruction set",
    .description =
        "Times each stage on every instruction set that this processor has, against a plain "
        "memory copy, and checks the output. Without INPUT it uses synthesised links on one "
        "thread; with it, it shows where the time goes for that capture, and the link, "
        "picture and thread options apply.",
    .operand = CLI_OPTIONAL_OPERAND,
    .groups = {&output_options, &cli_link_options, &cli_picture_options, &cli_capture_options,
               &cli_machine_options},
    .examples = {{"Every stage, on the quad panel", "lvdsemu bench"},
                 {"Where the time goes for a capture", "lvdsemu bench capture.sr --json"}},
    .run = run_bench};
