/* lvdsemu info: what is in a capture. */
#include <stdio.h>
#include <stdlib.h>

#include "emu/cli/info_print.h"
#include "emu/cli/picture.h"
#include "emu/cli/skew_csv.h"
#include "emu/cli/terminal.h"
#include "emu/html/page.h"
#include "emu/panel/export.h"
#include "lvds/doubt.h"
#include "lvds/flags.h"
#include "lvds/util.h"

typedef struct gathering {
    cli_info info;
    emu_decoder *decoder;
    capture_output *csv;     /* or NULL */
    capture_output *html;    /* likewise */
    emu_page_frames *frames; /* for that */
} gathering;

static int take_block(void *context, const lvds_block *block, lvds_error *error)
{
    gathering *self = context;
    lvds_edge_counts_add(&self->info.edge_counts, block);
    (void)error;
    return 0;
}

static int take_frame(void *context, const lvds_frame *frame, lvds_error *error)
{
    gathering *self = context;
    if (self->frames && emu_page_frames_add(self->frames, frame, error) < 0)
        return LVDS_ERR_MEMORY;
    if (!self->csv)
        return 0;
    emu_decoder_report(self->decoder, &self->info.report);
    return cli_skew_csv_add(self->csv, frame, self->info.report.signal.tick_s, error);
}

static int print_export(const cli_args *args, const cli_input *input, const cli_info *info,
                        lvds_error *error)
{
    if (!info->linked)
        return lvds_fail(error, LVDS_ERR_NO_LINK, "%s", info->no_link.message);
    const emu_report *report = &info->report;
    char modeline[EMU_EXPORT_SIZE] = "", node[EMU_EXPORT_SIZE] = "";
    int status = 0;
    if (cli_has(args, "--modeline"))
        status = emu_export_modeline(&report->timing, &report->detection.link, modeline, error);
    if (status == 0 && cli_has(args, "--dts"))
        status = emu_export_dts(
            &report->timing, &report->detection.link,
            emu_panel_port_order(input->decoding.link.panel, report->detection.link.layout),
            input->decoding.link.panel, node, error);
    if (status == 0)
        printf("%s%s", modeline, node);
    return status;
}

/* Standard output can take only one thing. */
static int count_on_standard_output(const cli_args *args)
{
    static const char *const files[] = {"--skew-csv", "--save-link", "--html"};
    int count = 0;
    for (size_t i = 0; i < LVDS_COUNT(files); i++)
        count += cli_has(args, files[i]) && strcmp(cli_value(args, files[i]), "-") == 0;
    return count;
}

static int print(const cli_args *args, const cli_input *input, cli_info *info, lvds_error *error)
{
    int status = info->linked ? cli_info_describe_link(info, &input->decoding.link, error) : 0;
    if (status < 0)
        return status;
    if (cli_has(args, "--modeline") || cli_has(args, "--dts"))
        return print_export(args, input, info, error);
    if (cli_has(args, "--json"))
        return cli_info_print_json(info, error);
    if (count_on_standard_output(args) == 0)
        cli_info_print_text(info);
    return 0;
}

/* With these flags, a link is what was asked for. */
static int deliver_link(const cli_args *args, const cli_info *info, lvds_error *error)
{
    const char *path = cli_value(args, "--save-link");
    if (!info->linked && (path || cli_has(args, "--learn")))
        return lvds_fail(error, LVDS_ERR_NO_LINK, "%s", info->no_link.message);
    if (!path)
        return 0;
    const lvds_detection *detection = &info->report.detection;
    lvds_doubt doubt = lvds_doubt_of(&detection->ambiguous, &info->report.findings);
    if (*doubt.guess)
        cli_note("warning: %s, and so does the link file", doubt.guess);
    lvds_named_link named;
    emu_name_link(&info->report, &info->capture->signal, &named);
    return emu_link_file_save(path, &named, error);
}

/* It is opened before the capture is read, so that a wrong name costs no time. */
static int open_page(const cli_args *args, cli_input *input, gathering *self, lvds_error *error)
{
    const char *path = cli_value(args, "--html");
    bool prints = cli_has(args, "--json") || cli_has(args, "--modeline") || cli_has(args, "--dts");
    if (strcmp(path, "-") == 0 && (prints || count_on_standard_output(args) > 1))
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "--html - needs standard output to itself; give it a file's name");
    input->decoding.thorough = input->decoding.link.panel != NULL;
    self->frames = calloc(1, sizeof *self->frames);
    return self->frames ? capture_output_open(&self->html, path, error) : lvds_fail_memory(error);
}

/* `status`, with `error`, is how the reading ended; the result is as capture_output_close's. */
static int write_page(const cli_args *args, const cli_input *input, gathering *self, int status,
                      lvds_error *error)
{
    static const char *const repeated[] = {"--panel", "--i2c", "--i2c-from"};
    const cli_info *info = &self->info;
    char more_flags[EMU_FLAGS_SIZE / 2] = "";
    for (size_t i = 0; i < LVDS_COUNT(repeated); i++)
        if (cli_has(args, repeated[i]))
            lvds_append_flag(more_flags, sizeof more_flags, repeated[i],
                             cli_value(args, repeated[i]));
    emu_page page = {.file = info->capture,
                     .reading = &input->reading,
                     .given = &input->decoding.link,
                     .more_flags = more_flags,
                     .report = &info->report,
                     .panel = input->decoding.link.panel,
                     .no_link = info->linked ? NULL : info->no_link.message,
                     .cut_short = status < 0 && info->linked ? info->no_link.message : NULL,
                     .picture = self->frames->picture,
                     .skew = &self->frames->skew,
                     .edges = info->edge_counts.edges,
                     .duration_s = cli_info_duration_s(info)};
    int written = emu_page_write(&page, capture_output_sink(self->html), error);
    return capture_output_close(&self->html, written < 0 ? written : status, error);
}

/* After damage, what came before it is still reported. */
static int inspect(const cli_args *args, const cli_input *input, gathering *self, capture *source,
                   lvds_error *error)
{
    cli_info *info = &self->info;
    int status = cli_decode_all(self->decoder, source, error);
    info->linked = emu_decoder_report(self->decoder, &info->report);
    info->no_link = *error;
    if (status == LVDS_ERR_NO_LINK)
        status = 0;
    if (status == LVDS_ERR_USAGE || status == LVDS_ERR_MEMORY || status == LVDS_ERR_OUTPUT ||
        (status < 0 && !info->edge_counts.started))
        return status;
    status = capture_output_close(&self->csv, cli_unless_interrupted(status, error), error);
    if (self->html && capture_output_is_kept(status))
        status = write_page(args, input, self, status, error);
    int printed = status == LVDS_ERR_OUTPUT ? status : 0;
    if (printed == 0)
        printed = print(args, input, info, status < 0 ? NULL : error);
    if (printed == 0 && status != LVDS_ERR_INTERRUPTED)
        printed = deliver_link(args, info, status < 0 ? NULL : error);
    return status < 0 ? status : printed;
}

static int run_info(const cli_args *args, lvds_error *error)
{
    gathering self = {0};
    cli_input input;
    capture *source = NULL;
    int status = cli_input_parse(args, &input, error);
    cli_catch_interrupts();
    if (status < 0 || (status = cli_input_open(args, &input, &source, error)) < 0) {
        cli_input_release(&input);
        return status;
    }
    self.info.capture = &source->info;
    input.decoding.all_channels = input.decoding.eyes = input.decoding.sync_skew = true;
    input.decoding.hooks =
        (emu_decoder_hooks){.block = take_block, .frame = take_frame, .context = &self};
    status = lvds_edge_counts_init(&self.info.edge_counts, &source->info.signal, error);
    if (status == 0)
        status = cli_i2c_watch_open(&self.info.i2c, args, &input, &input.decoding.checks, error);
    if (status == 0 && cli_has(args, "--skew-csv"))
        status = cli_skew_csv_open(&self.csv, cli_value(args, "--skew-csv"), error);
    if (status == 0 && cli_has(args, "--html"))
        status = open_page(args, &input, &self, error);
    if (status == 0)
        status = emu_decoder_open(&self.decoder, &source->info, &input.decoding, error);
    if (status == 0)
        status = inspect(args, &input, &self, source, error);
    capture_output_discard(&self.csv);
    capture_output_discard(&self.html);
    free(self.frames ? self.frames->picture : NULL);
    free(self.frames);
    emu_decoder_close(&self.decoder);
    cli_i2c_watch_close(&self.info.i2c);
    lvds_edge_counts_release(&self.info.edge_counts);
    capture_close(&source);
    cli_input_release(&input);
    return status;
}

static const cli_option options[] = {
    {"--json", NULL, "Print JSON", NULL},
    {"--html", "FILE",
     "Also write the report as one page that stands alone, or - for standard output", NULL},
    {"--skew-csv", "FILE", "Also write each line's skew to this file, or - for standard output",
     NULL},
    {"--save-link", "FILE",
     "Also write the link to this file, for --link; or - for standard output", NULL},
    {"--modeline", NULL, "Print only the measured mode, as an X11 modeline", NULL},
    {"--dts", NULL, "Print only the measured mode, as a panel-lvds device-tree node", NULL},
    {0}};
static const cli_option_group output_options = {"Output", options};

const cli_command cli_info_command = {
    .name = "info",
    .synopsis = "INPUT [--json] [OPTIONS]",
    .summary = "say what is in a capture and on its link, and what is wrong",
    .description = "Reads all of INPUT and reports its channels, the link that it carries, the "
                   "measured timing and skew, and any faults, each with its evidence and remedy. A "
                   "readable capture gives status 0, with or without a link.",
    .operand = CLI_NEEDS_OPERAND,
    .groups = {&output_options, &cli_link_options, &cli_i2c_options, &cli_capture_options,
               &cli_machine_options},
    .examples = {{"What is this, and what is wrong with it?", "lvdsemu info capture.sr"},
                 {"For a script, with the skew of every line",
                  "lvdsemu info capture.sr --json --skew-csv skew.csv"},
                 {"A page to send, with the picture, the charts and the panel's checks",
                  "lvdsemu info capture.sr --panel n150x4 --html report.html"},
                 {"The measured mode, ready for a device tree", "lvdsemu info capture.sr --dts"},
                 {"Learn the wiring from the picture that the board shows, and keep it",
                  "lvdsemu info link.vcd --learn expected.png --save-link board.link"}},
    .run = run_info};
