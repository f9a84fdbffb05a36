/* What the window has asked of the player's thread, and which work that makes most pressing. */
#include "emu/base/clock.h"
#include "emu/view/engine.h"
#include "emu/view/rewire.h"
#include "lvds/util.h"

#define PATIENCE 0.3     /* seconds for which a drag lets a frame finish before asking another */
#define NEARBY_FRAMES 2  /* decoding on is quicker than a seek for a frame this near */
#define SMALL_CLOCKS 1e6 /* a capture this short is measured thoroughly at no cost to be felt */

bool view_quitting(const view_engine *engine)
{
    return atomic_load(&engine->mailbox->quit);
}

void view_aim_at(view_engine *engine, int64_t frame)
{
    int64_t count = engine->deck.frame_count;
    engine->target = LVDS_CLAMP(frame, 0, count ? count - 1 : INT64_MAX);
    engine->pace.running = false;
    bool reachable = engine->target >= engine->next &&
                     (engine->deck.piped || engine->target <= engine->next + NEARBY_FRAMES);
    engine->outdated |= engine->work != VIEW_PLAYING || !reachable;
}

static void show_again(view_engine *engine)
{
    if (engine->target < 0)
        view_aim_at(engine, engine->shown);
    engine->outdated = true;
}

/* A share becomes a frame once two frames have given the period; until then it decodes those. */
static void resolve_seek(view_engine *engine)
{
    const view_deck *deck = &engine->deck;
    double share = engine->share;
    if (deck->frame_count || share == 0) {
        view_aim_at(engine, llround(share * (double)(deck->frame_count - 1)));
    } else if (view_index_period(&deck->index) <= 0) {
        if (engine->target < 0)
            view_aim_at(engine, deck->index.count);
        return;
    } else if (isfinite(deck->end)) {
        view_aim_at(engine,
                    view_index_find(&deck->index, deck->start + share * (deck->end - deck->start)));
    }
    engine->share = NAN;
}

static void take_wishes(view_engine *engine, const view_wishes *wishes)
{
    const view_wishes *old = &engine->wishes;
    if (!view_settings_equal(&wishes->settings, &old->settings) ||
        (wishes->previous && !old->previous))
        show_again(engine);
    if (wishes->wire != old->wire || wishes->serial != old->serial ||
        wishes->pixel.x != old->pixel.x || wishes->pixel.y != old->pixel.y)
        engine->wire_posted = false;
    if (wishes->thorough && !old->thorough)
        engine->surveyed = false;
    if (engine->work == VIEW_SURVEYING && wishes->thorough != old->thorough)
        engine->outdated = true;
    engine->wishes = *wishes;
}

void view_take_requests(view_engine *engine)
{
    view_mailbox *mailbox = engine->mailbox;
    pthread_mutex_lock(&mailbox->lock);
    view_wishes wishes = mailbox->wishes;
    view_moves moves = mailbox->moves;
    mailbox->moves = (view_moves){.share = NAN};
    engine->asked = mailbox->asked;
    engine->paused = mailbox->playback.paused;
    pthread_mutex_unlock(&mailbox->lock);

    take_wishes(engine, &wishes);
    if (engine->paused)
        engine->pace.running = false;
    if (!isnan(moves.share))
        engine->share = moves.share;
    if (!isnan(engine->share))
        resolve_seek(engine);
    if (moves.steps)
        view_aim_at(engine, (engine->target >= 0 ? engine->target : engine->shown) + moves.steps);
}

bool view_is_small(const view_deck *deck)
{
    return deck->linked && !deck->piped && deck->input->path &&
           (deck->end - deck->start) / deck->opened.period < SMALL_CLOCKS;
}

bool view_needs_thorough(const view_engine *engine)
{
    const view_standing *held = &engine->standing;
    return engine->deck.linked && (engine->wishes.thorough || view_is_small(&engine->deck)) &&
           !(held->current && held->thorough && held->whole);
}

static bool needs_wire(const view_engine *engine)
{
    return engine->wishes.wire && !engine->wire_posted && engine->wishes.serial == engine->serial;
}

static bool needs_survey(const view_engine *engine)
{
    return engine->paused && !engine->surveyed && engine->shown >= 0 &&
           (view_needs_thorough(engine) || engine->options->still);
}

bool view_must_stop(const view_engine *engine)
{
    if (view_quitting(engine) || engine->outdated)
        return true;
    if (engine->work == VIEW_SURVEYING)
        return needs_wire(engine) || !engine->paused;
    if (engine->work != VIEW_PLAYING || engine->target >= 0)
        return false;
    return needs_wire(engine) || needs_survey(engine) ||
           (!engine->paused && view_needs_thorough(engine) && !view_deck_thorough(&engine->deck));
}

bool view_stop_asked(void *context)
{
    view_engine *engine = context;
    if (!engine->reading)
        view_post_stage(engine, VIEW_OPEN);
    engine->reading = true;
    bool patient = engine->target >= 0 && emu_now() < engine->began + PATIENCE;
    if (!patient && engine->deck.linked)
        view_take_requests(engine);
    if (view_must_stop(engine))
        return true;
    /* Decoding ahead of a pause, or waiting for a pipe, keeps nobody waiting. */
    if (engine->work == VIEW_PLAYING && engine->target < 0)
        view_post_answer(engine);
    return false;
}

view_work view_choose_work(const view_engine *engine)
{
    if (engine->stalled)
        return VIEW_IDLE;
    if (engine->target >= 0)
        return VIEW_PLAYING;
    if (needs_wire(engine))
        return VIEW_PROBING;
    if (needs_survey(engine))
        return VIEW_SURVEYING;
    return engine->paused ? VIEW_IDLE : VIEW_PLAYING;
}
