#include "emu/view/session.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "emu/base/clock.h"
#include "emu/view/files.h"
#include "emu/view/saving.h"
#include "lvds/util.h"
#include "render/window/display.h"
#include "render/window/tabs.h"

#define NOTICE_S 6.0

typedef struct session {
    const view_session_options *options;
    window_state state;
    window_scene scene;
    window_painter painter;
    window_display *display;
    view_player *player;
    view_files files;
    bool saves_link; /* once the report is that of the wiring as it now stands */
    bool warned, had_no_link;
    bool turned_to_waves; /* for lack of a link */
    double notice_end;
} session;

static void close_session(session *s)
{
    view_player_close(&s->player);
    view_files_release(&s->files);
    window_painter_release(&s->painter);
    window_display_close(&s->display);
}

static void wake(void *context)
{
    window_display_wake(((session *)context)->display);
}

static void tell(void *context, bool lasting, const char *text)
{
    session *s = context;
    snprintf(s->scene.notice, sizeof s->scene.notice, "%s", text);
    s->notice_end = emu_now() + NOTICE_S;
    if (lasting)
        s->options->note("%s", text);
}

static void init_session(session *s, const view_session_options *options)
{
    *s = (session){
        .options = options, .state = options->state, .scene.reference = options->reference};
    view_files_init(&s->files, &options->input, (view_listener){tell, wake, s});
}

static bool screenshot_needs_scan(const view_session_options *options)
{
    return options->state.tab == WINDOW_SKEW || (options->keys && strpbrk(options->keys, "[]"));
}

/* Without a display it is for one picture. */
static int open_player(session *s, bool paused, int64_t frame, lvds_error *error)
{
    view_player_options playing = {paused,      frame,
                                   !s->display, s->display ? wake : NULL,
                                   s,           s->display || screenshot_needs_scan(s->options)};
    s->files.watch = view_file_watch_start(s->files.input.path, emu_now());
    return view_player_open(&s->player, &s->files.input, &s->state, &playing, error);
}

static void pass_on_warning(session *s)
{
    if (s->scene.playback.warning[0] && !s->warned)
        s->options->note("%s", s->scene.playback.warning);
    s->warned = s->scene.playback.warning[0];
}

/* A capture with no link has no picture, so its waves are shown instead, once. */
static void turn_to_waves(session *s)
{
    bool no_link = s->scene.playback.no_link;
    if (no_link && !s->had_no_link && s->state.tab == WINDOW_PICTURE) {
        window_show_tab(&s->state, WINDOW_WAVES);
        s->turned_to_waves = true;
        view_player_exchange(s->player, &s->state, &s->scene);
    }
    s->had_no_link = no_link;
    s->turned_to_waves &= s->state.tab == WINDOW_WAVES;
}

/* For a NULL `path` it picks a name that is free, and tells the user `what` and that name. */
static int save_screenshot(session *s, const char *path, const char *what, lvds_error *error)
{
    lvds_frame *image = NULL;
    s->scene.notice[0] = 0;
    int status = window_paint_image(&s->painter, &s->state, &s->scene, &image, error);
    char saved[PATH_MAX], text[PATH_MAX + 64];
    if (status >= 0)
        status = path ? view_save_as(path, view_png_of(image), error)
                      : view_save_new("lvdsemu", "png", view_png_of(image), saved, error);
    free(image);
    if (status >= 0 && !path) {
        snprintf(text, sizeof text, "%s %s", what, saved);
        tell(s, true, text);
    }
    return status;
}

static int check_choices(const session *s, lvds_error *error)
{
    const lvds_frame *frame = s->scene.frame;
    const window_state *wanted = &s->options->state;
    if (!frame)
        return 0;
    if (s->options->frame > frame->index && !s->scene.playback.problem[0])
        return lvds_fail(error, LVDS_ERR_USAGE, "there is no frame %lld; the last is %lld",
                         (long long)s->options->frame, (long long)frame->index);
    if (wanted->pixel_x >= frame->width || wanted->pixel_y >= frame->height)
        return lvds_fail(error, LVDS_ERR_USAGE, "there is no pixel %d,%d in a picture of %dx%d",
                         wanted->pixel_x, wanted->pixel_y, frame->width, frame->height);
    return 0;
}

/* Of the keys that do more than change the state, only those that choose a frame mean anything for
 * a still. */
static void press_keys(session *s)
{
    for (const char *key = s->options->keys; key && *key; key++) {
        window_event event = {.kind = WINDOW_KEY, .key = (uint8_t)*key};
        window_command command = window_handle(&s->state, &s->scene, event);
        if (command.kind == WINDOW_STEP)
            view_player_step(s->player, (int)command.amount);
        if (command.kind == WINDOW_GO_TO)
            view_player_go_to(s->player, (int64_t)command.amount);
        view_player_settle(s->player, &s->state, &s->scene);
    }
}

int view_save_screenshot(const view_session_options *options, const char *path, lvds_error *error)
{
    session s;
    init_session(&s, options);
    s.state.scale = options->scale > 0 ? options->scale : 1;
    if (options->width) {
        s.state.width = options->width / s.state.scale;
        s.state.height = options->height / s.state.scale;
    }
    int status = open_player(&s, true, options->frame, error);
    if (status >= 0)
        status = view_player_await_open(s.player, error);
    if (status >= 0) {
        view_player_settle(s.player, &s.state, &s.scene);
        turn_to_waves(&s);
        view_player_settle(s.player, &s.state, &s.scene);
        pass_on_warning(&s);
        status = check_choices(&s, error);
    }
    if (status >= 0)
        press_keys(&s);
    if (status >= 0)
        status = save_screenshot(&s, path, "there is no display, so the picture is in", error);
    if (status >= 0)
        status = view_player_failure(s.player, error);
    close_session(&s);
    return status;
}

static void close_player(session *s)
{
    view_player_close(&s->player);
    s->scene = (window_scene){.serial = s->scene.serial, .reference = s->scene.reference};
    s->had_no_link = s->warned = s->saves_link = false;
}

static int open_capture(session *s, const char *path, lvds_error *error)
{
    close_player(s);
    view_files_take_capture(&s->files, path);
    window_state old = s->state;
    s->state = window_state_initial(&old.initial);
    s->state.width = old.width;
    s->state.height = old.height;
    s->state.scale = old.scale;
    s->state.sidebar_toggled = old.sidebar_toggled;
    return open_player(s, false, -1, error);
}

/* The view, the controls and the frame's number stay as they are. */
static int reload(session *s, lvds_error *error)
{
    bool paused = s->scene.playback.paused;
    const lvds_frame *shown = s->scene.frame;
    int64_t frame = paused && shown && shown->complete ? shown->index : -1;
    close_player(s);
    if (s->turned_to_waves)
        window_show_tab(&s->state, WINDOW_PICTURE);
    s->state.goal.frame = -1;
    tell(s, false, "reloaded");
    return open_player(s, paused, frame, error);
}

static void open_reference(session *s, const char *path)
{
    if (!view_files_take_reference(&s->files, path))
        return;
    s->scene.reference = s->files.reference;
    s->scene.serial++;
    s->state.filter = (window_filter){.difference = WINDOW_FROM_REFERENCE};
    s->state.zoom = 0;
    s->state.pixel_x = s->state.pixel_y = -1;
    window_show_tab(&s->state, WINDOW_PICTURE);
}

static int open_file(session *s, const char *path, bool as_reference, lvds_error *error)
{
    if (!as_reference && !view_is_picture(path))
        return open_capture(s, path, error);
    open_reference(s, path);
    return 0;
}

static void save_screenshot_by_key(session *s)
{
    lvds_error error;
    if (save_screenshot(s, NULL, "saved", &error) < 0)
        tell(s, true, error.message);
}

static void save_link_when_ready(session *s)
{
    const window_report *report = s->scene.report;
    bool current = report && report->edition == s->state.settings.rewiring.edition;
    if (!s->saves_link || (!current && s->scene.playback.busy))
        return;
    s->saves_link = false;
    if (current)
        view_files_save_link(&s->files, &report->named);
}

static int run_command(session *s, window_command command, lvds_error *error)
{
    switch (command.kind) {
    case WINDOW_NOTHING:
        break;
    case WINDOW_TOGGLE_PAUSE:
    case WINDOW_PAUSE:
        s->scene.playback.paused = command.kind == WINDOW_PAUSE || !s->scene.playback.paused;
        view_player_pause(s->player, s->scene.playback.paused);
        break;
    case WINDOW_STEP:
        s->scene.playback.paused = true;
        view_player_step(s->player, (int)command.amount);
        break;
    case WINDOW_GO_TO:
        s->scene.playback.paused = true;
        view_player_go_to(s->player, (int64_t)command.amount);
        break;
    case WINDOW_SEEK:
        view_player_seek(s->player, command.amount);
        break;
    case WINDOW_SAVE_SCREENSHOT:
        save_screenshot_by_key(s);
        break;
    case WINDOW_TOGGLE_FULL_SCREEN:
        window_display_toggle_full_screen(s->display);
        break;
    case WINDOW_OPEN:
        return open_file(s, command.path, false, error);
    case WINDOW_CHOOSE_CAPTURE:
    case WINDOW_CHOOSE_REFERENCE:
        view_files_choose(&s->files, command.kind == WINDOW_CHOOSE_REFERENCE);
        break;
    case WINDOW_RELOAD:
        return reload(s, error);
    case WINDOW_SAVE_FRAME:
        view_files_save_frame(&s->files, s->scene.frame);
        break;
    case WINDOW_SAVE_LINK:
        s->saves_link = true;
        break;
    case WINDOW_SAVE_REPORT:
        view_files_save_report(&s->files, &s->state.settings, s->scene.frame);
        break;
    case WINDOW_QUIT:
        return LVDS_ERR_ENOUGH;
    }
    return 0;
}

static int milliseconds_until(double time)
{
    return (int)fmax(ceil((time - emu_now()) * 1e3), 0);
}

/* Sleeps until an event comes, the notice is over or the file has changed. Returns whether
 * `*command` is set. */
static bool await_command(session *s, window_command *command)
{
    view_file_watch *watch = &s->files.watch;
    for (;;) {
        if (view_file_watch_changed(watch, emu_now())) {
            *command = (window_command){.kind = WINDOW_RELOAD};
            return true;
        }
        double notice_end = s->scene.notice[0] ? s->notice_end : INFINITY;
        double until = fmin(notice_end, watch->path ? watch->next_look : INFINITY);
        if (window_display_next(s->display, isfinite(until) ? milliseconds_until(until) : -1,
                                &s->state, &s->scene, command))
            return true;
        if (emu_now() >= notice_end)
            return false;
    }
}

/* Waits for something to happen, then takes what else comes before `next_drawing`. */
static int take_events(session *s, double next_drawing, lvds_error *error)
{
    window_command command;
    for (bool more = await_command(s, &command); more;
         more = window_display_next(s->display, milliseconds_until(next_drawing), &s->state,
                                    &s->scene, &command)) {
        int status = run_command(s, command, error);
        if (status < 0)
            return status;
    }
    if (emu_now() >= s->notice_end)
        s->scene.notice[0] = 0;
    const char *chosen = view_files_poll(&s->files);
    return chosen ? open_file(s, chosen, s->files.choosing_reference, error) : 0;
}

static int run_window(session *s, lvds_error *error)
{
    int status = 0;
    while (status >= 0) {
        /* A little sooner than the screen's refresh, so that a link at that rate loses no frame. */
        double next_drawing = emu_now() + 0.75 * window_display_interval(s->display);
        view_player_exchange(s->player, &s->state, &s->scene);
        turn_to_waves(s);
        save_link_when_ready(s);
        pass_on_warning(s);
        status = window_display_show(s->display, &s->painter, &s->state, &s->scene, error);
        if (status >= 0)
            status = take_events(s, next_drawing, error);
    }
    return status == LVDS_ERR_ENOUGH ? view_player_failure(s->player, error) : status;
}

/* Opening a pipe waits for its sender, and the window should not. */
static bool may_block(const char *path)
{
    struct stat status;
    bool known =
        path && (strcmp(path, "-") == 0 ? fstat(STDIN_FILENO, &status) : stat(path, &status)) == 0;
    return known && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode);
}

int view_show_window(const view_session_options *options, lvds_error *error)
{
    session s;
    init_session(&s, options);
    int status =
        window_display_open(&s.display, options->width, options->height, options->scale, error);
    if (status != 0)
        return status;
    bool paused = options->paused || options->frame >= 0 || window_views[s.state.tab].pauses;
    status = open_player(&s, paused, options->frame, error);
    if (status >= 0 && !may_block(options->input.path))
        status = view_player_await_open(s.player, error);
    if (status >= 0)
        status = run_window(&s, error);
    close_session(&s);
    return status;
}
