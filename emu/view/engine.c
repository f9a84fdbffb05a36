/* The player's thread. It does whichever of four things is most pressing: decode a frame that was
 * asked for, read a pixel's waveforms, measure thoroughly, or play on. A frame waits in the
 * decoder's hook until it is due, so pausing and stepping forwards need no seek. */
#include "emu/view/engine.h"

#include <stdlib.h>

#include "emu/base/clock.h"
#include "emu/view/rewire.h"
#include "lvds/util.h"

#define SURVEY_FRAMES 3 /* how many are measured for a paused view */
#define BRIEF_S 1.0     /* a capture this short would be a blur at its own rate */
#define PLAIN_INTERVAL (1 / 60.0)

static double interval_before(view_engine *engine, const lvds_frame *frame)
{
    const view_deck *deck = &engine->deck;
    if (deck->piped)
        return 0;
    if (deck->tick_s <= 0)
        return PLAIN_INTERVAL;
    double period = frame->complete && frame->index > 0 && frame->end > engine->last_end
                        ? frame->end - engine->last_end
                        : view_index_period(&deck->index);
    bool brief = (deck->end - deck->start) * deck->tick_s < BRIEF_S;
    return LVDS_CLAMP(period * deck->tick_s, brief ? PLAIN_INTERVAL : 0, 1);
}

static int show_target(view_engine *engine, const lvds_frame *frame)
{
    bool go_on = engine->wants_complete && engine->paused && !frame->complete && frame->index == 0;
    engine->wants_complete = false;
    engine->retreat = 0;
    engine->target = go_on ? 1 : -1;
    return view_post_frame(engine, frame);
}

/* The cut frames at either end of a file would flash by on every loop. */
static bool is_cut_end(const view_engine *engine, const lvds_frame *frame)
{
    return !frame->complete && engine->first_complete >= 0 &&
           (frame->index == 0 || frame->index == engine->deck.frame_count - 1);
}

/* Holds the frame until it is to be shown or passed over. */
static int hold_frame(view_engine *engine, const lvds_frame *frame)
{
    double interval = interval_before(engine, frame);
    if (engine->target < 0)
        view_take_requests(engine);
    for (; !view_must_stop(engine); view_take_requests(engine)) {
        if (engine->target >= 0)
            return frame->index >= engine->target ? show_target(engine, frame) : 0;
        if (!engine->paused && is_cut_end(engine, frame))
            return 0;
        double due = engine->paused ? INFINITY : view_pace_due(&engine->pace, interval);
        if (emu_now() >= due) {
            view_pace_advance(&engine->pace, interval, emu_now());
            return view_post_frame(engine, frame);
        }
        view_await_request(engine, due);
    }
    return LVDS_ERR_INTERRUPTED;
}

static int play_frame(void *context, const lvds_frame *frame)
{
    view_engine *engine = context;
    if (frame->complete) {
        if (engine->first_complete < 0 || frame->index < engine->first_complete)
            engine->first_complete = frame->index;
        engine->last_complete = LVDS_MAX(engine->last_complete, frame->index);
    }
    int status = 0;
    if (frame->index >= engine->next) {
        engine->next = frame->index;
        status = hold_frame(engine, frame);
        engine->next = frame->index + 1;
    }
    engine->last_end = frame->end;
    free(engine->last);
    engine->last = status == 0 && engine->wishes.previous ? lvds_frame_copy(frame) : NULL;
    return status;
}

/* Nothing more can be decoded as things are. */
static void stall(view_engine *engine, int status, lvds_error *error)
{
    const view_deck *deck = &engine->deck;
    bool changed = view_deck_rewired(deck) || (!deck->input->path && engine->shown >= 0);
    bool own_doing = deck->linked && changed && (status == 0 || status == LVDS_ERR_NO_LINK);
    if (own_doing)
        lvds_error_set(error, LVDS_ERR_NO_LINK,
                       "With these changes the link gives no frames; the picture is the last one "
                       "from before. Backspace undoes them");
    else if (status == 0)
        lvds_error_set(error, LVDS_ERR_NO_LINK, "%s: the link carries no line of pixels",
                       deck->source->info.name);
    view_post_problem(engine, error, !own_doing);
    view_post_stage(engine, VIEW_REFUSED);
    engine->stalled = true;
}

/* Playing has reached the end: a file loops, unless it holds only one picture. */
static void wrap_round(view_engine *engine)
{
    const view_deck *deck = &engine->deck;
    bool moving = engine->last_complete > engine->first_complete ||
                  (engine->first_complete < 0 && deck->frame_count > 2);
    if (moving && !deck->piped) {
        engine->resume = 0;
        return;
    }
    view_post_pause(engine);
    if (engine->last_complete >= 0 && engine->last_complete != engine->shown)
        view_aim_at(engine, engine->last_complete);
}

/* The capture ended before the target. Returns false if there is nothing earlier to try. */
static bool aim_earlier(view_engine *engine)
{
    const view_deck *deck = &engine->deck;
    if (deck->frame_count && engine->target >= deck->frame_count) {
        engine->target = deck->frame_count - 1;
        return true;
    }
    int64_t last_marked = deck->index.count - 1;
    if (last_marked < 0 || engine->target <= last_marked)
        return false;
    engine->retreat = 2 * engine->retreat + 1;
    engine->target = LVDS_MAX(engine->target - engine->retreat, last_marked);
    return true;
}

/* Runs the deck, and tells the window of the capture's end or damage. Returns whether it ended. */
static bool run_deck(view_engine *engine, const view_run *run, int *status, lvds_error *error)
{
    view_deck *deck = &engine->deck;
    *status = view_deck_run(deck, run, error);
    if (*status == LVDS_ERR_INTERRUPTED)
        return false;
    if (deck->finished && deck->last_given >= 0 && view_post_report(engine) < 0)
        *status = lvds_fail_memory(error);
    if (!deck->finished || *status == LVDS_ERR_MEMORY) {
        stall(engine, *status, error);
        return false;
    }
    if (*status < 0)
        view_post_problem(engine, error, true);
    return true;
}

static void play(view_engine *engine)
{
    const view_deck *deck = &engine->deck;
    engine->next = engine->target >= 0 ? engine->target : engine->resume;
    if (engine->target < 0 && deck->frame_count && engine->next >= deck->frame_count) {
        wrap_round(engine);
        return;
    }
    view_run run = {LVDS_MAX(engine->next - engine->wishes.previous, 0),
                    view_needs_thorough(engine), play_frame, engine};
    free(engine->last);
    engine->last = NULL;
    lvds_error error;
    int status;
    if (!run_deck(engine, &run, &status, &error))
        return;
    if (engine->target >= 0 ? !aim_earlier(engine) : deck->last_given < 0 && deck->from_start)
        stall(engine, status, &error);
    else if (engine->target < 0 && !engine->paused)
        wrap_round(engine);
}

static int survey_frame(void *context, const lvds_frame *frame)
{
    view_engine *engine = context;
    bool last = frame->index >= engine->survey_end;
    if ((last || view_report_due(engine)) && view_post_report(engine) < 0)
        return LVDS_ERR_MEMORY;
    engine->surveyed = last;
    return last ? LVDS_ERR_INTERRUPTED : 0;
}

/* Measures a few frames about the one that is shown, or all where that is cheap or asked for. */
static void survey(view_engine *engine)
{
    const view_deck *deck = &engine->deck;
    bool still = engine->options->still;
    view_run run = {LVDS_MAX(engine->shown - 1, 0), view_needs_thorough(engine), survey_frame,
                    engine};
    engine->survey_end = deck->piped && !still ? engine->shown : run.first + SURVEY_FRAMES - 1;
    if (view_is_small(deck) || (still && engine->wishes.thorough && !view_deck_endless(deck))) {
        run.first = 0;
        engine->survey_end = INT64_MAX;
    }
    lvds_error error;
    int status;
    engine->surveyed |= run_deck(engine, &run, &status, &error);
    /* A panel was found to fit only now, and has yet to be checked. */
    if (run.thorough && !view_deck_thorough(deck))
        engine->surveyed = false;
}

static void probe(view_engine *engine)
{
    view_pixel pixel = engine->wishes.pixel;
    window_wire *wire = malloc(sizeof *wire);
    engine->wire_posted = true;
    if (!wire) {
        view_post_problem(engine, &(lvds_error){LVDS_ERR_MEMORY, "out of memory"}, false);
    } else if (view_probe(&engine->deck, &pixel, wire) == 0) {
        view_post_wire(engine, wire);
    } else {
        free(wire);
        engine->wire_posted = false;
    }
}

static void apply_settings(view_engine *engine)
{
    view_deck *deck = &engine->deck;
    if (!deck->source || view_settings_equal(&engine->applied, &engine->wishes.settings))
        return;
    engine->applied = engine->wishes.settings;
    engine->standing.current = engine->surveyed = false;
    lvds_error error;
    engine->stalled = view_deck_configure(deck, &engine->applied, &error) < 0;
    if (engine->stalled)
        view_post_problem(engine, &error, false);
}

static void idle(view_engine *engine)
{
    view_await_request(engine, INFINITY);
}

void view_play(view_mailbox *mailbox, const view_input *input, const view_player_options *options)
{
    static void (*const works[])(view_engine *) = {[VIEW_IDLE] = idle,
                                                   [VIEW_PLAYING] = play,
                                                   [VIEW_PROBING] = probe,
                                                   [VIEW_SURVEYING] = survey};
    view_engine engine = {.mailbox = mailbox,
                          .options = options,
                          .share = NAN,
                          .shown = -1,
                          .target = LVDS_MAX(options->frame, 0),
                          .wants_complete = options->frame < 0,
                          .first_complete = -1,
                          .last_complete = -1};
    view_take_requests(&engine);
    engine.applied = engine.wishes.settings;
    lvds_error error;
    int status = view_deck_open(&engine.deck, input, &engine.applied,
                                (view_stop){view_stop_asked, &engine}, &error);
    if (status < 0) {
        stall(&engine, status, &error);
        view_deck_close(&engine.deck);
    } else if (engine.deck.source->info.warning) {
        view_post_warning(&engine, engine.deck.source->info.warning);
    }
    for (; view_take_requests(&engine), !view_quitting(&engine); engine.work = VIEW_IDLE) {
        apply_settings(&engine);
        engine.work = view_choose_work(&engine);
        engine.outdated = false;
        engine.began = emu_now();
        works[engine.work](&engine);
    }
    free(engine.last);
    view_deck_close(&engine.deck);
}
