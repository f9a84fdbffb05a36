#include "emu/view/decoder.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "emu/decode/link_file.h"
#include "emu/view/rewire.h"
#include "emu/view/summary.h"
#include "lvds/util.h"

#define CLEAR_CLOCKS 2 /* a pass starts so far into the blanking, clear of the frame before */

/* A changed or synthesised link is given up once both have passed without a frame. */
#define SILENT_FRAMES 4
#define SILENT_CLOCKS 1e5

/* One emu_decoder's part in a run. A run is a single pass, unless that learns something that it
 * needed from its start. */
typedef struct pass {
    emu_decoder *decoder;
    emu_decoder_options options;
    lvds_detection known;
    bool exact;          /* it started at an indexed frame, so its frames' indices are exact */
    int64_t first, last; /* the frames given; -1 until there is one */
    double last_end;     /* the tick at which the last ended, or else the pass began */
    double interval;     /* ticks between the last two */
    view_mark mark;      /* of the frame being decoded */
    bool silent;         /* too long has gone by without a frame */
    bool repeat, finished;
    int stop; /* why it was stopped, or 0 */
} pass;

struct view_decoder {
    const view_input *input;
    view_cancel cancel;
    window_settings settings;
    capture *source;
    bool piped;
    view_index index;

    bool linked;           /* the rest of this group is set */
    lvds_detection opened; /* before the user's changes */
    bool provisional;      /* a later picture may replace `opened` */
    int detections;
    lvds_word_format words;
    double tick_scale, tick_s;
    lvds_timing timing;     /* the fullest that any pass has measured */
    const emu_panel *panel; /* declared, or `likely`; or NULL */
    emu_panel likely;
    const char *likely_name;

    const view_run *run;
    int64_t corrected_first; /* the run's first index, if that was not as foreseen; else -1 */
    pass pass;
};

static emu_source_options source_options(const view_input *input, const window_faults *faults)
{
    emu_source_options options = input->source;
    if (faults->pattern < input->pattern_count)
        options.pattern = input->patterns[faults->pattern];
    options.skew_lr_clocks = faults->skew_lr_clocks;
    options.skew_eo_ns = faults->skew_eo_ns;
    options.jitter_ps = faults->jitter_ps;
    options.ber = faults->ber;
    return options;
}

static bool cancelled(void *context)
{
    view_decoder *self = context;
    if (self->cancel.requested(self->cancel.context))
        self->pass.stop = LVDS_ERR_INTERRUPTED;
    return self->pass.stop != 0;
}

int view_decoder_open(view_decoder **opened, const view_input *input,
                      const window_settings *settings, view_cancel cancel, lvds_error *error)
{
    view_decoder *self = *opened = malloc(sizeof *self);
    if (!self)
        return lvds_fail_memory(error);
    *self = (view_decoder){.input = input,
                           .cancel = cancel,
                           .settings = *settings,
                           .index = {.start = NAN, .end = NAN},
                           .tick_scale = 1,
                           .timing = lvds_timing_unknown(),
                           .panel = input->decoding.link.panel};
    emu_source_options options = source_options(input, &settings->faults);
    int status = input->path ? capture_open(&self->source, input->path, &input->reading, error)
                             : emu_source_open(&self->source, &options, error);
    if (status >= 0) {
        self->piped = !self->source->info.seekable;
        status = view_source_wrap(&self->source, (view_cancel){cancelled, self}, error);
    }
    if (status < 0)
        view_decoder_close(opened);
    return status;
}

/* The synthesiser picks the sample rate that its faults need, so ticks may change their length. */
static int reopen_synthesiser(view_decoder *self, const window_faults *faults, lvds_error *error)
{
    emu_source_options options = source_options(self->input, faults);
    capture **inner = view_source_inner(self->source);
    int status = emu_source_reopen(inner, &options, error);
    if (status < 0)
        return status;
    double factor = self->source->info.signal.tick_s / (*inner)->info.signal.tick_s;
    self->source->info = (*inner)->info;
    view_index_rescale(&self->index, factor);
    self->opened.period *= factor;
    self->tick_s /= factor;
    return 0;
}

/* All that was learnt of the capture came through the link, but for where it starts. */
static void forget_link(view_decoder *self)
{
    free(self->index.marks);
    self->index = (view_index){.start = self->index.start * self->tick_scale, .end = NAN};
    capture_select(self->source, NULL);
    self->linked = self->provisional = false;
    self->detections++;
    self->words.ticks = 0;
    self->tick_scale = 1;
    self->timing = lvds_timing_unknown();
    self->panel = self->input->decoding.link.panel;
}

int view_decoder_configure(view_decoder *self, const window_settings *settings, lvds_error *error)
{
    emu_decoder_close(&self->pass.decoder);
    if (view_is_rewired(&self->settings) && !self->piped &&
        !view_rewiring_equal(&self->settings.rewiring, &settings->rewiring))
        view_index_drop_unsure(&self->index);
    if (self->settings.rewiring.edition != settings->rewiring.edition)
        forget_link(self);
    bool resend =
        !self->input->path && !view_faults_equal(&self->settings.faults, &settings->faults);
    int status = resend ? reopen_synthesiser(self, &settings->faults, error) : 0;
    if (status == 0)
        self->settings = *settings;
    return status;
}

int view_decoder_seek(view_decoder *self, double tick, capture **source, lvds_error *error)
{
    self->pass.stop = 0;
    *source = self->source;
    /* Rounded down, but not for a mere error of scaling. */
    double place = floor(fmax(tick, self->index.start) * self->tick_scale + 1e-3);
    return capture_seek(self->source, (int64_t)place, error);
}

/* How long a link may go without a frame, in ticks; infinite for a file as it was opened. */
static double longest_silence(const view_decoder *self)
{
    const emu_source_options *sent = &self->input->source;
    if (!self->input->path) {
        double clocks =
            (double)sent->timing.htotal * sent->timing.vtotal / sent->layout->port_count;
        return fmax(SILENT_FRAMES * clocks, SILENT_CLOCKS) / sent->timing.clock_hz /
               self->source->info.signal.tick_s;
    }
    double period = view_index_period(&self->index);
    return period > 0 && view_is_rewired(&self->settings)
               ? fmax(SILENT_FRAMES * period, SILENT_CLOCKS * self->opened.period)
               : INFINITY;
}

static int on_block(void *context, const lvds_block *block, lvds_error *error)
{
    view_decoder *self = context;
    double now = (double)block->start / self->tick_scale;
    if (isnan(self->index.start))
        self->index.start = now;
    if (isnan(self->pass.last_end))
        self->pass.last_end = now;
    self->pass.silent = now - self->pass.last_end > longest_silence(self);
    if (self->pass.silent && self->linked)
        return lvds_fail(error, LVDS_ERR_NO_LINK, "no frames get through these faults");
    return 0;
}

static int repeat_pass(view_decoder *self, lvds_error *error)
{
    self->pass.repeat = true;
    return self->pass.stop = lvds_fail(error, LVDS_ERR_ENOUGH, "starting again");
}

static int on_linked(void *context, lvds_error *error)
{
    view_decoder *self = context;
    emu_report report;
    bool may_change =
        !self->linked || !self->pass.options.known || self->pass.options.known_provisional;
    if (!may_change || !emu_decoder_report(self->pass.decoder, &report))
        return 0;
    self->detections += report.detection.cost != self->opened.cost || !report.provisional;
    self->opened = self->pass.known = report.detection;
    self->words = report.words;
    /* The synthesiser says what it sends. */
    self->provisional = report.provisional && self->input->path;
    if (self->linked)
        return 0;
    self->linked = true;
    self->tick_scale = report.tick_scale;
    self->tick_s = report.signal.tick_s;
    self->index.start /= report.tick_scale;
    if (self->source->info.length_known)
        self->index.end = (double)self->source->info.end / report.tick_scale;
    self->pass.last_end = NAN;
    /* A link is always found without the user's changes, so that they can be undone; and a decoder
     * that was made to finish can go no further. */
    bool changed = self->settings.no_deskew || view_is_rewired(&self->settings);
    return changed || self->pass.silent ? repeat_pass(self, error) : 0;
}

static void on_frame_start(void *context, double time, render_settings *settings)
{
    (void)time;
    view_mark *mark = &((view_decoder *)context)->pass.mark;
    memcpy(mark->registers, settings->registers, sizeof mark->registers);
    memcpy(mark->dac, settings->dac, sizeof mark->dac);
    mark->dac_set = settings->dac_set;
}

/* Frames are counted from the first of a pass. That one, and all of a synthesiser's, whose faults
 * may lose some, are numbered by their time. */
static int64_t number_frame(view_decoder *self, const lvds_frame *frame)
{
    pass *p = &self->pass;
    int64_t index = p->last + 1;
    bool countable = p->last >= 0 || (p->options.first_index == 0 && !self->piped);
    if (!countable || !self->input->path)
        index = LVDS_MAX(view_index_place(&self->index, frame), index);
    p->mark.end = frame->end;
    if (p->exact && index == self->index.count)
        view_index_add(&self->index, &p->mark, !view_is_rewired(&self->settings));
    bool timed = p->last >= 0 && frame->complete;
    p->interval = timed ? frame->end - p->last_end : view_index_period(&self->index);
    p->first = p->last < 0 ? index : p->first;
    p->last_end = frame->end;
    return p->last = index;
}

static int on_frame(void *context, const lvds_frame *frame, lvds_error *error)
{
    view_decoder *self = context;
    /* A decoder whose reading was cancelled gives the frame that it had begun, as a partial one. */
    if (self->pass.stop)
        return 0;
    lvds_frame numbered = *frame;
    numbered.index = number_frame(self, frame);
    /* The dither moves with the decoder's own count, which must therefore be right. */
    if (numbered.index == self->pass.first && numbered.index != frame->index &&
        self->corrected_first < 0) {
        self->corrected_first = numbered.index;
        return repeat_pass(self, error);
    }
    double progress = capture_progress(self->source);
    if (!self->source->info.length_known && progress > 0)
        self->index.end = self->index.start + (frame->end - self->index.start) / progress;
    int status = self->pass.stop = self->run->frame(self->run->context, &numbered);
    return status < 0 ? lvds_fail(error, status, "stopped") : 0;
}

/* Chooses the frame to start with, and returns the tick at which the blanking before it begins. */
static double choose_start(view_decoder *self, emu_decoder_options *options)
{
    const view_index *index = &self->index;
    int64_t first = self->run->first;
    /* The LCD's response depends on the frame before; and an estimate may be a little late. */
    if (first > 0 && (options->picture.optics || first > index->count))
        first--;
    if (options->i2c)
        first = LVDS_MIN(first, LVDS_MAX(index->count - 1, 0));
    else if (view_index_period(index) <= 0)
        first = LVDS_MIN(first, index->count);
    self->pass.exact = first <= index->count;
    options->first_index = self->corrected_first >= 0 ? self->corrected_first : first;
    /* I2C traffic before the start is not seen again, so its outcome comes from the index. */
    if (options->i2c && first > 0) {
        const view_mark *mark = &index->marks[first];
        memcpy(options->picture.registers, mark->registers, sizeof mark->registers);
        memcpy(options->picture.dac, mark->dac, sizeof mark->dac);
        options->picture.dac_set = mark->dac_set;
    }
    return first ? view_index_end(index, first - 1) + CLEAR_CLOCKS * self->opened.period
                 : index->start;
}

static int start_pass(view_decoder *self, lvds_error *error)
{
    pass *p = &self->pass;
    emu_decoder_close(&p->decoder);
    *p = (pass){.options = self->input->decoding,
                .known = self->opened,
                .exact = true,
                .first = -1,
                .last = -1,
                .last_end = NAN};
    emu_decoder_options *options = &p->options;
    if (!view_registers_equal(&options->picture, &self->settings.picture))
        options->i2c = NULL;
    options->picture = self->settings.picture;
    if (self->settings.rewiring.edition)
        options->link = (emu_link_options){.file = &self->settings.rewiring.wired,
                                           .panel = options->link.panel,
                                           .clock_hz = options->link.clock_hz};
    options->link.no_deskew = self->linked && self->settings.no_deskew;
    options->thorough = options->eyes = self->run->thorough;
    options->checks.likely_panel = self->panel == &self->likely ? self->panel : NULL;
    options->hooks = (emu_decoder_hooks){.block = on_block,
                                         .linked = on_linked,
                                         .frame_starts = on_frame_start,
                                         .frame = on_frame,
                                         .context = self};
    double tick = self->index.start;
    if (self->linked) {
        if (self->timing.vactive > 0 && self->opened.timing.vactive <= 0)
            p->known.timing = self->timing;
        p->known.link = view_rewire(&self->opened.link, &self->settings.rewiring);
        options->known = &p->known;
        options->known_words = &self->words;
        options->known_provisional = self->provisional && !view_is_rewired(&self->settings);
        tick = choose_start(self, options);
    }
    capture *source = self->source;
    int status = isnan(tick) ? 0 : view_decoder_seek(self, tick, &source, error);
    return status < 0 ? status : emu_decoder_open(&p->decoder, &source->info, options, error);
}

static int run_pass(view_decoder *self, lvds_error *error)
{
    int status = start_pass(self, error);
    if (status < 0)
        return status;
    do
        status = emu_decoder_step(self->pass.decoder, self->source, error);
    while (status > 0 && (self->linked || !self->pass.silent));
    /* Detection would wait for ever for a synthesiser's link to appear. */
    return status > 0 ? emu_decoder_finish(self->pass.decoder, error) : status;
}

int view_decoder_run(view_decoder *self, const view_run *run, lvds_error *error)
{
    pass *p = &self->pass;
    self->run = run;
    self->corrected_first = -1;
    int status;
    do
        status = run_pass(self, error);
    while (p->repeat);
    if (p->stop)
        return p->stop == LVDS_ERR_MEMORY ? lvds_fail_memory(error) : p->stop;
    p->finished = status == 0 || status == LVDS_ERR_INPUT || status == LVDS_ERR_LIMIT;
    if (p->finished && p->last >= 0) {
        self->index.total = p->last + 1;
        self->index.end = p->last_end;
    } else if (p->finished && p->options.first_index == self->index.sure) {
        self->index.total = self->index.sure;
    }
    return status;
}

window_report *view_decoder_report(view_decoder *self)
{
    const pass *p = &self->pass;
    emu_report report;
    if (!emu_decoder_report(p->decoder, &report))
        return NULL;
    /* A pass of one frame cannot measure the frame's period, but an earlier pass may have. */
    bool whole = p->finished && (p->first < 0 ? p->options.first_index : p->first) == 0;
    if (!whole && report.timing.vtotal == LVDS_UNKNOWN && self->timing.vactive != LVDS_UNKNOWN)
        report.timing = self->timing;
    else if (!view_is_rewired(&self->settings))
        self->timing = report.timing;
    for (size_t i = 0; !self->panel && (self->likely_name = emu_panel_builtin(i)); i++)
        if (emu_panel_load(&self->likely, self->likely_name, NULL) == 0 &&
            emu_panel_fits(&self->likely, &self->opened.link, &self->timing))
            self->panel = &self->likely;
    window_report *summary =
        view_summarise(&report, &self->opened.link, &self->settings.rewiring, self->panel);
    if (!summary)
        return NULL;
    snprintf(summary->format, sizeof summary->format, "%s", self->source->info.format);
    emu_name_link(&report, &self->source->info.signal, &summary->named);
    summary->edition = self->settings.rewiring.edition;
    summary->panel.declared = self->panel != &self->likely;
    summary->first_frame = p->first;
    summary->last_frame = p->last;
    summary->whole = whole;
    summary->thorough = p->options.thorough;
    return summary;
}

void view_decoder_explain(const view_decoder *self, char *text, size_t size)
{
    emu_report report;
    if (!self->pass.decoder || emu_decoder_report(self->pass.decoder, &report))
        return;
    for (size_t i = 0; i < report.findings.count; i++)
        lvds_append(text, size, ". Finding %s: %s", report.findings.items[i].id,
                    report.findings.items[i].message);
}

int view_decoder_occurrences(const view_decoder *self, const lvds_finding *finding,
                             lvds_occurrence **list, size_t *count)
{
    return emu_decoder_occurrences(self->pass.decoder, finding, list, count, NULL);
}

void view_decoder_rest(view_decoder *self)
{
    emu_decoder_close(&self->pass.decoder);
}

bool view_decoder_whole_report(const view_decoder *self, emu_report *report)
{
    return self->pass.decoder && emu_decoder_report(self->pass.decoder, report);
}

view_info view_decoder_info(const view_decoder *self)
{
    const pass *p = &self->pass;
    double ticks = self->index.end - self->index.start;
    bool panel_missed = self->panel == &self->likely && !p->options.checks.likely_panel;
    return (view_info){.name = self->source->info.name,
                       .warning = self->source->info.warning,
                       .signal = &self->source->info.signal,
                       .start = self->index.start * self->tick_scale,
                       .tick_scale = self->tick_scale,
                       .period = self->opened.period,
                       .piped = self->piped,
                       .endless = !self->input->path && self->input->source.frames == 0,
                       .link = self->linked ? &p->known.link : NULL,
                       .words = self->words.ticks > 0 ? &self->words : NULL,
                       .panel = self->panel,
                       .panel_name = self->panel == &self->likely ? self->likely_name
                                                                  : self->input->panel_name,
                       .detections = self->detections,
                       .frame_count = self->index.total,
                       .indexed = self->index.count,
                       .clocks = ticks / self->opened.period,
                       .duration_s = self->tick_s > 0 ? ticks * self->tick_s : 0,
                       .has_frames = p->last >= 0,
                       .thorough = p->options.thorough && !panel_missed,
                       .interval_s = p->interval * self->tick_s};
}

int64_t view_decoder_frame_at(const view_decoder *self, double share)
{
    return view_index_frame_at(&self->index, share);
}

double view_decoder_share_of(const view_decoder *self, int64_t frame)
{
    return view_index_share_of(&self->index, frame);
}

int64_t view_decoder_frame_of(const view_decoder *self, double tick)
{
    return view_index_find(&self->index, tick / self->tick_scale);
}

view_index *view_decoder_copy_index(const view_decoder *self)
{
    return view_index_copy(&self->index);
}

void view_decoder_extend_index(view_decoder *self, const view_index *index)
{
    view_index_extend(&self->index, index, !view_is_rewired(&self->settings));
}

capture *view_decoder_source(view_decoder *self)
{
    return self->source;
}

void view_decoder_close(view_decoder **decoder)
{
    view_decoder *self = *decoder;
    if (!self)
        return;
    emu_decoder_close(&self->pass.decoder);
    capture_close(&self->source);
    free(self->index.marks);
    free(self);
    *decoder = NULL;
}
