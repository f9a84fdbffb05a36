/* The benchmark on synthesised links. Rounds take the limit and every tier in turn, so that a noisy
 * moment falls on all alike. */
#include <stdio.h>

#include "bench/command/stages.h"
#include "bench/command/table.h"
#include "emu/cli/terminal.h"

enum { ROUNDS = 7, SLOW_ROUNDS = 2, QUICK_FRAMES = 3 };

static bench_work work_of(const bench_workload *workload)
{
    const emu_source_options *options = &workload->options;
    return (bench_work){workload->frame_words, LVDS_SLOTS * options->map.lane_count,
                        workload->frame_words / options->layout->port_count /
                            options->timing.clock_hz};
}

/* The scalar tier takes long, and varies little. */
static bool takes_part(lvds_isa only, lvds_isa isa, int round)
{
    return bench_includes(only, isa) && (isa != LVDS_ISA_SCALAR || round < SLOW_ROUNDS);
}

static int time_stages(bench_table *table, const bench_workload *workload, lvds_isa only,
                       int rounds, lvds_error *error)
{
    bench_stages *stages = NULL;
    int status = bench_stages_open(&stages, workload, error);
    for (size_t stage = 0; status == 0 && bench_stage_name(stage); stage++) {
        bench_row *row =
            bench_add_row(table, bench_stage_name(stage), work_of(workload), &table->copying);
        cli_progress(row->stage, -1);
        for (int round = 0; round < rounds; round++)
            for (lvds_isa isa = 0; status == 0 && isa < LVDS_ISA_COUNT; isa++)
                if (bench_includes(only, isa))
                    status = bench_time_stage(stages, stage, isa, &row->timings[isa], error);
    }
    bench_stages_close(stages);
    return status;
}

static int time_lanes(bench_table *table, const bench_workload *workload, lvds_isa only, int rounds,
                      lvds_error *error)
{
    bench_row *synthesis =
        bench_add_row(table, BENCH_SYNTHESIS, work_of(workload), &table->copying);
    bench_row *decoding = bench_add_row(table, BENCH_LANES, work_of(workload), &table->copying);
    int status = 0;
    for (int round = 0; status == 0 && round < rounds; round++) {
        cli_progress(decoding->stage, (double)round / rounds);
        status = bench_time_copying(workload, &table->copying, error);
        for (lvds_isa isa = 0; isa < LVDS_ISA_COUNT; isa++) {
            if (status == 0 && takes_part(only, isa, round))
                status = bench_time_decoding(workload, isa, &decoding->timings[isa], error);
            if (status == 0 && bench_includes(only, isa) && round < SLOW_ROUNDS)
                status = bench_time_synthesis(workload, isa, &synthesis->timings[isa], error);
        }
    }
    return status;
}

static int time_samples(bench_table *table, const bench_workload *workload, lvds_isa only,
                        int rounds, lvds_error *error)
{
    bench_row *row = bench_add_row(table, BENCH_SAMPLED, work_of(workload), &table->reading);
    int status = 0;
    for (int round = 0; status == 0 && round < rounds; round++) {
        cli_progress(row->stage, (double)round / rounds);
        bench_time_reading(workload, &table->reading);
        for (lvds_isa isa = 0; status == 0 && isa < LVDS_ISA_COUNT; isa++)
            if (takes_part(only, isa, round))
                status = bench_time_decoding(workload, isa, &row->timings[isa], error);
    }
    return status;
}

int bench_run_builtin(bench_table *table, lvds_isa only, bool quick, lvds_error *error)
{
    int rounds = quick ? 1 : ROUNDS, frames = quick ? QUICK_FRAMES : 0;
    bench_workload workload;
    int status = bench_workload_lanes(&workload, frames, error);
    snprintf(table->subject, sizeof table->subject,
             "One thread, one frame of the quad 2048x1536 panel out of %d in memory. \"" BENCH_LANES
             "\" takes packed lanes to an adjusted, dithered RGB24 frame. \"" BENCH_SAMPLED
             "\" is one 1024x768 port of raw samples, 4.13 to a bit.",
             (int)workload.options.frames);
    if (status == 0)
        status = time_stages(table, &workload, only, rounds, error);
    if (status == 0)
        status = time_lanes(table, &workload, only, rounds, error);
    bench_workload_release(&workload);
    if (status == 0)
        status = bench_workload_samples(&workload, frames, error);
    if (status == 0)
        status = time_samples(table, &workload, only, rounds, error);
    bench_workload_release(&workload);
    cli_progress_end();
    return status;
}
