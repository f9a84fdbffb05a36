#include "emu/view/deck.h"

#include <math.h>
#include <stdio.h>

#include "emu/view/rewire.h"
#include "emu/view/tape.h"
#include "lvds/util.h"

#define HISTORY_BYTES ((size_t)128 << 20)
#define CLEAR_CLOCKS 2 /* a run starts so far into the blanking, clear of the frame before */

/* A changed or synthesised link is given up once both have passed without a frame. */
#define SILENT_FRAMES 4
#define SILENT_CLOCKS 1e5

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

static bool stop_asked(void *context)
{
    view_deck *deck = context;
    deck->abandoned |= deck->stop.asked(deck->stop.context);
    return deck->abandoned;
}

int view_deck_open(view_deck *deck, const view_input *input, const window_settings *settings,
                   view_stop stop, lvds_error *error)
{
    *deck = (view_deck){.input = input,
                        .stop = stop,
                        .settings = *settings,
                        .timing = lvds_timing_unknown(),
                        .has_panel = input->decoding.link.panel != NULL,
                        .start = NAN,
                        .end = NAN};
    if (input->decoding.link.panel)
        deck->panel = *input->decoding.link.panel;
    emu_source_options options = source_options(input, &settings->faults);
    int status = input->path ? capture_open(&deck->source, input->path, &input->reading, error)
                             : emu_source_open(&deck->source, &options, error);
    if (status < 0)
        return status;
    deck->piped = !deck->source->info.seekable;
    if (deck->piped)
        status =
            view_history_wrap(&deck->source, HISTORY_BYTES, (view_stop){stop_asked, deck}, error);
    return status < 0 ? status
                      : view_tape_wrap(&deck->source, (view_stop){stop_asked, deck}, error);
}

bool view_deck_rewired(const view_deck *deck)
{
    return !view_rewiring_equal(&deck->settings.rewiring, &(window_rewiring){0});
}

bool view_deck_thorough(const view_deck *deck)
{
    return deck->options.thorough && (deck->checker || !deck->has_panel);
}

bool view_deck_endless(const view_deck *deck)
{
    return !deck->input->path && deck->input->source.frames == 0;
}

static void end_run(view_deck *deck)
{
    emu_decoder_close(&deck->decoder);
    emu_checker_close(&deck->checker);
}

/* The synthesiser picks the sample rate that its faults need, so ticks may change their length. */
static int reopen_synthesiser(view_deck *deck, const window_faults *faults, lvds_error *error)
{
    emu_source_options options = source_options(deck->input, faults);
    capture *source = view_tape_source(deck->source);
    double old_tick_s = source->info.signal.tick_s;
    int status = emu_source_reopen(&source, &options, error);
    if (status < 0)
        return status;
    view_tape_change(deck->source, source);
    double factor = old_tick_s / source->info.signal.tick_s;
    view_index_rescale(&deck->index, factor);
    deck->opened.period *= factor;
    deck->tick_s /= factor;
    deck->start *= factor;
    deck->end *= factor;
    return 0;
}

int view_deck_configure(view_deck *deck, const window_settings *settings, lvds_error *error)
{
    end_run(deck);
    /* A changed link may have framed the capture wrongly. */
    if (view_deck_rewired(deck) &&
        !view_rewiring_equal(&deck->settings.rewiring, &settings->rewiring) && !deck->piped) {
        deck->index.count = deck->sure_marks;
        deck->frame_count = 0;
    }
    if (!deck->input->path && !view_faults_equal(&deck->settings.faults, &settings->faults)) {
        int status = reopen_synthesiser(deck, &settings->faults, error);
        if (status < 0)
            return status;
    }
    deck->settings = *settings;
    return 0;
}

/* In a capture of words, the link's ticks are those of the serial signal that is made from it. */
static double link_ticks(const view_deck *deck, int64_t capture_ticks)
{
    return (double)capture_ticks * (deck->word_ticks > 0 ? LVDS_SLOTS / deck->word_ticks : 1);
}

int view_deck_seek(view_deck *deck, double tick, lvds_error *error)
{
    deck->abandoned = false;
    /* Rounded down, but not for a mere error of scaling. */
    double place = floor(fmax(tick, deck->start) / link_ticks(deck, 1) + 1e-3);
    return capture_seek(deck->source, (int64_t)place, error);
}

/* How long a link may go without a frame, in ticks; infinite for a file as it was opened. */
static double longest_silence(const view_deck *deck)
{
    const lvds_timing *sent = &deck->input->source.timing;
    if (!deck->input->path) {
        double clocks =
            (double)sent->htotal * sent->vtotal / deck->input->source.layout->port_count;
        return fmax(SILENT_FRAMES * clocks, SILENT_CLOCKS) / sent->clock_hz /
               deck->source->info.signal.tick_s;
    }
    double period = view_index_period(&deck->index);
    return period > 0 && view_deck_rewired(deck)
               ? fmax(SILENT_FRAMES * period, SILENT_CLOCKS * deck->opened.period)
               : INFINITY;
}

static int on_block(void *context, const lvds_block *block, lvds_error *error)
{
    view_deck *deck = context;
    if (isnan(deck->start))
        deck->start = (double)block->start;
    double now = link_ticks(deck, block->start);
    if (isnan(deck->heard))
        deck->heard = now;
    deck->silent = now - deck->heard > longest_silence(deck);
    if (deck->silent && deck->linked)
        return lvds_fail(error, LVDS_ERR_NO_LINK, "no frames get through these faults");
    return 0;
}

static void learn_link(view_deck *deck, const emu_report *report)
{
    const capture_info *info = &deck->source->info;
    const lvds_link *link = &report->detection.link;
    deck->linked = true;
    deck->opened = report->detection;
    deck->word_ticks = report->from_words ? report->word_ticks : 0;
    deck->tick_s = report->signal.tick_s;
    deck->start = link_ticks(deck, (int64_t)deck->start);
    if (info->length_known)
        deck->end = link_ticks(deck, info->end);
    for (int p = 0; p < link->layout->port_count; p++) {
        const lvds_port *port = &link->ports[p];
        for (int wire = 0; wire <= port->lane_count; wire++) {
            int channel = wire ? port->lanes[wire - 1].channel : port->clock;
            if (channel >= 0)
                snprintf(deck->names[p][wire], WINDOW_NAME_SIZE, "%s",
                         lvds_signal_short_name(&report->signal, (size_t)channel));
        }
    }
}

static int on_linked(void *context, lvds_error *error)
{
    view_deck *deck = context;
    emu_report report;
    if (!emu_decoder_report(deck->decoder, &report))
        return 0;
    if (deck->checker)
        emu_checker_link(deck->checker, &report);
    if (deck->linked)
        return 0;
    learn_link(deck, &report);
    /* The link is always learnt with deskew on, so that it can be switched on again; and a decoder
     * that was made to finish can go no further. */
    deck->again = deck->abandoned = deck->settings.no_deskew || deck->silent;
    deck->heard = NAN;
    return deck->abandoned ? lvds_fail(error, LVDS_ERR_INTERRUPTED, "stopped") : 0;
}

static void on_frame_start(void *context, double time, render_settings *settings)
{
    (void)time;
    view_mark *mark = &((view_deck *)context)->mark;
    memcpy(mark->registers, settings->registers, sizeof mark->registers);
    memcpy(mark->dac, settings->dac, sizeof mark->dac);
    mark->dac_set = settings->dac_set;
}

/* The tail of a frame lies so near its end that the index's least error would put it in the next.
 */
static int64_t place_frame(const view_index *index, const lvds_frame *frame)
{
    bool tail = !frame->complete && frame->lines[frame->height - 1].present;
    double period = view_index_period(index);
    return view_index_find(index, tail && period > 0 ? frame->end - period / 2
                                                     : (frame->start + frame->end) / 2);
}

static int64_t number_frame(view_deck *deck, const lvds_frame *frame)
{
    int64_t index = deck->last_given + 1;
    bool countable = deck->last_given >= 0 || (deck->from_start && !deck->piped);
    if (!countable || !deck->input->path)
        index = LVDS_MAX(place_frame(&deck->index, frame), index);
    if (deck->last_given < 0)
        deck->first_given = index;
    deck->last_given = index;
    deck->heard = deck->mark.end = frame->end;
    if (deck->anchored && index == deck->index.count) {
        bool sure = deck->sure_marks == index && !view_deck_rewired(deck);
        view_index_add(&deck->index, &deck->mark);
        if (sure)
            deck->sure_marks = deck->index.count;
    }
    return index;
}

/* Heavy faults raise DE in the blanking. Knowing what was sent, it shows only the real frames. */
static bool is_scrap(const view_deck *deck, const lvds_frame *frame)
{
    const lvds_timing *sent = &deck->input->source.timing;
    return !deck->input->path && !view_deck_rewired(deck) &&
           (2 * frame->height <= sent->vactive || 2 * frame->width <= sent->hactive);
}

static int on_frame(void *context, const lvds_frame *frame, lvds_error *error)
{
    view_deck *deck = context;
    /* A decoder whose input was stopped gives the frame that it had begun, as if it were cut. */
    if (deck->abandoned || is_scrap(deck, frame))
        return 0;
    bool first = deck->last_given < 0;
    lvds_frame numbered = *frame;
    numbered.index = number_frame(deck, frame);
    if (first && numbered.index != frame->index && deck->true_first < 0) {
        /* The dither moves with the decoder's own count, so it must start again with the right one.
         */
        deck->true_first = numbered.index;
        deck->again = deck->abandoned = true;
        return lvds_fail(error, LVDS_ERR_INTERRUPTED, "stopped");
    }
    double progress = capture_progress(deck->source);
    if (!deck->source->info.length_known && progress > 0)
        deck->end = deck->start + (frame->end - deck->start) / progress;
    int status = deck->run->frame(deck->run->context, &numbered);
    deck->abandoned = status < 0;
    if (status == LVDS_ERR_MEMORY)
        return lvds_fail_memory(error);
    return status < 0 ? lvds_fail(error, status, "stopped") : 0;
}

/* Returns the frame to start with; `*tick` is where the blanking before it begins. */
static int64_t choose_start(view_deck *deck, const emu_decoder_options *options, double *tick)
{
    const view_index *index = &deck->index;
    int64_t first = deck->run->first;
    /* The glass lags behind the frame before; and an estimate may be a little late. */
    if (first > 0 && (options->picture.optics || first > index->count))
        first--;
    if (options->i2c)
        first = LVDS_MIN(first, LVDS_MAX(index->count - 1, 0));
    else if (view_index_period(index) <= 0)
        first = LVDS_MIN(first, index->count);
    deck->from_start = first == 0;
    deck->anchored = first <= index->count;
    *tick =
        first ? view_index_end(index, first - 1) + CLEAR_CLOCKS * deck->opened.period : deck->start;
    return first;
}

/* Traffic before the run's start is not seen again, so its outcome comes from the index. */
static void restore_registers(const view_deck *deck, emu_decoder_options *options)
{
    if (!options->i2c || options->first_index == 0)
        return;
    const view_mark *mark = &deck->index.marks[options->first_index];
    memcpy(options->picture.registers, mark->registers, sizeof mark->registers);
    memcpy(options->picture.dac, mark->dac, sizeof mark->dac);
    options->picture.dac_set = mark->dac_set;
}

static int start_run(view_deck *deck, lvds_error *error)
{
    const capture_info *info = &deck->source->info;
    emu_decoder_options options = deck->input->decoding;
    if (!view_registers_equal(&options.picture, &deck->settings.picture))
        options.i2c = NULL;
    options.picture = deck->settings.picture;
    options.link.no_deskew = deck->linked && deck->settings.no_deskew;
    options.thorough = deck->run->thorough;
    options.hooks = (emu_decoder_hooks){.block = on_block,
                                        .linked = on_linked,
                                        .frame_starts = on_frame_start,
                                        .frame = on_frame,
                                        .context = deck};
    deck->from_start = deck->anchored = true;
    int status = 0;
    double tick = deck->start;
    if (deck->linked) {
        int origins[LVDS_MAX_PORTS];
        deck->known = deck->opened;
        if (deck->timing.vactive > 0 && deck->opened.timing.vactive <= 0)
            deck->known.timing = deck->timing;
        deck->known.link = view_rewire(&deck->opened.link, &deck->settings.rewiring, origins);
        options.known = &deck->known;
        options.known_word_ticks = deck->word_ticks;
        options.first_index = choose_start(deck, &options, &tick);
        restore_registers(deck, &options);
        if (deck->true_first >= 0)
            options.first_index = deck->true_first;
    }
    if (!isnan(deck->start) && (status = view_deck_seek(deck, tick, error)) < 0)
        return status;
    if (options.thorough && deck->has_panel) {
        if ((status = emu_checker_open(&deck->checker, &deck->panel, &info->signal, NULL, error)) <
            0)
            return status;
        options.observer = emu_checker_observer(deck->checker);
    }
    deck->options = options;
    return emu_decoder_open(&deck->decoder, info, &deck->options, error);
}

static int run_once(view_deck *deck, lvds_error *error)
{
    end_run(deck);
    deck->first_given = deck->last_given = -1;
    deck->again = deck->abandoned = deck->finished = deck->silent = false;
    deck->heard = NAN;
    int status = start_run(deck, error);
    if (status < 0)
        return status;
    do
        status = emu_decoder_step(deck->decoder, deck->source, error);
    while (status > 0 && (deck->linked || !deck->silent));
    /* Detection would wait for ever for a synthesiser's link to appear. */
    return status > 0 ? emu_decoder_finish(deck->decoder, error) : status;
}

int view_deck_run(view_deck *deck, const view_run *run, lvds_error *error)
{
    deck->run = run;
    deck->true_first = -1;
    int status;
    do
        status = run_once(deck, error);
    while (deck->again);
    if (deck->abandoned && status != LVDS_ERR_MEMORY)
        return LVDS_ERR_INTERRUPTED;
    deck->finished = status == 0 || status == LVDS_ERR_INPUT || status == LVDS_ERR_LIMIT;
    if (deck->finished && deck->last_given >= 0) {
        deck->frame_count = deck->last_given + 1;
        deck->end = deck->heard;
    } else if (deck->finished && deck->options.first_index == deck->sure_marks) {
        deck->frame_count = deck->sure_marks;
    }
    return status;
}

void view_deck_close(view_deck *deck)
{
    end_run(deck);
    capture_close(&deck->source);
    view_index_release(&deck->index);
}
