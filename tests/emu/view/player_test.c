#include "emu/view/player.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "emu/base/clock.h"
#include "render/image.h"
#include "render/window/input.h"
#include "render/window/verdict.h"
#include "render/window/views.h"
#include "tests/support/support.h"

#define SMALL "--size 64x24 --pattern counter"

static view_player *player;
static window_state state;
static window_scene scene;
static lvds_error error;

static void close_player(void)
{
    view_player_close(&player);
    scene = (window_scene){0};
}

TestSuite(view_player, .fini = close_player, .timeout = 120);

static void settle(void)
{
    view_player_settle(player, &state, &scene);
}

static void open_input(const view_input *input, bool paused)
{
    close_player();
    state = window_state_initial(&(window_settings){.picture = input->decoding.picture});
    assert_ok(view_player_open(&player, input, &state,
                               &(view_player_options){.paused = paused, .frame = -1}, &error));
    if (paused)
        settle();
}

static void open_file(const char *name, bool paused)
{
    open_input(&(view_input){.path = scratch(name)}, paused);
}

static void type(const char *keys)
{
    for (; *keys; keys++) {
        window_handle(&state, &scene, (window_event){.kind = WINDOW_KEY, .key = *keys});
        settle();
    }
}

static void step(int frames)
{
    view_player_step(player, frames);
    settle();
}

static void seek(double share)
{
    view_player_seek(player, share);
    settle();
}

/* Holds a frame against the file that `decode -o PREFIX%d.ppm` wrote for it. */
static void assert_frame(const lvds_frame *frame, const char *prefix, int index)
{
    size_t size;
    const char *file = slurp(scratch(text("%s%d.ppm", prefix, index)), &size);
    size_t bytes = frame ? 3 * (size_t)frame->width * frame->height : 0;
    cr_assert(frame && frame->index == index && frame->complete && bytes < size &&
                  memcmp(frame->rgb, file + size - bytes, bytes) == 0,
              "%s: wanted %s%d, got frame %d: %s", scene.playback.name, prefix, index,
              frame ? (int)frame->index : -1, scene.playback.problem);
}

static void await(bool (*reached)(void))
{
    for (view_player_exchange(player, &state, &scene); !reached();
         view_player_exchange(player, &state, &scene))
        usleep(2000);
}

Test(view_player, scrubs_and_steps_both_ways_in_every_kind_of_file)
{
    static const char *const names[] = {"a.lvds", "a.sr", "a.vcd", "a.vcd.gz"};
    run_ok("for f in a.lvds a.sr a.vcd; do lvdsemu synth " SMALL " --frames 11 -o $f; done; "
           "gzip -1k a.vcd && lvdsemu decode a.lvds -o f%%d.ppm");
    for (size_t i = 0; i < LVDS_COUNT(names); i++) {
        open_file(names[i], true);
        assert_frame(scene.frame, "f", 0);
        seek(0.7);
        int landed = (int)scene.frame->index;
        cr_assert(landed >= 4 && landed <= 9, "%s: frame %d", names[i], landed);
        assert_frame(scene.frame, "f", landed);
        step(-1);
        assert_frame(scene.frame, "f", landed - 1);
        step(1);
        assert_frame(scene.frame, "f", landed);
        seek(1);
        assert_frame(scene.frame, "f", 10);
        step(5);
        assert_frame(scene.frame, "f", 10);
        step(-50);
        assert_frame(scene.frame, "f", 0);
    }
}

Test(view_player, a_long_file_is_sought_without_reading_up_to_the_place)
{
    run_ok("lvdsemu synth " SMALL
           " --frames 1500 -o a.lvds && lvdsemu decode a.lvds --dither frc -o - | "
           "tail -c $((64 * 24 * 3 * 2)) | head -c $((64 * 24 * 3)) | (echo; cat) >f1498.ppm");
    open_input(
        &(view_input){.path = scratch("a.lvds"), .decoding.picture.dither = RENDER_DITHER_FRC},
        true);
    seek(1);
    step(-1);
    assert_frame(scene.frame, "f", 1498);
    cr_assert_lt(scene.report->measurements.complete_frames, 20);
}

Test(view_player, live_changes_give_what_the_same_flags_give)
{
    static const struct {
        const char *keys, *flags;
    } cases[] = {
        {"mm", "--mapping vesa-24"},
        {"l", "--layout quad-interleaved"},
        {"i", "--invert p0_d0"},
        {"k", "--no-deskew"},
        {"tt", "--dither frc"},
        {"VV", "--color-regs 09020000000000000000000000000000"},
        {"o", "--port 10,11,12,13,14 --port 15,16,17,18,19 --port 0,1,2,3,4 --port 5,6,7,8,9"}};
    run_ok("lvdsemu synth --size 64x24 --frames 3 --skew-lr %d -o a.lvds && lvdsemu decode a.lvds "
           "-o plain%%d.ppm",
           3);
    open_file("a.lvds", true);
    step(1);
    for (size_t i = 0; i < LVDS_COUNT(cases); i++) {
        run_ok("lvdsemu decode a.lvds %s -o case%zu-%%d.ppm && ! cmp -s plain1.ppm case%zu-1.ppm",
               cases[i].flags, i, i);
        type(cases[i].keys);
        assert_frame(scene.frame, text("case%zu-", i), 1);
        type("\b");
        assert_frame(scene.frame, "plain", 1);
    }
    type("d");
    assert_frame(scene.previous, "plain", 0);
}

Test(view_player, a_change_that_loses_the_frames_says_so_and_can_be_undone)
{
    run_ok("lvdsemu synth --size 64x24 --pattern black --frames 3 -o a.lvds && lvdsemu decode "
           "a.lvds -o f%%d.ppm");
    open_file("a.lvds", true);
    step(1);
    type("Ni");
    assert_contains(scene.playback.problem, "gives no frames");
    type("\b");
    assert_frame(scene.frame, "f", 1);
    cr_assert(!scene.playback.problem[0] && view_player_failure(player, &error) == 0);
}

/* The bits that the Wire view shows must make the pixel, and lie on the waveforms that it shows. */
static void assert_wire_carries_pixel(int x, int y)
{
    state.tab = WINDOW_WIRE;
    state.pixel_x = x;
    state.pixel_y = y;
    settle();
    const window_wire *wire = scene.wire;
    cr_assert(wire && wire->x == x && wire->y == y && !wire->problem[0], "%s: %s",
              scene.playback.name, wire ? wire->problem : "");
    int wrong = 0;
    for (int colour = 0; colour < 3; colour++)
        wrong += window_wire_value(scene.report, wire, colour) !=
                 window_link_value(scene.frame, (size_t)y * scene.frame->width + x, colour);
    const double *times = &wire->times[wire->focus];
    for (int slot = 0; slot < LVDS_SLOTS * scene.report->link.map.lane_count; slot++) {
        const window_trace *trace = &wire->traces[1 + slot / LVDS_SLOTS];
        double time = times[0] +
                      (slot % LVDS_SLOTS + 0.5 + trace->delay) * (times[1] - times[0]) / LVDS_SLOTS;
        bool level = trace->level;
        for (size_t edge = 0; edge < trace->edge_count; edge++)
            level ^= trace->edges[edge] < time;
        wrong += level != (trace->words[wire->focus] >> slot % LVDS_SLOTS & 1);
    }
    cr_assert_eq(wrong, 0, "%s: pixel %d,%d", scene.playback.name, x, y);
}

static void assert_wire_carries_pixels(void)
{
    int width = scene.frame->width, height = scene.frame->height;
    const int places[][2] = {
        {0, 0}, {width / 2 - 1, 7}, {width / 2, 8}, {width / 3, 11}, {width - 1, height - 1}};
    for (size_t i = 0; i < LVDS_COUNT(places); i++)
        assert_wire_carries_pixel(places[i][0], places[i][1]);
}

Test(view_player, any_pixel_can_be_followed_to_the_wire)
{
    static const char *const made[][2] = {
        {"a.lvds", ""},
        {"a.sr", "--skew-lr -4.6 --skew-eo 1.2 --jitter 100 --spread 1"},
        {"a.vcd", "--layout dual --mapping vesa-30 --lane-skew 1.2=400"},
        {"b.sr", "--layout single --mapping jeida-18 --fault inverted-pair=p0_d1"}};
    for (size_t i = 0; i < LVDS_COUNT(made); i++) {
        run_ok("lvdsemu synth --size 64x24 --frames 2 %s -o %s", made[i][1], made[i][0]);
        open_file(made[i][0], true);
        step(1);
        assert_wire_carries_pixels();
    }
}

Test(view_player, other_peoples_captures_can_be_followed_to_the_wire)
{
    static const char *const names[] = {"dual24-fpga-words/capture.csv", "single24-hard/capture.sr",
                                        "single18-c/capture.vcd", "quad24-skewed/capture.sr"};
    for (size_t i = 0; i < LVDS_COUNT(names); i++) {
        open_input(&(view_input){.path = shared_data(text("links/%s", names[i]))}, true);
        cr_assert_not_null(scene.frame, "%s", scene.playback.problem);
        assert_wire_carries_pixels();
    }
    assert_contains(window_left_right_verdict(scene.report).text, "Right half up to 2.6");
}

static bool is_paused_and_settled(void)
{
    return scene.playback.paused && !scene.playback.busy;
}

static bool shows_a_frame(void)
{
    return scene.frame != NULL;
}

Test(view_player, a_pipe_shows_frames_as_they_arrive_and_keeps_a_history)
{
    run_ok("lvdsemu synth " SMALL
           " --frames 200 -o a.lvds && lvdsemu decode a.lvds -o f%%d.ppm && mkfifo pipe");
    size_t size, early;
    const char *bytes = slurp(scratch("a.lvds"), &size);
    open_file("pipe", false);
    FILE *pipe = fopen(scratch("pipe"), "wb");
    early = fwrite(bytes, 1, size * 9 / 10, pipe);
    fflush(pipe);
    await(shows_a_frame);
    fwrite(bytes + early, 1, size - early, pipe);
    fclose(pipe);
    await(is_paused_and_settled);
    assert_frame(scene.frame, "f", 199);
    step(-3);
    assert_frame(scene.frame, "f", 196);
    assert_wire_carries_pixels();
}

Test(view_player, a_silent_pipe_does_not_hold_up_closing)
{
    run_ok("mkfifo pipe");
    int held = open(scratch("pipe"), O_RDWR);
    open_file("pipe", false);
    view_player_exchange(player, &state, &scene);
    cr_assert(!scene.frame && scene.playback.busy);
    close_player();
    close(held);
}

static bool has_skipped_two_loops(void)
{
    usleep(100000);
    return scene.playback.skipped >= 8;
}

Test(view_player, a_file_loops_no_faster_than_its_link_and_skipped_frames_are_counted)
{
    run_ok("lvdsemu synth " SMALL " --clock 50k --frames 4 -o a.lvds");
    double start = emu_now();
    open_file("a.lvds", false);
    await(has_skipped_two_loops);
    cr_assert_geq(emu_now() - start,
                  (double)(scene.playback.skipped - 1) / scene.report->timing.refresh_hz);
    cr_assert_eq(scene.playback.frame_count, 4);
}

Test(view_player, damage_leaves_the_frames_before_it)
{
    run_ok("lvdsemu synth " SMALL " --frames 4 -o a.vcd && lvdsemu decode a.vcd -o f%%d.ppm && "
           "n=$(wc -l <a.vcd) && sed \"$((n * 7 / 10))s/.*/#1/\" a.vcd >bad.vcd");
    open_file("bad.vcd", true);
    seek(1);
    assert_contains(scene.playback.problem, "bad.vcd");
    cr_assert_eq(view_player_failure(player, &error), LVDS_ERR_INPUT);
    seek(0);
    assert_frame(scene.frame, "f", 0);
}

Test(view_player, registers_from_i2c_survive_a_seek)
{
    run_ok("lvdsemu synth " SMALL " --clock 2M --frames 4 --white-point 5400 -o a.lvds && "
           "lvdsemu decode a.lvds --i2c scl,sda -o f%%d.ppm");
    open_input(&(view_input){.path = scratch("a.lvds"), .decoding.i2c = "scl,sda"}, true);
    seek(1);
    step(-1);
    assert_frame(scene.frame, "f", 2);
}

Test(view_player, the_synthesisers_sliders_reach_the_wire)
{
    lvds_timing mode = {65e6,           0, 64, 16, 32, 48, 160, 24, 2, 2, 4, 32, LVDS_ACTIVE_LOW,
                        LVDS_ACTIVE_LOW};
    view_input input = {
        .source = emu_source_defaults(lvds_layout_find("quad"), lvds_map_find("jeida-24"), &mode)};
    input.source.frames = 0;
    input.source.oversample = 0;
    open_input(&input, true);
    step(5);
    type("xxxEE");
    cr_assert_float_eq(window_skew_result(scene.report, WINDOW_LEFT_RIGHT).worst, 3, 0.05);
    cr_assert_float_eq(window_skew_result(scene.report, WINDOW_EVEN_ODD_RIGHT).worst, -1, 0.15);
    lvds_frame *sent;
    assert_ok(emu_source_picture(&input.source, 5, &sent, &error));
    cr_assert_arr_eq(scene.frame->rgb, sent->rgb, 64 * 24 * 3);
    type("uuuuuuuuuuuu");
    cr_assert_arr_neq(scene.frame->rgb, sent->rgb, 64 * 24 * 3);
    free(sent);
}

Test(view_player, any_flurry_of_requests_ends_on_the_right_frame)
{
    run_ok("lvdsemu synth " SMALL
           " --skew-lr 2 --frames 9 -o a.sr && lvdsemu decode a.sr -o f%%d.ppm");
    open_file("a.sr", true);
    static const char keys[] = "1112345mloniNkdtg";
    uint64_t seed = 3;
    for (int round = 0; round < 9; round++) {
        for (int i = 0; i < 25; i++) {
            uint64_t r = lvds_random(&seed);
            if (r % 8 == 0)
                view_player_seek(player, lvds_random_unit(&seed));
            else if (r % 8 == 1)
                view_player_step(player, (int)(r / 8 % 7) - 3);
            else if (r % 8 == 2)
                view_player_pause(player, r & 8);
            else
                window_handle(&state, &scene, (window_event){.key = keys[r / 8 % strlen(keys)]});
            view_player_exchange(player, &state, &scene);
            usleep(r >> 40 & 1 ? r >> 53 : 0);
        }
        view_player_pause(player, true);
        type("\b");
        seek(0);
        step(round % 9);
        assert_frame(scene.frame, "f", round % 9);
    }
    cr_assert_eq(view_player_failure(player, &error), 0, "%s", error.message);
}
