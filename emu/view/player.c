/* The window's side of the mailbox. */
#include "emu/view/player.h"

#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "emu/view/mailbox.h"
#include "emu/view/rewire.h"

struct view_player {
    view_input input;
    view_player_options options;
    pthread_t thread;
    view_mailbox mailbox;
    view_parcel held; /* what the scene points to */
};

static bool quitting(void *context)
{
    return atomic_load(&((view_player *)context)->mailbox.quit);
}

static void *run_thread(void *context)
{
    view_player *player = context;
    view_play(&player->mailbox, &player->input, &player->options);
    return NULL;
}

static view_wishes wishes_of(const window_state *state, const view_parcel *held)
{
    view_wishes wishes = {.settings = state->settings,
                          .previous = state->tab == WINDOW_PICTURE &&
                                      state->filter.difference == WINDOW_FROM_PREVIOUS,
                          .thorough = state->tab == WINDOW_MARGINS || state->tab == WINDOW_REPORT,
                          .wire = state->tab == WINDOW_WIRE && held->frame};
    /* The Skew view works the raw picture out from the mended one. */
    if (state->tab == WINDOW_SKEW)
        wishes.settings.no_deskew = false;
    if (wishes.wire) {
        view_pixel *pixel = &wishes.pixel;
        window_followed_pixel(state, held->frame, &pixel->x, &pixel->y);
        pixel->frame = held->frame->index;
        pixel->width = held->frame->width;
        pixel->line = held->frame->lines[pixel->y];
        wishes.serial = held->serial;
    }
    return wishes;
}

static bool wishes_equal(const view_wishes *a, const view_wishes *b)
{
    return view_settings_equal(&a->settings, &b->settings) && a->previous == b->previous &&
           a->thorough == b->thorough && a->wire == b->wire && a->serial == b->serial &&
           a->pixel.x == b->pixel.x && a->pixel.y == b->pixel.y;
}

static void release_parcel(view_parcel *parcel)
{
    free(parcel->frame);
    free(parcel->previous);
    free(parcel->report);
    free(parcel->wire);
}

static void destroy(view_player *player)
{
    release_parcel(&player->mailbox.parcel);
    release_parcel(&player->held);
    pthread_cond_destroy(&player->mailbox.changed);
    pthread_mutex_destroy(&player->mailbox.lock);
    free(player);
}

/* Signals are left to the window's thread, whose wait they must end. */
static bool start_thread(view_player *player)
{
    sigset_t blocked, before;
    sigemptyset(&blocked);
    sigaddset(&blocked, SIGINT);
    sigaddset(&blocked, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &blocked, &before);
    bool started = pthread_create(&player->thread, NULL, run_thread, player) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return started;
}

int view_player_open(view_player **opened, const view_input *input, const window_state *state,
                     const view_player_options *options, lvds_error *error)
{
    *opened = NULL;
    view_player *player = malloc(sizeof *player);
    if (!player)
        return lvds_fail_memory(error);
    *player = (view_player){.input = *input,
                            .options = *options,
                            .mailbox = {.lock = PTHREAD_MUTEX_INITIALIZER,
                                        .changed = PTHREAD_COND_INITIALIZER,
                                        .moves.share = NAN,
                                        .asked = 1}};
    player->input.reading.stopped = quitting;
    player->input.reading.context = player;
    player->mailbox.wishes = wishes_of(state, &player->held);
    window_playback *playback = &player->mailbox.playback;
    playback->paused = options->paused;
    playback->synthesised = !input->path;
    const char *name = !input->path                    ? "synthesised link"
                       : strcmp(input->path, "-") == 0 ? "standard input"
                                                       : input->path;
    const char *slash = strrchr(name, '/');
    snprintf(playback->name, sizeof playback->name, "%s", slash && slash[1] ? slash + 1 : name);
    if (!start_thread(player)) {
        destroy(player);
        return lvds_fail(error, LVDS_ERR_MEMORY, "cannot start a thread");
    }
    *opened = player;
    return 0;
}

/* With the lock held. */
static void note_request(view_mailbox *mailbox)
{
    mailbox->asked++;
    pthread_cond_broadcast(&mailbox->changed);
}

/* Moves what is new into `held`, and what that replaces into `stale`. */
static void take_parcel(view_parcel *parcel, view_parcel *held, view_parcel *stale)
{
    if (parcel->frame) {
        stale->frame = held->frame;
        stale->previous = held->previous;
        held->frame = parcel->frame;
        held->previous = parcel->previous;
        held->serial = parcel->serial;
    }
    if (parcel->report) {
        stale->report = held->report;
        held->report = parcel->report;
    }
    if (parcel->wire) {
        stale->wire = held->wire;
        held->wire = parcel->wire;
    }
    *parcel = (view_parcel){0};
}

void view_player_exchange(view_player *player, const window_state *state, window_scene *scene)
{
    view_mailbox *mailbox = &player->mailbox;
    view_parcel *held = &player->held, stale = {0};
    pthread_mutex_lock(&mailbox->lock);
    take_parcel(&mailbox->parcel, held, &stale);
    view_wishes wishes = wishes_of(state, held);
    if (!wishes_equal(&wishes, &mailbox->wishes)) {
        mailbox->wishes = wishes;
        note_request(mailbox);
    }
    scene->playback = mailbox->playback;
    scene->playback.busy = mailbox->answered != mailbox->asked;
    pthread_mutex_unlock(&mailbox->lock);
    release_parcel(&stale);
    if (!wishes.wire) {
        free(held->wire);
        held->wire = NULL;
    }
    scene->serial += stale.frame || !scene->frame;
    scene->frame = held->frame;
    scene->previous = held->previous;
    scene->report = held->report;
    scene->wire = held->wire;
    scene->patterns = player->input.patterns;
    scene->pattern_count = player->input.pattern_count;
}

void view_player_settle(view_player *player, const window_state *state, window_scene *scene)
{
    view_mailbox *mailbox = &player->mailbox;
    for (view_player_exchange(player, state, scene); scene->playback.busy;
         view_player_exchange(player, state, scene)) {
        pthread_mutex_lock(&mailbox->lock);
        while (mailbox->answered != mailbox->asked && !mailbox->parcel.frame)
            pthread_cond_wait(&mailbox->changed, &mailbox->lock);
        pthread_mutex_unlock(&mailbox->lock);
    }
}

void view_player_pause(view_player *player, bool paused)
{
    pthread_mutex_lock(&player->mailbox.lock);
    player->mailbox.playback.paused = paused;
    note_request(&player->mailbox);
    pthread_mutex_unlock(&player->mailbox.lock);
}

void view_player_step(view_player *player, int frames)
{
    pthread_mutex_lock(&player->mailbox.lock);
    player->mailbox.playback.paused = true;
    player->mailbox.moves.steps += frames;
    note_request(&player->mailbox);
    pthread_mutex_unlock(&player->mailbox.lock);
}

void view_player_seek(view_player *player, double share)
{
    pthread_mutex_lock(&player->mailbox.lock);
    player->mailbox.moves = (view_moves){.share = share};
    note_request(&player->mailbox);
    pthread_mutex_unlock(&player->mailbox.lock);
}

int view_player_await_open(view_player *player, lvds_error *error)
{
    view_mailbox *mailbox = &player->mailbox;
    pthread_mutex_lock(&mailbox->lock);
    while (mailbox->stage == VIEW_OPENING)
        pthread_cond_wait(&mailbox->changed, &mailbox->lock);
    bool refused = mailbox->stage == VIEW_REFUSED;
    pthread_mutex_unlock(&mailbox->lock);
    return refused ? view_player_failure(player, error) : 0;
}

int view_player_failure(view_player *player, lvds_error *error)
{
    pthread_mutex_lock(&player->mailbox.lock);
    lvds_error failure = player->mailbox.failure;
    pthread_mutex_unlock(&player->mailbox.lock);
    return failure.status ? lvds_fail(error, failure.status, "%s", failure.message) : 0;
}

void view_player_close(view_player **player)
{
    if (!*player)
        return;
    view_mailbox *mailbox = &(*player)->mailbox;
    pthread_mutex_lock(&mailbox->lock);
    atomic_store(&mailbox->quit, true);
    note_request(mailbox);
    pthread_mutex_unlock(&mailbox->lock);
    pthread_join((*player)->thread, NULL);
    destroy(*player);
    *player = NULL;
}
