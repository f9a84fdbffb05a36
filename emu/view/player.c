#include "emu/view/player.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "emu/view/rewire.h"
#include "emu/view/scanner.h"
#include "emu/view/thread.h"
#include "render/window/tabs.h"
#include "render/window/waves_layout.h"

struct view_player {
    view_shared shared;
    pthread_t worker;
    view_update held;      /* what the scene points to */
    view_scanner *scanner; /* NULL until there is a frame, and for what cannot be scanned */
    view_scan_results scanned;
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
                        .channels = state->tab == WINDOW_WIRING,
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

static void add_waves_needs(view_needs *needs, const window_state *state, const window_scene *scene)
{
    needs->waves = true;
    needs->waves_request.part = window_waves_wanted(state, scene);
    if (scene->frame && scene->playback.endless) {
        needs->waves_request.frame_start = scene->frame->start;
        needs->waves_request.frame_end = scene->frame->end;
    }
    needs->centred = scene->frame && state->waves.moved;
    needs->centre = needs->centred ? state->waves.centre : 0;
}

static bool needs_equal(const view_needs *a, const view_needs *b)
{
    return view_settings_equal(&a->settings, &b->settings) && a->previous == b->previous &&
           a->thorough == b->thorough && a->channels == b->channels && a->wire == b->wire &&
           a->serial == b->serial && a->pixel.x == b->pixel.x && a->pixel.y == b->pixel.y &&
           a->waves == b->waves &&
           view_waves_requests_equal(&a->waves_request, &b->waves_request) &&
           a->centred == b->centred && a->centre == b->centre;
}

static void destroy(view_player *player)
{
    view_update_release(player->shared.update);
    view_update_release(player->held);
    view_scan_results_release(&player->scanned);
    free(player->shared.scanned);
    pthread_cond_destroy(&player->shared.changed);
    pthread_mutex_destroy(&player->shared.lock);
    free(player);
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
        .request = {1, needs_of(state, &player->held, options->still), options->paused, 0, NAN, -1},
        .status.playback.synthesised = !input->path};
    shared->input.reading.stopped = quitting;
    shared->input.reading.context = shared;
    window_playback *playback = &shared->status.playback;
    snprintf(playback->name, sizeof playback->name, "%s", short_name(input->path));
    int status = view_start_thread(&player->worker, view_worker_run, shared, error);
    if (status < 0) {
        destroy(player);
        return status;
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

static void take_update(view_player *player, window_scene *scene)
{
    view_shared *shared = &player->shared;
    view_update *held = &player->held;
    view_request *request = begin_request(player);
    view_update replaced = view_update_move(held, &shared->update);
    scene->playback = shared->status.playback;
    scene->playback.paused = request->paused;
    scene->playback.busy = shared->status.answered != request->number;
    pthread_mutex_unlock(&shared->lock);
    scene->serial += replaced.frame || !scene->frame;
    view_update_release(replaced);
    /* A wiring that the user has changed may have taken the link away. */
    if (scene->playback.no_link && held->frame) {
        view_update_release((view_update){
            .frame = held->frame, .previous = held->previous, .report = held->report});
        held->frame = held->previous = NULL;
        held->report = NULL;
    }
    scene->channels = held->channels;
    scene->frame = held->frame;
    scene->previous = held->previous;
    scene->report = held->report;
    scene->waves = held->waves;
    scene->patterns = shared->input.patterns;
    scene->pattern_count = shared->input.pattern_count;
}

/* Whether the scan's report tells more than the worker's. The link that it ended with may have
 * replaced the provisional one of the frame that is shown. */
static bool tells_more(const window_report *scanned, const window_report *played, bool thorough)
{
    if (scanned->opened.layout != played->opened.layout ||
        strcmp(scanned->opened.map.name, played->opened.map.name) != 0)
        return false;
    if (scanned->thorough != played->thorough && (thorough || played->whole))
        return scanned->thorough;
    return !played->whole;
}

/* The scan follows changes to the link, but not those to the picture, so that it need not start
 * again for them. */
static void exchange_scan(view_player *player, const window_state *state, window_scene *scene)
{
    view_shared *shared = &player->shared;
    const window_report *played = player->held.report;
    if (!scene->frame) {
        view_scanner_close(&player->scanner);
        view_scan_results_release(&player->scanned);
        scene->scan = NULL;
    }
    if (!shared->options.scans || !scene->frame || scene->playback.endless ||
        (!player->scanner &&
         view_scanner_open(&player->scanner, &shared->input, shared->options.wake,
                           shared->options.context, NULL) < 0))
        return;
    bool thorough = window_views[state->tab].thorough;
    view_scan_request request = {state->settings, scene->reference,
                                 thorough && !(played->whole && played->thorough)};
    request.settings.picture = state->initial.picture;
    request.settings.no_deskew = false;
    view_scanner_exchange(player->scanner, &request, &player->scanned);
    scene->scan = player->scanned.scan;
    if (player->scanned.report && tells_more(player->scanned.report, played, thorough))
        scene->report = player->scanned.report;
}

/* Returns whether it asked for anything new. */
static bool send_needs(view_player *player, const view_needs *needs)
{
    view_shared *shared = &player->shared;
    view_request *request = begin_request(player);
    bool changed = player->scanned.index || !needs_equal(needs, &request->needs);
    if (player->scanned.index || !player->scanned.scan) {
        free(shared->scanned);
        shared->scanned = player->scanned.index;
        player->scanned.index = NULL;
    }
    request->needs = *needs;
    if (changed)
        end_request(player);
    else
        pthread_mutex_unlock(&shared->lock);
    return changed;
}

void view_player_exchange(view_player *player, const window_state *state, window_scene *scene)
{
    view_update *held = &player->held;
    take_update(player, scene);
    if (!scene->frame && !(state->tab == WINDOW_EYE && scene->report &&
                           scene->report->edition == state->settings.rewiring.edition))
        scene->report = NULL;
    exchange_scan(player, state, scene);
    view_needs needs = needs_of(state, held, player->shared.options.still);
    if (state->tab == WINDOW_WAVES)
        add_waves_needs(&needs, state, scene);
    scene->playback.busy |= send_needs(player, &needs);
    if (!needs.wire) {
        free(held->wire);
        held->wire = NULL;
    }
    scene->wire = held->wire;
}

static void await_worker(view_player *player, const window_state *state, window_scene *scene)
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

void view_player_settle(view_player *player, const window_state *state, window_scene *scene)
{
    await_worker(player, state, scene);
    if (player->scanner) {
        view_scanner_await(player->scanner);
        await_worker(player, state, scene);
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

void view_player_go_to(view_player *player, int64_t frame)
{
    view_request *request = begin_request(player);
    request->paused = true;
    request->steps = 0;
    request->share = NAN;
    request->frame = frame;
    end_request(player);
}

void view_player_seek(view_player *player, double share)
{
    view_request *request = begin_request(player);
    request->steps = 0;
    request->share = share;
    request->frame = -1;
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
    view_scanner_close(&(*player)->scanner);
    pthread_join((*player)->worker, NULL);
    destroy(*player);
    *player = NULL;
}
