#include "emu/view/session.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "capture/io/output.h"
#include "emu/base/clock.h"
#include "emu/record/png_writer.h"
#include "lvds/util.h"
#include "render/window/display.h"
#include "render/window/tabs.h"

#define NOTICE_S 4.0
#define NAME_SIZE 64
#define MAX_SCREENSHOTS 10000

typedef struct session {
    const view_session_options *options;
    window_state state;
    window_scene scene;
    window_painter painter;
    window_display *display;
    view_player *player;
    char *dropped; /* the path being played, if a file was dropped */
    bool warned, had_no_link;
    double notice_end;
} session;

static void close_session(session *s)
{
    view_player_close(&s->player);
    window_painter_release(&s->painter);
    window_display_close(&s->display);
    free(s->dropped);
}

static void wake(void *display)
{
    window_display_wake(display);
}

static bool screenshot_needs_scan(const view_session_options *options)
{
    return options->state.tab == WINDOW_SKEW || (options->keys && strpbrk(options->keys, "[]"));
}

/* Without a display it is for one picture. */
static int open_player(session *s, const view_input *input, bool paused, int64_t frame,
                       lvds_error *error)
{
    view_player_options playing = {paused,      frame,
                                   !s->display, s->display ? wake : NULL,
                                   s->display,  s->display || screenshot_needs_scan(s->options)};
    return view_player_open(&s->player, input, &s->state, &playing, error);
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
        view_player_exchange(s->player, &s->state, &s->scene);
    }
    s->had_no_link = no_link;
}

static int write_image(session *s, const char *path, lvds_error *error)
{
    lvds_frame *image = NULL;
    capture_output *output = NULL;
    int status = window_paint_image(&s->painter, &s->state, &s->scene, &image, error);
    if (status >= 0)
        status = capture_output_open(&output, path, error);
    if (status >= 0)
        status = emu_write_png(image, 8, capture_output_sink(output), error);
    free(image);
    return capture_output_close(&output, status, error);
}

/* The name is claimed by creating the file, so that two windows cannot pick the same. */
static int write_new_image(session *s, char path[NAME_SIZE], lvds_error *error)
{
    int claimed = -1;
    errno = EEXIST;
    for (int number = 1; claimed < 0 && errno == EEXIST && number < MAX_SCREENSHOTS; number++) {
        snprintf(path, NAME_SIZE, "lvdsemu-%04d.png", number);
        claimed = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    }
    if (claimed < 0)
        return lvds_fail(error, LVDS_ERR_OUTPUT, "%s: cannot write: %m", path);
    close(claimed);
    int status = write_image(s, path, error);
    if (status < 0)
        unlink(path);
    return status;
}

/* Saves under a free name, and puts `what` and the full path in the scene's notice. */
static int save_new_image(session *s, const char *what, lvds_error *error)
{
    char path[NAME_SIZE];
    s->scene.notice[0] = 0;
    int status = write_new_image(s, path, error);
    if (status < 0)
        return status;
    char *full = realpath(path, NULL);
    snprintf(s->scene.notice, sizeof s->scene.notice, "%s %s", what, full ? full : path);
    free(full);
    s->options->note("%s", s->scene.notice);
    return 0;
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
    session s = {
        .options = options, .state = options->state, .scene.reference = options->reference};
    s.state.scale = options->scale > 0 ? options->scale : 1;
    if (options->width) {
        s.state.width = options->width / s.state.scale;
        s.state.height = options->height / s.state.scale;
    }
    int status = open_player(&s, &options->input, true, options->frame, error);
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
        status = path ? write_image(&s, path, error)
                      : save_new_image(&s, "there is no display, so the picture is in", error);
    if (status >= 0)
        status = view_player_failure(s.player, error);
    close_session(&s);
    return status;
}

/* What was said of the first input's wiring and format does not hold for another file. */
static int open_dropped(session *s, const char *path, lvds_error *error)
{
    const view_input *first = &s->options->input;
    view_player_close(&s->player);
    free(s->dropped);
    s->dropped = strdup(path);
    if (!s->dropped)
        return lvds_fail_memory(error);
    view_input input = {.path = s->dropped,
                        .reading = {.threads = first->reading.threads,
                                    .isa = first->reading.isa,
                                    .io = first->reading.io},
                        .decoding = {.link.panel = first->path ? first->decoding.link.panel : NULL,
                                     .picture = first->decoding.picture,
                                     .isa = first->decoding.isa}};
    window_state old = s->state;
    s->state = window_state_initial(&old.initial);
    s->state.width = old.width;
    s->state.height = old.height;
    s->state.scale = old.scale;
    s->state.sidebar_toggled = old.sidebar_toggled;
    s->scene = (window_scene){.serial = s->scene.serial, .reference = s->scene.reference};
    return open_player(s, &input, false, -1, error);
}

static void save_by_key(session *s)
{
    lvds_error error;
    if (save_new_image(s, "saved", &error) < 0)
        snprintf(s->scene.notice, sizeof s->scene.notice, "%.*s", (int)sizeof s->scene.notice - 1,
                 error.message);
    s->notice_end = emu_now() + NOTICE_S;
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
        save_by_key(s);
        break;
    case WINDOW_TOGGLE_FULL_SCREEN:
        window_display_toggle_full_screen(s->display);
        break;
    case WINDOW_OPEN:
        return open_dropped(s, command.path, error);
    case WINDOW_QUIT:
        return LVDS_ERR_ENOUGH;
    }
    return 0;
}

static int milliseconds_until(double time)
{
    return (int)fmax(ceil((time - emu_now()) * 1e3), 0);
}

/* Sleeps until something happens, then takes what else comes before `next_drawing`. */
static int take_events(session *s, double next_drawing, lvds_error *error)
{
    int timeout_ms = s->scene.notice[0] ? milliseconds_until(s->notice_end) : -1;
    window_command command;
    while (window_display_next(s->display, timeout_ms, &s->state, &s->scene, &command)) {
        int status = run_command(s, command, error);
        if (status < 0)
            return status;
        timeout_ms = milliseconds_until(next_drawing);
    }
    if (emu_now() >= s->notice_end)
        s->scene.notice[0] = 0;
    return 0;
}

static int run_window(session *s, lvds_error *error)
{
    int status = 0;
    while (status >= 0) {
        /* A little sooner than the screen's refresh, so that a link at that rate loses no frame. */
        double next_drawing = emu_now() + 0.75 * window_display_interval(s->display);
        view_player_exchange(s->player, &s->state, &s->scene);
        turn_to_waves(s);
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
    session s = {
        .options = options, .state = options->state, .scene.reference = options->reference};
    int status =
        window_display_open(&s.display, options->width, options->height, options->scale, error);
    if (status != 0)
        return status;
    bool paused = options->paused || options->frame >= 0 || window_views[s.state.tab].pauses;
    status = open_player(&s, &options->input, paused, options->frame, error);
    if (status >= 0 && !may_block(options->input.path))
        status = view_player_await_open(s.player, error);
    if (status >= 0)
        status = run_window(&s, error);
    close_session(&s);
    return status;
}
