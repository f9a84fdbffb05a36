/* The receiver on hard signals. RECEIVER_TRIALS raises the number of seeds for each. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "lvds/receive/pulses.h"
#include "lvds/util.h"
#include "tests/support/model.h"
#include "tests/support/support.h"

TestSuite(hard_signals, .timeout = 3000);

#define JITTER (150 / MODEL_BIT_PS)

/* Each trial draws its ratio from [low, high], its phase, and its lanes' skews. */
static void expect_exact(model_setup setup, double low, double high, double lane_skew)
{
    int trials = model_trial_count(3), failures = 0;
    for (int trial = 0; trial < trials; trial++) {
        uint64_t random = setup.seed = 1000 + trial;
        setup.width = 200, setup.hblank = 40, setup.height = low > 10 ? 4 : 24, setup.vblank = 4,
        setup.frames = 2;
        setup.oversample = low + (high - low) * lvds_random_unit(&random);
        setup.phase = 7 * lvds_random_unit(&random);
        setup.triangular = trial % 2;
        for (int lane = 0; lane < LVDS_MAX_LANES; lane++)
            setup.lane_skew[lane] = lane_skew * (lane == 0   ? 1
                                                 : lane == 2 ? -1
                                                             : 2 * lvds_random_unit(&random) - 1);
        link_model *model = model_open(setup);
        model_receive(model, LVDS_ISA_BEST, 50000, NULL, 0);
        if (!model_is_exact(model) && ++failures <= 5)
            fprintf(stderr, "trial %d at %.5f per bit: %d frames, %d wrong rows\n", trial,
                    setup.oversample, model->frame_count,
                    model->frame_count ? model_wrong_rows(model, model->frames[0], 0) : 0);
        model_close(model);
    }
    cr_expect_eq(failures, 0, "%d of %d failed from %g to %g samples per bit", failures, trials,
                 low, high);
}

Test(hard_signals, clean_at_1_1)
{
    expect_exact((model_setup){0}, 1.1, 1.1, 0);
    expect_exact((model_setup){0}, 1.1, 1.5, 0);
}

Test(hard_signals, jitter_from_1_5_up)
{
    expect_exact((model_setup){.jitter = JITTER}, 1.5, 1.5, 0);
    expect_exact((model_setup){.jitter = JITTER}, 1.5, 1.6, 0);
    expect_exact((model_setup){.jitter = JITTER}, 1.6, 8, 0);
}

Test(hard_signals, period_near_a_whole_number_of_samples)
{
    expect_exact((model_setup){.jitter = JITTER}, 10.995 / 7, 11.005 / 7, 0);
    expect_exact((model_setup){0}, 8.01 / 7, 8.02 / 7, 0);
    expect_exact((model_setup){0}, 7.98 / 7, 7.99 / 7, 0);
    expect_exact((model_setup){0}, 9.01 / 7, 9.02 / 7, 0);
    expect_exact((model_setup){0}, 10.01 / 7, 10.02 / 7, 0);
    expect_exact((model_setup){.jitter = JITTER}, 12.0 / 7, 12.0 / 7, 0);
}

Test(hard_signals, spread_spectrum_at_2_2)
{
    expect_exact((model_setup){.jitter = JITTER, .spread = 0.015}, 2.198, 2.2, 0);
}

Test(hard_signals, whole_number_ratios)
{
    static const double ratios[] = {1, 2, 3, 4, 8};
    for (size_t i = 0; i < LVDS_COUNT(ratios); i++)
        expect_exact((model_setup){.jitter = ratios[i] > 1 ? JITTER : 0}, ratios[i], ratios[i], 0);
    expect_exact((model_setup){0}, 2, 2, 0);
}

Test(hard_signals, forty_and_more_per_bit)
{
    expect_exact((model_setup){.jitter = JITTER}, 40, 70, 0);
}

Test(hard_signals, duty_cycle_distortion)
{
    expect_exact((model_setup){.jitter = JITTER, .duty_error = 0.15}, 4, 6, 0);
    expect_exact((model_setup){.jitter = JITTER, .duty_error = -0.15}, 4, 6, 0);
    expect_exact((model_setup){.duty_error = 0.1}, 2.2, 3, 0);
}

Test(hard_signals, a_narrow_first_pulse_is_a_bit)
{
    const lvds_eye unseen = {0}, known = {.edges = 4096};
    cr_assert_lt(lvds_pulse_limits_of(&unseen, 1 / 4.3).glitch, 2 / 4.3);
    cr_assert_gt(lvds_pulse_limits_of(&unseen, 1 / 4.3).glitch, 1 / 4.3);
    cr_assert_gt(lvds_pulse_limits_of(&known, 1 / 4.3).glitch, 2 / 4.3);
}

Test(hard_signals, lanes_nearly_half_a_bit_off)
{
    expect_exact((model_setup){.jitter = JITTER}, 4.01, 4.2, 0.45);
    expect_exact((model_setup){0}, -1, -1, 0.45);
}

Test(hard_signals, a_clock_that_swings_as_fast_as_panels_allow)
{
    static const double clocks[] = {50, 25, 15};
    for (size_t i = 0; i < LVDS_COUNT(clocks); i++) {
        expect_exact((model_setup){.swing_ps = 300, .swing_clocks = clocks[i]}, -1, -1, 0);
        expect_exact((model_setup){.swing_ps = 300, .swing_clocks = clocks[i]}, 4, 6, 0);
    }
}

Test(hard_signals, samples_that_slide_slowly_past_two_a_bit)
{
    expect_exact((model_setup){.jitter = JITTER / 2}, 2.0003, 2.0005, 0);
}

Test(hard_signals, spread_and_lane_delays_are_measured)
{
    link_model *model = model_open((model_setup){.width = 200,
                                                 .hblank = 40,
                                                 .height = 40,
                                                 .vblank = 4,
                                                 .frames = 1,
                                                 .oversample = 4.13,
                                                 .spread = 0.015,
                                                 .lane_skew = {0.3, -0.2}});
    model_receive(model, LVDS_ISA_BEST, 50000, NULL, 0);
    const lvds_port_measurements *port = &model->measurements.ports[0];
    cr_assert_float_eq(port->spread_depth, 0.015, 0.001);
    cr_assert_float_eq(1 / (port->spread_ticks * model->signal.tick_s), 33e3, 1e3);
    cr_assert_float_eq(lvds_stat_mean(&port->lane_delays[0]), 0.3, 0.03);
    cr_assert_float_eq(lvds_stat_mean(&port->lane_delays[1]), -0.2, 0.03);
    model_close(model);
}
