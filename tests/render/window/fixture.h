/* A scene made by hand: a quad link of 256 by 96 whose right half is 4.6 clocks late. */
#ifndef TESTS_RENDER_WINDOW_FIXTURE_H
#define TESTS_RENDER_WINDOW_FIXTURE_H

#include <math.h>
#include <stdio.h>

#include "render/window/state.h"
#include "tests/support/support.h"

enum { WIDTH = 256, HEIGHT = 96 };

static uint8_t rgb[HEIGHT][WIDTH][3];
static lvds_line lines[HEIGHT];
static lvds_frame frame;
static window_report report;
static window_scene scene;
static window_state state;

static void make_report(void)
{
    report.tick_s = 1e-9;
    report.period = 14;
    report.opened = report.link =
        lvds_link_plain(lvds_layout_find("quad"), lvds_map_find("jeida-24"));
    for (int port = 0; port < 4; port++) {
        report.origins[port] = port;
        for (int wire = 0; wire < 5; wire++)
            snprintf(report.names[port][wire], WINDOW_NAME_SIZE, wire ? "p%d_d%d" : "p%d_clk", port,
                     wire - 1);
    }
    report.timing = (lvds_timing){71.4e6,
                                  60,
                                  WIDTH,
                                  16,
                                  32,
                                  48,
                                  WIDTH + 96,
                                  HEIGHT,
                                  2,
                                  3,
                                  5,
                                  HEIGHT + 10,
                                  LVDS_ACTIVE_LOW,
                                  LVDS_ACTIVE_LOW};
    report.panel = (window_panel){"ITQX20H", true};
    report.results.skew_lr = (lvds_result){{-4, 4}, 4.6, LVDS_FAIL};
    report.results.skew_eo[0] = (lvds_result){{-2, 2}, 1.5, LVDS_PASS};
    report.results.skew_eo[1] = (lvds_result){{-2, 2}, -0.75, LVDS_PASS};
    for (int lane = 0; lane < 16; lane++) {
        lvds_result met = {{0.6, NAN}, 0.9, LVDS_PASS};
        report.results.lanes[lane / 4][lane % 4] = (lvds_lane_results){.setup = met, .hold = met};
    }
}

static void make_scene(void)
{
    make_report();
    for (int y = 0; y < HEIGHT; y++) {
        double start = y * 88 * 14.0, right = start + 4.6 * 14;
        lines[y] = (lvds_line){true, false, 64,          {start, start + 1.5, right, right - 0.75},
                               14,   4.6,   {1.5, -0.75}};
        for (int x = 0; x < WIDTH; x++)
            memcpy(rgb[y][x], (uint8_t[]){x, 2 * y, 200}, 3);
    }
    frame = (lvds_frame){.width = WIDTH,
                         .height = HEIGHT,
                         .depth = 8,
                         .rgb = &rgb[0][0][0],
                         .lines = lines,
                         .complete = true};
    scene = (window_scene){.playback = {.name = "made.sr", .paused = true},
                           .serial = 1,
                           .frame = &frame,
                           .report = &report};
    state = window_state_initial(&(window_settings){0});
}

#endif
