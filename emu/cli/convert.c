#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "capture/io/output.h"
#include "emu/cli/input.h"
#include "emu/cli/terminal.h"
#include "emu/record/excerpt.h"
#include "emu/record/recorder.h"
#include "lvds/receive/word_lanes.h"

/* Lines kept on either side of the frames cut out: enough to show the blanking under any skew. */
#define MARGIN_LINES 1.6
#define SAMPLES_PER_BIT 4.1
#define FINEST_SAMPLE_S 50e-12 /* no analyser is quicker, so finer times are not samples */

typedef struct conversion {
    const cli_args *args;
    const char *path;
    cli_input input;
    capture_writer_options writing;
    capture *source, *excerpt;
    emu_decoder *decoder;
    emu_recorder *recorder;
    emu_report report;
    lvds_detection whole;   /* the link as found in the whole capture */
    lvds_word_format words; /* with it */
    bool postponed;         /* the recording waits for a provisional link to be settled */
    bool decoded;           /* the link options were used */
    int64_t first_frame, last_frame, frames_seen;
    double from, to; /* the capture's ticks */
} conversion;

static int parse_frames(const char *text, conversion *self, lvds_error *error)
{
    char *end;
    self->first_frame = self->last_frame = strtoll(text, &end, 10);
    bool valid = end > text && self->first_frame >= 0;
    if (valid && *end == '-')
        self->last_frame = *++end ? strtoll(end, &end, 10) : INT64_MAX;
    if (valid && !*end && self->last_frame >= self->first_frame)
        return 0;
    return lvds_fail(error, LVDS_ERR_USAGE,
                     "--frames %s: give a frame's number or a range, such as 2, 0-9 or 5-", text);
}

static int note_frame(void *context, const lvds_frame *frame, lvds_error *error)
{
    conversion *self = context;
    if (!frame->complete || self->frames_seen++ < self->first_frame)
        return 0;
    emu_decoder_report(self->decoder, &self->report);
    const lvds_stat *line = &self->report.measurements.stats[LVDS_LINE_TICKS];
    double margin = MARGIN_LINES * (line->count ? lvds_stat_mean(line) : frame->end - frame->start);
    if (self->frames_seen == self->first_frame + 1)
        self->from = (frame->start - margin) * self->report.tick_scale;
    self->to = (frame->end + margin) * self->report.tick_scale;
    return self->frames_seen > self->last_frame ? lvds_fail(error, LVDS_ERR_ENOUGH, "found") : 0;
}

static int run_decoder(conversion *self, capture *source, emu_decoder_hooks hooks,
                       lvds_error *error)
{
    self->input.decoding.hooks = hooks;
    self->decoded = true;
    int status = emu_decoder_open(&self->decoder, &source->info, &self->input.decoding, error);
    if (status == 0)
        status = cli_decode_all(self->decoder, source, error);
    emu_decoder_close(&self->decoder);
    return status;
}

static int reopen(conversion *self, lvds_error *error)
{
    capture_close(&self->excerpt);
    capture_close(&self->source);
    return capture_open(&self->source, self->args->operand, &self->input.reading, error);
}

static bool can_reopen(const conversion *self)
{
    return self->source->info.seekable && strcmp(self->args->operand, "-") != 0;
}

/* --rate is the output's where timed edges become samples, and otherwise the input's. */
static int open_source(conversion *self, lvds_form form, lvds_error *error)
{
    capture_options *reading = &self->input.reading;
    if (form == LVDS_PLANES && !reading->format) {
        self->writing.rate_hz = reading->rate_hz;
        reading->rate_hz = 0;
    }
    int status = cli_input_open(self->args, &self->input, &self->source, error);
    if (status < 0 || self->writing.rate_hz == 0)
        return status;
    const lvds_signal *signal = &self->source->info.signal;
    if (signal->form == LVDS_EDGES && signal->tick_s > 0)
        return 0;
    reading->rate_hz = self->writing.rate_hz;
    self->writing.rate_hz = 0;
    return can_reopen(self)
               ? reopen(self, error)
               : lvds_fail(error, LVDS_ERR_USAGE, "on a pipe, --rate needs --format too");
}

static void keep_link(conversion *self)
{
    self->whole = self->report.detection;
    self->words = self->report.words;
    self->input.decoding.known = &self->whole;
    self->input.decoding.known_words = &self->words;
}

/* A first pass finds when the frames are. */
static int find_frames(conversion *self, lvds_error *error)
{
    if (!can_reopen(self))
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "--frames reads its input twice, so it needs a file");
    int status = run_decoder(self, self->source,
                             (emu_decoder_hooks){.frame = note_frame, .context = self}, error);
    if (status < 0 && self->frames_seen <= self->last_frame)
        return status;
    if (self->frames_seen <= self->first_frame)
        return lvds_fail(error, LVDS_ERR_INPUT,
                         "%s: there is no frame %" PRId64 "; it has %" PRId64 " complete",
                         self->source->info.name, self->first_frame, self->frames_seen);
    /* The excerpt alone might be detected as another link. */
    keep_link(self);
    return reopen(self, error);
}

static int open_excerpt(conversion *self, lvds_error *error)
{
    return emu_excerpt_open(&self->excerpt, self->source, (int64_t)floor(self->from),
                            (int64_t)ceil(self->to), cli_value(self->args, "--select"), error);
}

static int note_link(void *context, lvds_error *error)
{
    conversion *self = context;
    emu_decoder_report(self->decoder, &self->report);
    return lvds_fail(error, LVDS_ERR_ENOUGH, "found");
}

/* A simulator's edges have no sample rate of their own, so one is chosen to suit the link. */
static int choose_rate(conversion *self, lvds_error *error)
{
    const lvds_signal *signal = &self->source->info.signal;
    if (self->writing.rate_hz > 0 || signal->form != LVDS_EDGES || signal->tick_s == 0 ||
        signal->resolution_s >= FINEST_SAMPLE_S || !can_reopen(self))
        return 0;
    int status = run_decoder(self, self->source,
                             (emu_decoder_hooks){.linked = note_link, .context = self}, error);
    if (status == LVDS_ERR_MEMORY || status == LVDS_ERR_USAGE || status == LVDS_ERR_INTERRUPTED)
        return status;
    double bit_s = self->report.detection.period * self->report.signal.tick_s / LVDS_SLOTS;
    if (bit_s > 0) {
        double least = SAMPLES_PER_BIT / bit_s, unit = pow(10, floor(log10(least)));
        self->writing.rate_hz = ceil(least / unit) * unit;
        cli_note("sampling at %.0f Hz; --rate chooses another", self->writing.rate_hz);
    }
    return (status = reopen(self, error)) < 0 ? status : open_excerpt(self, error);
}

static int copy_signal(conversion *self, lvds_error *error)
{
    for (const cli_option *option = cli_link_options.options; !self->decoded && option->name;
         option++)
        cli_warn_unused(self->args, option->name, "the channels are copied as they are");
    return cli_write_capture(self->excerpt, self->path, self->writing, "converting", error);
}

/* A recording has one link throughout, so a file is read again once a provisional one is settled.
 */
static int prepare_recording(void *context, lvds_error *error)
{
    conversion *self = context;
    emu_decoder_report(self->decoder, &self->report);
    if (self->recorder)
        return emu_recorder_relink(self->recorder, &self->report, error);
    self->postponed |= self->report.provisional && can_reopen(self);
    return self->postponed && !self->report.provisional ? lvds_fail(error, LVDS_ERR_ENOUGH, "found")
                                                        : 0;
}

static int record_words(void *context, const lvds_words *words, lvds_error *error)
{
    conversion *self = context;
    int status = 0;
    if (self->postponed)
        return 0;
    if (!self->recorder && emu_decoder_report(self->decoder, &self->report))
        status =
            emu_recorder_open(&self->recorder, self->path, &self->report, &self->writing, error);
    return status < 0 ? status : emu_recorder_put(self->recorder, words, error);
}

static int record_all_words(conversion *self, lvds_error *error)
{
    emu_decoder_hooks hooks = {.linked = prepare_recording, .words = record_words, .context = self};
    self->input.decoding.look_ahead = true;
    int status = run_decoder(self, self->excerpt, hooks, error);
    if (!self->postponed || (status < 0 && status != LVDS_ERR_ENOUGH && status != LVDS_ERR_INPUT))
        return status;
    self->postponed = false;
    keep_link(self);
    if ((status = reopen(self, error)) < 0 || (status = open_excerpt(self, error)) < 0)
        return status;
    return run_decoder(self, self->excerpt, hooks, error);
}

static int record_link(conversion *self, lvds_error *error)
{
    int status = record_all_words(self, error);
    if (self->recorder && !self->report.measurements.packed && capture_output_is_kept(status))
        cli_note("recorded the link's lanes at one sample per bit; --samples would keep every "
                 "channel and its exact timing");
    if (self->recorder && self->writing.rate_hz > 0)
        cli_warn_unused(self->args, "--rate",
                        "the link is recorded at one sample per bit; add --samples to use it");
    if (self->recorder && !cli_has(self->args, "--frames"))
        cli_warn_unused(self->args, "--no-deskew", "a recording always keeps the skew");
    status = emu_recorder_close(&self->recorder, cli_unless_interrupted(status, error), error);
    if (status != LVDS_ERR_NO_LINK)
        return status;
    if (!can_reopen(self)) {
        lvds_append(error->message, sizeof error->message, "; --samples converts it as it is");
        return status;
    }
    cli_note("no link was found, so the channels are copied as they are");
    if ((status = reopen(self, error)) < 0 || (status = open_excerpt(self, error)) < 0)
        return status;
    return copy_signal(self, error);
}

/* A recording holds the link itself. So must any file made from an FPGA's words, since other
 * formats have no buses to carry them. */
static bool wants_link(const conversion *self, const char *format)
{
    const capture_info *info = &self->excerpt->info;
    bool words = info->signal.clocked && lvds_word_lane_count(&info->signal) >= 3;
    return (strcmp(format, "lvds") == 0 || words) && !cli_has(self->args, "--samples") &&
           !cli_has(self->args, "--select");
}

static int convert(conversion *self, lvds_error *error)
{
    const cli_args *args = self->args;
    const char *format, *frames = cli_value(args, "--frames");
    lvds_form form;
    self->writing = (capture_writer_options){.format = cli_value(args, "--output-format"),
                                             .threads = self->input.reading.threads,
                                             .isa = self->input.reading.isa};
    int status = capture_writer_format(self->path, self->writing.format, &format, &form, error);
    if (status < 0 || (frames && (status = parse_frames(frames, self, error)) < 0))
        return status;
    cli_catch_interrupts();
    if ((status = open_source(self, form, error)) < 0 ||
        (frames && (status = find_frames(self, error)) < 0) ||
        (status = open_excerpt(self, error)) < 0)
        return status;

    if (wants_link(self, format))
        return record_link(self, error);
    if (form == LVDS_PLANES && (status = choose_rate(self, error)) < 0)
        return status;
    return copy_signal(self, error);
}

static int run_convert(const cli_args *args, lvds_error *error)
{
    conversion self = {
        .args = args, .path = cli_value(args, "--output"), .from = -0x1p62, .to = 0x1p62};
    if (!self.path)
        return lvds_fail(error, LVDS_ERR_USAGE, "convert needs -o FILE, such as -o capture.lvds");
    int status = cli_input_parse(args, &self.input, error);
    if (status == 0)
        status = convert(&self, error);
    capture_close(&self.excerpt);
    capture_close(&self.source);
    cli_input_release(&self.input);
    return status;
}

static const cli_option options[] = {
    {"--output", "FILE",
     "The file to write: .lvds, .sr, .vcd, .csv or .bin, or - for standard output", "-o"},
    {"--output-format", "lvds|sr|vcd|csv|raw", "The format, where the name does not say", NULL},
    {"--frames", "A[-[B]]", "Only these complete frames, numbered from 0 as decode numbers them",
     NULL},
    {"--select", "A[,B...]", "Only these channels, in this order", NULL},
    {"--samples", NULL, "Copy the channels as they are, also into .lvds and from an FPGA's words",
     NULL},
    {0}};
static const cli_option_group output_options = {"Output", options};

const cli_command cli_convert_command = {
    .name = "convert",
    .synopsis = "INPUT -o FILE [OPTIONS]",
    .summary = "turn one capture format into another, or cut a capture down",
    .description =
        "Copies a capture into the format that FILE's extension names. A .lvds recording "
        "gets the link's lanes at one sample per bit with the link's description, which is "
        "small and the quickest to decode. Where timed edges become samples, --rate is the rate of "
        "the output; the default suits the link.",
    .operand = CLI_NEEDS_OPERAND,
    .groups = {&output_options, &cli_link_options, &cli_capture_options, &cli_machine_options},
    .examples = {{"Keep just the link", "lvdsemu convert capture.sr -o link.lvds"},
                 {"One frame of two channels, for GTKWave",
                  "lvdsemu convert capture.sr --frames 0 --select p0_clk,p0_d2 -o de.vcd"}},
    .run = run_convert};
