#include <math.h>

#include "render/window/views.h"
#include "render/window/waves_layout.h"
#include "tests/emu/view/fixture.h"
#include "tests/support/split_samples.h"

TestSuite(view_waves, .fini = close_player, .timeout = 240);

static window_waves_layout layout(void)
{
    return window_lay_out_waves(&state, &scene, window_lay_out(&state, &scene).body);
}

static double x_of(double tick)
{
    window_waves_layout l = layout();
    return l.plot.x + (tick - l.sight.left) / l.sight.span * l.plot.w;
}

static int row_named(const char *name, int port)
{
    for (size_t row = 0; row < scene.waves->grid.rows; row++)
        if (strcmp(scene.waves->rows[row].name, name) == 0 && scene.waves->rows[row].port == port)
            return (int)row;
    cr_assert_fail("no row %s of port %d", name, port);
    return -1;
}

static double y_of(int row)
{
    return layout().row_tops[row] + 8;
}

static double edges_in(int row)
{
    double edges = 0;
    for (size_t column = 0; column < scene.waves->grid.columns; column++)
        edges += window_grid_cell(&scene.waves->grid, column, row)->edges;
    return edges;
}

static const char *interval(void)
{
    static char said[160];
    cr_assert_eq(state.waves.cursor_count, 2);
    window_describe_interval(&scene, fabs(state.waves.cursors[1] - state.waves.cursors[0]), said,
                             sizeof said);
    return said;
}

/* The word under the followed pixel must be that pixel. */
static void assert_words_are_pixels(void)
{
    const lvds_frame *frame = scene.frame;
    for (int x = frame->width / 2 - 2; x < frame->width / 2 + 2; x++) {
        state.pixel_x = x;
        state.pixel_y = frame->height / 3;
        settle();
        int port, word;
        lvds_layout_locate(scene.report->link.layout, frame->width, x, &port, &word);
        double tick = window_followed_tick(&state, &scene);
        const window_word *found = scene.waves->words[port];
        while (found->start + found->length <= tick)
            cr_assert_lt(++found, scene.waves->words[port] + scene.waves->word_counts[port]);
        cr_assert(found->active);
        for (int colour = 0; colour < 3; colour++)
            cr_assert_eq(found->colour[colour],
                         window_link_value(frame, state.pixel_y * frame->width + x, colour));
    }
}

Test(view_waves, the_words_of_every_port_are_the_pictures_pixels)
{
    static const char *const sent[][2] = {
        {"a.lvds", "--skew-lr 3"},
        {"b.vcd", "--layout dual --mapping vesa-30"},
        {"c.sr", "--layout split --mapping jeida-18 --fault inverted-pair=p1_d2"}};
    for (size_t i = 0; i < LVDS_COUNT(sent); i++) {
        run_ok("lvdsemu synth --size 64x24 --frames 2 %s -o %s", sent[i][1], sent[i][0]);
        open_file(scratch(sent[i][0]), 0, WINDOW_WAVES);
        assert_words_are_pixels();
        cr_assert_eq(paint(), 0);
    }
}

Test(view_waves, so_are_those_of_other_transmitters)
{
    open_file(shared_data("links/dual24-fpga-words/capture.csv"), 0, WINDOW_WAVES);
    assert_words_are_pixels();
    open_file(shared_data("links/quad24-skewed/capture.sr"), 0, WINDOW_WAVES);
    assert_words_are_pixels();
}

Test(view_waves, cursors_snap_to_edges_and_time_a_skew)
{
    samples s = healthy();
    delay_right_half(&s, 2, 20, 1);
    open_file(scratch_bytes("bad.bin", s.bytes, s.size), 227.5e6, WINDOW_WAVES);
    press(']');
    double left = (double)start_of(&s, 2, 20) - 0.5;
    click(x_of(left) - 7, y_of(row_named("DE", 0)));
    click(x_of(left + 6 * WORD) + 9, y_of(row_named("HS", 0)));
    cr_assert_float_eq(state.waves.cursors[0], left, 1e-3);
    cr_assert_str_eq(interval(), "185 ns  ·  42.00 bits  ·  6.00 clocks  ·  5.4167 MHz");
    /* From afar, too, a cursor goes to the very edge. */
    press(WINDOW_KEY_ESCAPE);
    press('f');
    for (int frame = 1; frame <= 2; frame++)
        click(x_of((double)start_of(&s, frame, 63)) - 1, y_of(row_named("VS", 1)));
    cr_assert_float_eq(state.waves.cursors[1] - state.waves.cursors[0], FRAME, 1e-3);
    cr_assert_eq(lround(edges_in(row_named("DE", 1))), 2 * 5 * 60);
}

Test(view_waves, it_moves_with_the_picture_and_the_picture_with_it)
{
    samples s = healthy();
    open_file(scratch("good.bin"), 227.5e6, WINDOW_WAVES);
    window_sight sight = layout().sight;
    cr_assert_float_eq(sight.left + sight.span / 2, start_of(&s, 0, 30) + 3, 1e-6);
    window_rect bar = layout().overview;
    click(bar.x + bar.w * ((double)start_of(&s, 3, 12) + 40.5 * WORD) / (double)s.size, bar.y + 5);
    cr_assert_eq(scene.frame->index, 3);
    press('1');
    cr_assert(state.pixel_x == 40 && state.pixel_y == 12, "%d,%d", state.pixel_x, state.pixel_y);
    press('2');
    press(WINDOW_KEY_DOWN);
    press(',');
    press('1' + WINDOW_WAVES);
    sight = layout().sight;
    cr_assert_float_eq(sight.left + sight.span / 2, start_of(&s, 2, 13) + 40 * WORD + 3, 1e-6);
}

Test(view_waves, one_sample_in_a_long_capture_without_a_link_shows_at_every_zoom)
{
    enum { SIZE = 12 << 20, PULSE = 9000001 };
    uint8_t *bytes = calloc(SIZE, 1);
    bytes[PULSE] = 1 << 5;
    open_file(scratch_bytes("quiet.bin", bytes, SIZE), 1e9, WINDOW_WAVES);
    free(bytes);
    cr_assert(scene.playback.no_link && !scene.frame);
    cr_assert(scene.waves->start == -0.5 && scene.waves->end == SIZE - 0.5);
    while (layout().sight.span > 8) {
        cr_assert_float_eq(edges_in(5), 2, 1e-3, "over %g samples", layout().sight.span);
        cr_assert_eq(edges_in(4), 0);
        send_event((window_event){.kind = WINDOW_MOVE, .x = x_of(PULSE), .y = 300});
        send_event((window_event){.kind = WINDOW_WHEEL, .direction = 1});
    }
    click(x_of(PULSE - 0.5) + 4, y_of(5));
    click(x_of(PULSE + 0.5) - 4, y_of(5));
    cr_assert_str_eq(interval(), "1 ns  ·  1 sample  ·  1000 MHz");
    cr_assert_eq(paint(), 0);
}

Test(view_waves, the_overview_of_a_long_link_has_every_line_and_frame)
{
    run_ok("lvdsemu synth " MODE " --layout split --mapping jeida-18 --oversample 1 --frames 150 "
           "--pattern noise -o long.bin");
    open_file(scratch("long.bin"), 227.5e6, WINDOW_WAVES);
    press('f');
    for (int port = 0; port < 2; port++)
        cr_assert_float_eq(edges_in(row_named("DE", port)), 2 * 150 * 60, 0.1);
    /* The last cell of the overview reaches past the end, and counts only in part. */
    double missed = 2 * scene.waves->end / WORD - edges_in(row_named("0", 0));
    cr_assert(missed > -2 && missed < 1e-4 * scene.waves->end / WORD, "%g", missed);
}

Test(view_waves, the_reason_for_no_link_comes_with_its_finding)
{
    run_ok("lvdsemu synth --layout single --size 64x24 --frames 3 --fault no-video -o a.sr");
    open_file(scratch("a.sr"), 0, WINDOW_WAVES);
    assert_contains(scene.playback.problem, ". Finding no-video: the clock p0_clk runs");
    cr_assert_gt(edges_in(row_named("p0_clk", -1)), 1000);
}

Test(view_waves, an_analog_channel_is_a_trace_of_its_volts)
{
    const char *csv = "Time (s),CH1 (V)\n";
    for (int i = 0; i < 400; i++)
        csv = text("%s%de-9,%g\n", csv, i, i == 111 ? 1.75 : i / 50 % 2 ? 1.25 : -0.25);
    open_file(scratch_text("scope.csv", csv), 0, WINDOW_WAVES);
    const window_wave_row *row = &scene.waves->rows[0];
    cr_assert(row->kind == WINDOW_ANALOG_ROW && row->low == -0.25f && row->high == 1.75f);
    click(x_of(49.5e-9 / scene.waves->tick_s) + 5, y_of(0));
    click(x_of(149.5e-9 / scene.waves->tick_s) - 5, y_of(0));
    assert_contains(interval(), "10 MHz");
}

/* For the sanitizers: any input, in any window, even one that is too small. */
Test(view_waves, random_input_keeps_the_view_within_the_capture)
{
    run_ok("lvdsemu synth --size 32x8 --frames 3 -o a.lvds");
    open_file(scratch("a.lvds"), 0, WINDOW_WAVES);
    static const int keys[] = {'+', '-', '-', 'f', '0', '.', ',', 'm', WINDOW_KEY_ESCAPE};
    uint64_t seed = 3;
    for (int round = 0; round < 20; round++) {
        state.width = 1 + floor(lvds_random_unit(&seed) * 900);
        state.height = 1 + floor(lvds_random_unit(&seed) * 400);
        for (int i = 0; i < 15; i++) {
            uint64_t r = lvds_random(&seed);
            state.tab = WINDOW_WAVES;
            send_event((window_event){
                r % 5, r >> 8 & 1 ? keys[(r >> 16) % 9] : WINDOW_KEY_LEFT + (int)((r >> 16) % 8),
                lvds_random_unit(&seed) * state.width, lvds_random_unit(&seed) * state.height, 1});
        }
        paint();
        window_sight sight = layout().sight;
        cr_assert(sight.left >= scene.waves->start && sight.span > 0 &&
                      sight.left + sight.span <= scene.waves->end + 1e-6,
                  "round %d", round);
    }
}
