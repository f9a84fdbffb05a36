#include <stdlib.h>

#include "render/window/input.h"
#include "render/window/painter.h"
#include "render/window/scale.h"
#include "render/window/verdict.h"
#include "render/window/views.h"
#include "tests/render/window/fixture.h"

static window_painter painter;

static void release(void)
{
    window_painter_release(&painter);
}

TestSuite(window_draw, .init = make_scene, .fini = release, .timeout = 120);

static uint32_t pixels[HEIGHT][WIDTH];

/* The range of green in the shrunken picture, away from its border. */
static void shrink(double zoom, int *least, int *most)
{
    window_canvas canvas = {&pixels[0][0], WIDTH, 1, {0, 0, WIDTH, HEIGHT}};
    cr_assert_eq(window_draw_scaled(&canvas, &frame, (window_placement){zoom}, NULL), 0);
    *least = 255, *most = 0;
    for (int y = 2; y < HEIGHT * zoom - 2; y++) {
        for (int x = 2; x < WIDTH * zoom - 2; x++) {
            *least = LVDS_MIN(*least, (int)(pixels[y][x] >> 8 & 0xff));
            *most = LVDS_MAX(*most, (int)(pixels[y][x] >> 8 & 0xff));
        }
    }
}

Test(window_draw, one_pixel_stripes_and_checks_shrink_to_an_even_grey)
{
    for (int pattern = 1; pattern <= 3; pattern++) {
        for (int y = 0; y < HEIGHT; y++)
            for (int x = 0; x < WIDTH; x++)
                memset(rgb[y][x], ((x & pattern) ^ (y & pattern >> 1)) & 1 ? 255 : 0, 3);
        for (int percent = 9; percent < 100; percent += 3) {
            int least, most;
            shrink(percent / 100.0, &least, &most);
            cr_assert(least >= 122 && most <= 133, "%d%%: %d to %d", percent, least, most);
        }
    }
}

Test(window_draw, shrinking_keeps_colours_and_places)
{
    int least, most;
    shrink(0.25, &least, &most);
    /* Columns 40 to 43 and lines 20 to 23. */
    cr_assert_eq(pixels[5][10], 42 << 16 | 43 << 8 | 200, "%06x", pixels[5][10]);
}

static const uint8_t *filtered_pixel(window_filter filter, bool spread, int x, int y)
{
    return window_filter_frame(&painter.filtered, &scene, filter, spread)->rgb +
           3 * (y * WIDTH + x);
}

Test(window_draw, a_port_or_a_bit_plane_shows_alone)
{
    static const struct {
        window_filter filter;
        bool spread;
        int x, red;
    } cases[] = {{{.port = 4}, false, 131, 131},  {{.port = 4}, false, 130, 0},
                 {{.port = 4}, true, 130, 131},   {{.port = 4}, true, 127, 0},
                 {{.port = 1}, false, 126, 126},  {{.port = 1}, false, 128, 0},
                 {{.plane = 1}, false, 128, 255}, {{.plane = 1}, false, 127, 0},
                 {{.plane = 8}, false, 127, 255}};
    for (size_t i = 0; i < LVDS_COUNT(cases); i++)
        cr_assert_eq(*filtered_pixel(cases[i].filter, cases[i].spread, cases[i].x, 5), cases[i].red,
                     "case %zu", i);
}

Test(window_draw, a_difference_of_one_level_is_counted_and_visible)
{
    static uint8_t other_rgb[HEIGHT][WIDTH][3];
    memcpy(other_rgb, rgb, sizeof rgb);
    other_rgb[7][9][1]++;
    static lvds_frame other;
    other = frame;
    other.rgb = &other_rgb[0][0][0];
    scene.reference = &other;
    const uint8_t *pixel =
        filtered_pixel((window_filter){.difference = WINDOW_FROM_REFERENCE}, false, 9, 7);
    cr_assert(pixel[0] == 0 && pixel[1] > 90 && pixel[4] == 0);
    cr_assert(painter.filtered.differing == 1 && painter.filtered.listed[0].x == 9 &&
              painter.filtered.listed[0].y == 7);
}

static void assert_verdict(window_verdict verdict, lvds_verdict status, const char *words)
{
    cr_assert_str_eq(verdict.text, words);
    cr_assert_eq(verdict.status, status, "%s", words);
}

Test(window_draw, the_reports_verdicts_are_put_into_words_and_not_judged_again)
{
    assert_verdict(window_left_right_verdict(&report), LVDS_FAIL,
                   "Right half up to 4.60 clocks late; panel's limit 4");
    assert_verdict(window_even_odd_verdict(&report), LVDS_PASS,
                   "Odd port 1 up to 1.50 ns late; panel's limit 2");
    report.results.skew_lr = (lvds_result){{-4, 4, 0.036, .usual = true}, -4.03, LVDS_PASS};
    assert_verdict(window_left_right_verdict(&report), LVDS_PASS,
                   "Right half up to 4.03 clocks early; usual limit 4; uncertainty ±0.036");
    report.results.skew_lr.worst = 0.001;
    assert_verdict(window_left_right_verdict(&report), LVDS_PASS,
                   "Right half in step; usual limit 4");
    report.results.skew_eo[1].verdict = LVDS_UNMEASURABLE;
    assert_verdict(window_even_odd_verdict(&report), LVDS_UNMEASURABLE,
                   "Odd port 3 up to 0.75 ns early; panel's limit 2; too few samples to tell");
}

static void paint(void)
{
    lvds_error error;
    lvds_frame *image;
    assert_ok(window_paint_image(&painter, &state, &scene, &image, &error));
    free(image);
}

static int count_pixels(uint32_t colour)
{
    lvds_error error;
    lvds_frame *image;
    assert_ok(window_paint_image(&painter, &state, &scene, &image, &error));
    int count = 0;
    for (int y = 0; y < image->height; y++)
        for (int x = 0; x < image->width; x++)
            count += window_pixel(image, x, y) == colour;
    free(image);
    return count;
}

Test(window_draw, a_single_wrong_pixel_is_ringed_and_found)
{
    static uint8_t other_rgb[HEIGHT][WIDTH][3];
    static lvds_frame other;
    other = frame;
    other.rgb = memcpy(other_rgb, rgb, sizeof rgb);
    scene.reference = &other;
    state.filter.difference = WINDOW_FROM_REFERENCE;
    state.zoom = 0.25;
    cr_assert_eq(count_pixels(WINDOW_BAD), 0);
    other_rgb[70][9][2]++;
    other_rgb[7][200][0]++;
    scene.serial++;
    cr_assert_gt(count_pixels(WINDOW_BAD), 2 * 100);
    static const int found[][2] = {{200, 7}, {9, 70}, {200, 7}};
    for (size_t i = 0; i < LVDS_COUNT(found); i++) {
        window_rect button = window_lay_out(&state, &scene).difference_button;
        window_handle(&state, &scene,
                      (window_event){WINDOW_PRESS, 0, button.x + 5, button.y + 5, 1});
        cr_assert(state.pixel_x == found[i][0] && state.pixel_y == found[i][1] && state.zoom == 48);
    }
}

Test(window_draw, no_text_is_cut_short_in_any_view)
{
    static const double windows[][3] = {{1280, 720, 1}, {1280, 720, 2}, {640, 400, 1}};
    static const char *const questions[] = {"mapping", "layout", "lane-order", "port-order",
                                            "polarity"};
    for (size_t i = 0; i < LVDS_COUNT(questions); i++)
        lvds_findings_add(&report.ambiguous, questions[i], "a guess");
    for (size_t i = 0; i < LVDS_COUNT(windows); i++) {
        state.width = windows[i][0], state.height = windows[i][1], state.scale = windows[i][2];
        for (int view = 0; view <= WINDOW_TAB_COUNT; view++) {
            state.tab = view % WINDOW_TAB_COUNT;
            state.help = view == WINDOW_TAB_COUNT;
            paint();
            cr_assert_eq(painter.shortened, 0, "window %zu, view %d", i, view);
        }
    }
    memset(scene.playback.name, 'W', 200);
    paint();
    state.width = 1280;
    paint();
    cr_assert_eq(painter.shortened, 1);
}

/* For the sanitizers, and the state's bounds: any input, in any window, even one that is too small.
 */
Test(window_draw, random_input_keeps_the_state_in_bounds)
{
    uint64_t seed = 5;
    scene.playback.synthesised = true;
    strcpy(scene.playback.name, "\xff\xe2\x80 \xf4\x8f");
    lines[3].present = false;
    for (int round = 0; round < 60; round++) {
        state.width = 1 + floor(lvds_random_unit(&seed) * 1000);
        state.height = 1 + floor(lvds_random_unit(&seed) * 400);
        for (int i = 0; i < 40; i++) {
            uint64_t r = lvds_random(&seed);
            window_event event = {
                r % 8 < 5 ? r % 8 : WINDOW_KEY,
                (int)(r >> 8 & 7 ? (r >> 16) % 128 : WINDOW_KEY_LEFT + (r >> 16) % 10),
                lvds_random_unit(&seed) * state.width, lvds_random_unit(&seed) * state.height,
                r >> 40 & 3 ? 1 : -1};
            window_handle(&state, &scene, event);
        }
        paint();
        cr_assert(state.pixel_x < WIDTH && state.pixel_y < HEIGHT && state.zoom >= 0 &&
                      isfinite(state.centre_x + state.centre_y),
                  "round %d", round);
    }
}

Test(window_draw, a_font_that_cannot_be_loaded_is_named)
{
    setenv("LVDSEMU_FONT", scratch_text("font.ttf", "not a font"), 1);
    lvds_error error;
    lvds_frame *image;
    cr_assert_eq(window_paint_image(&painter, &state, &scene, &image, &error), LVDS_ERR_OUTPUT);
    assert_contains(error.message, "font.ttf: cannot load the font");
}
