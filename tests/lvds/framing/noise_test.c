/* Bursts of noise on the data lanes, while the clock runs on. */
#include <stdlib.h>

#include "lvds/modes.h"
#include "lvds/util.h"
#include "tests/support/model.h"
#include "tests/support/support.h"

TestSuite(noise, .timeout = 240);

enum { WIDTH = 100, HBLANK = 40, TOTAL = WIDTH + HBLANK, HEIGHT = 12, VBLANK = 10, FRAMES = 3 };
enum { MARGIN = 16 }; /* words beside a burst that may be counted as part of it */

static link_model *open_model(const char *layout, uint64_t seed)
{
    link_model *model = model_open((model_setup){.layout = layout,
                                                 .width = WIDTH,
                                                 .hblank = HBLANK,
                                                 .height = HEIGHT,
                                                 .vblank = VBLANK,
                                                 .frames = FRAMES,
                                                 .seed = seed});
    model->hint.hactive = WIDTH * model->link.layout->port_count;
    return model;
}

/* `word` counts from the start of the frame's first line. */
static void add_noise(link_model *model, int port, int frame, int word, int words, uint64_t *random)
{
    const lvds_port *wires = &model->link.ports[port];
    int64_t end = model_tick(model, frame, 0, word + words);
    for (int lane = 0; lane < wires->lane_count; lane++)
        for (int64_t tick = model_tick(model, frame, 0, word); tick < end; tick++)
            model_overwrite(model, wires->lanes[lane].channel, tick, tick + 1,
                            lvds_random_unit(random) < 0.5);
}

static void assert_steady_timing(const link_model *model, uint64_t seed)
{
    static const int values[][2] = {{LVDS_HACTIVE, WIDTH},    {LVDS_HTOTAL, TOTAL},
                                    {LVDS_HSYNC, HBLANK / 4}, {LVDS_HBACK, HBLANK / 2},
                                    {LVDS_VACTIVE, HEIGHT},   {LVDS_VTOTAL, HEIGHT + VBLANK},
                                    {LVDS_VBLANK, VBLANK},    {LVDS_SKEW_LR, 0}};
    for (size_t i = 0; i < LVDS_COUNT(values); i++) {
        const lvds_stat *stat = &model->measurements.stats[values[i][0]];
        cr_assert(stat->count == 0 || (stat->min == values[i][1] && stat->max == values[i][1]),
                  "seed %d: quantity %d from %g to %g", (int)seed, values[i][0], stat->min,
                  stat->max);
    }
    cr_assert_gt(model->measurements.stats[LVDS_HTOTAL].count, HEIGHT);
}

Test(noise, before_between_or_after_frames_costs_nothing)
{
    for (uint64_t seed = 0; seed < 150; seed += CASE_STEP) {
        uint64_t random = seed;
        link_model *model = open_model(seed % 2 ? "split" : "single", seed);
        int frame = (int)(seed / 2 % (FRAMES + 1)), words = 24 + (int)(lvds_random(&random) % 900);
        int word =
            -VBLANK * TOTAL + (int)(lvds_random(&random) % 3) * (int)(lvds_random(&random) % 200);
        for (int port = 0; port < model->link.layout->port_count; port++)
            add_noise(model, port, frame, word, words, &random);
        model_receive(model, LVDS_ISA_BEST, 50 + (int64_t)seed * 20, NULL, 0);
        cr_assert(model_is_exact(model), "seed %d", (int)seed);
        const lvds_noise *noise = model->measurements.noise;
        cr_assert(noise->bursts == 1 && noise->before_video == (frame == 0), "seed %d", (int)seed);
        cr_assert(llabs(noise->clocks - words) <= 2 * MARGIN, "seed %d", (int)seed);
        cr_assert_float_eq(noise->place.time, model_tick(model, frame, 0, word), MARGIN * 7);
        cr_assert_eq(model->measurements.de_glitches, 0, "seed %d", (int)seed);
        assert_steady_timing(model, seed);
        model_close(model);
    }
}

Test(noise, in_a_frame_damages_the_lines_that_it_touches_whatever_the_blocks)
{
    for (uint64_t seed = 0; seed < 400; seed += CASE_STEP) {
        uint64_t random = seed;
        link_model *model = open_model(seed % 2 ? "split" : "single", seed);
        int words = 24 + (int)(lvds_random(&random) % (seed % 3 ? 60 : 600));
        int word = (int)(lvds_random(&random) % ((HEIGHT + 1) * TOTAL)) - TOTAL, wrong[2];
        for (int port = 0; port < model->link.layout->port_count; port++)
            if (seed % 8 != 1 + 2 * (uint64_t)port)
                add_noise(model, port, 1, word, words, &random);
        for (int pass = 0; pass < 2; pass++) {
            model_receive(model, LVDS_ISA_BEST, pass ? 40 : model->ticks, NULL, 0);
            cr_assert_eq(model->frame_count, FRAMES, "seed %d", (int)seed);
            const lvds_frame *frame = model->frames[1];
            cr_assert(frame->complete && frame->height == HEIGHT, "seed %d", (int)seed);
            int marked = 0;
            for (int y = 0; y < HEIGHT; y++) {
                bool is_marked = !frame->lines[y].present || frame->lines[y].damaged;
                int gap = LVDS_MAX(y * TOTAL - word - words, word - y * TOTAL - WIDTH);
                cr_assert(is_marked ? gap <= MARGIN : gap >= 0, "seed %d, line %d, gap %d",
                          (int)seed, y, gap);
                marked += is_marked;
            }
            wrong[pass] = model_wrong_rows(model, frame, 1);
            cr_assert_eq(wrong[pass], marked, "seed %d", (int)seed);
            cr_assert_eq(model_wrong_rows(model, model->frames[0], 0) +
                             model_wrong_rows(model, model->frames[2], 2),
                         0, "seed %d", (int)seed);
            assert_steady_timing(model, seed);
        }
        cr_assert_eq(wrong[0], wrong[1], "seed %d", (int)seed);
        model_close(model);
    }
}

Test(noise, over_the_first_vertical_blanking_does_not_join_two_frames)
{
    uint64_t random = 1;
    link_model *model = open_model("single", 1);
    model->hint.vactive = HEIGHT, model->hint.vtotal = HEIGHT + VBLANK;
    add_noise(model, 0, 0, -VBLANK * TOTAL, (VBLANK + HEIGHT - 1) * TOTAL - 20, &random);
    add_noise(model, 0, 1, -(VBLANK * TOTAL + 20), VBLANK * TOTAL, &random);
    model_receive(model, LVDS_ISA_BEST, 1000, NULL, 0);
    cr_assert(model->frame_count == FRAMES && !model->frames[0]->complete);
    cr_assert(model->frames[1]->complete && model_wrong_rows(model, model->frames[1], 1) == 0);
    model_close(model);
}

Test(noise, bursts_are_counted_and_the_first_is_placed)
{
    uint64_t random = 1;
    link_model *model = open_model("single", 1);
    for (int frame = 1; frame < FRAMES; frame++)
        for (int y = 4; y < HEIGHT; y += 4)
            add_noise(model, 0, frame, y * TOTAL + 30, 40, &random);
    model_receive(model, LVDS_ISA_BEST, 1000, NULL, 0);
    const lvds_noise *noise = model->measurements.noise;
    cr_assert(noise->bursts == 4 && noise->place.frame == 1 && noise->place.line == 4);
    cr_assert_eq(model->measurements.damaged_lines, 4);
    model_close(model);
}

Test(noise, a_bit_error_beside_an_edge_of_de_is_not_skew)
{
    link_model *model = open_model("split", 1);
    int64_t tick = model_tick(model, 1, 5, -1);
    model_overwrite(model, model->link.ports[1].lanes[2].channel, tick, tick + 1, true);
    model_receive(model, LVDS_ISA_BEST, 1000, NULL, 0);
    cr_assert_eq(model->measurements.stats[LVDS_SKEW_LR].count, FRAMES * HEIGHT - 1);
    cr_assert(model->frames[1]->lines[5].damaged);
    assert_steady_timing(model, 1);
    model_close(model);
}
