/* A benchmark's results by stage and instruction set, and the runs that fill them. */
#ifndef BENCH_COMMAND_TABLE_H
#define BENCH_COMMAND_TABLE_H

#include "bench/command/workload.h"
#include "emu/cli/input.h"

#define BENCH_MOST_ROWS 16
#define BENCH_ROUNDS 7

#define BENCH_LANES "lanes to frame"
#define BENCH_PLAIN_LANES "lanes to RGB24"
#define BENCH_SAMPLED "samples to frame"
#define BENCH_SYNTHESIS "synthesise"

typedef struct bench_row {
    const char *stage;
    bench_work work;
    const bench_timings *limit; /* the same work at the copy limit, or at the reading limit */
    bench_timings timings[LVDS_ISA_COUNT];
} bench_row;

/* Starts zeroed. It is large: keep it off the stack. */
typedef struct bench_table {
    lvds_isa only; /* the tier to show, or LVDS_ISA_BEST for all */
    int rounds;
    bool skip_stages, skip_lanes, skip_samples; /* parts of bench_run_builtin */
    char subject[1024];
    bench_timings copying, reading;
    size_t row_count;
    bench_row rows[BENCH_MOST_ROWS];
} bench_table;

bench_row *bench_add_row(bench_table *table, const char *stage, bench_work work,
                         const bench_timings *limit);

/* NaN if the table lacks it. */
double bench_seconds(const bench_table *table, const char *stage, lvds_isa isa);

/* Whether `isa` is to be timed. The scalar tier always is, as the baseline. */
bool bench_includes(const bench_table *table, lvds_isa isa);

/* Adds a row for each stage that `workload`, which is of packed lanes, goes through. Fails unless
 * each tier's output is the scalar tier's. */
int bench_time_stages(bench_table *table, const bench_workload *workload, lvds_error *error);

/* Synthesised workloads, of the link and picture options that were given. */
int bench_run_builtin(bench_table *table, const cli_args *args, const cli_input *input,
                      lvds_error *error);

/* The user's own capture. */
int bench_run_file(bench_table *table, const char *path, const cli_input *input, lvds_error *error);

void bench_print_text(const bench_table *table);
int bench_print_json(const bench_table *table, lvds_error *error);

#endif
