/* The benchmark on a user's capture. Every tier must give the same frames. */
#include <stdio.h>
#include <stdlib.h>

#include "bench/command/table.h"
#include "emu/base/clock.h"
#include "emu/cli/terminal.h"
#include "lvds/util.h"

enum { READ, DETECT, DECODE, TOTAL, PARTS };

#define ENOUGH_SECONDS 10
#define COPY_SOURCE_BYTES ((size_t)128 << 20)
#define QUAD_PIXELS ((size_t)2048 * 1536)

static const char *const part_names[PARTS] = {"read and parse", "detect the link",
                                              "signal to frames", "in all"};

typedef struct file_run {
    double seconds[PARTS];
    int part; /* that the time since `mark` belongs to; PARTS for none */
    double mark;
    bool linked;
    uint64_t checksum;
    double pixels;
    emu_report report;
} file_run;

static void switch_to(file_run *run, int part)
{
    double now = emu_now();
    if (run->part != PARTS) {
        run->seconds[run->part] += now - run->mark;
        run->seconds[TOTAL] += now - run->mark;
    }
    run->part = part;
    run->mark = now;
}

static int note_block(void *context, const lvds_block *block, lvds_error *error)
{
    (void)block, (void)error;
    file_run *run = context;
    switch_to(run, run->linked ? DECODE : DETECT);
    return 0;
}

static int note_link(void *context, lvds_error *error)
{
    ((file_run *)context)->linked = true;
    return note_block(context, NULL, error);
}

static int note_frame(void *context, const lvds_frame *frame, lvds_error *error)
{
    file_run *run = context;
    size_t pixels = (size_t)frame->width * (size_t)frame->height;
    switch_to(run, PARTS);
    run->checksum = bench_checksum(run->checksum, frame->rgb, 3 * pixels);
    run->pixels += (double)pixels;
    return note_block(context, NULL, error);
}

static int run_once(const char *path, cli_input input, file_run *run, lvds_error *error)
{
    *run = (file_run){.part = READ, .mark = emu_now()};
    input.decoding.hooks = (emu_decoder_hooks){
        .block = note_block, .linked = note_link, .frame = note_frame, .context = run};
    capture *source = NULL;
    emu_decoder *decoder = NULL;
    int status = capture_open(&source, path, &input.reading, error);
    if (status == 0 && !source->info.seekable)
        status = lvds_fail(error, LVDS_ERR_USAGE,
                           "bench reads its input several times, so it needs a file");
    if (status == 0 &&
        (status = emu_decoder_open(&decoder, &source->info, &input.decoding, error)) == 0)
        while ((status = emu_decoder_step(decoder, source, error)) > 0)
            switch_to(run, READ);
    switch_to(run, PARTS);
    if (status == 0)
        emu_decoder_report(decoder, &run->report);
    emu_decoder_close(&decoder);
    capture_close(&source);
    return status;
}

/* The copy limit for `pixels`, from the rate on quad frames that are not in cache. */
static int time_copying(double pixels, bench_timings *timings, lvds_error *error)
{
    uint8_t *memory = lvds_alloc_padded(COPY_SOURCE_BYTES);
    int status = memory ? bench_time_copying(memory, COPY_SOURCE_BYTES, QUAD_PIXELS, timings, error)
                        : lvds_fail_memory(error);
    for (size_t i = 0; i < timings->count; i++)
        timings->seconds[i] *= pixels / QUAD_PIXELS;
    free(memory);
    return status;
}

static void add_rows(bench_table *table, const char *path, const cli_input *input,
                     const emu_report *report)
{
    const lvds_link *link = &report->detection.link;
    double clocks = (double)report->measurements.words, hz = report->timing.clock_hz;
    bench_work work = {clocks * link->layout->port_count, LVDS_SLOTS * link->map.lane_count,
                       hz > 0 ? clocks / hz : 0};
    for (int part = 0; part < PARTS; part++)
        bench_add_row(table, part_names[part], work, &table->copying);
    snprintf(table->subject, sizeof table->subject, "All of %s, a %s %s link, on %d thread%s.",
             path, link->layout->name, link->map.name, input->reading.threads,
             input->reading.threads == 1 ? "" : "s");
}

int bench_run_file(bench_table *table, const char *path, const cli_input *input, lvds_error *error)
{
    file_run run = {0};
    uint64_t checksum = 0;
    double began = emu_now();
    for (int round = 0; round < table->rounds && emu_now() - began < ENOUGH_SECONDS; round++) {
        for (lvds_isa isa = 0; isa < LVDS_ISA_COUNT; isa++) {
            if (!bench_includes(table, isa))
                continue;
            cli_progress(lvds_isa_name(isa), -1);
            cli_input tier = *input;
            tier.reading.isa = tier.decoding.isa = isa;
            int status = run_once(path, tier, &run, error);
            if (status < 0)
                return status;
            if (table->row_count == 0) {
                add_rows(table, path, input, &run.report);
                checksum = run.checksum;
            }
            if (run.checksum != checksum)
                return lvds_fail(error, LVDS_ERR_INPUT,
                                 "%s: %s gives other frames than the scalar tier", path,
                                 lvds_isa_name(isa));
            for (int part = 0; part < PARTS; part++)
                bench_add_time(&table->rows[part].timings[isa], run.seconds[part]);
        }
    }
    cli_progress_end();
    return time_copying(run.pixels, &table->copying, error);
}
