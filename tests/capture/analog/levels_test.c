/* Levels that hold through power steps and hum: a clock, a busy lane and one that starts late. */
#include <math.h>

#include "capture/analog/threshold.h"
#include "tests/support/support.h"

TestSuite(levels, .timeout = 120);

enum { LANES = 3, TICKS = CAPTURE_THRESHOLD_TICKS, BLOCK = CAPTURE_THRESHOLD_BLOCK };
enum { BITS = 16000, LATE_BIT = 13500, MOST = 3 * BLOCK };
#define PER_BIT 5.49

typedef enum probe { ACROSS, ONE_LEG, BOTH_LEGS } probe;

typedef struct scene {
    probe probe;
    int off, idle, after; /* samples: unpowered, then undriven, and unpowered at the end */
    double hum_v, hum_period;
    double growth; /* of the swing, half way */
} scene;

static bool bit_of(int lane, int bit)
{
    uint64_t state = (uint64_t)bit * LANES + lane;
    if (lane == 0)
        return (bit + 2) % 7 < 4;
    return (lane == 1 || bit >= LATE_BIT) && lvds_random(&state) & 1;
}

static double difference_at(int lane, int sample)
{
    double bit = sample / PER_BIT, edge = round(bit);
    double share = LVDS_CLAMP((bit - edge) * PER_BIT / 2.5 + 0.5, 0, 1);
    return 0.7 *
           (bit_of(lane, (int)edge - 1) * (1 - share) + bit_of(lane, (int)edge) * share - 0.5);
}

static float volts[2 * LANES][MOST];

static int make(const scene *how)
{
    uint64_t seed = 5;
    int start = how->off + how->idle, end = start + (int)(BITS * PER_BIT);
    for (int i = 0; i < end + how->after; i++) {
        double common = i < how->off || i >= end ? 0 : 1.2;
        common += common && how->hum_v ? how->hum_v * sin(i * 2 * LVDS_PI / how->hum_period) : 0;
        double gain = i < start || i >= end ? 0 : i < BLOCK && how->growth ? 1 / how->growth : 1;
        for (int c = 0; c < (how->probe == BOTH_LEGS ? 2 : 1) * LANES; c++) {
            int lane = how->probe == BOTH_LEGS ? c / 2 : c;
            double sign = how->probe == BOTH_LEGS && c % 2 ? -1 : 1;
            double across = gain ? gain * difference_at(lane, i - start) : 0;
            volts[c][i] = (float)((how->probe == ACROSS ? across : common + sign * across / 2) +
                                  0.04 * (lvds_random_unit(&seed) - 0.5));
        }
    }
    return end + how->after;
}

/* Counts the bits of a lane that a block has wrong, away from the ends of the link. */
static int wrong_bits(const lvds_block *block, size_t channel, int lane, bool inverted, int start)
{
    const lvds_track *track = &block->tracks[channel];
    int wrong = 0;
    size_t passed = 0;
    for (int bit = 100; bit < BITS - 100; bit++) {
        int64_t tick = llround((start + (bit + 0.5) * PER_BIT) * TICKS);
        while (passed < track->edge_count && track->times[passed] <= tick)
            passed++;
        if (tick >= block->start && tick < block->end)
            wrong += (track->level ^ (passed & 1) ^ inverted) != bit_of(lane, bit);
    }
    return wrong;
}

/* Returns what was seen of the clock's first channel. */
static lvds_volts assert_bits(scene how)
{
    size_t total = (size_t)make(&how), legs = how.probe == BOTH_LEGS ? 2 : 1, clock_edges = 0;
    capture_threshold *threshold;
    lvds_error error;
    assert_ok(capture_threshold_open(&threshold, legs * LANES, LVDS_ISA_BEST, &error));
    for (size_t at = 0, count = 1; count > 0; at += count) {
        const float *part[2 * LANES];
        for (size_t c = 0; c < legs * LANES; c++)
            part[c] = volts[c] + at;
        count = LVDS_MIN(BLOCK, total - at);
        lvds_block block;
        if (capture_threshold_edges(threshold, part, count, &block, &error) <= 0)
            continue;
        clock_edges += block.tracks[0].edge_count;
        for (size_t c = 0; c < legs * LANES; c++) {
            int wrong = wrong_bits(&block, c, (int)(c / legs), c % legs, how.off + how.idle);
            cr_assert_eq(wrong, 0, "probe %d, channel %zu, sample %zu: %d wrong", how.probe, c, at,
                         wrong);
        }
    }
    cr_assert(fabs(clock_edges - BITS * 2.0 / 7) < 4, "probe %d: %zu edges", how.probe,
              clock_edges);
    for (size_t c = 0; c < legs * LANES; c++)
        cr_assert_eq(capture_threshold_volts(threshold, c)->partner, legs == 2 ? (int)c ^ 1 : -1);
    lvds_volts seen = *capture_threshold_volts(threshold, 0);
    capture_threshold_close(&threshold);
    return seen;
}

Test(levels, zero_volts_before_and_after_the_link_is_not_its_low_level)
{
    for (probe p = ACROSS; p <= BOTH_LEGS; p++) {
        lvds_volts seen = assert_bits((scene){p, .off = 10000, .after = 20000});
        cr_assert_float_eq(seen.low, p == ACROSS ? -0.35 : 1.025, 0.01);
        cr_assert_float_eq(seen.min, p == ACROSS ? -0.37 : -0.02, 0.002);
        cr_assert(p != BOTH_LEGS || (seen.swing_min > 0.3 && seen.common_min > 1.15));
    }
}

Test(levels, a_common_mode_that_comes_a_block_before_the_data_is_not_the_high_level)
{
    assert_bits((scene){ONE_LEG, .off = 30000, .idle = 50000});
    assert_bits((scene){BOTH_LEGS, .off = 30000, .idle = 50000});
}

Test(levels, the_threshold_of_one_leg_follows_hum)
{
    assert_bits((scene){ONE_LEG, .hum_v = 0.25, .hum_period = 40000});
    assert_bits((scene){ONE_LEG, .after = 3000, .hum_v = 0.25, .hum_period = 20000});
    lvds_volts seen =
        assert_bits((scene){ONE_LEG, .off = BLOCK - 100, .hum_v = 0.15, .hum_period = 25000});
    cr_assert_float_eq(seen.high - seen.low, 0.35, 0.03);
}

Test(levels, legs_are_subtracted_under_hum_larger_than_the_signal)
{
    assert_bits((scene){BOTH_LEGS, .off = 3000, .hum_v = 0.5, .hum_period = 2460});
    lvds_volts seen = assert_bits((scene){BOTH_LEGS, .hum_v = 0.4, .hum_period = 60});
    cr_assert_float_eq(seen.high - seen.low, 0.35, 0.03);
}

Test(levels, a_swing_that_grows_is_learnt_again)
{
    cr_assert_float_eq(assert_bits((scene){ACROSS, .growth = 2}).high, 0.35, 0.01);
}

/* A start bit and little else, on an oscilloscope's coarse scale. */
Test(levels, a_slow_logic_signal_with_ripple_and_few_pulses_is_not_flat)
{
    uint64_t seed = 1;
    for (int i = 0; i < BLOCK; i++) {
        double pulse =
            i % 20000 < 19800 ? 5 - 5 * exp(-(i % 20000 + (i < 20000) * 9000) / 300.0) : 0;
        volts[0][i] =
            (float)(0.08 *
                    round((pulse + 0.15 * sin(i / 9.0) + 0.2 * lvds_random_unit(&seed)) / 0.08));
    }
    capture_threshold *threshold;
    lvds_error error;
    lvds_block block;
    assert_ok(capture_threshold_open(&threshold, 1, LVDS_ISA_BEST, &error));
    assert_ok(
        capture_threshold_edges(threshold, &(const float *){volts[0]}, BLOCK, &block, &error));
    cr_assert_eq(block.tracks[0].edge_count, 6, "%zu edges", block.tracks[0].edge_count);
    capture_threshold_close(&threshold);
}

Test(levels, a_large_signal_with_no_two_levels_is_not_flat_but_noise_as_large_is)
{
    uint64_t seed = 1;
    for (int i = 0; i < BLOCK; i++) {
        volts[0][i] = (float)(2.5 + 2.5 * sin(i / 20.0) * exp(-(i % 4096) / 900.0));
        volts[1][i] =
            (float)(lvds_random_unit(&seed) + lvds_random_unit(&seed) + lvds_random_unit(&seed));
    }
    capture_threshold *threshold;
    lvds_error error;
    lvds_block block;
    assert_ok(capture_threshold_open(&threshold, 2, LVDS_ISA_BEST, &error));
    assert_ok(capture_threshold_edges(threshold, (const float *[]){volts[0], volts[1]}, BLOCK,
                                      &block, &error));
    cr_assert(block.tracks[0].edge_count > 100 && block.tracks[1].edge_count == 0);
    capture_threshold_close(&threshold);
}
