/* The stages, each timed alone on a line of 2048 pixels that is in cache, as it is in the decoder.
 * The time is scaled to one frame of the workload. */
#ifndef BENCH_COMMAND_STAGES_H
#define BENCH_COMMAND_STAGES_H

#include "bench/command/table.h"

/* Adds a row for each stage that `workload`, which is of packed lanes, goes through. Fails unless
 * each tier's output is the scalar tier's. */
int bench_time_stages(bench_table *table, const bench_workload *workload, lvds_error *error);

#endif
