#include "bench/targets/targets.h"
#include "emu/cli/terminal.h"

int main(int argc, char **argv)
{
    if (argc < 4) {
        cli_note("usage, in a folder of its own: bench-targets LVDSEMU CHART.svg CAPTURE.vcd.xz|'' "
                 "[ROW...]");
        return CLI_EXIT_USAGE;
    }
    static bench_run run;
    run.program = argv[1];
    run.vcd = *argv[3] ? argv[3] : NULL;
    run.patterns = argv + 4;
    bool all = !run.patterns[0];
    lvds_error error;
    if (bench_memory_targets(&run, &error) < 0 || bench_file_targets(&run, &error) < 0 ||
        bench_window_targets(&run, &error) < 0 ||
        (all && bench_write_chart(argv[2], &run, &error) < 0)) {
        cli_note("%s", error.message);
        return CLI_EXIT_FAILURE;
    }
    if (run.count == 0) {
        cli_note("no row matches; docs/performance.md lists them");
        return CLI_EXIT_USAGE;
    }
    if (all) {
        bench_print_text(&run.table);
        putchar('\n');
    }
    bench_write_markdown(stdout, &run);
    return CLI_EXIT_OK;
}
