/* The hot stages, each timed alone on as much work as one frame of the quad panel gives it. A line
 * is in cache, as it is in the fused pipeline. */
#ifndef BENCH_COMMAND_STAGES_H
#define BENCH_COMMAND_STAGES_H

#include "bench/command/workload.h"

typedef struct bench_stages bench_stages;

/* The stages' names, then NULL. */
const char *bench_stage_name(size_t stage);

/* `workload` is of packed lanes, and must outlive the stages. */
int bench_stages_open(bench_stages **opened, const bench_workload *workload, lvds_error *error);

/* Adds a timing. Fails unless the stage's output is the scalar tier's. */
int bench_time_stage(bench_stages *self, size_t index, lvds_isa isa, bench_timings *timings,
                     lvds_error *error);

void bench_stages_close(bench_stages *self);

#endif
