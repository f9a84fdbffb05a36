/* Glitches and gaps, in packed lanes and in samples. */
#include "lvds/util.h"
#include "tests/support/model.h"
#include "tests/support/support.h"

TestSuite(loss_of_lock, .timeout = 120);

static const double ratios[] = {1, 2.2, 4.13};

static link_model *open_model(const char *layout, double oversample)
{
    return model_open((model_setup){.layout = layout,
                                    .width = 100,
                                    .hblank = 24,
                                    .height = 20,
                                    .vblank = 4,
                                    .frames = 3,
                                    .oversample = oversample});
}

/* Frame `hit` loses from `least` to `most` rows, all marked, and the other frames nothing. */
static void expect_damage(link_model *model, int hit, int least, int most)
{
    cr_assert_eq(model->frame_count, 3, "%d frames at %g", model->frame_count,
                 model->setup.oversample);
    for (int i = 0; i < 3; i++) {
        const lvds_frame *frame = model->frames[i];
        int wrong = model_wrong_rows(model, frame, i), marked = 0;
        for (int y = 0; y < frame->height; y++)
            marked += !frame->lines[y].present || frame->lines[y].damaged;
        bool right =
            i == hit ? wrong >= least && wrong <= most && marked == wrong : wrong + marked == 0;
        cr_assert(right, "frame %d at %g: %d wrong, %d marked", i, model->setup.oversample, wrong,
                  marked);
    }
    cr_assert_eq(model->measurements.loss_count, 1);
    model_close(model);
}

Test(loss_of_lock, a_stray_or_missing_clock_pulse_costs_nothing)
{
    for (size_t i = 0; i < LVDS_COUNT(ratios); i++) {
        link_model *model = open_model("single", ratios[i]);
        int64_t stray = model_tick(model, 1, 5, 50) + (int64_t)(3.2 * ratios[i]);
        model_overwrite(model, 0, stray, stray + 1, true);
        model_overwrite(model, 0, model_tick(model, 1, 9, 30), model_tick(model, 1, 9, 31), false);
        model_receive(model, LVDS_ISA_BEST, 3000, NULL, 0);
        cr_assert(model_is_exact(model), "at %g", ratios[i]);
        cr_assert_eq(model->measurements.ports[0].glitches, 2);
        model_close(model);
    }
}

Test(loss_of_lock, noise_that_passes_for_a_clock_does_not_set_the_duty)
{
    link_model *model = open_model("single", 4.13);
    for (int64_t tick = 0; tick < 2000; tick++)
        model_overwrite(model, 0, tick, tick + 1, tick < 500 && tick % 20 < 8);
    model_receive(model, LVDS_ISA_BEST, 3000, NULL, 0);
    cr_assert_float_eq(model->measurements.ports[0].duty, 4.0 / 7, 0.02);
    cr_assert_float_eq(model->measurements.ports[0].eyes[0].delay, 0, 0.1);
    model_close(model);
}

Test(loss_of_lock, a_short_stop_damages_one_line)
{
    for (size_t i = 0; i < LVDS_COUNT(ratios); i++) {
        link_model *model = open_model("quad", ratios[i]);
        model_overwrite(model, 10, model_tick(model, 1, 7, 20), model_tick(model, 1, 7, 50), false);
        model_receive(model, LVDS_ISA_BEST, 3000, NULL, 0);
        const lvds_loss *loss = model->measurements.losses;
        cr_assert(loss->place.port == 2 && loss->place.frame == 1 && loss->place.line == 7);
        cr_assert_float_eq(loss->ticks / model->period, 30, 3);
        expect_damage(model, 1, 1, 1);
    }
}

Test(loss_of_lock, lines_after_a_long_stop_keep_their_rows)
{
    for (size_t i = 0; i < 2 * LVDS_COUNT(ratios); i++) {
        link_model *model = open_model("dual", ratios[i / 2]);
        int frame = (int)i % 2;
        for (int channel = 0; channel < 10; channel++)
            model_overwrite(model, channel, model_tick(model, frame, 7, 60),
                            model_tick(model, frame, 11, 40), false);
        model_receive(model, LVDS_ISA_BEST, 3000, NULL, 0);
        expect_damage(model, frame, 5, 5);
    }
}

/* An analyser that overruns drops samples without saying so: only the frame's end shows how many.
 */
Test(loss_of_lock, lines_after_dropped_samples_keep_their_rows)
{
    for (size_t i = 0; i < 2 * LVDS_COUNT(ratios); i++) {
        link_model *model = open_model("single", ratios[i / 2]);
        int frame = (int)i % 2;
        int64_t from = model_tick(model, frame, 7, 60),
                to = model_tick(model, frame, 11, 40) + (int64_t)(3 * ratios[i / 2]);
        lvds_block *blocks[] = {model_block(model, 0, from, 0),
                                model_block(model, to, model->ticks, to - from)};
        model_receive(model, LVDS_ISA_BEST, 0, blocks, 2);
        expect_damage(model, frame, 5, 5);
    }
}

Test(loss_of_lock, a_gap_in_the_capture_is_not_blamed_on_the_link)
{
    for (size_t i = 0; i < LVDS_COUNT(ratios); i++) {
        link_model *model = open_model("split", ratios[i]);
        lvds_block *blocks[] = {model_block(model, 0, model_tick(model, 1, 3, 110), 0),
                                model_block(model, model_tick(model, 1, 6, 110), model->ticks, 0)};
        model_receive(model, LVDS_ISA_BEST, 0, blocks, 2);
        cr_assert(model->measurements.losses[0].in_capture);
        expect_damage(model, 1, 3, 3);
    }
}
