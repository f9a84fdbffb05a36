#include "emu/cli/input.h"

#include <sched.h>
#include <stdlib.h>

#include "emu/base/image_file.h"
#include "emu/cli/terminal.h"
#include "lvds/util.h"

/* More threads than this only add memory: decoding itself is one of them. */
#define DEFAULT_MOST_THREADS 8
#define DEFAULT_PANEL "itqx20h"

static const cli_option link_options[] = {
    {"--link", "FILE", "A link file, from info --save-link or the window; other flags override it",
     NULL},
    {"--port", "CLK,D0,D1,D2[,D3[,D4]]",
     "One port; repeat in pixel order. A channel is its name, an unambiguous tail of it, bus[3], "
     "or its index; none stands for a wire that was not probed. A 7-bit bus of words stands for a "
     "lane",
     NULL},
    {"--layout", "single|dual|split|quad|quad-interleaved", "How the ports share a line", NULL},
    {"--mapping", "MAP", "jeida-18, jeida-24, vesa-24, jeida-30, vesa-30, or a map file", NULL},
    {"--invert", "A[,B...]", "These channels, and no others, have P and N exchanged; or none",
     NULL},
    {"--de-active", "low|high", "The level of DE during a line", NULL},
    {"--learn", "FILE",
     "The source shows this PNG or PPM, or key: work the wiring out from it, bit by bit", NULL},
    {"--panel", "PANEL",
     "itxg77, n150x4, itsx93c, itqx20h, or a file: profile, EDID, device tree or modeline", NULL},
    {"--clock", "HZ", "The link clock, for files with no time base or a meaningless one", NULL},
    {"--no-deskew", NULL, "Frame every port by the first port's DE, so that skew shows", NULL},
    {0}};
const cli_option_group cli_link_options = {"The link (what is left out is detected)", link_options};

static const cli_option capture_option_list[] = {
    {"--format", "NAME", "raw for headerless samples; other formats are known by their content",
     NULL},
    {"--channels", "N", "How many channels raw samples have", NULL},
    {"--rate", "HZ", "The sample rate, written as 1e9, 1G or \"1 GHz\"", NULL},
    {0}};
const cli_option_group cli_capture_options = {"The capture", capture_option_list};

static const cli_option machine_options[] = {
    {"--isa", "scalar|avx2|avx512|neon", "The instruction set; the default is the best here", NULL},
    {"--threads", "N", "How many threads work; the default is one for each core, up to 8", NULL},
    {"--io", "uring|plain", "How files are read; the default is the quicker that is allowed", NULL},
    {0}};
const cli_option_group cli_machine_options = {"The machine", machine_options};

static int parse_link(const cli_args *args, cli_input *input, lvds_error *error)
{
    emu_link_options *link = &input->decoding.link;
    if (cli_value_at(args, "--port", LVDS_MAX_PORTS))
        return lvds_fail(error, LVDS_ERR_USAGE, "a link has at most %d ports", LVDS_MAX_PORTS);
    for (size_t p = 0; p < LVDS_MAX_PORTS; p++)
        link->ports[p] = cli_value_at(args, "--port", p);
    link->layout = cli_value(args, "--layout");
    link->mapping = cli_value(args, "--mapping");
    link->no_deskew = cli_has(args, "--no-deskew");
    for (size_t i = 0; cli_value_at(args, "--invert", i); i++) {
        lvds_append(input->inverted, sizeof input->inverted, "%s%s", i ? "," : "",
                    cli_value_at(args, "--invert", i));
        link->invert = input->inverted;
    }
    int layout, de_active = -1;
    int status = cli_choice(args, "--layout", &layout, error);
    if (status < 0 || (status = cli_choice(args, "--de-active", &de_active, error)) < 0 ||
        (status = cli_hz(args, "--clock", &link->clock_hz, error)) < 0)
        return status;
    link->de_active = (lvds_polarity)(de_active + 1);
    const char *panel = cli_value(args, "--panel");
    status = emu_panel_load(&input->panel, panel ? panel : DEFAULT_PANEL, error);
    if (status < 0 || !panel)
        return status;
    link->panel = &input->panel;
    if (*input->panel.warning)
        cli_note("warning: %s", input->panel.warning);
    return 0;
}

static int usable_cores(void)
{
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
}

static int parse_machine(const cli_args *args, cli_input *input, lvds_error *error)
{
    int cores = usable_cores(), isa = -1, io = -1;
    int64_t threads = LVDS_MIN(cores, DEFAULT_MOST_THREADS);
    int status = cli_integer(args, "--threads", 1, 64, &threads, error);
    if (status < 0 || (status = cli_choice(args, "--isa", &isa, error)) < 0 ||
        (status = cli_choice(args, "--io", &io, error)) < 0)
        return status;
    input->reading.threads = (int)threads;
    input->reading.io = (capture_io)(io + 1);
    input->reading.isa = input->decoding.isa = (lvds_isa)(isa + 1);
    if (!lvds_isa_available(input->reading.isa))
        return lvds_fail(error, LVDS_ERR_USAGE, "--isa %s: this processor lacks it; its best is %s",
                         cli_value(args, "--isa"), lvds_isa_name(lvds_isa_resolve(LVDS_ISA_BEST)));
    return 0;
}

static bool interrupted(void *context)
{
    (void)context;
    return cli_interrupted();
}

int cli_input_parse(const cli_args *args, cli_input *input, lvds_error *error)
{
    *input =
        (cli_input){.reading = {.format = cli_value(args, "--format"), .stopped = interrupted}};
    int64_t channels = 0;
    int status = cli_integer(args, "--channels", 1, INT32_MAX, &channels, error);
    input->reading.channels = (int)channels;
    if (status < 0 || (status = cli_hz(args, "--rate", &input->reading.rate_hz, error)) < 0 ||
        (status = parse_machine(args, input, error)) < 0 ||
        (status = parse_link(args, input, error)) < 0)
        return status;
    return emu_link_files_load(&input->files, cli_value(args, "--link"), cli_value(args, "--learn"),
                               &input->decoding.link, error);
}

void cli_input_release(cli_input *input)
{
    emu_link_files_release(&input->files);
}

int cli_input_open(const cli_args *args, const cli_input *input, capture **source,
                   lvds_error *error)
{
    int status = capture_open(source, args->operand, &input->reading, error);
    if (status == 0 && (*source)->info.warning)
        cli_note("warning: %s", (*source)->info.warning);
    if (status == 0 && strcmp((*source)->info.format, "raw") != 0)
        cli_warn_unused(args, "--channels", "only --format raw needs it");
    return status;
}

int cli_load_image(const char *path, lvds_frame **image, lvds_error *error)
{
    return emu_image_load(path, image, error);
}

int cli_decode_all(emu_decoder *decoder, capture *source, lvds_error *error)
{
    int status;
    while ((status = emu_decoder_step(decoder, source, error)) > 0 && !cli_interrupted())
        cli_progress("decoding", capture_progress(source));
    cli_progress_end();
    if (status <= 0)
        return status;
    status = emu_decoder_finish(decoder, error);
    return status == LVDS_ERR_OUTPUT ? status
                                     : lvds_fail(error, LVDS_ERR_INTERRUPTED, "interrupted");
}

int cli_write_capture(capture *source, const char *path, capture_writer_options options,
                      const char *activity, lvds_error *error)
{
    capture_writer *writer;
    lvds_block block;
    options.description = source->info.description;
    int status = capture_writer_open(&writer, path, &source->info.signal, &options, error);
    while (status >= 0 && !cli_interrupted() &&
           (status = capture_read(source, &block, error)) > 0) {
        status = capture_writer_put(writer, &block, error);
        cli_progress(activity, capture_progress(source));
    }
    cli_progress_end();
    return capture_writer_close(&writer, cli_unless_interrupted(status, error), error);
}
