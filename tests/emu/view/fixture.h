/* A paused player with its window's state, worked by keys and the pointer. */
#ifndef TESTS_EMU_VIEW_FIXTURE_H
#define TESTS_EMU_VIEW_FIXTURE_H

#include <stdlib.h>

#include "emu/view/player.h"
#include "render/window/input.h"
#include "render/window/painter.h"
#include "tests/support/support.h"

static view_player *player;
static window_state state;
static window_scene scene;
static window_painter painter;
static lvds_error error;

static inline void close_player(void)
{
    view_player_close(&player);
    window_painter_release(&painter);
    scene = (window_scene){0};
}

static inline void settle(void)
{
    view_player_settle(player, &state, &scene);
}

/* `raw_hz` is 0 for a file with a header, and else the rate of eight channels of raw samples. */
static inline void open_file(const char *path, double raw_hz, window_tab tab)
{
    close_player();
    state = window_state_initial(&(window_settings){0});
    state.tab = tab;
    view_input input = {.path = path};
    if (raw_hz)
        input.reading = (capture_options){.format = "raw", .channels = 8, .rate_hz = raw_hz};
    view_player_options options = {.paused = true, .frame = -1, .still = true, .scans = true};
    assert_ok(view_player_open(&player, &input, &state, &options, &error));
    settle();
}

static inline void send_event(window_event event)
{
    window_command command = window_handle(&state, &scene, event);
    if (command.kind == WINDOW_GO_TO)
        view_player_go_to(player, (int64_t)command.amount);
    if (command.kind == WINDOW_STEP)
        view_player_step(player, (int)command.amount);
    settle();
}

static inline void press(int key)
{
    send_event((window_event){.kind = WINDOW_KEY, .key = key});
}

static inline void click(double x, double y)
{
    send_event((window_event){.kind = WINDOW_PRESS, .x = x, .y = y, .direction = 1});
    send_event((window_event){.kind = WINDOW_RELEASE});
}

/* Returns how many texts were cut short. */
static inline int paint(void)
{
    lvds_frame *image;
    assert_ok(window_paint_image(&painter, &state, &scene, &image, &error));
    free(image);
    return painter.shortened;
}

#endif
