#include <math.h>

#include "render/window/marks.h"
#include "tests/emu/view/fixture.h"
#include "tests/support/split_samples.h"

TestSuite(view_scan, .fini = close_player, .timeout = 240);

static void open_samples(const samples *s, window_tab tab)
{
    open_file(scratch_bytes("bad.bin", s->bytes, s->size), 227.5e6, tab);
}

static const char *place_after(int key)
{
    static char said[128];
    press(key);
    const window_mark *mark = window_current_mark(&state, &scene);
    cr_assert(mark && mark->frame == scene.frame->index && mark->line == state.pixel_y);
    window_describe_mark(mark, said, sizeof said);
    return said;
}

Test(view_scan, the_keys_go_round_the_faults_in_order)
{
    samples s = healthy();
    delay_right_half(&s, 0, 5, 1);
    delay_right_half(&s, 3, 20, 3);
    delay_right_half(&s, 3, 40, 1);
    memset(s.bytes + start_of(&s, 3, 10) + 30 * WORD, 0, 40 * WORD);
    open_samples(&s, WINDOW_PICTURE);
    cr_assert(scene.scan->done && scene.scan->frame_count == 5);
    cr_assert_str_eq(place_after(']'), "skew: frame 0, line 5");
    cr_assert_str_eq(place_after(']'), "lock-lost: frame 3, line 10");
    cr_assert_str_eq(place_after(']'), "skew: frame 3, line 20 (4 times)");
    cr_assert_eq(scene.frame->lines[20].skew_lr, 6);
    cr_assert_str_eq(place_after(']'), "skew: frame 0, line 5");
    cr_assert_str_eq(place_after('['), "skew: frame 3, line 20 (4 times)");
    cr_assert_str_eq(place_after('['), "lock-lost: frame 3, line 10");
}

Test(view_scan, a_click_on_a_peak_of_the_whole_capture_goes_to_its_line)
{
    samples s = healthy();
    delay_right_half(&s, 3, 17, 1);
    open_samples(&s, WINDOW_SKEW);
    window_rect plot = window_lay_out(&state, &scene).skew.capture_plots[WINDOW_LEFT_RIGHT_CHART];
    click(plot.x + plot.w * 0.6 - 3, plot.y + 5);
    cr_assert(scene.frame->index == 3 && state.pixel_y == 17);
    cr_assert_eq(paint(), 0);
    state.width = 640, state.height = 400;
    cr_assert_eq(paint(), 0);
}

Test(view_scan, a_single_wrong_pixel_is_marked_until_the_link_is_changed)
{
    run_ok("lvdsemu synth --size 64x24 --frames 1 -o - | lvdsemu decode - -o still.ppm && "
           "lvdsemu synth --image still.ppm --layout dual --frames 4 -o a.lvds");
    open_file(scratch("a.lvds"), 0, WINDOW_PICTURE);
    cr_assert_eq(scene.scan->mark_count, 0);
    lvds_frame *reference = lvds_frame_copy(scene.frame);
    reference->rgb[3 * (64 * 9 + 37) + 1] ^= 1;
    scene.reference = reference;
    settle();
    cr_assert_str_eq(place_after(']'), "1 wrong pixel: frame 0, x 37, y 9, until frame 3");
    cr_assert_eq(state.pixel_x, 37);
    press('o');
    cr_assert_gt(scene.scan->marks[0].count, 64);
    press('\b');
    cr_assert_eq(scene.scan->marks[0].count, 1);
    close_player();
    free(reference);
}

/* The frames after the gap are far from where the first frames' period would put them. */
Test(view_scan, a_fault_late_in_a_long_capture_is_found_without_playing)
{
    samples s = healthy();
    size_t from = start_of(&s, 0, 62), repeats = 25, gap = 30 * FRAME, length = 4 * FRAME;
    uint8_t *bytes = calloc(repeats * length + gap, 1), *next = bytes;
    for (size_t i = 0; i < repeats; i++) {
        if (i == repeats - 1)
            delay_right_half(&s, 2, 33, 1);
        next = mempcpy(next + (i == 10 ? gap : 0), s.bytes + from, length);
    }
    open_samples(&(samples){bytes, (size_t)(next - bytes)}, WINDOW_PICTURE);
    free(bytes);
    cr_assert(scene.report->whole && scene.playback.frame_count == 100);
    cr_assert_not_null(lvds_findings_find(&scene.report->findings, "skew"));
    press('.');
    cr_assert_str_eq(place_after('['), "skew: frame 97, line 33");
    cr_assert_eq(scene.frame->lines[33].skew_lr, 6);
}
