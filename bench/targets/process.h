/* Running a command as a process, for its time, its peak memory and its output. */
#ifndef BENCH_TARGETS_PROCESS_H
#define BENCH_TARGETS_PROCESS_H

#include "bench/command/timings.h"
#include "lvds/error.h"

#define BENCH_NOT_INSTALLED 1

/* All zero before the first run. */
typedef struct bench_process {
    bench_timings timings;
    double peak_mib;
} bench_process;

/* Runs `command` once and adds a timing. A command is words between spaces, with no shell; the word
 * "lvdsemu" stands for `program`, and IN for `input`. Its standard output is summed if `checksum`
 * is not NULL, and otherwise goes to /dev/null. Returns BENCH_NOT_INSTALLED if so; fails unless it
 * ends with status 0. */
int bench_run_process(const char *program, const char *command, const char *input,
                      bench_process *process, uint64_t *checksum, lvds_error *error);

#endif
