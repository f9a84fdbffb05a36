/* The window's report against what `info` and `check` print for the same capture. */
#include <cJSON.h>
#include <glob.h>
#include <math.h>

#include "emu/view/player.h"
#include "lvds/util.h"
#include "render/window/axis.h"
#include "render/window/verdict.h"
#include "tests/support/support.h"

static view_player *player;
static window_scene scene;
static emu_panel panel;

static void close_player(void)
{
    view_player_close(&player);
    scene = (window_scene){0};
}

TestSuite(view_agreement, .fini = close_player, .timeout = 240);

/* Goes to the end and back before it opens the view, as a user might. */
static const window_report *open_view(const char *path, const char *panel_name, window_tab tab)
{
    close_player();
    lvds_error error;
    if (panel_name)
        assert_ok(emu_panel_load(&panel, panel_name, &error));
    view_input input = {.path = path, .decoding.link.panel = panel_name ? &panel : NULL};
    window_state state = window_state_initial(&(window_settings){0});
    view_player_options options = {.paused = true, .frame = -1, .still = true};
    assert_ok(view_player_open(&player, &input, &state, &options, &error));
    view_player_seek(player, 1);
    view_player_settle(player, &state, &scene);
    view_player_step(player, -1);
    state.tab = tab;
    view_player_settle(player, &state, &scene);
    cr_assert(scene.report && scene.report->whole, "%s: %s", path, scene.playback.problem);
    return scene.report;
}

static const cJSON *member(const cJSON *object, const char *key)
{
    const cJSON *found = cJSON_GetObjectItem(object, key);
    cr_assert_not_null(found, "no %s", key);
    return found;
}

static void assert_same_findings(const lvds_findings *findings, const cJSON *listed)
{
    cr_assert_eq((int)findings->count, cJSON_GetArraySize(listed), "%s", scene.playback.name);
    for (size_t i = 0; i < findings->count; i++)
        cr_assert_str_eq(findings->items[i].message,
                         member(cJSON_GetArrayItem(listed, (int)i), "message")->valuestring);
}

static void assert_same_ports(const window_report *report, const cJSON *info)
{
    const cJSON *ports = member(member(info, "link"), "ports");
    const cJSON *delays = cJSON_GetObjectItem(member(info, "skew"), "lanes_ps");
    for (int p = 0; p < report->link.layout->port_count; p++) {
        const cJSON *names = member(cJSON_GetArrayItem(ports, p), "lanes");
        for (int lane = 0; lane < report->link.ports[p].lane_count; lane++) {
            const char *name = cJSON_GetStringValue(cJSON_GetArrayItem(names, lane));
            assert_contains(name ? name : "", window_wire_name(report, p, lane + 1));
            const cJSON *delay = cJSON_GetArrayItem(cJSON_GetArrayItem(delays, p), lane);
            double bits = lvds_stat_mean(&report->measurements.ports[p].lane_delays[lane]);
            if (cJSON_IsObject(delay) && report->tick_s > 0)
                cr_assert_float_eq(bits * window_bit_time(report).length,
                                   member(delay, "mean")->valuedouble, 0.01);
        }
    }
}

static void assert_same_as_info(const char *path)
{
    cJSON *info = cJSON_Parse(run_ok("lvdsemu info '%s' --json", path).out);
    const window_report *report = open_view(path, NULL, WINDOW_MARGINS);
    const cJSON *link = member(info, "link"), *frames = member(info, "frames");
    cr_assert_str_eq(report->link.layout->name, member(link, "layout")->valuestring);
    cr_assert_str_eq(report->link.map.name, member(link, "mapping")->valuestring);
    cr_assert_eq((int)report->ambiguous.count, cJSON_GetArraySize(member(link, "ambiguous")));
    int complete = member(frames, "complete")->valueint;
    cr_assert_eq(report->measurements.complete_frames, complete, "%s", path);
    cr_assert_eq(scene.playback.frame_count, complete + member(frames, "partial")->valueint);
    assert_same_findings(&report->findings, member(info, "findings"));
    assert_same_ports(report, info);
    cJSON_Delete(info);
}

Test(view_agreement, the_link_frames_findings_and_lane_delays_are_those_of_info)
{
    static const char *const made[][2] = {
        {"a.sr", "--size 512x96 --skew-lr 4.03 --oversample 4"},
        {"b.lvds", "--size 128x24 --layout split --skew-lr 6 --frames 3"},
        {"c.vcd", "--size 128x24 --layout dual --lane-skew 1.2=700 --jitter 200 --frames 3"},
        {"d.lvds", "--size 32x24 --ber 1e-3 --frames 60"},
        {"e.sr",
         "--size 128x24 --layout single --fault stuck-bit --fault inverted-pair --frames 3"},
        {"f.lvds", "--size 256x96 --layout single --fault lock-lost --frames 50"}};
    for (size_t i = 0; i < LVDS_COUNT(made); i++) {
        run_ok("lvdsemu synth %s -o %s", made[i][1], made[i][0]);
        assert_same_as_info(scratch(made[i][0]));
    }
}

Test(view_agreement, so_they_are_in_other_peoples_captures)
{
    glob_t found;
    cr_assert_eq(glob(text("%s/*/capture.*", shared_data("links")), 0, NULL, &found), 0);
    for (size_t i = 0; i < found.gl_pathc; i += CASE_STEP)
        assert_same_as_info(found.gl_pathv[i]);
    globfree(&found);
}

static void assert_row(const cJSON *rows, const char *id, lvds_verdict verdict)
{
    const cJSON *row = rows->child;
    while (row && strcmp(member(row, "id")->valuestring, id) != 0)
        row = row->next;
    cr_assert_not_null(row, "check has no row %s", id);
    cr_assert_str_eq(member(row, "status")->valuestring, lvds_verdict_name(verdict), "%s", id);
}

Test(view_agreement, the_verdicts_are_those_of_check)
{
    static const char *const faults[] = {"--skew-lr 4.03 --oversample 4",
                                         "--skew-lr 4.6 --skew-eo 2 --oversample 3",
                                         "--skew-eo 3 --lane-skew 2.1=800 --oversample 16.3"};
    for (size_t i = 0; i < LVDS_COUNT(faults); i++) {
        run_ok("lvdsemu synth --size 512x24 %s -o a.lvds", faults[i]);
        cJSON *check = cJSON_Parse(run("lvdsemu check a.lvds --panel itqx20h --json").out);
        const cJSON *rows = member(check, "checks");
        const window_report *report = open_view(scratch("a.lvds"), "itqx20h", WINDOW_SKEW);
        cr_assert_eq((int)report->panel.check_count, cJSON_GetArraySize(rows));
        for (size_t row = 0; row < report->panel.check_count; row++)
            assert_row(rows, report->panel.checks[row].id, report->panel.checks[row].status);
        assert_row(rows, "skew-left-right", window_left_right_verdict(report).status);
        assert_row(rows, "skew-even-odd", window_even_odd_verdict(report).status);
        cJSON_Delete(check);
    }
}

Test(view_agreement, without_a_panel_the_skew_view_names_the_limit_that_the_finding_names)
{
    run_ok("lvdsemu synth --size 128x24 --layout split --skew-lr 6 -o a.lvds");
    const window_report *report = open_view(scratch("a.lvds"), NULL, WINDOW_SKEW);
    window_verdict verdict = window_left_right_verdict(report);
    cr_assert_eq(verdict.status, LVDS_FAIL);
    cr_assert_str_eq(verdict.text, "Right half up to 6.00 clocks late; usual limit 4");
    assert_contains(run_ok("lvdsemu info a.lvds --json").out, "the usual limit is 4");
}
