/* The player's side of the mailbox. */
#include <stdio.h>
#include <stdlib.h>

#include "emu/base/clock.h"
#include "emu/view/engine.h"
#include "emu/view/summary.h"
#include "lvds/util.h"

#define REPORT_INTERVAL 0.25 /* seconds */

static view_mailbox *begin_post(view_engine *engine)
{
    pthread_mutex_lock(&engine->mailbox->lock);
    return engine->mailbox;
}

static double position_of(const view_engine *engine)
{
    const view_deck *deck = &engine->deck;
    if (deck->frame_count)
        return (double)engine->shown / (double)LVDS_MAX(deck->frame_count - 1, 1);
    return deck->end > deck->start ? (engine->shown_start - deck->start) / (deck->end - deck->start)
                                   : 0;
}

static void end_post(view_engine *engine)
{
    const view_deck *deck = &engine->deck;
    window_playback *playback = &engine->mailbox->playback;
    playback->frame_count = deck->frame_count;
    playback->position = position_of(engine);
    playback->endless = view_deck_endless(deck) || deck->piped;
    pthread_cond_broadcast(&engine->mailbox->changed);
    pthread_mutex_unlock(&engine->mailbox->lock);
    if (engine->options->wake)
        engine->options->wake(engine->options->context);
}

/* After a seek the decoder starts afresh; its figures replace fuller ones only when they must. */
static bool is_better(const view_engine *engine, const window_report *report, bool thorough)
{
    const view_standing *held = &engine->standing;
    if (!held->current)
        return true;
    if (thorough != held->thorough && engine->wishes.thorough)
        return thorough;
    if (held->whole)
        return report->whole && thorough && !held->thorough;
    return report->measurements.words >= held->words || report->findings.count > held->findings;
}

/* Leaves `*made` NULL if the window's report is to stay. */
static int make_report(view_engine *engine, window_report **made)
{
    window_report *report = view_summarise(&engine->deck);
    engine->standing.time = emu_now();
    if (!report)
        return LVDS_ERR_MEMORY;
    bool thorough = view_deck_thorough(&engine->deck);
    if (!is_better(engine, report, thorough)) {
        free(report);
        return 0;
    }
    engine->standing = (view_standing){true,
                                       thorough,
                                       report->whole,
                                       report->measurements.words,
                                       report->findings.count,
                                       engine->standing.time};
    *made = report;
    return 0;
}

bool view_report_due(const view_engine *engine)
{
    return !engine->standing.current || emu_now() >= engine->standing.time + REPORT_INTERVAL;
}

static void put_report(view_parcel *parcel, window_report *report)
{
    if (report) {
        free(parcel->report);
        parcel->report = report;
    }
}

int view_post_report(view_engine *engine)
{
    window_report *report = NULL;
    int status = make_report(engine, &report);
    put_report(&begin_post(engine)->parcel, report);
    end_post(engine);
    return status;
}

int view_post_frame(view_engine *engine, const lvds_frame *frame)
{
    window_report *report = NULL;
    bool due = engine->paused || view_report_due(engine);
    lvds_frame *copy = lvds_frame_copy(frame), *previous = NULL;
    if (!copy || (due && make_report(engine, &report) < 0)) {
        free(copy);
        return LVDS_ERR_MEMORY;
    }
    if (engine->last && engine->last->index == frame->index - 1) {
        previous = engine->last;
        engine->last = NULL;
    }
    engine->shown = frame->index;
    engine->shown_start = frame->start;
    engine->resume = frame->index + 1;

    view_mailbox *mailbox = begin_post(engine);
    view_parcel unseen = mailbox->parcel;
    mailbox->parcel.frame = copy;
    mailbox->parcel.previous = previous;
    mailbox->parcel.serial = ++engine->serial;
    put_report(&mailbox->parcel, report);
    window_playback *playback = &mailbox->playback;
    playback->skipped += unseen.frame && !playback->paused;

    playback->rate_hz = engine->pace.running ? engine->pace.rate_hz : 0;
    snprintf(playback->problem, sizeof playback->problem, "%s", mailbox->failure.message);
    end_post(engine);
    free(unseen.frame);
    free(unseen.previous);
    return 0;
}

void view_post_wire(view_engine *engine, window_wire *wire)
{
    view_parcel *parcel = &begin_post(engine)->parcel;
    free(parcel->wire);
    parcel->wire = wire;
    end_post(engine);
}

void view_post_problem(view_engine *engine, const lvds_error *error, bool lasting)
{
    view_mailbox *mailbox = begin_post(engine);
    if (lasting)
        mailbox->failure = *error;
    snprintf(mailbox->playback.problem, sizeof mailbox->playback.problem, "%s", error->message);
    end_post(engine);
}

void view_post_warning(view_engine *engine, const char *warning)
{
    window_playback *playback = &begin_post(engine)->playback;
    snprintf(playback->warning, sizeof playback->warning, "%s", warning);
    end_post(engine);
}

void view_post_pause(view_engine *engine)
{
    begin_post(engine)->playback.paused = engine->paused = true;
    end_post(engine);
}

void view_post_stage(view_engine *engine, view_stage stage)
{
    view_mailbox *mailbox = begin_post(engine);
    if (mailbox->stage == VIEW_OPENING)
        mailbox->stage = stage;
    end_post(engine);
}

void view_post_answer(view_engine *engine)
{
    if (engine->answered == engine->asked)
        return;
    begin_post(engine)->answered = engine->answered = engine->asked;
    end_post(engine);
}

void view_await_request(view_engine *engine, double deadline)
{
    view_mailbox *mailbox = engine->mailbox;
    view_post_answer(engine);
    pthread_mutex_lock(&mailbox->lock);
    if (mailbox->asked == engine->asked)
        emu_wait_until(&mailbox->changed, &mailbox->lock, deadline);
    pthread_mutex_unlock(&mailbox->lock);
}
