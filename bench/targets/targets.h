/* `make bench`: the speed targets, each a ratio of two things timed in this one run. */
#ifndef BENCH_TARGETS_TARGETS_H
#define BENCH_TARGETS_TARGETS_H

#include <stdio.h>

#include "bench/command/table.h"

#define BENCH_MOST_RESULTS 32

typedef struct bench_target {
    const char *id, *work, *ratio;
    enum { AT_LEAST, AT_MOST } direction;
    double bound;
} bench_target;

typedef struct bench_result {
    bench_target target;
    const char *missing; /* the program or instruction set without which there are no figures */
    double numerator, denominator;
    const char *unit;
    double peak_mib, short_peak_mib; /* of a process, and on a shorter input; 0 if not measured */
} bench_result;

typedef struct bench_run {
    const char *program;   /* lvdsemu */
    const char *vcd;       /* another transmitter's xz-compressed VCD, or NULL */
    char *const *patterns; /* of the ids to run, up to a NULL; all are run if there is none */
    bench_table table;
    size_t count;
    bench_result results[BENCH_MOST_RESULTS];
} bench_run;

bool bench_is_wanted(const bench_run *run, const bench_target *target);
void bench_add_result(bench_run *run, bench_result result);

/* The targets for a link that is in memory. They fill the table. */
int bench_memory_targets(bench_run *run, lvds_error *error);

/* The targets for whole processes, on files that are made in the current folder if they are not
 * there. */
int bench_file_targets(bench_run *run, lvds_error *error);

/* The targets for drawing the window, on the same files. */
int bench_window_targets(bench_run *run, lvds_error *error);

void bench_write_markdown(FILE *out, const bench_run *run);
int bench_write_chart(const char *path, const bench_run *run, lvds_error *error);

#endif
