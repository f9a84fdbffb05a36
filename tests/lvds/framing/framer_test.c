#include <math.h>
#include <stdlib.h>

#include "lvds/util.h"
#include "tests/support/model.h"
#include "tests/support/support.h"

TestSuite(framer, .timeout = 240);

static int pick(uint64_t *random, int low, int high)
{
    return low + (int)(lvds_random(random) % (high - low + 1));
}

static model_setup random_setup(uint64_t seed)
{
    static const double ratios[] = {1, 1, 2.37, 4.13, 9.5, -1};
    uint64_t random = seed;
    model_setup setup = {
        .layout = lvds_layouts[seed % 5].name, .map = lvds_maps[seed / 5 % 5].name, .seed = seed};
    setup.width = pick(&random, 1, 150);
    setup.hblank = pick(&random, 4, 30);
    setup.height = pick(&random, 3, 9);
    setup.vblank = pick(&random, 2, 5);
    setup.frames = 2;
    setup.no_syncs = pick(&random, 0, 1);
    setup.oversample = ratios[pick(&random, 0, 5)];
    setup.phase = pick(&random, 0, 6);
    return setup;
}

static bool same_lines(const lvds_frame *a, const lvds_frame *b)
{
    for (int y = 0; y < a->height; y++)
        if (a->lines[y].time[0] != b->lines[y].time[0] || a->lines[y].period != b->lines[y].period)
            return false;
    return a->control_count == b->control_count;
}

Test(framer, any_layout_map_width_starting_bit_block_cut_and_tier)
{
    for (uint64_t seed = 0; seed < 75; seed++) {
        link_model *model = model_open(random_setup(seed));
        model_receive(model, LVDS_ISA_SCALAR, model->ticks, NULL, 0);
        cr_assert(model_is_exact(model), "seed %d", (int)seed);
        lvds_frame *reference = lvds_frame_copy(model->frames[1]);
        for (int isa = LVDS_ISA_SCALAR; isa < LVDS_ISA_COUNT; isa++) {
            if (!lvds_isa_available(isa))
                continue;
            model_receive(model, isa, (int64_t)(model->period * (isa % 2 ? 5 : 90)), NULL, 0);
            cr_assert(model_is_exact(model) && same_lines(reference, model->frames[1]),
                      "seed %d, %s", (int)seed, lvds_isa_name(isa));
        }
        free(reference);
        model_close(model);
    }
}

static const model_setup small = {
    .width = 50, .hblank = 20, .height = 10, .vblank = 8, .frames = 3};

Test(framer, timing_is_measured)
{
    model_setup setup = small;
    setup.layout = "dual";
    link_model *model = model_open(setup);
    model_receive(model, LVDS_ISA_BEST, 1000, NULL, 0);
    lvds_timing t =
        lvds_measured_timing(&model->measurements, model->link.layout, model->signal.tick_s);
    cr_assert_str_eq(text("%d %d %d %d %d / %d %d %d %d %d", t.hactive, t.hfront, t.hsync, t.hback,
                          t.htotal, t.vactive, t.vfront, t.vsync, t.vback, t.vtotal),
                     "100 10 10 20 140 / 10 2 2 4 18");
    cr_assert(t.hsync_active == LVDS_ACTIVE_HIGH && t.vsync_active == LVDS_ACTIVE_LOW);
    cr_assert_float_eq(t.refresh_hz, 65e6 / 70 / 18, 1);
    model_close(model);
}

Test(framer, absent_syncs_are_unknown)
{
    model_setup setup = small;
    setup.no_syncs = true;
    link_model *model = model_open(setup);
    model_receive(model, LVDS_ISA_BEST, 1000, NULL, 0);
    lvds_timing t = lvds_measured_timing(&model->measurements, model->link.layout, 0);
    cr_assert(t.hsync == LVDS_UNKNOWN && t.vback == LVDS_UNKNOWN && t.hsync_active == LVDS_ABSENT);
    cr_assert(t.htotal == 70 && t.vtotal == 18 && t.clock_hz == 0);
    model_close(model);
}

/* `complete` has a letter for each frame: c for complete, p for partial. */
static void expect_frames(int skip_words, int drop_words, const char *complete, int first_wrong,
                          int last_wrong)
{
    model_setup setup = small;
    setup.skip_words = skip_words, setup.drop_words = drop_words;
    link_model *model = model_open(setup);
    model_receive(model, LVDS_ISA_BEST, 1000, NULL, 0);
    char got[17] = "";
    for (int i = 0; i < model->frame_count; i++)
        got[i] = model->frames[i]->complete ? 'c' : 'p';
    cr_assert_str_eq(text("%s %d %d %d", got, model_wrong_rows(model, model->frames[0], 0),
                          model_wrong_rows(model, model->frames[2], 2),
                          (int)model->measurements.damaged_lines),
                     text("%s %d %d 0", complete, first_wrong, last_wrong));
    model_close(model);
}

Test(framer, a_frame_is_complete_if_all_its_lines_are_there)
{
    expect_frames(8 * 70, 8 * 70 + 20, "ccc", 0, 0);
    expect_frames(8 * 70 - 5, 8 * 70 + 15, "ccc", 0, 0);
    expect_frames(8 * 70 + 1, 8 * 70 + 21, "pcp", 1, 1);
    expect_frames(11 * 70 + 20, 12 * 70, "pcp", 4, 4);
    expect_frames(17 * 70 + 20, 17 * 70 + 30, "pcp", 10, 10);
}

Test(framer, less_than_a_line_gives_what_is_there)
{
    model_setup setup = {.width = 400,
                         .hblank = 20,
                         .height = 1,
                         .vblank = 1,
                         .frames = 1,
                         .oversample = 4.13,
                         .skip_words = 420 + 100,
                         .drop_words = 420 + 20 + 270};
    link_model *model = model_open(setup);
    model_receive(model, LVDS_ISA_BEST, 1000, NULL, 0);
    cr_assert(model->frame_count == 1 && !model->frames[0]->complete);
    cr_assert(model->frames[0]->height == 1 && abs(model->frames[0]->width - 30) <= 1);
    cr_assert_eq(model->measurements.stats[LVDS_HACTIVE].count, 0);
    model_close(model);
}

Test(framer, bit_errors_in_de_do_not_break_the_raster)
{
    link_model *model = model_open(small);
    int64_t dropout = model_tick(model, 1, 4, 20), pulse = model_tick(model, 1, 6, 60),
            lone = model_tick(model, 2, -3, 9);
    model_overwrite(model, 3, dropout, dropout + 1, false);
    model_overwrite(model, 3, pulse, pulse + 1, true);
    model_overwrite(model, 3, lone, lone + 1, true);
    model_receive(model, LVDS_ISA_BEST, 100, NULL, 0);
    cr_assert(model_is_exact(model));
    cr_assert_eq(model->measurements.de_glitches, 3);
    model_close(model);
}

/* Sets DE, which is the last slot of a port's third lane, for `words` words. */
static void force_de(link_model *model, int port, int frame, int y, int word, int words, bool level)
{
    for (int i = 0; i < words; i++) {
        int64_t tick = model_tick(model, frame, y, word + i);
        model_overwrite(model, model->link.ports[port].lanes[2].channel, tick, tick + 1, level);
    }
}

Test(framer, pulses_of_de_anywhere_in_the_blanking_make_no_line_and_no_frame)
{
    /* Line and word: before the first line, between two, after the last, and far from any. */
    static const int places[][2] = {{-1, 30}, {-1, 60}, {3, 55}, {10, 0},
                                    {10, 30}, {-4, 0},  {-4, 33}};
    for (size_t i = 0; i < LVDS_COUNT(places); i++) {
        for (int frame = places[i][0] == 10; frame < 3; frame++) {
            for (int port = 0; port < 2; port++) {
                model_setup setup = small;
                setup.layout = "split";
                link_model *model = model_open(setup);
                force_de(model, port, frame, places[i][0], places[i][1], 6, true);
                model_receive(model, LVDS_ISA_BEST, 100, NULL, 0);
                cr_assert(model_is_exact(model), "place %zu, frame %d, port %d", i, frame, port);
                cr_assert(port == 1 || model->measurements.de_glitches == 1);
                model_close(model);
            }
        }
    }
}

Test(framer, a_line_that_is_short_or_broken_damages_only_its_own_row)
{
    /* DE is inactive for these words: from, and how many. */
    static const int gaps[][2] = {{5, 45}, {5, 4}, {23, 4}, {40, 4}};
    for (size_t i = 0; i < LVDS_COUNT(gaps); i++) {
        for (int y = 0; y < small.height; y += 3) {
            link_model *model = model_open(small);
            force_de(model, 0, 1, y, gaps[i][0], gaps[i][1], false);
            model_receive(model, LVDS_ISA_BEST, 100, NULL, 0);
            const lvds_frame *frame = model->frames[1];
            cr_assert(model->frame_count == 3 && frame->height == small.height &&
                          frame->lines[y].damaged && model_wrong_rows(model, frame, 1) == 1,
                      "gap %zu, line %d", i, y);
            model_close(model);
        }
    }
}

Test(framer, lines_that_stay_much_shorter_are_a_new_mode_and_no_glitches)
{
    link_model *model = model_open(small);
    for (int line = 0; line < 2 * small.height; line++)
        force_de(model, 0, 1 + line / small.height, line % small.height, 10, 40, false);
    model_receive(model, LVDS_ISA_BEST, 100, NULL, 0);
    cr_assert(model->frame_count == 3 && model->measurements.de_glitches == 0);
    cr_assert(model->frames[2]->width == 10 && model->frames[2]->height == small.height);
    model_close(model);
}

Test(framer, skew_is_measured_and_removed_over_a_sweep)
{
    for (uint64_t seed = 0; seed < 24; seed++) {
        uint64_t random = seed;
        double right = (seed % 2 ? 5 : 70) * (2 * lvds_random_unit(&random) - 1);
        double odd[2] = {6 * lvds_random_unit(&random) - 3, 6 * lvds_random_unit(&random) - 3};
        link_model *model =
            model_open((model_setup){.layout = "quad",
                                     .map = "jeida-18",
                                     .width = 80,
                                     .hblank = 20,
                                     .height = 6,
                                     .vblank = 3,
                                     .frames = 2,
                                     .oversample = 4.13,
                                     .seed = seed,
                                     .port_skew = {0, odd[0], 7 * right, 7 * right + odd[1]}});
        model_receive(model, LVDS_ISA_BEST, 5000, NULL, 0);
        const lvds_stat *lr = &model->measurements.stats[LVDS_SKEW_LR], *eo = lr + 1;
        double ns = 1e9 * model->signal.tick_s, worst_ns = 0;
        for (int pair = 0; pair < 2; pair++)
            worst_ns = fmax(worst_ns, fmax(eo[pair].max * ns - odd[pair] * MODEL_BIT_PS / 1000,
                                           odd[pair] * MODEL_BIT_PS / 1000 - eo[pair].min * ns));
        cr_assert(model_is_exact(model) && lr->count == 12 && eo[1].count == 12, "seed %d",
                  (int)seed);
        cr_assert(fmax(lr->max - right, right - lr->min) < 0.05 && worst_ns < 0.15, "seed %d",
                  (int)seed);
        model_close(model);
    }
}

Test(framer, without_deskew_the_right_half_is_shifted)
{
    model_setup setup = small;
    setup.layout = "split", setup.port_skew[1] = 3 * 7;
    link_model *model = model_open(setup);
    model_receive(model, LVDS_ISA_BEST, 1000, NULL, 0);
    lvds_frame *deskewed = lvds_frame_copy(model->frames[0]);
    model->no_deskew = true;
    model_receive(model, LVDS_ISA_BEST, 1000, NULL, 0);
    const uint8_t *raw = model->frames[0]->rgb;
    cr_assert(memcmp(raw, deskewed->rgb, 150) == 0 &&
              memcmp(raw + 159, deskewed->rgb + 150, 141) == 0);
    cr_assert_float_eq(model->frames[0]->lines[0].skew_lr, 3, 1e-9);
    free(deskewed);
    model_close(model);
}
