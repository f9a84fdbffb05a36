/* The worker's thread. It takes the window's request, does the most urgent task and publishes the
 * results. A frame waits in the decoder's hook until it is due, so pausing and stepping forwards
 * need no seek. */
#include <stdio.h>
#include <stdlib.h>

#include "emu/base/clock.h"
#include "emu/view/channels.h"
#include "emu/view/playhead.h"
#include "emu/view/rewire.h"
#include "emu/view/shared.h"
#include "lvds/util.h"

#define SEEK_PATIENCE_S                                                                            \
    0.3 /* a drag lets a frame finish for this long before asking for another                      \
         */
#define REPORT_INTERVAL_S 0.25
#define SLOW_SEARCH_S                                                                              \
    1.0 /* after this long without a link, the Waves view need not wait for one                    \
         */
#define SUMMARY_INTERVAL_S 0.1
#define NEARBY_FRAMES 2   /* decoding on is quicker than a seek for a frame this near */
#define MEASURED_FRAMES 3 /* for a paused view */
#define SMALL_CLOCKS 1e6  /* a capture this short is measured whole, with no wait to be felt */

typedef enum task { IDLE, PLAY, READ_WAVEFORMS, MEASURE, READ_WAVES, SUMMARISE } task;

/* What the window's report covers. */
typedef struct coverage {
    bool current; /* it was made under the present settings */
    bool thorough, whole;
    int64_t words;
    size_t findings;
    int detections;
} coverage;

typedef struct worker {
    view_shared *shared;
    view_decoder *decoder;
    view_request request; /* as last taken; `share` stays until it can be turned into a frame */
    view_status status;   /* to be published */
    uint64_t serial;      /* of the last frame published */
    view_playhead head;
    window_settings applied; /* last offered to the decoder */
    bool lineless;           /* it stalled on a link that has no lines, but may have eyes */
    bool stalled;            /* nothing can be decoded until they change */
    coverage reported;
    double report_time;
    bool measured, waveforms_read, waves_read; /* for the present request */
    view_waves *waves;    /* NULL until the Waves view needs it, and after the link has changed */
    int waves_detections; /* which link it is for; -1 for none */
    int64_t centre_frame; /* last aimed at for the Waves view, or -1 */
    bool search_is_slow;
    bool channels_listed, words_listed; /* the latter from a link that was found in words */

    task task;
    double began;
    bool outdated;        /* the task no longer serves */
    int64_t next;         /* playing: the least frame that the run can still give */
    int64_t last_needed;  /* measuring: the frame to stop at */
    lvds_frame *previous; /* the last frame decoded, while the view needs that */
} worker;

/* Hands over the status and what `update` holds. */
static void publish(worker *self, view_update update)
{
    view_shared *shared = self->shared;
    window_playback *playback = &self->status.playback;
    if (self->decoder) {
        playback->frame_count = view_decoder_info(self->decoder).frame_count;
        playback->position = view_decoder_share_of(self->decoder, self->head.shown);
    }
    pthread_mutex_lock(&shared->lock);
    view_update unseen = view_update_move(&shared->update, &update);
    playback->skipped += unseen.frame && !shared->request.paused;
    shared->status = self->status;
    pthread_cond_broadcast(&shared->changed);
    pthread_mutex_unlock(&shared->lock);
    view_update_release(unseen);
    if (shared->options.wake)
        shared->options.wake(shared->options.context);
}

/* A `lasting` problem is the capture's, and gives the exit status. Any other goes with the next
 * frame. */
static void publish_problem(worker *self, const lvds_error *error, bool lasting)
{
    window_playback *playback = &self->status.playback;
    if (lasting)
        self->status.failure = *error;
    snprintf(playback->problem, sizeof playback->problem, "%s", error->message);
    if (lasting && playback->no_link)
        view_decoder_explain(self->decoder, playback->problem, sizeof playback->problem);
    publish(self, (view_update){0});
}

/* Says that what was asked for has been done. */
static void publish_answer(worker *self)
{
    if (self->status.answered == self->request.number)
        return;
    self->status.answered = self->request.number;
    publish(self, (view_update){0});
}

/* Each run measures afresh; its figures replace fuller ones only when they must. */
static bool replaces(const coverage *new, const coverage *old, bool thorough_needed)
{
    if (!old->current || new->detections != old->detections)
        return true;
    if (new->thorough != old->thorough && thorough_needed)
        return new->thorough;
    if (old->whole)
        return new->whole &&new->thorough && !old->thorough;
    return new->words >= old->words || new->findings > old->findings;
}

/* Adds a report to the update, unless the window's is better, or recent and none is `forced`. */
static int add_report(worker *self, view_update *update, bool forced)
{
    if (!forced && self->reported.current && emu_now() < self->report_time + REPORT_INTERVAL_S)
        return 0;
    window_report *report = view_decoder_report(self->decoder);
    if (!report)
        return LVDS_ERR_MEMORY;
    self->report_time = emu_now();
    coverage covered = {true,
                        view_decoder_info(self->decoder).thorough,
                        report->whole,
                        report->measurements.words,
                        report->findings.count,
                        view_decoder_info(self->decoder).detections};
    if (replaces(&covered, &self->reported, self->request.needs.thorough)) {
        self->reported = covered;
        update->report = report;
    } else {
        free(report);
    }
    return 0;
}

static int publish_report(worker *self, bool forced)
{
    view_update update = {0};
    int status = add_report(self, &update, forced);
    if (forced || update.report)
        publish(self, update);
    return status;
}

static int publish_frame(worker *self, const lvds_frame *frame)
{
    view_update update = {.frame = lvds_frame_copy(frame), .serial = ++self->serial};
    if (!update.frame || add_report(self, &update, self->request.paused) < 0) {
        free(update.frame);
        return LVDS_ERR_MEMORY;
    }
    if (self->previous && self->previous->index == frame->index - 1) {
        update.previous = self->previous;
        self->previous = NULL;
    }
    window_playback *playback = &self->status.playback;
    playback->no_link = false;
    playback->rate_hz = self->head.running ? self->head.rate_hz : 0;
    snprintf(playback->problem, sizeof playback->problem, "%s", self->status.failure.message);
    publish(self, update);
    return 0;
}

static void aim_at(worker *self, int64_t frame)
{
    view_info info = view_decoder_info(self->decoder);
    view_playhead_aim(&self->head, frame, &info);
    int64_t ahead = self->head.target - self->next;
    self->outdated |= self->task != PLAY || ahead < 0 || (ahead > NEARBY_FRAMES && !info.piped);
}

static void compare_needs(worker *self, const view_needs *old, const view_needs *new)
{
    if (!view_settings_equal(&new->settings, &old->settings) || new->previous > old->previous) {
        if (self->head.target < 0)
            aim_at(self, self->head.shown);
        self->outdated = true;
    }
    if (new->wire != old->wire || new->serial != old->serial || new->pixel.x != old->pixel.x ||
        new->pixel.y != old->pixel.y)
        self->waveforms_read = false;
    if (new->waves != old->waves ||
        !view_waves_requests_equal(&new->waves_request, &old->waves_request)) {
        self->waves_read = false;
        self->outdated |= self->task == READ_WAVES || self->task == SUMMARISE;
    }
    if (new->thorough > old->thorough)
        self->measured = false;
    self->outdated |= self->task == MEASURE && new->thorough != old->thorough;
}

/* A share becomes a frame once two frames have given the period; until then it decodes those. */
static void resolve_seek(worker *self)
{
    int64_t frame = view_decoder_frame_at(self->decoder, self->request.share);
    int64_t indexed = view_decoder_info(self->decoder).indexed;
    if (frame >= 0 || indexed >= 2)
        self->request.share = NAN;
    if (frame >= 0 || (indexed < 2 && self->head.target < 0))
        aim_at(self, frame >= 0 ? frame : indexed);
}

/* The waves come first, since a frame may take longer. */
static void follow_waves(worker *self)
{
    const view_needs *needs = &self->request.needs;
    if (!needs->centred)
        self->centre_frame = -1;
    if (!needs->centred || !self->waves_read || !self->request.paused || self->head.target >= 0)
        return;
    int64_t frame = view_decoder_frame_of(self->decoder, needs->centre);
    if (frame != self->centre_frame && frame != self->head.shown)
        aim_at(self, frame);
    self->centre_frame = frame;
}

/* Under the lock. The scan's index is left there until the settings that it is for are in force. */
static void take_index(worker *self)
{
    view_shared *shared = self->shared;
    if (!shared->scanned || !view_settings_equal(&self->applied, &shared->request.needs.settings))
        return;
    view_decoder_extend_index(self->decoder, shared->scanned);
    free(shared->scanned);
    shared->scanned = NULL;
}

static void list_channels(worker *self)
{
    view_info info = view_decoder_info(self->decoder);
    if (!self->request.needs.channels || self->words_listed ||
        (self->channels_listed && !info.words))
        return;
    self->channels_listed = true;
    self->words_listed = info.words;
    publish(self, (view_update){.channels = view_list_channels(info.signal, info.words)});
}

static void take_request(worker *self)
{
    view_shared *shared = self->shared;
    view_request old = self->request, *new = &self->request;
    pthread_mutex_lock(&shared->lock);
    *new = shared->request;
    shared->request.steps = 0;
    shared->request.share = NAN;
    shared->request.frame = -1;
    bool indexed = shared->scanned;
    take_index(self);
    pthread_mutex_unlock(&shared->lock);
    if (!self->decoder)
        return;
    compare_needs(self, &old.needs, &new->needs);
    self->head.running &= !new->paused;
    if (isnan(new->share))
        new->share = old.share;
    if (!isnan(new->share))
        resolve_seek(self);
    /* The run under way may have numbered its frames by an estimate. */
    if (new->frame >= 0) {
        aim_at(self, new->frame);
        self->outdated = true;
    }
    if (new->steps)
        aim_at(self, (self->head.target >= 0 ? self->head.target : self->head.shown) + new->steps);
    follow_waves(self);
    list_channels(self);
    if (indexed)
        publish(self, (view_update){0});
}

static void await_request(worker *self, double deadline)
{
    view_shared *shared = self->shared;
    publish_answer(self);
    pthread_mutex_lock(&shared->lock);
    if (shared->request.number == self->request.number)
        emu_wait_until(&shared->changed, &shared->lock, deadline);
    pthread_mutex_unlock(&shared->lock);
}

static bool is_small(const worker *self)
{
    view_info info = view_decoder_info(self->decoder);
    return !info.piped && self->shared->input.path && info.clocks < SMALL_CLOCKS;
}

static bool needs_thorough(const worker *self)
{
    const coverage *held = &self->reported;
    return view_decoder_info(self->decoder).link &&
           (self->request.needs.thorough || is_small(self)) &&
           !(held->current && held->thorough && held->whole);
}

static task task_for_waves(const worker *self)
{
    if (!self->request.needs.waves || !self->decoder)
        return IDLE;
    if (!self->waves_read)
        return READ_WAVES;
    return self->waves && view_waves_unfinished(self->waves) ? SUMMARISE : IDLE;
}

static task most_urgent_task(const worker *self)
{
    const view_needs *needs = &self->request.needs;
    task for_waves = task_for_waves(self);
    if (for_waves != IDLE && (self->stalled || self->search_is_slow))
        return for_waves;
    if (self->stalled)
        return self->lineless && needs->thorough && !self->measured ? MEASURE : IDLE;
    if (self->head.target >= 0)
        return PLAY;
    if (needs->wire && !self->waveforms_read && needs->serial == self->serial)
        return READ_WAVEFORMS;
    if (for_waves == READ_WAVES || (for_waves == SUMMARISE && self->request.paused))
        return for_waves;
    if (!self->request.paused)
        return PLAY;
    bool wanted = needs_thorough(self) || self->shared->options.still;
    return wanted && !self->measured && self->head.shown >= 0 ? MEASURE : IDLE;
}

/* Whether the task under way should give way, by the request last taken. */
static bool must_stop(const worker *self)
{
    if (atomic_load(&self->shared->quit) || self->outdated)
        return true;
    task urgent = most_urgent_task(self);
    if (urgent == READ_WAVES || urgent == SUMMARISE)
        return urgent != self->task && self->task != READ_WAVEFORMS;
    if (self->task == READ_WAVEFORMS || urgent == IDLE || self->head.target >= 0)
        return false;
    return urgent != self->task ||
           (urgent == PLAY && needs_thorough(self) && !view_decoder_info(self->decoder).thorough);
}

/* The decoder calls this between blocks. */
static bool poll_request(void *context)
{
    worker *self = context;
    if (!self->status.open) {
        self->status.open = true;
        publish(self, (view_update){0});
    }
    double taken = emu_now() - self->began;
    bool linked = view_decoder_info(self->decoder).link, playing = self->task == PLAY;
    bool slow = playing && taken > SLOW_SEARCH_S && !self->shared->options.still;
    self->search_is_slow = !linked && (self->search_is_slow || slow);
    bool patient = playing && self->head.target >= 0 && taken < SEEK_PATIENCE_S;
    if (self->search_is_slow || !playing || (linked && !patient))
        take_request(self);
    if (must_stop(self))
        return true;
    /* Decoding ahead of a pause, or waiting for a pipe, keeps nobody waiting. */
    if (self->task == PLAY && self->head.target < 0)
        publish_answer(self);
    return false;
}

/* Nothing more can be decoded as things are. */
static void stall(worker *self, int status, lvds_error *error)
{
    view_info info = self->decoder ? view_decoder_info(self->decoder) : (view_info){0};
    bool changed =
        view_is_rewired(&self->applied) || (!self->shared->input.path && self->head.shown >= 0);
    bool by_user = info.link && changed && (status == 0 || status == LVDS_ERR_NO_LINK);
    if (by_user)
        lvds_error_set(error, LVDS_ERR_NO_LINK,
                       "With these changes the link gives no frames; the picture is the last one "
                       "from before. Backspace undoes them");
    else if (status == 0)
        lvds_error_set(error, LVDS_ERR_NO_LINK, "%s: the link carries no line of pixels",
                       info.name);
    if (self->decoder && self->applied.rewiring.edition && error->status != LVDS_ERR_MEMORY) {
        by_user = self->status.open = true;
        error->status = LVDS_ERR_NO_LINK;
    }
    if (self->decoder && !info.has_frames && !changed && error->status == LVDS_ERR_NO_LINK)
        self->head.shown = -1;
    self->stalled = true;
    self->lineless = status == 0 && info.link && self->head.shown < 0 && !info.piped;
    self->waves_read = false;
    self->status.playback.no_link =
        self->status.open && self->head.shown < 0 && error->status == LVDS_ERR_NO_LINK;
    self->status.refused = !self->status.open;
    publish_problem(self, error, !by_user);
}

/* Runs the decoder, and tells the window of the capture's end or damage. Returns whether it got
 * there. */
static bool decode(worker *self, const view_run *run, int *status, lvds_error *error)
{
    *status = view_decoder_run(self->decoder, run, error);
    bool ended = *status == 0 || *status == LVDS_ERR_INPUT || *status == LVDS_ERR_LIMIT;
    bool reports = view_decoder_info(self->decoder).has_frames || (self->stalled && self->lineless);
    if (ended && reports && publish_report(self, true) < 0) {
        stall(self, lvds_fail_memory(error), error);
        return false;
    }
    if (ended && *status < 0)
        publish_problem(self, error, true);
    else if (!ended && *status != LVDS_ERR_INTERRUPTED && *status != LVDS_ERR_ENOUGH)
        stall(self, *status, error);
    return ended;
}

/* Holds the frame until it is to be shown or passed over. */
static int show_when_due(worker *self, const lvds_frame *frame)
{
    if (self->head.target < 0)
        take_request(self);
    for (; !must_stop(self); take_request(self)) {
        view_info info = view_decoder_info(self->decoder);
        double due = view_playhead_due(&self->head, frame, self->request.paused, &info);
        if (isnan(due))
            return 0;
        if (emu_now() >= due) {
            view_playhead_show(&self->head, frame, self->request.paused, due, emu_now());
            return publish_frame(self, frame);
        }
        await_request(self, due);
    }
    return LVDS_ERR_INTERRUPTED;
}

static int play_frame(void *context, const lvds_frame *frame)
{
    worker *self = context;
    self->next = frame->index;
    int status = show_when_due(self, frame);
    self->next++;
    free(self->previous);
    self->previous = status == 0 && self->request.needs.previous ? lvds_frame_copy(frame) : NULL;
    return status;
}

static void loop_or_pause(worker *self, const view_info *info)
{
    if (view_playhead_loop(&self->head, info))
        return;
    pthread_mutex_lock(&self->shared->lock);
    self->shared->request.paused = true;
    pthread_mutex_unlock(&self->shared->lock);
    publish(self, (view_update){0});
}

static void play(worker *self)
{
    view_playhead *head = &self->head;
    view_info info = view_decoder_info(self->decoder);
    self->next = head->target >= 0 ? head->target : head->resume;
    if (head->target < 0 && info.frame_count && self->next >= info.frame_count) {
        loop_or_pause(self, &info);
        return;
    }
    view_run run = {LVDS_MAX(self->next - self->request.needs.previous, 0), needs_thorough(self),
                    play_frame, self};
    lvds_error error;
    int status;
    bool ended = decode(self, &run, &status, &error);
    free(self->previous);
    self->previous = NULL;
    if (!ended)
        return;
    info = view_decoder_info(self->decoder);
    if (head->target >= 0 ? !view_playhead_retreat(head, &info) : !info.has_frames && !run.first)
        stall(self, status, &error);
    else if (head->target < 0 && !self->request.paused)
        loop_or_pause(self, &info);
}

static int measure_frame(void *context, const lvds_frame *frame)
{
    worker *self = context;
    bool last = frame->index >= self->last_needed;
    int status = publish_report(self, last);
    return status == 0 && last ? LVDS_ERR_ENOUGH : status;
}

/* Measures a few frames about the one that is shown, or all where that is cheap or asked for. */
static void measure(worker *self)
{
    view_info info = view_decoder_info(self->decoder);
    bool still = self->shared->options.still;
    bool whole =
        is_small(self) || self->stalled || (still && self->request.needs.thorough && !info.endless);
    view_run run = {whole ? 0 : LVDS_MAX(self->head.shown - 1, 0), needs_thorough(self),
                    measure_frame, self};
    self->last_needed = whole                  ? INT64_MAX
                        : info.piped && !still ? self->head.shown
                                               : run.first + MEASURED_FRAMES - 1;
    lvds_error error;
    int status;
    bool done = decode(self, &run, &status, &error) || status == LVDS_ERR_ENOUGH;
    /* A panel that was found to fit only during the run has yet to be checked. */
    self->measured = done && view_decoder_info(self->decoder).thorough == run.thorough;
}

static void read_waveforms(worker *self)
{
    view_pixel pixel = self->request.needs.pixel;
    window_wire *wire = malloc(sizeof *wire);
    self->waveforms_read = true;
    if (!wire) {
        publish_problem(self, &(lvds_error){LVDS_ERR_MEMORY, "out of memory"}, false);
    } else if (view_read_waveforms(self->decoder, &pixel, self->shared->input.decoding.isa, wire) ==
               0) {
        publish(self, (view_update){.wire = wire});
    } else {
        free(wire);
        self->waveforms_read = false;
    }
}

static int open_waves(worker *self, lvds_error *error)
{
    view_info info = view_decoder_info(self->decoder);
    int detections = info.link ? info.detections : -1;
    if (self->waves && detections == self->waves_detections)
        return 0;
    view_waves_close(&self->waves);
    self->waves_detections = detections;
    int status =
        view_waves_open(&self->waves, self->decoder, self->shared->input.decoding.isa, error);
    if (status < 0)
        view_waves_close(&self->waves);
    return status;
}

static void read_waves(worker *self)
{
    view_waves_request request = self->request.needs.waves_request;
    view_update update = {0};
    lvds_error error;
    int status = open_waves(self, &error);
    if (status == 0)
        status = view_waves_read(self->waves, &request, &update.waves, &error);
    self->waves_read = status != LVDS_ERR_INTERRUPTED;
    if (status == 0)
        publish(self, update);
    else if (self->waves_read)
        publish_problem(self, &error, false);
}

/* The waves are read again as the overview grows, if they come from it; and when it is finished,
 * since that gives the capture's length. */
static void summarise(worker *self)
{
    lvds_error error;
    int status = 0;
    for (bool resume = false; status == 0 && view_waves_unfinished(self->waves); resume = true) {
        status = view_waves_summarise(self->waves, resume, emu_now() + SUMMARY_INTERVAL_S, &error);
        const view_waves_request *request = &self->request.needs.waves_request;
        view_update update = {0};
        if (status == 0 && view_waves_unfinished(self->waves) &&
            view_waves_is_coarse(self->waves, request) &&
            view_waves_read(self->waves, request, &update.waves, &error) == 0)
            publish(self, update);
    }
    self->waves_read &= view_waves_unfinished(self->waves);
    if (status < 0 && status != LVDS_ERR_INTERRUPTED)
        publish_problem(self, &error, false);
}

static void idle(worker *self)
{
    await_request(self, INFINITY);
}

static void open_decoder(worker *self)
{
    lvds_error error;
    self->applied = self->request.needs.settings;
    int status = view_decoder_open(&self->decoder, &self->shared->input, &self->applied,
                                   (view_cancel){poll_request, self}, &error);
    if (status < 0) {
        stall(self, status, &error);
        return;
    }
    view_info info = view_decoder_info(self->decoder);
    window_playback *playback = &self->status.playback;
    playback->endless = info.endless || info.piped;
    snprintf(playback->warning, sizeof playback->warning, "%s", info.warning ? info.warning : "");
}

/* Under another wiring, what was known of the link and its frames no longer holds. */
static void start_afresh(worker *self)
{
    if (self->status.failure.status == LVDS_ERR_NO_LINK)
        self->status.failure = (lvds_error){0};
    self->status.playback.no_link = false;
    self->head.first_complete = self->head.last_complete = -1;
    self->head.skip_partial = true;
}

static void apply_settings(worker *self)
{
    if (!self->decoder || view_settings_equal(&self->applied, &self->request.needs.settings))
        return;
    const window_settings *settings = &self->request.needs.settings;
    if (!view_rewiring_equal(&self->applied.rewiring, &settings->rewiring) ||
        !view_faults_equal(&self->applied.faults, &settings->faults))
        view_waves_close(&self->waves);
    if (self->applied.rewiring.edition != settings->rewiring.edition)
        start_afresh(self);
    self->applied = *settings;
    self->reported.current = self->measured = self->waves_read = self->lineless = false;
    lvds_error error;
    self->stalled = view_decoder_configure(self->decoder, &self->applied, &error) < 0;
    if (self->stalled)
        publish_problem(self, &error, false);
}

void *view_worker_run(void *context)
{
    static void (*const tasks[])(worker *) = {[IDLE] = idle,
                                              [PLAY] = play,
                                              [READ_WAVEFORMS] = read_waveforms,
                                              [MEASURE] = measure,
                                              [READ_WAVES] = read_waves,
                                              [SUMMARISE] = summarise};
    view_shared *shared = context;
    worker self = {.shared = shared, .head = view_playhead_start(shared->options.frame)};
    pthread_mutex_lock(&shared->lock);
    self.request = shared->request;
    self.status = shared->status;
    pthread_mutex_unlock(&shared->lock);
    open_decoder(&self);
    for (take_request(&self); !atomic_load(&shared->quit); take_request(&self)) {
        apply_settings(&self);
        self.task = most_urgent_task(&self);
        self.outdated = false;
        self.began = emu_now();
        tasks[self.task](&self);
        self.task = IDLE;
    }
    view_waves_close(&self.waves);
    view_decoder_close(&self.decoder);
    return NULL;
}
