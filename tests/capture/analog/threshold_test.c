#include <math.h>

#include "capture/analog/threshold.h"
#include "lvds/util.h"
#include "tests/support/support.h"

TestSuite(threshold, .timeout = 120);

enum { COUNT = 20000, BLOCK = 4001, TICKS = CAPTURE_THRESHOLD_TICKS };
#define PERIOD 9.37 /* samples from edge to edge */
#define SLOPE 4.0   /* samples from level to level */

static float volts[2][COUNT];

/* From -1 to 1, crossing 0 at each multiple of PERIOD. */
static double wave(int sample)
{
    double edge = fmax(round(sample / PERIOD), 1), slope = (sample - edge * PERIOD) / SLOPE * 2;
    return LVDS_CLAMP(slope, -1, 1) * (fmod(edge, 2) ? 1 : -1);
}

static double noise(double size)
{
    static uint64_t seed = 3;
    return size *
           (lvds_random_unit(&seed) + lvds_random_unit(&seed) + lvds_random_unit(&seed) - 1.5);
}

typedef struct found {
    size_t edges[2];
    double worst; /* of channel 0's edges, in samples from where they belong */
    lvds_volts seen[2];
} found;

static void note_block(found *result, const lvds_block *block)
{
    for (int c = 0; c < 2; c++) {
        const lvds_track *track = &block->tracks[c];
        result->edges[c] += track->edge_count;
        for (size_t e = 0; c == 0 && e < track->edge_count; e++) {
            double at = (double)track->times[e] / TICKS;
            bool inside = track->times[e] >= block->start && track->times[e] < block->end;
            result->worst = fmax(result->worst, inside ? fabs(remainder(at, PERIOD)) : INFINITY);
        }
    }
}

static found find_edges(void)
{
    capture_threshold *threshold;
    lvds_error error;
    assert_ok(capture_threshold_open(&threshold, 2, LVDS_ISA_BEST, &error));
    found result = {0};
    for (size_t at = 0, count = 1; count > 0; at += count) {
        count = LVDS_MIN(BLOCK, COUNT - at);
        lvds_block block;
        const float *part[] = {volts[0] + at, volts[1] + at};
        if (capture_threshold_edges(threshold, part, count, &block, &error) > 0)
            note_block(&result, &block);
    }
    for (int c = 0; c < 2; c++)
        result.seen[c] = *capture_threshold_volts(threshold, c);
    capture_threshold_close(&threshold);
    return result;
}

static void assert_near(double value, double expected, double slack)
{
    cr_assert(fabs(value - expected) <= slack, "%g is not %g", value, expected);
}

Test(threshold, crossings_are_interpolated_and_noise_alone_has_none)
{
    for (int i = 0; i < COUNT; i++) {
        volts[0][i] = (float)(1.65 + 1.65 * wave(i));
        volts[1][i] = (float)(3.3 + noise(0.1));
    }
    found result = find_edges();
    assert_near((double)result.edges[0], floor(COUNT / PERIOD), 0);
    assert_near((double)result.edges[1], 0, 0);
    assert_near(result.worst, 0, 0.02);
    assert_near(result.seen[0].high, 3.3, 0.05);
    assert_near(result.seen[0].rise_ticks / TICKS, SLOPE * 0.8, 0.6);
    cr_assert(result.seen[0].partner == -1 && isnan(result.seen[0].swing_min));
}

Test(threshold, a_pair_rejects_noise_that_its_legs_share)
{
    for (int i = 0; i < COUNT; i++) {
        double common = 1.2 + noise(0.06);
        volts[0][i] = (float)(common + 0.175 * wave(i));
        volts[1][i] = (float)(common - 0.175 * wave(i));
    }
    found result = find_edges();
    cr_assert(result.seen[0].partner == 1 && result.seen[1].partner == 0);
    assert_near((double)result.edges[1], floor(COUNT / PERIOD), 0);
    assert_near(result.worst, 0, 0.05);
    assert_near(result.seen[0].swing_min, 0.35, 0.001);
    assert_near(result.seen[0].swing_max, 0.35, 0.001);
    assert_near(result.seen[1].common_max, 1.25, 0.04);
}

Test(threshold, a_pair_is_found_under_ripple)
{
    for (int i = 0; i < COUNT; i++) {
        double common = 1.2 + 0.1 * sin(i / 200.0);
        volts[0][i] = (float)(common + 0.175 * wave(i));
        volts[1][i] = (float)(common - 0.175 * wave(i));
    }
    found result = find_edges();
    cr_assert_eq(result.seen[0].partner, 1);
    assert_near(result.seen[0].common_max, 1.3, 0.01);
}

Test(threshold, lanes_that_mirror_each_other_only_for_a_while_are_parted)
{
    for (int i = 0; i < COUNT; i++) {
        volts[0][i] = (float)wave(i);
        volts[1][i] = i < BLOCK ? -volts[0][i] : -1;
    }
    found result = find_edges();
    cr_assert_eq(result.seen[0].partner, -1);
    assert_near((double)result.edges[1], BLOCK / PERIOD, 2);
}

Test(threshold, a_late_start_a_spike_and_missing_samples_do_no_harm)
{
    for (int i = 0; i < COUNT; i++) {
        volts[0][i] = (float)(wave(i) + noise(0.2));
        volts[1][i] = (float)((i < 10000 ? -1 : wave(i)) + noise(0.05));
    }
    volts[0][14] = 30;
    volts[0][23] = NAN;
    found result = find_edges();
    assert_near((double)result.edges[0], floor(COUNT / PERIOD), 0);
    assert_near((double)result.edges[1], 10000 / PERIOD, 2);
}

Test(threshold, noise_on_two_codes_is_no_signal)
{
    for (int i = 0; i < COUNT; i++) {
        volts[0][i] = (float)(0.04 * wave(i));
        volts[1][i] = noise(1) > 0.2 ? 0.08f : 0;
    }
    found result = find_edges();
    assert_near((double)result.edges[0], floor(COUNT / PERIOD), 0);
    assert_near((double)result.edges[1], 0, 0);
}

Test(threshold, planes_follow_the_samples)
{
    capture_threshold *threshold;
    lvds_error error;
    uint8_t bits[2];
    assert_ok(capture_threshold_open(&threshold, 1, LVDS_ISA_BEST, &error));
    const float *samples = (const float[]){0, 0.1f, 3, 3.1f, 3, 0, 0, 3, 3, 0.1f};
    assert_ok(capture_threshold_planes(threshold, &samples, 10, (uint8_t *[]){bits}, &error));
    cr_assert(bits[0] == 0x9c && bits[1] == 0x01);
    capture_threshold_close(&threshold);
}
