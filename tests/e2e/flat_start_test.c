/* Captures that start with frames of one colour, which cannot show the link. */
#include "emu/view/player.h"
#include "lvds/util.h"
#include "tests/support/support.h"

#define RAW "--format raw --rate 455M --channels"

/* Writes both.bin, and its frames as sent.rgb. */
static void send(const char *link, const char *colour, int frames)
{
    run_ok("rm -f both.bin sent.rgb; for part in '%s --frames %d' 'scene --frames 2'; do "
           "lvdsemu synth %s --pattern $part --oversample 1 --format raw -o - >>both.bin && "
           "lvdsemu synth %s --pattern $part -o - | lvdsemu decode - -o - >>sent.rgb; done",
           colour, frames, link, link);
}

Test(e2e_flat_start, every_frame_is_decoded_under_the_final_link)
{
    const struct {
        const char *link, *colour;
        int channels;
    } cases[] = {{"--layout single --mapping vesa-24", "black", 5},
                 {"--layout single --mapping jeida-30", "black", 6},
                 {"--layout single --mapping vesa-24", "c86432", 5},
                 {"--layout split --mapping vesa-24", "black", 10},
                 {"--layout dual --mapping jeida-24", "white", 10},
                 {"--layout quad --mapping vesa-24", "black", 20}};
    for (size_t i = 0; i < LVDS_COUNT(cases); i += CASE_STEP) {
        send(text("%s --size 320x120", cases[i].link), cases[i].colour, 40);
        run_ok("cat both.bin | lvdsemu decode - " RAW " %d -o - | cmp - sent.rgb # case %zu",
               cases[i].channels, i);
        assert_contains(run_ok("lvdsemu info both.bin " RAW " %d", cases[i].channels).out,
                        "42 complete, 0 partial");
        run_ok("lvdsemu convert both.bin " RAW " %d -o both.lvds && lvdsemu decode both.lvds -o - "
               "| cmp - sent.rgb",
               cases[i].channels);
    }
}

Test(e2e_flat_start, a_declared_map_is_checked_once_there_is_a_picture)
{
    send("--layout single --mapping vesa-24 --size 320x120", "black", 40);
    assert_contains(run_ok("lvdsemu info both.bin " RAW " 5 --mapping jeida-24").out,
                    "mapping-mismatch");
}

Test(e2e_flat_start, a_picture_on_a_lane_that_was_idle_is_noticed)
{
    run_ok(
        "for colour in 'black --frames 40' '80c040 --frames 2'; do lvdsemu synth --layout single "
        "--mapping vesa-24 --size 320x120 --pattern $colour --oversample 1 --format raw -o -; "
        "done >both.bin");
    const char *last = "lvdsemu decode both.bin " RAW " 5 -o - | tail -c 3 | od -An -tx1";
    cr_assert_str_neq(run_ok("%s", last).out, " 00 00 00\n");
}

Test(e2e_flat_start, an_endless_black_screen_gives_frames, .timeout = 60)
{
    run_ok(
        "lvdsemu synth --layout single --mapping vesa-24 --size 320x120 --pattern black --frames "
        "0 --oversample 1 --format raw -o - | lvdsemu decode - " RAW " 5 --frames 3 -o 3.rgb");
    cr_assert_str_eq(run_ok("wc -c <3.rgb").out, text("%d\n", 3 * 320 * 120 * 3));
}

Test(e2e_flat_start, the_window_finds_the_link_after_a_seek, .timeout = 120)
{
    send("--layout single --mapping vesa-24 --size 320x120", "black", 40);
    run_ok("lvdsemu convert both.bin " RAW " 5 --samples -o both.lvds");
    lvds_error error;
    view_player *player;
    window_scene scene = {0};
    view_input input = {.path = scratch("both.lvds")};
    window_state state = window_state_initial(&(window_settings){0});
    view_player_options options = {.paused = true, .frame = -1, .still = true};
    assert_ok(view_player_open(&player, &input, &state, &options, &error));
    view_player_settle(player, &state, &scene);
    view_player_seek(player, 1);
    view_player_settle(player, &state, &scene);
    size_t size, frame_size = (size_t)3 * 320 * 120;
    const char *sent = slurp(scratch("sent.rgb"), &size);
    cr_assert_str_eq(scene.report->link.map.name, "vesa-24");
    cr_assert_eq(scene.frame->index, 41);
    cr_assert_arr_eq(scene.frame->rgb, sent + size - frame_size, frame_size);
    view_player_close(&player);
}
