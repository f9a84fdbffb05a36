#include "emu/view/player.h"

#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "emu/view/rewire.h"
#include "render/window/tabs.h"

struct view_player {
    view_shared shared;
    pthread_t worker;
    view_update held; /* what the scene points to */
};

static bool quitting(void *context)
{
    return atomic_load(&((view_shared *)context)->quit);
}

static view_needs needs_of(const window_state *state, const view_update *held, bool still)
{
    view_needs needs = {.settings = state->settings,
                        .previous = state->tab == WINDOW_PICTURE &&
                                    state->filter.difference == WINDOW_FROM_PREVIOUS,
                        .thorough = window_views[state->tab].thorough ||
                                    (state->tab == WINDOW_SKEW && still),
                        .wire = state->tab == WINDOW_WIRE && held->frame};
    /* The Skew view works the raw picture out from the deskewed one. */
    if (state->tab == WINDOW_SKEW)
        needs.settings.no_deskew = false;
    if (needs.wire) {
        view_pixel *pixel = &needs.pixel;
        window_followed_pixel(state, held->frame, &pixel->x, &pixel->y);
        pixel->frame = held->frame->index;
        pixel->width = held->frame->width;
        pixel->line = held->frame->lines[pixel->y];
        needs.serial = held->serial;
    }
    return needs;
}

static bool needs_equal(const view_needs *a, const view_needs *b)
{
    return view_settings_equal(&a->settings, &b->settings) && a->previous == b->previous &&
           a->thorough == b->thorough && a->wire == b->wire && a->serial == b->serial &&
           a->pixel.x == b->pixel.x && a->pixel.y == b->pixel.y;
}

static void destroy(view_player *player)
{
    view_update_release(player->shared.update);
    view_update_release(player->held);
    pthread_cond_destroy(&player->shared.changed);
    pthread_mutex_destroy(&player->shared.lock);
    free(player);
}

/* Signals are left to the window's thread, whose wait they must end. */
static bool start_worker(view_player *player)
{
    sigset_t blocked, before;
    sigemptyset(&blocked);
    sigaddset(&blocked, SIGINT);
    sigaddset(&blocked, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &blocked, &before);
    bool started = pthread_create(&player->worker, NULL, view_worker_run, &player->shared) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return started;
}

static const char *short_name(const char *path)
{
    if (!path)
        return "synthesised link";
    const char *slash = strrchr(path, '/');
    return strcmp(path, "-") == 0 ? "standard input" : slash && slash[1] ? slash + 1 : path;
}

int view_player_open(view_player **opened, const view_input *input, const window_state *state,
                     const view_player_options *options, lvds_error *error)
{
    *opened = NULL;
    view_player *player = calloc(1, sizeof *player);
    if (!player)
        return lvds_fail_memory(error);
    view_shared *shared = &player->shared;
    *shared = (view_shared){
        .input = *input,
        .options = *options,
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .changed = PTHREAD_COND_INITIALIZER,
        .request = {1, needs_of(state, &player->held, options->still), options->paused, 0, NAN},
        .status.playback.synthesised = !input->path};
    shared->input.reading.stopped = quitting;
    shared->input.reading.context = shared;
    window_playback *playback = &shared->status.playback;
    snprintf(playback->name, sizeof playback->name, "%s", short_name(input->path));
    if (!start_worker(player)) {
        destroy(player);
        return lvds_fail(error, LVDS_ERR_MEMORY, "cannot start a thread");
    }
    *opened = player;
    return 0;
}

static view_request *begin_request(view_player *player)
{
    pthread_mutex_lock(&player->shared.lock);
    return &player->shared.request;
}

static void end_request(view_player *player)
{
    player->shared.request.number++;
    pthread_cond_broadcast(&player->shared.changed);
    pthread_mutex_unlock(&player->shared.lock);
}

void view_player_exchange(view_player *player, const window_state *state, window_scene *scene)
{
    view_shared *shared = &player->shared;
    view_update *held = &player->held;
    view_request *request = begin_request(player);
    view_update replaced = view_update_move(held, &shared->update);
    view_needs needs = needs_of(state, held, shared->options.still);
    bool changed = !needs_equal(&needs, &request->needs);
    request->needs = needs;
    scene->playback = shared->status.playback;
    scene->playback.paused = request->paused;
    scene->playback.busy = changed || shared->status.answered != request->number;
    if (changed)
        end_request(player);
    else
        pthread_mutex_unlock(&shared->lock);
    scene->serial += replaced.frame || !scene->frame;
    view_update_release(replaced);
    if (!needs.wire) {
        free(held->wire);
        held->wire = NULL;
    }
    scene->frame = held->frame;
    scene->previous = held->previous;
    scene->report = held->report;
    scene->wire = held->wire;
    scene->patterns = shared->input.patterns;
    scene->pattern_count = shared->input.pattern_count;
}

void view_player_settle(view_player *player, const window_state *state, window_scene *scene)
{
    view_shared *shared = &player->shared;
    for (view_player_exchange(player, state, scene); scene->playback.busy;
         view_player_exchange(player, state, scene)) {
        pthread_mutex_lock(&shared->lock);
        while (shared->status.answered != shared->request.number && !shared->update.frame)
            pthread_cond_wait(&shared->changed, &shared->lock);
        pthread_mutex_unlock(&shared->lock);
    }
}

void view_player_pause(view_player *player, bool paused)
{
    begin_request(player)->paused = paused;
    end_request(player);
}

void view_player_step(view_player *player, int frames)
{
    view_request *request = begin_request(player);
    request->paused = true;
    request->steps += frames;
    end_request(player);
}

void view_player_seek(view_player *player, double share)
{
    view_request *request = begin_request(player);
    request->steps = 0;
    request->share = share;
    end_request(player);
}

int view_player_await_open(view_player *player, lvds_error *error)
{
    view_shared *shared = &player->shared;
    pthread_mutex_lock(&shared->lock);
    while (!shared->status.open && !shared->status.refused)
        pthread_cond_wait(&shared->changed, &shared->lock);
    bool refused = shared->status.refused;
    pthread_mutex_unlock(&shared->lock);
    return refused ? view_player_failure(player, error) : 0;
}

int view_player_failure(view_player *player, lvds_error *error)
{
    pthread_mutex_lock(&player->shared.lock);
    lvds_error failure = player->shared.status.failure;
    pthread_mutex_unlock(&player->shared.lock);
    return failure.status ? lvds_fail(error, failure.status, "%s", failure.message) : 0;
}

void view_player_close(view_player **player)
{
    if (!*player)
        return;
    begin_request(*player);
    atomic_store(&(*player)->shared.quit, true);
    end_request(*player);
    pthread_join((*player)->worker, NULL);
    destroy(*player);
    *player = NULL;
}
