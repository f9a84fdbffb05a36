/* The public decoder: the program's own pipeline, with a queue that turns its callbacks into frames
 * to be pulled. */
#include <math.h>
#include <stdlib.h>

#include "emu/library/push_buffer.h"
#include "emu/library/report.h"
#include "emu/library/settings.h"
#include "lvds/util.h"

typedef struct queued_frame {
    lvdsemu_frame shown; /* first, so that a kept frame can be freed */
    struct queued_frame *next;
    uint8_t pixels[];
} queued_frame;

struct lvdsemu_decoder {
    emu_settings settings;
    capture *source;         /* either this */
    emu_push_buffer *buffer; /* or this */
    emu_decoder_options options;
    emu_decoder *pipeline;
    double tick_s;
    queued_frame *oldest, *newest, *lent;
    size_t queued;
    bool finished;
    int failure; /* the first, which stays */
    lvds_error error;
    emu_public_report report;
    emu_report private_report; /* for our own use, while the caller may be holding `report` */
    lvds_doubt doubt;
    const char *warnings[2 + EMU_MAX_DOUBTS + 1];
};

static int linked(void *context, lvds_error *error)
{
    lvdsemu_decoder *self = context;
    (void)error;
    emu_decoder_report(self->pipeline, &self->private_report);
    self->tick_s = self->private_report.signal.tick_s;
    return 0;
}

static queued_frame *dequeue(lvdsemu_decoder *self)
{
    queued_frame *frame = self->oldest;
    if (frame) {
        self->oldest = frame->next;
        self->queued--;
    }
    return frame;
}

static int enqueue(void *context, const lvds_frame *frame, lvds_error *error)
{
    lvdsemu_decoder *self = context;
    if (self->queued && self->queued == self->settings.options.max_queued)
        free(dequeue(self));
    size_t area = (size_t)frame->width * (size_t)frame->height;
    queued_frame *copy = malloc(sizeof *copy + (frame->low_bits ? 4 : 3) * area);
    if (!copy)
        return lvds_fail_memory(error);
    copy->next = NULL;
    copy->shown = (lvdsemu_frame){
        .width = frame->width,
        .height = frame->height,
        .depth = frame->depth,
        .rgb = memcpy(copy->pixels, frame->rgb, 3 * area),
        .low_bits = frame->low_bits ? memcpy(copy->pixels + 3 * area, frame->low_bits, area) : NULL,
        .index = frame->index,
        .time_s = self->tick_s > 0 ? frame->start * self->tick_s : NAN,
        .complete = frame->complete,
        .damaged = frame->damaged};
    *(self->oldest ? &self->newest->next : &self->oldest) = copy;
    self->newest = copy;
    self->queued++;
    return 0;
}

static const capture_info *info_of(const lvdsemu_decoder *self)
{
    return self->source ? &self->source->info : emu_push_buffer_info(self->buffer);
}

static int start_pipeline(lvdsemu_decoder *self, lvds_error *error)
{
    const lvdsemu_options *given = &self->settings.options;
    self->options = (emu_decoder_options){.link = {.layout = given->layout,
                                                   .mapping = given->mapping,
                                                   .invert = given->invert,
                                                   .de_active = self->settings.de_active,
                                                   .file = self->settings.link.file,
                                                   .learns = self->settings.link.learns,
                                                   .learn = self->settings.link.learn,
                                                   .panel = self->settings.panel,
                                                   .clock_hz = given->clock_hz},
                                          .thorough = true,
                                          .eyes = given->eyes != 0,
                                          .hooks = {.linked = linked, .frame = enqueue, self}};
    for (int port = 0; port < LVDS_MAX_PORTS; port++)
        self->options.link.ports[port] = given->ports[0] || given->link || !self->buffer
                                             ? given->ports[port]
                                             : emu_push_buffer_port(self->buffer, port);
    return emu_decoder_open(&self->pipeline, info_of(self), &self->options, error);
}

/* The steps of opening that come before the input is attached, and those that come after. */
static int begin_opening(lvdsemu_decoder **decoder, const lvdsemu_options *options,
                         lvds_error *error)
{
    *decoder = calloc(1, sizeof **decoder);
    return *decoder ? emu_settings_take(&(*decoder)->settings, options, error)
                    : lvds_fail_memory(error);
}

static int end_opening(lvdsemu_decoder **decoder, int status, lvds_error *error, lvdsemu_error *out)
{
    if (status == 0)
        status = start_pipeline(*decoder, error);
    if (status != 0) {
        lvdsemu_close(*decoder);
        *decoder = NULL;
    }
    return emu_return_status(status, error, out);
}

int lvdsemu_open_capture(lvdsemu_decoder **decoder, const char *path,
                         const lvdsemu_options *options, lvdsemu_error *error)
{
    lvds_error cause;
    int status = begin_opening(decoder, options, &cause);
    if (status == 0) {
        const lvdsemu_options *given = &(*decoder)->settings.options;
        capture_options reading = {.format = given->format,
                                   .channels = given->channels,
                                   .rate_hz = given->rate_hz,
                                   .threads = given->threads};
        status = path ? capture_open(&(*decoder)->source, path, &reading, &cause)
                      : lvds_fail(&cause, LVDS_ERR_USAGE, "the capture's path is NULL");
    }
    return end_opening(decoder, status, &cause, error);
}

int lvdsemu_open_samples(lvdsemu_decoder **decoder, int channels, double rate_hz,
                         const lvdsemu_options *options, lvdsemu_error *error)
{
    lvds_error cause;
    int status = begin_opening(decoder, options, &cause);
    if (status == 0)
        status = emu_push_buffer_open_samples(&(*decoder)->buffer, channels, rate_hz, &cause);
    return end_opening(decoder, status, &cause, error);
}

int lvdsemu_open_words(lvdsemu_decoder **decoder, int ports, int lanes,
                       const lvdsemu_options *options, lvdsemu_error *error)
{
    lvds_error cause;
    int status = begin_opening(decoder, options, &cause);
    if (status == 0)
        status = emu_push_buffer_open_words(&(*decoder)->buffer, ports, lanes, &cause);
    return end_opening(decoder, status, &cause, error);
}

int lvdsemu_open_pins(lvdsemu_decoder **decoder, int ports, int lanes, double tick_s,
                      const lvdsemu_options *options, lvdsemu_error *error)
{
    lvds_error cause;
    int status = begin_opening(decoder, options, &cause);
    if (status == 0)
        status = emu_push_buffer_open_pins(&(*decoder)->buffer, ports, lanes, tick_s, &cause);
    return end_opening(decoder, status, &cause, error);
}

static int refuse(const char *why, lvdsemu_error *out)
{
    lvds_error cause;
    return emu_return_status(lvds_fail(&cause, LVDS_ERR_USAGE, "%s", why), &cause, out);
}

static void push_gathered(lvdsemu_decoder *self, bool last)
{
    lvds_block block = emu_push_buffer_take(self->buffer, last);
    int status =
        block.end > block.start ? emu_decoder_push(self->pipeline, &block, &self->error) : 0;
    self->failure = LVDS_MIN(status, 0);
}

int lvdsemu_push(lvdsemu_decoder *decoder, const void *data, size_t count, lvdsemu_error *error)
{
    if (!decoder->buffer || decoder->finished)
        return refuse(
            "only a decoder of samples, words or pins can be pushed to, until it is finished",
            error);
    const uint8_t *next = data;
    while (count && !decoder->failure) {
        int status = emu_push_buffer_add(decoder->buffer, &next, &count, &decoder->error);
        decoder->failure = LVDS_MIN(status, 0);
        if (status > 0)
            push_gathered(decoder, false);
    }
    return emu_return_status(decoder->failure, &decoder->error, error);
}

int lvdsemu_finish(lvdsemu_decoder *decoder, lvdsemu_error *error)
{
    if (!decoder->buffer)
        return refuse("a capture finishes by itself, once its frames have been taken", error);
    if (!decoder->finished && !decoder->failure)
        push_gathered(decoder, true);
    if (!decoder->finished && !decoder->failure)
        decoder->failure = emu_decoder_finish(decoder->pipeline, &decoder->error);
    decoder->finished = true;
    return emu_return_status(decoder->failure, &decoder->error, error);
}

int lvdsemu_next_frame(lvdsemu_decoder *decoder, const lvdsemu_frame **frame, lvdsemu_error *error)
{
    free(decoder->lent);
    while (decoder->source && !decoder->oldest && !decoder->finished) {
        int status = emu_decoder_step(decoder->pipeline, decoder->source, &decoder->error);
        decoder->finished = status <= 0;
        decoder->failure = LVDS_MIN(status, 0);
    }
    decoder->lent = dequeue(decoder);
    *frame = decoder->lent ? &decoder->lent->shown : NULL;
    return decoder->lent ? 1 : emu_return_status(decoder->failure, &decoder->error, error);
}

lvdsemu_frame *lvdsemu_keep_frame(lvdsemu_decoder *decoder)
{
    queued_frame *kept = decoder->lent;
    decoder->lent = NULL;
    return kept ? &kept->shown : NULL;
}

void lvdsemu_free_frame(lvdsemu_frame *frame)
{
    free(frame);
}

const lvdsemu_report *lvdsemu_measure(lvdsemu_decoder *decoder)
{
    bool known = emu_public_report_make(&decoder->report, decoder->pipeline);
    return known ? &decoder->report.shown : NULL;
}

int lvdsemu_save_link(lvdsemu_decoder *decoder, const char *path, lvdsemu_error *error)
{
    lvds_error cause;
    if (!path)
        return refuse("the link file's path is NULL", error);
    if (!emu_decoder_report(decoder->pipeline, &decoder->private_report))
        return emu_return_status(
            lvds_fail(&cause, LVDS_ERR_NO_LINK, "no link is known yet; take a frame first"), &cause,
            error);
    lvds_named_link named;
    emu_name_link(&decoder->private_report, &info_of(decoder)->signal, &named);
    return emu_return_status(emu_link_file_save(path, &named, &cause), &cause, error);
}

const char *const *lvdsemu_warnings(lvdsemu_decoder *decoder)
{
    const char **next = decoder->warnings;
    if (decoder->source && decoder->source->info.warning)
        *next++ = decoder->source->info.warning;
    if (decoder->settings.panel && *decoder->settings.panel->warning)
        *next++ = decoder->settings.panel->warning;
    const emu_report *report = &decoder->private_report;
    if (emu_decoder_report(decoder->pipeline, &decoder->private_report))
        decoder->doubt = lvds_doubt_of(&report->detection.ambiguous, &report->findings);
    emu_list_doubts(&decoder->doubt, next);
    return decoder->warnings;
}

void lvdsemu_close(lvdsemu_decoder *decoder)
{
    if (!decoder)
        return;
    while (decoder->oldest)
        free(dequeue(decoder));
    free(decoder->lent);
    emu_decoder_close(&decoder->pipeline);
    emu_push_buffer_close(&decoder->buffer);
    capture_close(&decoder->source);
    emu_settings_release(&decoder->settings);
    free(decoder);
}
