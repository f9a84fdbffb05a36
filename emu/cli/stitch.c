/* lvdsemu stitch: several passes with a few probes, joined into one recording. */
#include "emu/stitch/stitch.h"

#include <stdlib.h>

#include "emu/cli/input.h"
#include "emu/cli/terminal.h"
#include "lvds/doubt.h"
#include "lvds/util.h"

/* A pass alone may mislead the findings that come from the picture, but not these. */
static void warn_of_signal(const emu_pass *pass)
{
    static const char *const ids[] = {"inverted-pair", "bit-order",  "de-polarity", "undersampled",
                                      "closed-eye",    "noisy-lane", "lock-lost"};
    for (size_t i = 0; i < LVDS_COUNT(ids); i++) {
        const lvds_finding *finding = lvds_findings_find(&pass->report.findings, ids[i]);
        if (finding)
            cli_note("%s: %s: %s", pass->name, finding->id, finding->message);
    }
}

/* A pass is some of the link's lanes, so the layout and the panel do not describe it. */
static int read_pass(const cli_args *args, const cli_input *input, size_t index, emu_pass *pass,
                     lvds_error *error)
{
    cli_args one = *args;
    emu_decoder_options options = input->decoding;
    capture *source = NULL;
    one.operand = args->operands[index];
    options.link.layout = NULL;
    options.link.panel = NULL;
    if (options.link.mapping && lvds_map_find(options.link.mapping))
        options.link.mapping = NULL;
    int status = cli_input_open(&one, input, &source, error);
    if (status == 0)
        status = emu_pass_open(pass, &source->info, options, error);
    if (status == 0)
        status = cli_decode_all(pass->decoder, source, error);
    emu_pass_end(pass);
    warn_of_signal(pass);
    capture_close(&source);
    return status;
}

static void summarise(const emu_stitched *stitched)
{
    const emu_report *report = &stitched->report;
    const lvds_link *link = &report->detection.link;
    cli_note("stitched a still picture of %dx%d on a %s %s link", report->timing.hactive,
             report->timing.vactive, link->layout->name, link->map.name);
    bool whole = true;
    for (int i = 0; i < link->layout->port_count * link->map.lane_count; i++) {
        int port = i / link->map.lane_count, lane = i % link->map.lane_count;
        int channel = link->ports[port].lanes[lane].channel;
        if (channel >= 0)
            cli_note("port %d, lane %d: %s of %s", port, lane, stitched->sources[channel].channel,
                     stitched->sources[channel].pass);
        else
            cli_note("port %d, lane %d: still missing", port, lane);
        whole &= channel >= 0;
    }
    const lvds_finding *unprobed = lvds_findings_find(&report->findings, "unprobed-lane");
    if (unprobed)
        cli_note("%s: %s", unprobed->id, unprobed->message);
    else if (whole && link->map.depth == 6)
        cli_note("if the link has more than 18 bits, lane 3 is still missing");
    if (stitched->repeat.pass)
        cli_note("warning: %s of %s sends the same as %s of %s, so they were taken as one lane. If "
                 "they are two, give --layout or show a picture with more detail",
                 stitched->repeat.channel, stitched->repeat.pass, stitched->repeated.channel,
                 stitched->repeated.pass);
    lvds_doubt doubt = lvds_doubt_of(&report->detection.ambiguous, &report->findings);
    if (*doubt.guess)
        cli_note("warning: %s. Give --layout and --mapping, or show a photograph", doubt.guess);
}

/* Each pass has channels of its own, so a link file gives only what the other flags can. */
static int take_link_file(emu_link_options *link, lvds_error *error)
{
    const lvds_link *saved = &link->file->link;
    if (!link->mapping && (!lvds_map_is_standard(&saved->map) || lvds_link_ports_differ(saved)))
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "%s: its map is no standard one; give that to --mapping as a map file",
                         link->file_name);
    link->layout = link->layout ? link->layout : saved->layout->name;
    link->mapping = link->mapping ? link->mapping : saved->map.name;
    link->file = NULL;
    return 0;
}

static int stitch(const cli_args *args, emu_pass *passes, emu_stitched *stitched, lvds_error *error)
{
    const char *path = cli_value(args, "--output"), *format;
    lvds_form form;
    cli_input input;
    int status = cli_input_parse(args, &input, error);
    if (status < 0 || (status = capture_writer_format(path, NULL, &format, &form, error)) < 0)
        return status;
    if (strcmp(format, "lvds") != 0)
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "stitch writes a .lvds recording, since no other format can say that skew "
                         "was not measured");
    if (input.decoding.link.file)
        status = take_link_file(&input.decoding.link, error);
    cli_catch_interrupts();
    for (size_t i = 0; status == 0 && i < args->operand_count; i++)
        status = cli_unless_interrupted(read_pass(args, &input, i, &passes[i], error), error);
    capture_writer_options writing = {.threads = input.reading.threads, .isa = input.reading.isa};
    if (status == 0)
        status = emu_stitch(passes, (int)args->operand_count, &input.decoding, path, &writing,
                            stitched, error);
    if (status == 0)
        summarise(stitched);
    return status;
}

static int run_stitch(const cli_args *args, lvds_error *error)
{
    if (args->operand_count < 2 || !cli_has(args, "--output"))
        return lvds_fail(
            error, LVDS_ERR_USAGE,
            "stitch needs two or more passes and -o FILE.lvds, such as: lvdsemu stitch "
            "pass1.csv pass2.csv -o link.lvds");
    emu_pass *passes = calloc(args->operand_count, sizeof *passes);
    emu_stitched *stitched = calloc(1, sizeof *stitched);
    int status =
        passes && stitched ? stitch(args, passes, stitched, error) : lvds_fail_memory(error);
    for (size_t i = 0; passes && i < args->operand_count; i++)
        emu_pass_release(&passes[i]);
    free(passes);
    free(stitched);
    return status;
}

static const cli_option options[] = {{"--output", "FILE", "The .lvds recording to write", "-o"},
                                     {0}};
static const cli_option_group output_options = {"Output", options};

static const cli_option link_option_list[] = {
    {"--link", "FILE", "A link file, for its layout and map", NULL},
    {"--layout", "single|dual|split|quad|quad-interleaved", "How the ports share a line", NULL},
    {"--mapping", "MAP", "jeida-18, jeida-24, vesa-24, jeida-30, vesa-30, or a map file", NULL},
    {"--panel", "PANEL", "A built-in panel or a file, for its layout, map and height", NULL},
    {"--clock", "HZ", "The link clock, for files with no time base or a meaningless one", NULL},
    {0}};
static const cli_option_group link_options = {"The link (what is left out is detected)",
                                              link_option_list};

const cli_command cli_stitch_command = {
    .name = "stitch",
    .synopsis = "PASS PASS... -o FILE.lvds [OPTIONS]",
    .summary = "join captures of a few lanes each into one recording of the whole link",
    .description =
        "Each PASS is a capture of the same still picture, with the lane that carries DE and some "
        "of the others. Passes may start anywhere in the frame, and their channels may have the "
        "same names. stitch says which lanes are still missing, and refuses passes whose picture "
        "or timing differs. The recording has no skew, since none was measured between passes.",
    .operand = CLI_NEEDS_OPERANDS,
    .groups = {&output_options, &link_options, &cli_capture_options, &cli_machine_options},
    .examples = {{"A 24-bit link from four probes",
                  "lvdsemu stitch pass1.csv pass2.csv -o link.lvds"}},
    .run = run_stitch};
