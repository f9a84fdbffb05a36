/* `make bench`: the speed targets, each a ratio of two things timed in this one run. */
#ifndef BENCH_TARGETS_TARGETS_H
#define BENCH_TARGETS_TARGETS_H

#include <stdio.h>

#include "bench/command/table.h"

#define BENCH_MOST_TARGETS 32

typedef struct bench_target {
    const char *work, *against;
    enum { AT_LEAST, AT_MOST } direction;
    double bound;
    double numerator, denominator; /* NaN where a peer or an instruction set is missing */
    const char *unit;
} bench_target;

typedef struct bench_run {
    const char *program; /* lvdsemu */
    const char *vcd;     /* another transmitter's xz-compressed VCD, or NULL */
    bench_table table;
    size_t count;
    bench_target targets[BENCH_MOST_TARGETS];
} bench_run;

/* Returns 0. */
int bench_add_targets(bench_run *run, const bench_target *targets, size_t count);

/* From the table, and from libyuv if it is installed. */
int bench_kernel_targets(bench_run *run, lvds_error *error);

/* From whole processes, on files that are made in the current folder. */
int bench_process_targets(bench_run *run, lvds_error *error);

void bench_write_markdown(FILE *out, const bench_run *run);
int bench_write_chart(const char *path, const bench_run *run, lvds_error *error);

#endif
