#include <stdlib.h>

#include "bench/command/table.h"
#include "emu/cli/picture.h"
#include "lvds/util.h"

/* A synthesised link has no channels to name, no file to read and no skew, and runs on one thread.
 * The optics depend on earlier frames, so the expected frames cannot be made without a decoder. */
static int refuse_capture_flags(const cli_args *args, lvds_error *error)
{
    static const char *const flags[] = {"--port",    "--learn",    "--invert",   "--no-deskew",
                                        "--format",  "--channels", "--rate",     "--io",
                                        "--threads", "--i2c",      "--i2c-from", "--optics"};
    for (size_t i = 0; i < LVDS_COUNT(flags); i++) {
        const char *value = cli_value(args, flags[i]);
        if (value && !(strcmp(flags[i], "--threads") == 0 && strcmp(value, "1") == 0))
            return lvds_fail(error, LVDS_ERR_USAGE,
                             "%s applies only to a capture: lvdsemu bench INPUT %s", flags[i],
                             flags[i]);
    }
    return 0;
}

static int measure(const cli_args *args, cli_input *input, lvds_error *error)
{
    int status = cli_picture_parse(args, input, error);
    if (status < 0)
        return status;
    bench_table *table = calloc(1, sizeof *table);
    if (!table)
        return lvds_fail_memory(error);
    table->only = input->decoding.isa;
    table->rounds = cli_has(args, "--quick") ? 1 : BENCH_ROUNDS;
    status = args->operand ? bench_run_file(table, args->operand, input, error)
                           : bench_run_builtin(table, args, input, error);
    if (status == 0 && cli_has(args, "--json"))
        status = bench_print_json(table, error);
    else if (status == 0)
        bench_print_text(table);
    free(table);
    return status;
}

static int run_bench(const cli_args *args, lvds_error *error)
{
    cli_input input;
    int status = args->operand ? 0 : refuse_capture_flags(args, error);
    if (status < 0 || (status = cli_input_parse(args, &input, error)) < 0)
        return status;
    status = measure(args, &input, error);
    cli_input_release(&input);
    return status;
}

static const cli_option options[] = {
    {"--json", NULL, "Print JSON", NULL},
    {"--quick", NULL, "Few frames and one round: quicker, but rough", NULL},
    {0}};
static const cli_option_group output_options = {"Output", options};

const cli_command bench_command = {
    .name = "bench",
    .synopsis = "[INPUT] [--json] [OPTIONS]",
    .summary = "measure throughput by stage and instruction set",
    .description =
        "Times each stage on every instruction set that this processor has, against a plain "
        "memory copy, and checks the output. With INPUT it shows where the time goes for that "
        "capture. Without, it times a synthesised link on one thread: the ITQX20H's, unless "
        "--panel, --layout, --mapping, --clock, --de-active or colour options change it.",
    .operand = CLI_OPTIONAL_OPERAND,
    .groups = {&output_options, &cli_link_options, &cli_picture_options, &cli_capture_options,
               &cli_machine_options},
    .examples = {{"Every stage, on the quad panel", "lvdsemu bench"},
                 {"Where the time goes for a capture", "lvdsemu bench capture.sr --json"}},
    .run = run_bench};
