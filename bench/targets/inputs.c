#include "bench/targets/inputs.h"

#include <unistd.h>

#include "bench/targets/process.h"
#include "bench/targets/scope_codes.h"
#include "emu/cli/picture.h"
#include "emu/cli/synth.h"
#include "emu/cli/terminal.h"
#include "lvds/util.h"

#define QUAD "itqx20h", "vesa-24"
#define XGA_24 "n150x4", "vesa-24"
#define XGA_18 "n150x4", "jeida-18"

static const bench_input shortest_quad = {"quad4.lvds", QUAD, 4, .shorter = NULL},
                         short_raw = {"xga6.bin", XGA_24, 6, .shorter = NULL},
                         short_sigrok = {"xga3.sr", XGA_18, 3, .shorter = NULL};

const bench_input bench_short_quad = {"quad20.lvds", QUAD, 20, .shorter = &shortest_quad},
                  bench_quad = {"quad100.lvds", QUAD, 100, .shorter = &bench_short_quad},
                  bench_raw = {"xga30.bin", XGA_24, 30, .shorter = &short_raw},
                  bench_sigrok = {"xga15.sr", XGA_18, 15, .shorter = &short_sigrok},
                  bench_vcd = {.path = "link.vcd"},
                  bench_volts = {"scope.bin", XGA_24, 1, .flags = "--volts --rate 2.5G"},
                  bench_words = {"scope16.isf", XGA_24, 1, .code_bytes = 2},
                  bench_bytes = {"scope8.isf", XGA_24, 1, .code_bytes = 1};

static int make_file(const bench_run *run, const bench_input *input, lvds_error *error)
{
    char command[256] = "lvdsemu synth --panel n150x4 --frames 3 -o IN";
    if (input->panel)
        snprintf(command, sizeof command,
                 "lvdsemu synth --panel %s --mapping %s --frames %d -o IN %s", input->panel,
                 input->mapping, input->frames, input->flags ? input->flags : "");
    else if (run->vcd && symlink(run->vcd, "link.vcd.xz") == 0)
        snprintf(command, sizeof command, "xz -df link.vcd.xz");
    cli_note("making %s", input->path);
    bench_process ignored = {0};
    int status = bench_run_process(run->program, command, input->path, &ignored, NULL, error);
    sync();
    return status == BENCH_NOT_INSTALLED
               ? lvds_fail(error, LVDS_ERR_INPUT, "not installed: %s", command)
               : status;
}

static int make_codes(const bench_run *run, const bench_input *input, lvds_error *error)
{
    int status = access(bench_volts.path, R_OK) == 0 ? 0 : make_file(run, &bench_volts, error);
    cli_note("making %s", input->path);
    if (status == 0)
        status = bench_write_codes(bench_volts.path, input->path, input->code_bytes, error);
    sync();
    return status;
}

int bench_make_input(const bench_run *run, const bench_input *input, lvds_error *error)
{
    int status = access(input->path, R_OK) == 0
                     ? 0
                     : (input->code_bytes ? make_codes : make_file)(run, input, error);
    if (status == 0 && input->shorter && access(input->shorter->path, R_OK) != 0)
        status = make_file(run, input->shorter, error);
    return status;
}

int bench_sum_sent(const bench_input *input, const char *white_point, uint64_t *sum,
                   lvds_error *error)
{
    static const cli_command flags = {.name = "bench",
                                      .groups = {&cli_link_options, &cli_picture_options}};
    const char *words[] = {"--panel",      input->panel,    "--mapping",
                           input->mapping, "--white-point", white_point};
    int count = (int)LVDS_COUNT(words) - (white_point ? 0 : 2);
    cli_args args;
    cli_input parsed;
    emu_source_options options;
    lvds_frame *image = NULL; /* stays so without --image */
    int status = cli_parse(&flags, count, (char **)words, &args, error);
    if (status < 0 || (status = cli_input_parse(&args, &parsed, error)) < 0 ||
        (status = cli_picture_parse(&args, &parsed, error)) < 0 ||
        (status = cli_synth_parse(&args, &parsed, &options, &image, error)) < 0)
        return status;
    options.frames = input->frames;
    *sum = 0;
    for (int index = 0; status == 0 && index < input->frames; index++)
        status = bench_sum_sent_frame(&options, &parsed.decoding.picture, index, sum, error);
    return status;
}
