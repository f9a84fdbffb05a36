/* A benchmark's results by stage and instruction set, and the runs that fill them. */
#ifndef BENCH_COMMAND_TABLE_H
#define BENCH_COMMAND_TABLE_H

#include "bench/command/timings.h"
#include "emu/cli/input.h"

#define BENCH_MOST_ROWS 16

#define BENCH_LANES "lanes to frame"
#define BENCH_SAMPLED "samples to frame"
#define BENCH_SYNTHESIS "synthesise"

/* What one timing does. */
typedef struct bench_work {
    double words;  /* of all ports, blanking included */
    int word_bits; /* on a port's data lanes */
    double wire_s; /* that the link takes for them; 0 if not known */
} bench_work;

typedef struct bench_row {
    const char *stage;
    bench_work work;
    const bench_timings *limit; /* the same work at the copy limit, or at the reading limit */
    bench_timings timings[LVDS_ISA_COUNT];
} bench_row;

/* Starts zeroed. It is large: keep it off the stack. */
typedef struct bench_table {
    char subject[1024];
    bench_timings copying, reading;
    size_t row_count;
    bench_row rows[BENCH_MOST_ROWS];
} bench_table;

bench_row *bench_add_row(bench_table *table, const char *stage, bench_work work,
                         const bench_timings *limit);

/* NaN if the table lacks it. */
double bench_seconds(const bench_table *table, const char *stage, lvds_isa isa);

/* Whether a run that is asked for `only` takes in `isa`. The scalar tier is always the baseline. */
bool bench_includes(lvds_isa only, lvds_isa isa);

/* The built-in workloads. `quick` takes few frames and timings: it shows that all works, no more.
 */
int bench_run_builtin(bench_table *table, lvds_isa only, bool quick, lvds_error *error);

/* The user's own capture. */
int bench_run_file(bench_table *table, const char *path, const cli_input *input, bool quick,
                   lvds_error *error);

void bench_print_text(const bench_table *table);
int bench_print_json(const bench_table *table, lvds_error *error);

#endif
