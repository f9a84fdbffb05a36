/* The benchmark on synthesised links. Rounds take the limit and every tier in turn, so that a noisy
 * moment falls on all alike. */
#include <stdio.h>

#include "bench/command/table.h"
#include "emu/cli/synth.h"
#include "emu/cli/terminal.h"
#include "emu/synth/mode.h"
#include "lvds/util.h"
#include "render/picture/white.h"

/* The scalar tier and the synthesiser take long and vary little, so they get only SLOW_ROUNDS. */
enum { SLOW_ROUNDS = 2, QUICK_FRAMES = 3, WHITE_POINT_K = 6500 };

static bool is_timed(const bench_table *table, lvds_isa isa, int round)
{
    return bench_includes(table, isa) && (isa != LVDS_ISA_SCALAR || round < SLOW_ROUNDS);
}

/* Adds the rows for synthesising the lanes, and for decoding them with and without `picture`. */
static int time_lanes(bench_table *table, const bench_workload *lanes, lvds_error *error)
{
    const lvds_timing *mode = &lanes->options.timing;
    size_t pixels = (size_t)mode->hactive * (size_t)mode->vactive;
    bench_timings *limit = &table->copying;
    bench_row *synthesis = bench_add_row(table, BENCH_SYNTHESIS, lanes->work, limit),
              *plain_row = bench_add_row(table, BENCH_PLAIN_LANES, lanes->work, limit),
              *row = bench_add_row(table, BENCH_LANES, lanes->work, limit);
    bench_workload plain = *lanes; /* borrows its memory */
    plain.picture = (render_settings){0};
    int status = bench_workload_sum(&plain, error);
    for (int round = 0; status == 0 && round < table->rounds; round++) {
        cli_progress(row->stage, (double)round / table->rounds);
        status = bench_time_copying(lanes->memory, lanes->bytes, pixels, limit, error);
        for (lvds_isa isa = 0; status == 0 && isa < LVDS_ISA_COUNT; isa++) {
            if (!is_timed(table, isa, round))
                continue;
            status = bench_time_decoding(&plain, isa, &plain_row->timings[isa], error);
            if (status == 0)
                status = bench_time_decoding(lanes, isa, &row->timings[isa], error);
            if (status == 0 && round < SLOW_ROUNDS && !table->skip_stages)
                status = bench_time_synthesis(lanes, isa, &synthesis->timings[isa], error);
        }
    }
    return status;
}

static int time_samples(bench_table *table, const bench_workload *samples, lvds_error *error)
{
    bench_row *row = bench_add_row(table, BENCH_SAMPLED, samples->work, &table->reading);
    int status = 0;
    for (int round = 0; status == 0 && round < table->rounds; round++) {
        cli_progress(row->stage, (double)round / table->rounds);
        bench_time_reading(samples, &table->reading);
        for (lvds_isa isa = 0; status == 0 && isa < LVDS_ISA_COUNT; isa++)
            if (is_timed(table, isa, round))
                status = bench_time_decoding(samples, isa, &row->timings[isa], error);
    }
    return status;
}

/* The link and picture that the flags ask for; by default the ITQX20H, adjusted and dithered. */
static int choose_lanes(bench_workload *lanes, const cli_args *args, const cli_input *input,
                        lvds_error *error)
{
    lvds_frame *image = NULL; /* stays so: bench has no --image */
    *lanes = (bench_workload){.picture = input->decoding.picture};
    int status = cli_synth_parse(args, input, &lanes->options, &image, error);
    lanes->options.oversample = 1;
    lanes->options.frames = cli_has(args, "--quick") ? QUICK_FRAMES : 0;
    render_white white;
    if (status < 0 || cli_has(args, "--color-regs") || cli_has(args, "--white-point") ||
        (status = render_white_point(&lanes->picture.lcd, WHITE_POINT_K, &white, error)) < 0)
        return status;
    for (int half = 0; half < 2; half++)
        memcpy(lanes->picture.registers[half], white.registers, sizeof white.registers);
    return 0;
}

/* One port of the link that the flags ask for; by default a 24-bit N150X4. */
static int choose_samples(bench_workload *samples, const bench_workload *lanes,
                          const emu_link_options *link, lvds_error *error)
{
    emu_panel panel;
    int status = emu_panel_load(&panel, "n150x4", error);
    emu_source_options *port = &samples->options;
    const lvds_timing *mode = &lanes->options.timing;
    *port = lanes->options;
    port->oversample = EMU_USUAL_OVERSAMPLE;
    port->layout = panel.layout;
    port->timing = panel.timing;
    if (link->panel || link->layout || link->clock_hz > 0)
        port->timing =
            port->layout == lanes->options.layout
                ? *mode
                : emu_mode_for_size(port->layout, mode->hactive / lanes->options.layout->port_count,
                                    mode->vactive, mode->clock_hz);
    if (!link->panel && !link->mapping)
        port->map = *lvds_map_find("vesa-24");
    return status < 0 ? status : emu_mode_complete(&port->timing, port->layout, error);
}

int bench_run_builtin(bench_table *table, const cli_args *args, const cli_input *input,
                      lvds_error *error)
{
    bench_workload lanes, samples = {0};
    int status = choose_lanes(&lanes, args, input, error);
    if (status < 0 || (status = choose_samples(&samples, &lanes, &input->decoding.link, error)) < 0)
        return status;
    if (!table->skip_lanes && (status = bench_workload_fill(&lanes, error)) == 0 &&
        (table->skip_stages || (status = bench_time_stages(table, &lanes, error)) == 0))
        status = time_lanes(table, &lanes, error);
    const emu_source_options *link = &lanes.options, *port = &samples.options;
    snprintf(table->subject, sizeof table->subject,
             "One thread, one frame of a %s %dx%d %s link out of %d in memory. \"" BENCH_PLAIN_LANES
             "\" takes packed lanes to a frame of the link's own pixels, and \"" BENCH_LANES
             "\" to a colour-adjusted one. \"" BENCH_SAMPLED
             "\" is one %dx%d port of raw samples, %g to a bit.",
             link->layout->name, link->timing.hactive, link->timing.vactive, link->map.name,
             (int)link->frames, port->timing.hactive, port->timing.vactive, port->oversample);
    bench_workload_release(&lanes);
    if (status == 0 && !table->skip_samples && (status = bench_workload_fill(&samples, error)) == 0)
        status = time_samples(table, &samples, error);
    bench_workload_release(&samples);
    cli_progress_end();
    return status;
}
