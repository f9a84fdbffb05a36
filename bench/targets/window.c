/* The targets for the window: it is drawn into memory at 1920x1080, with a long capture open. */
#include <math.h>
#include <stdlib.h>

#include "bench/targets/inputs.h"
#include "bench/targets/process.h"
#include "emu/base/clock.h"
#include "emu/cli/terminal.h"
#include "emu/view/player.h"
#include "render/window/input.h"
#include "render/window/painter.h"
#include "render/window/tabs.h"

enum { WIDTH = 1920, HEIGHT = 1080, ROUNDS = 9, MOST_NOTCHES = 100 };

#define AGAINST_REFRESH "time / a 60 Hz frame"
#define REFRESH_MS (1e3 / 60)
#define PROMPT_MS 100.0

typedef struct bench_window {
    view_player *player;
    window_state state;
    window_scene scene;
    window_painter painter;
    uint32_t *pixels;
} bench_window;

static void settle(bench_window *self)
{
    view_player_settle(self->player, &self->state, &self->scene);
}

static void show_tab(bench_window *self, window_tab tab)
{
    window_show_tab(&self->state, tab);
    settle(self);
}

/* Raises `*slowest_ms` to the median time of a drawing. Each is drawn as for a new frame. */
static int time_drawing(bench_window *self, double *slowest_ms, lvds_error *error)
{
    bench_timings timings = {0};
    for (int round = 0; round < ROUNDS; round++) {
        self->scene.serial++;
        double began = emu_now();
        int status =
            window_paint(&self->painter, &self->state, &self->scene, self->pixels, WIDTH, error);
        if (status < 0)
            return status;
        bench_add_time(&timings, emu_now() - began);
    }
    *slowest_ms = fmax(*slowest_ms, 1e3 * bench_median(&timings));
    return 0;
}

static int time_views(bench_window *self, double *slowest_ms, lvds_error *error)
{
    int status = 0;
    for (window_tab tab = 0; status == 0 && tab < WINDOW_TAB_COUNT; tab++) {
        show_tab(self, tab);
        status = time_drawing(self, slowest_ms, error);
    }
    return status;
}

/* Turns the wheel from the whole capture down to the last notch. */
static int time_zoom(bench_window *self, double *drawing_ms, double *reading_ms, lvds_error *error)
{
    window_state *state = &self->state;
    show_tab(self, WINDOW_WAVES);
    window_handle(state, &self->scene, (window_event){WINDOW_KEY, .key = 'f'});
    window_handle(state, &self->scene, (window_event){WINDOW_MOVE, .x = 0.4 * WIDTH, .y = 300});
    int status = 0;
    double span = NAN;
    for (int notch = 0; status == 0 && notch < MOST_NOTCHES && span != state->waves.span; notch++) {
        span = state->waves.span;
        double began = emu_now();
        settle(self);
        *reading_ms = fmax(*reading_ms, 1e3 * (emu_now() - began));
        status = time_drawing(self, drawing_ms, error);
        window_handle(state, &self->scene, (window_event){WINDOW_WHEEL, .direction = 1});
    }
    const window_waves *waves = self->scene.waves;
    if (status == 0 && !(waves && waves->word_counts[0] && span < LVDS_SLOTS))
        return lvds_fail(error, LVDS_ERR_INPUT, "the Waves view did not get down to a bit");
    return status;
}

static int measure(double *views_ms, double *waves_ms, double *reading_ms, lvds_error *error)
{
    static const window_settings settings;
    bench_window self = {.state = window_state_initial(&settings),
                         .pixels = calloc((size_t)WIDTH * HEIGHT, sizeof(uint32_t))};
    self.state.width = WIDTH;
    self.state.height = HEIGHT;
    view_input input = {.path = bench_quad.path};
    view_player_options options = {.paused = true, .frame = -1, .scans = true};
    int status = self.pixels ? view_player_open(&self.player, &input, &self.state, &options, error)
                             : lvds_fail_memory(error);
    if (status == 0)
        status = time_views(&self, views_ms, error);
    if (status == 0)
        status = view_player_failure(self.player, error);
    if (status == 0)
        status = time_zoom(&self, waves_ms, reading_ms, error);
    view_player_close(&self.player);
    window_painter_release(&self.painter);
    free(self.pixels);
    return status;
}

int bench_window_targets(bench_run *run, lvds_error *error)
{
    bench_result rows[] = {
        {{"window", "Drawing the slowest view of 100 quad frames at 1920x1080", AGAINST_REFRESH,
          AT_MOST, 1},
         .denominator = REFRESH_MS},
        {{"window", "Drawing Waves there, at the slowest zoom", AGAINST_REFRESH, AT_MOST, 1},
         .denominator = REFRESH_MS},
        {{"window", "Reading the waves and their frame after a turn of the wheel, at worst",
          "time / 100 ms", AT_MOST, 1},
         .denominator = PROMPT_MS}};
    if (!bench_is_wanted(run, &rows[0].target))
        return 0;
    int status = bench_make_input(run, &bench_quad, error);
    if (status < 0)
        return status;
    cli_note("timing window");
    bench_process process = {0};
    status = bench_run_process(run->program,
                               "lvdsemu view IN --tab waves --keys f] --window 1920x1080 "
                               "--screenshot window.png",
                               bench_quad.path, &process, NULL, error);
    if (status == 0)
        status = measure(&rows[0].numerator, &rows[1].numerator, &rows[2].numerator, error);
    rows[1].peak_mib = process.peak_mib;
    for (size_t i = 0; status == 0 && i < LVDS_COUNT(rows); i++) {
        rows[i].unit = "ms";
        bench_add_result(run, rows[i]);
    }
    return status;
}
