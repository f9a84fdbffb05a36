/* Runs and times other programs. A command is words with single spaces between them; no shell is
 * involved, and the word "lvdsemu" stands for `program`. */
#ifndef BENCH_TARGETS_PROCESS_H
#define BENCH_TARGETS_PROCESS_H

#include "bench/command/timings.h"
#include "lvds/error.h"

enum { BENCH_MISSING = 1 };

typedef struct bench_process {
    bench_timings timings;
    double peak_mib;
} bench_process;

/* Runs it once and adds a timing. Its standard output is summed if `checksum` is not NULL. Returns
 * BENCH_MISSING if the program is not installed; fails unless it ends with status 0. */
int bench_run_process(const char *program, const char *command, bench_process *process,
                      uint64_t *checksum, lvds_error *error);

#endif
