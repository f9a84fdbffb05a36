/* Wherever a bit may be wrong, the receiver has counted a fault on its lane. */
#include "lvds/diagnose/limits.h"
#include "lvds/util.h"
#include "tests/support/model.h"
#include "tests/support/support.h"

TestSuite(glitches, .timeout = 240);

enum { LANE = 1, LANE_CHANNEL = LANE + 1, WIDTH = 200, HEIGHT = 24 };

static link_model *open_model(double oversample, double jitter)
{
    return model_open((model_setup){.width = WIDTH,
                                    .hblank = 40,
                                    .height = HEIGHT,
                                    .vblank = 4,
                                    .frames = 2,
                                    .seed = 7,
                                    .jitter = jitter,
                                    .oversample = oversample});
}

static void flip(link_model *model, int channel, int64_t tick)
{
    bool level = model->tracks[channel].bits[tick / 8] >> tick % 8 & 1;
    model_overwrite(model, channel, tick, tick + 1, !level);
}

static const lvds_eye *receive(link_model *model, int64_t block)
{
    model_receive(model, LVDS_ISA_BEST, block, NULL, 0);
    return &model->measurements.ports[0].eyes[LANE];
}

Test(glitches, a_clean_lane_has_no_faults)
{
    static const double ratios[] = {1.5, 1.75, 2.2, 2.6, 3, 4.4, 8.8, -1};
    for (size_t i = 0; i < LVDS_COUNT(ratios); i++) {
        link_model *model = open_model(ratios[i], ratios[i] == 1.5 ? 0 : 0.03);
        const lvds_eye *eye = receive(model, 50000);
        cr_assert(model_is_exact(model), "at %g", ratios[i]);
        cr_assert_eq(eye->glitches.count + eye->marginal.count, 0, "at %g", ratios[i]);
        model_close(model);
    }
}

/* Late in the capture, long after the eye has settled. */
Test(glitches, one_wrong_sample_is_never_silent_and_is_outvoted_if_samples_allow)
{
    static const double ratios[] = {2.4, 2.6, 3.4, 4.4, 8.8};
    for (size_t i = 0; i < LVDS_COUNT(ratios); i++) {
        link_model *model = open_model(ratios[i], 0.01);
        int64_t start = model_tick(model, 1, 20, 100), seen = 0;
        for (int64_t tick = start; tick < start + 30; tick++) {
            flip(model, LANE_CHANNEL, tick);
            const lvds_eye *eye = receive(model, 50000);
            int64_t faults = eye->glitches.count + eye->marginal.count;
            cr_assert(model_is_exact(model) || (ratios[i] < 3 && faults > 0), "sample %d at %g",
                      (int)(tick - start), ratios[i]);
            if (eye->glitches.count > 0)
                cr_assert_float_eq(eye->glitches.first, (double)tick, ratios[i]);
            seen += faults > 0;
            flip(model, LANE_CHANNEL, tick);
        }
        cr_assert(seen >= 10 && seen <= 30, "%d at %g", (int)seen, ratios[i]);
        model_close(model);
    }
}

Test(glitches, are_counted_alike_however_blocks_are_cut)
{
    link_model *model = open_model(4.4, 0.01);
    uint64_t random = 5;
    for (int i = 0; i < 200; i++)
        flip(model, LANE_CHANNEL, (int64_t)(lvds_random(&random) % (uint64_t)model->ticks));
    lvds_lane_fault large = receive(model, 500000)->glitches, small = receive(model, 90)->glitches;
    cr_assert(large.count > 100 && large.count <= 200, "%d", (int)large.count);
    cr_assert(large.count == small.count && large.first == small.first);
    cr_assert_not(lvds_eye_is_closed(&model->measurements.ports[0].eyes[LANE]));
    model_close(model);
}

Test(glitches, jitter_that_nearly_spoils_bits_closes_the_eye)
{
    static const double ratios[] = {1.53, 1.75, 4.4, -1}, jitters[] = {0.17, 0.21, 0.38, 0.48};
    for (size_t i = 0; i < LVDS_COUNT(ratios); i++) {
        link_model *model = open_model(ratios[i], jitters[i]);
        const lvds_eye *eye = receive(model, 50000);
        cr_assert(lvds_eye_is_closed(eye), "at %g", ratios[i]);
        model_close(model);
    }
}

Test(glitches, on_the_clock_lose_no_lock_wherever_they_fall)
{
    link_model *model = open_model(4.4, 0.03);
    for (int i = 0; i < 1000; i++)
        flip(model, 0, model_tick(model, 0, 0, 10 * i) + i % 31);
    receive(model, 50000);
    cr_assert(model_is_exact(model));
    model_close(model);
}
