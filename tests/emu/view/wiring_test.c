/* The Wiring view over a real player, driven by clicks. */
#include <stdlib.h>

#include "emu/base/image_file.h"
#include "emu/view/player.h"
#include "render/window/input.h"
#include "render/window/layout.h"
#include "render/window/wiring_layout.h"
#include "tests/support/support.h"

static view_player *player;
static window_state state;
static window_scene scene;
static lvds_error error;

static void close_player(void)
{
    view_player_close(&player);
}

TestSuite(view_wiring, .fini = close_player, .timeout = 120);

static void open_file(const char *name)
{
    state = window_state_initial(&(window_settings){0});
    state.tab = WINDOW_WIRING;
    assert_ok(view_player_open(&player, &(view_input){.path = scratch(name)}, &state,
                               &(view_player_options){.paused = true, .frame = -1, .scans = true},
                               &error));
    view_player_settle(player, &state, &scene);
}

static window_wiring_layout lay_out(void)
{
    window_draft draft = window_draft_of(&state, &scene);
    return window_lay_out_wiring(&state, &draft, window_lay_out(&state, &scene).body);
}

static window_command_kind click(window_rect rect)
{
    cr_assert_gt(rect.w, 0);
    window_event event = {WINDOW_PRESS, 0, rect.x + rect.w / 2, rect.y + rect.h / 2, 1};
    window_command command = window_handle(&state, &scene, event);
    view_player_settle(player, &state, &scene);
    return command.kind;
}

/* Clicks the field, then the option with that text unless it is NULL. */
static void pick(window_field field, const char *wanted)
{
    window_wiring_layout layout = lay_out();
    for (int i = 0; i < layout.field_count; i++)
        if (memcmp(&layout.fields[i].field, &field, sizeof field) == 0)
            click(layout.fields[i].rect);
    window_draft draft = window_draft_of(&state, &scene);
    layout = lay_out();
    for (int i = 0; wanted && i < layout.list.count; i++) {
        if (strcmp(window_field_option(&draft, field, i).text, wanted) == 0) {
            click(window_option_rect(&layout.list, i));
            return;
        }
    }
    cr_assert_null(wanted, "%s is not offered", wanted);
}

static bool shows(const char *image)
{
    lvds_frame *sent;
    assert_ok(emu_image_load(scratch(image), &sent, &error));
    bool same = scene.frame && scene.frame->width == sent->width &&
                scene.frame->height == sent->height &&
                memcmp(scene.frame->rgb, sent->rgb, (size_t)3 * sent->width * sent->height) == 0;
    free(sent);
    return same;
}

static void assert_saved_link_gives(const char *capture, const char *image)
{
    char written[LVDS_LINK_TEXT_SIZE];
    cr_assert_eq(click(lay_out().save_button), WINDOW_SAVE_LINK);
    lvds_link_format(&scene.report->named, written);
    scratch_text("a.link", written);
    run_ok("lvdsemu decode %s --link a.link -o a.ppm && cmp a.ppm %s", capture, image);
}

Test(view_wiring, a_capture_with_no_link_is_wired_by_hand_and_that_is_undone)
{
    scratch_text("odd.map", "lvdsemu-map 1\nbase vesa-24\nlane 0 G0 R5 R4 DE R2 R1 R0\n"
                            "lane 2 R3 X X B5 B4 B3 B2\n");
    run_ok("lvdsemu synth --layout single --size 24x4 -o sent.ppm && lvdsemu synth --layout single "
           "--size 24x4 --mapping odd.map "
           "--fault inverted-pair=p0_d1 -o a.sr");
    open_file("a.sr");
    cr_assert(scene.playback.no_link && !scene.frame);
    for (int wire = 0; wire <= 4; wire++)
        pick((window_field){WINDOW_CHANNEL_FIELD, 0, wire},
             wire ? text("p0_d%d", wire - 1) : "p0_clk");
    assert_contains(scene.playback.problem,
                    "Slot 3 of p0_d0 looks like DE, with lines of 24 clocks");
    pick((window_field){WINDOW_SLOT_FIELD, 0, 1, 3}, "DE");
    cr_assert(scene.frame && !shows("sent.ppm"));
    pick((window_field){WINDOW_POLARITY_FIELD, 0, 2}, NULL);
    cr_assert(shows("sent.ppm"));
    cr_assert_eq(view_player_failure(player, &error), 0);
    assert_saved_link_gives("a.sr", "sent.ppm");

    pick((window_field){WINDOW_CHANNEL_FIELD, 0, 0}, "p0_d3");
    cr_assert(!scene.frame && scene.playback.problem[0]);
    pick((window_field){WINDOW_CHANNEL_FIELD, 0, 0}, "p0_clk");
    cr_assert(shows("sent.ppm"));
    click(lay_out().undo_button);
    cr_assert(!scene.frame && view_player_failure(player, &error) == LVDS_ERR_NO_LINK);
}

Test(view_wiring, each_rival_looks_as_its_thumbnail_did)
{
    run_ok("lvdsemu synth --size 64x16 -o a.sr");
    open_file("a.sr");
    window_rival rivals[WINDOW_MAX_RIVALS];
    int count = window_list_rivals(scene.report, rivals);
    cr_assert_eq(count, 5);
    for (int i = 0; i < count; i++) {
        uint32_t pixels[16][64];
        window_canvas canvas = {&pixels[0][0], 64, 1, {0, 0, 64, 16}};
        window_draw_rival(&canvas, (window_rect){0, 0, 64, 16}, &scene, &rivals[i].named);
        click(lay_out().rivals[i]);
        int differing = 0;
        for (int at = 0; at < 64 * 16; at++) {
            const uint8_t *rgb = scene.frame->rgb + 3 * at;
            differing +=
                pixels[at / 64][at % 64] != (uint32_t)(rgb[0] << 16 | rgb[1] << 8 | rgb[2]);
        }
        cr_assert_eq(differing, 0, "%s", rivals[i].label);
        click(lay_out().undo_button);
    }
}

Test(view_wiring, a_doubt_is_settled_by_its_thumbnail)
{
    run_ok(
        "lvdsemu synth --size 64x16 --pattern 4385c6 -o sent.ppm && lvdsemu synth --layout single "
        "--mapping jeida-24 --size 64x16 --pattern 4385c6 -o a.sr");
    open_file("a.sr");
    window_rival rivals[WINDOW_MAX_RIVALS];
    int count = window_list_rivals(scene.report, rivals), i = 0;
    cr_assert(!shows("sent.ppm"));
    while (i < count && strcmp(rivals[i].label, "jeida-24") != 0)
        i++;
    cr_assert(i < count && rivals[i].in_doubt);
    click(lay_out().rivals[i]);
    cr_assert(shows("sent.ppm") && scene.report->ambiguous.count == 0);
    assert_saved_link_gives("a.sr", "sent.ppm");
}

Test(view_wiring, a_second_port_is_added_and_taken_away)
{
    run_ok("lvdsemu synth --size 64x16 -o sent.ppm && lvdsemu synth --layout dual --size 64x16 -o "
           "a.sr");
    open_file("a.sr");
    pick((window_field){WINDOW_LAYOUT_FIELD}, "single");
    cr_assert_eq(scene.frame->width, 32);
    pick((window_field){WINDOW_LAYOUT_FIELD}, "dual");
    cr_assert(shows("sent.ppm"));
    click(lay_out().ports[1]);
    pick((window_field){WINDOW_CHANNEL_FIELD, 1, 1}, "p1_d1");
    cr_assert_str_eq(scene.report->named.wires[1][2], "p1_d0");
    cr_assert(!shows("sent.ppm"));
}

Test(view_wiring, an_fpgas_words_are_wired_as_lanes)
{
    run_ok("cp '%s' a.csv && lvdsemu decode a.csv -o sent.ppm",
           shared_data("links/dual24-fpga-words/capture.csv"));
    open_file("a.csv");
    pick((window_field){WINDOW_CHANNEL_FIELD, 0, 1}, "p0_d1[6:0]");
    cr_assert(scene.frame && !shows("sent.ppm"));
    pick((window_field){WINDOW_CHANNEL_FIELD, 0, 1}, "p0_d0[6:0]");
    cr_assert(shows("sent.ppm"));
    assert_saved_link_gives("a.csv", "sent.ppm");
}
