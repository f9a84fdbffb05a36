#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "emu/cli/frames.h"
#include "emu/cli/picture.h"
#include "emu/cli/terminal.h"
#include "lvds/doubt.h"
#include "lvds/util.h"

/* Partial frames wait in case no complete one comes. */
#define MOST_WAITING_FRAMES 1024
#define MOST_WAITING_PIXELS (16 << 20)

typedef struct decoding {
    emu_decoder *decoder;
    cli_frames output;
    bool with_partial;
    int64_t most_frames;
    bool enough;
    lvds_frame *waiting[MOST_WAITING_FRAMES];
    size_t waiting_count, waiting_pixels;
    int64_t partial_frames, damaged_frames;
    emu_report report;
    bool warned_of_guess, warned_of_bits;
} decoding;

static void forget_waiting(decoding *self)
{
    while (self->waiting_count)
        free(self->waiting[--self->waiting_count]);
}

/* Says what the report has that was not said before. */
static void warn_of_doubt(decoding *self)
{
    const lvds_findings *ambiguous = &self->report.detection.ambiguous;
    lvds_doubt doubt = lvds_doubt_of(ambiguous, &self->report.findings);
    if (doubt.guess[0] && !self->warned_of_guess) {
        cli_note("warning: %s", doubt.guess);
        for (size_t i = 0; i < ambiguous->count; i++)
            cli_note("ambiguous %s: %s", ambiguous->items[i].id, ambiguous->items[i].message);
        self->warned_of_guess = true;
    }
    if (doubt.bits[0] && !self->warned_of_bits) {
        cli_note("warning: %s", doubt.bits);
        self->warned_of_bits = true;
    }
}

static int write_frame(decoding *self, const lvds_frame *frame, lvds_error *error)
{
    /* Before any pixel, because a stream may never end and its reader may leave at any time. A
     * black screen is right under any guess, and the picture after it may settle the link. */
    bool black = (frame->rgb[0] | frame->rgb[1] | frame->rgb[2]) == 0;
    if ((self->output.written == 0 || self->report.provisional) &&
        emu_decoder_report(self->decoder, &self->report) && !(self->report.provisional && black))
        warn_of_doubt(self);
    self->damaged_frames += frame->complete && frame->damaged;
    int status = cli_frames_write(&self->output, frame, self->report.timing.refresh_hz, error);
    self->enough = self->output.written >= self->most_frames;
    return status;
}

static int keep_waiting(decoding *self, const lvds_frame *frame, lvds_error *error)
{
    if (self->waiting_count == MOST_WAITING_FRAMES || self->waiting_pixels > MOST_WAITING_PIXELS)
        return 0;
    self->waiting_pixels += (size_t)frame->width * (size_t)frame->height;
    if (!(self->waiting[self->waiting_count] = lvds_frame_copy(frame)))
        return lvds_fail_memory(error);
    self->waiting_count++;
    return 0;
}

static int take_frame(void *context, const lvds_frame *frame, lvds_error *error)
{
    decoding *self = context;
    self->partial_frames += !frame->complete;
    if (!frame->complete && !self->with_partial)
        return self->output.written ? 0 : keep_waiting(self, frame, error);
    forget_waiting(self);
    int status = write_frame(self, frame, error);
    return status == 0 && self->enough ? lvds_fail(error, LVDS_ERR_ENOUGH, "done") : status;
}

static int write_waiting(decoding *self, lvds_error *error)
{
    int status = 0;
    if (self->waiting_count)
        cli_note("the capture holds no complete frame, so these are its partial ones, with missing "
                 "pixels marked in purple");
    for (size_t i = 0; status == 0 && i < self->waiting_count && !self->enough; i++)
        status = write_frame(self, self->waiting[i], error);
    if (!self->enough && self->waiting_count && (int64_t)self->waiting_count < self->partial_frames)
        cli_note("there are more partial frames; --partial writes them all");
    return status;
}

static void summarise(const decoding *self)
{
    const emu_report *report = &self->report;
    char size[32] = "several sizes";
    if (self->output.size_changes == 0)
        snprintf(size, sizeof size, "%dx%d", self->output.width, self->output.height);
    cli_note("%" PRId64 " frame%s of %s from a %s %s link", self->output.written,
             self->output.written == 1 ? "" : "s", size, report->detection.link.layout->name,
             report->detection.link.map.name);
    if (self->damaged_frames)
        cli_note("%" PRId64 " of them lost pixels, which are marked in purple",
                 self->damaged_frames);
    if (self->output.skipped)
        cli_note("%" PRId64 " frames of another size were left out of the video",
                 self->output.skipped);
}

/* Findings come even without a picture, since they may say why there is none. */
static void conclude(decoding *self, int status)
{
    bool has_picture = emu_decoder_report(self->decoder, &self->report) && self->output.written > 0;
    if (has_picture)
        warn_of_doubt(self);
    if (status == LVDS_ERR_OUTPUT || status == LVDS_ERR_MEMORY)
        return;
    if (has_picture)
        summarise(self);
    const lvds_findings *findings = &self->report.findings;
    for (size_t i = 0; i < findings->count; i++)
        cli_note("%s: %s", findings->items[i].id, findings->items[i].message);
}

/* Whatever was decoded before any damage is still written. */
static int decode(decoding *self, capture *source, lvds_error *error)
{
    int status = cli_decode_all(self->decoder, source, error);
    if (status == LVDS_ERR_ENOUGH)
        status = 0;
    int written = capture_output_is_kept(status) ? write_waiting(self, error) : 0;
    status = cli_unless_interrupted(written < 0 ? written : status, error);
    status = cli_frames_close(&self->output, status, error);
    conclude(self, status);
    const lvds_link *link = &self->report.detection.link;
    if (status == 0 && link->layout && !lvds_link_has_de(link))
        return lvds_fail(error, LVDS_ERR_NO_LINK, "%s: no picture: the lane with DE was not probed",
                         source->info.name);
    if (status == 0 && self->output.written == 0)
        return lvds_fail(error, LVDS_ERR_NO_LINK,
                         "%s: no picture: the clock runs, but DE is never active; capture for "
                         "longer, or trigger on DE",
                         source->info.name);
    return status;
}

static int parse_output(const cli_args *args, decoding *self, lvds_error *error)
{
    int deep = 0;
    self->with_partial = cli_has(args, "--partial");
    self->most_frames = INT64_MAX;
    int status = cli_choice(args, "--depth", &deep, error);
    if (status < 0 ||
        (status = cli_integer(args, "--frames", 1, INT32_MAX, &self->most_frames, error)) < 0)
        return status;
    if (!cli_has(args, "--output"))
        return lvds_fail(error, LVDS_ERR_USAGE, "decode needs -o OUT, such as -o frame%%d.png");
    status = cli_frames_init(&self->output, cli_value(args, "--output"), deep ? 16 : 8, error);
    if (status < 0 || cli_frames_take_many(&self->output))
        return status;
    if (self->most_frames > 1)
        cli_warn_unused(args, "--frames",
                        "an image holds one frame; put %d in its name to number the images");
    self->most_frames = 1;
    return 0;
}

static void warn_of_unused_options(const cli_args *args, const render_settings *picture)
{
    if (!picture->optics && !cli_has(args, "--white-point"))
        cli_warn_unused(args, "--dac", "gamma and backlight show only with --optics");
    if (picture->panel_depth == 8 && picture->dither != RENDER_DITHER_NONE)
        cli_warn_unused(args, "--dither", "--panel-depth 8 keeps every bit");
}

static int run_decode(const cli_args *args, lvds_error *error)
{
    decoding self = {0};
    cli_input input;
    capture *source = NULL;
    int status = parse_output(args, &self, error);
    if (status < 0 || (status = cli_input_parse(args, &input, error)) < 0)
        return status;
    if ((status = cli_picture_parse(args, &input, error)) < 0) {
        cli_input_release(&input);
        return status;
    }
    input.decoding.hooks = (emu_decoder_hooks){.frame = take_frame, .context = &self};
    self.output.isa = input.reading.isa;
    self.output.threads = input.reading.threads;
    warn_of_unused_options(args, &input.decoding.picture);
    cli_catch_interrupts();
    status = cli_input_open(args, &input, &source, error);

    if (status == 0)
        status = emu_decoder_open(&self.decoder, &source->info, &input.decoding, error);
    if (status == 0)
        status = decode(&self, source, error);
    forget_waiting(&self);
    emu_decoder_close(&self.decoder);
    capture_close(&source);
    cli_input_release(&input);
    return status;
}

static const cli_option options[] = {
    {"--output", "FILE",
     "A .png or .ppm name, with %d or %04d for every frame or without for the first; a .y4m video; "
     "or .rgb or - for raw RGB24",
     "-o"},
    {"--partial", NULL, "Write partial frames too, with what is missing marked", NULL},
    {"--frames", "N", "Stop after this many frames", NULL},
    {"--depth", "8|16", "Bits per colour in the output; 16 keeps all of a ten-bit link", NULL},
    {0}};
static const cli_option_group output_options = {"Output", options};

const cli_command cli_decode_command = {
    .name = "decode",
    .synopsis = "INPUT -o OUT [OPTIONS]",
    .summary = "write a capture's frames to files",
    .description =
        "Writes every complete frame of INPUT, numbered from 0. INPUT is a file, a folder "
        "of per-channel files, or - for standard input. Pixels are the link's own, exactly, "
        "unless a picture option is given.",
    .operand = CLI_NEEDS_OPERAND,
    .groups = {&output_options, &cli_link_options, &cli_picture_options, &cli_capture_options,
               &cli_machine_options},
    .examples = {{"Every frame as a PNG", "lvdsemu decode capture.sr -o frame%04d.png"},
                 {"The first frame, with the link spelled out",
                  "lvdsemu decode capture.sr --mapping jeida-18 --port p0_clk,p0_d0,p0_d1,p0_d2 -o "
                  "first.png"},
                 {"A video, as a panel set to 6500 K would adjust it",
                  "lvdsemu decode capture.sr --white-point 6500 -o capture.y4m"}},
    .run = run_decode};
