#include "tests/emu/synth/probe.h"

TestSuite(source_noise, .timeout = 120);

enum { CHANNELS = 5, PHASES = 10 };

static recording record_noise(const char *fault, lvds_form form, double oversample)
{
    emu_source_options options = small_link("single", "vesa-24", 256, 40);
    options.form = form;
    options.oversample = oversample;
    options.faults[0] = fault;
    return record(&options);
}

static void require_only_changed(const recording *healthy, const recording *faulty, int channel)
{
    for (int c = 0; c < CHANNELS; c++)
        require(same_wire(&healthy->wires[c], &faulty->wires[c]) == (c != channel),
                text("channel %d", c));
}

Test(source_noise, a_floating_lane_moves_at_every_phase_and_in_the_blanking)
{
    recording healthy = record_noise(NULL, LVDS_EDGES, 0);
    recording faulty = record_noise("noisy-lane=floating:p0_d3", LVDS_EDGES, 0);
    require_only_changed(&healthy, &faulty, 4);
    const wire *line = &faulty.wires[4];
    double phases[PHASES] = {0};
    for (size_t i = 0; i < line->count; i++)
        phases[(int)(PHASES * fmod((double)line->times[i] / faulty.bit, 1))]++;
    for (int i = 0; i < PHASES; i++)
        cr_assert_float_eq(phases[i] / (double)line->count, 1.0 / PHASES, 0.01);
    int64_t blanking = (int64_t)(1000 * faulty.bit);
    cr_assert_eq(edges_until(&healthy.wires[4], blanking), 0);
    cr_assert_float_eq((double)edges_until(line, blanking), 500, 70);
    discard(&healthy);
    discard(&faulty);
}

static void check_glitches(lvds_form form, double oversample)
{
    recording healthy = record_noise(NULL, form, oversample);
    recording faulty = record_noise("noisy-lane=glitches", form, oversample);
    require_only_changed(&healthy, &faulty, 2);
    const wire *was = &healthy.wires[2], *is = &faulty.wires[2];
    int64_t step = (int64_t)ceil(faulty.bit / 20), length = 0;
    double pulses = 0, wrong = 0, end = (double)faulty.end;
    for (int64_t tick = 0; tick < faulty.end; tick += step) {
        length = level_at(was, tick) != level_at(is, tick) ? length + step : 0;
        pulses += length == step;
        wrong += length ? (double)step : 0;
        require((double)length < faulty.bit / 2, "a pulse of half a bit or more");
    }
    cr_assert_float_eq(pulses, end / faulty.bit / 500, 2);
    cr_assert_float_eq(wrong / pulses / faulty.bit, 0.3, 0.02);
    discard(&healthy);
    discard(&faulty);
}

Test(source_noise, glitches_are_short_pulses_on_the_lanes_own_signal)
{
    check_glitches(LVDS_EDGES, 0);
    check_glitches(LVDS_PLANES, 20);
}

Test(source_noise, a_burst_spoils_every_lane_for_its_length_and_spares_the_clock)
{
    recording healthy = record_noise(NULL, LVDS_PLANES, 1);
    recording faulty = record_noise("noisy-lane=burst:300", LVDS_PLANES, 1);
    require(same_wire(&healthy.wires[0], &faulty.wires[0]), "the clock changed");
    for (int c = 1; c < CHANNELS; c++) {
        int64_t first = -1, last = -1;
        double wrong = 0;
        for (int64_t tick = 0; tick < faulty.end; tick++) {
            if (level_at(&healthy.wires[c], tick) == level_at(&faulty.wires[c], tick))
                continue;
            first = first < 0 ? tick : first;
            last = tick;
            wrong++;
        }
        cr_assert(last - first < 2100 && last - first > 2080);
        cr_assert_float_eq(wrong, 1050, 100);
    }
    discard(&healthy);
    discard(&faulty);
}

Test(source_noise, a_closed_eye_is_jitter_on_one_pair)
{
    recording healthy = record_noise(NULL, LVDS_PLANES, 100);
    recording faulty = record_noise("closed-eye=p0_d0", LVDS_PLANES, 100);
    require_only_changed(&healthy, &faulty, 1);
    const wire *was = &healthy.wires[1], *is = &faulty.wires[1];
    require(was->count == is->count, "edges were lost");
    int64_t most = 0;
    for (size_t i = 0; i < is->count; i++)
        most = LVDS_MAX(most, llabs(is->times[i] - was->times[i]));
    cr_assert_float_eq((double)most, 45, 1);
    discard(&healthy);
    discard(&faulty);
}
