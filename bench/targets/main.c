#include "bench/targets/targets.h"
#include "emu/cli/terminal.h"

int main(int argc, char **argv)
{
    if (argc < 3) {
        cli_note("usage, in an empty folder: bench-targets LVDSEMU CHART.svg [CAPTURE.vcd.xz]");
        return CLI_EXIT_USAGE;
    }
    static bench_run run;
    run.program = argv[1];
    run.vcd = argv[3];
    lvds_error error;
    if (bench_kernel_targets(&run, &error) < 0 || bench_process_targets(&run, &error) < 0 ||
        bench_write_chart(argv[2], &run, &error) < 0) {
        cli_note("%s", error.message);
        return CLI_EXIT_FAILURE;
    }
    bench_print_text(&run.table);
    putchar('\n');
    bench_write_markdown(stdout, &run);
    return CLI_EXIT_OK;
}
