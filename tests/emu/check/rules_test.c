/* The rules that are not one figure, places, and what a capture cannot show. */
#include <math.h>

#include "tests/emu/panel/helpers.h"
#include "tests/support/wave.h"

TestSuite(check_rules, .timeout = 240);

static emu_check_table checked(const char *name, wave shape)
{
    emu_panel panel = load_panel(name);
    return wave_check(&shape, &panel);
}

static wave healthy(const char *name)
{
    emu_panel panel = load_panel(name);
    return wave_for(&panel);
}

static emu_check_row expect(const char *name, wave shape, const char *id, const char *status)
{
    emu_check_table table = checked(name, shape);
    return assert_status(&table, id, status);
}

Test(check_rules, a_healthy_link_keeps_every_rule)
{
    static const char *const rules[] = {"layout",   "de-active",    "lock",
                                        "glitches", "vback-static", "vsync-hsync-fixed"};
    emu_check_table table = checked("n150x4", healthy("n150x4"));
    for (size_t i = 0; i < LVDS_COUNT(rules); i++)
        assert_status(&table, rules[i], "pass");
}

Test(check_rules, the_back_porch_must_not_change)
{
    wave shape = healthy("itxg77");
    shape.vback_creep = 1;
    cr_assert_geq(expect("itxg77", shape, "vback-static", "fail").measured, 1);
    expect("n150x4", shape, "vback-static", "fail");
}

Test(check_rules, neither_edge_of_vs_may_wander_against_hs)
{
    for (int edge = 0; edge < 2; edge++) {
        wave shape = healthy("n150x4");
        shape.vs_creep[edge] = 1;
        expect("n150x4", shape, "vsync-hsync-fixed", "fail");
    }
}

Test(check_rules, every_line_and_frame_must_be_as_long_as_the_first)
{
    wave shape = healthy("itqx20h");
    cr_assert_eq(expect("itqx20h", shape, "constant-timing", "pass").measured, 0);
    shape.long_line = 3;
    cr_assert_eq(expect("itqx20h", shape, "constant-timing", "fail").measured, 1);
    shape.long_line = shape.down[0]; /* the blanking after the last line is no line's */
    cr_assert_eq(expect("itqx20h", shape, "constant-timing", "fail").measured, 1);
    shape = healthy("itqx20h");
    shape.vback_creep = 1;
    cr_assert_eq(expect("itqx20h", shape, "constant-timing", "fail").measured, 64);
}

Test(check_rules, each_sync_must_be_within_four_clocks_on_both_halves)
{
    for (int i = 0; i < 4; i++) {
        wave shape = healthy("itqx20h");
        int sync = i / 2, sign = i % 2 ? -1 : 1;
        shape.right_syncs[sync] = 4 * sign;
        expect("itqx20h", shape, "skew-left-right", "pass");
        shape.right_clocks = 0.1 * sign;
        emu_check_row row = expect("itqx20h", shape, "skew-left-right", "fail");
        cr_assert_float_eq(row.measured, 4.1 * sign, 1e-3);
        assert_contains(row.note, sync ? "on VS" : "on HS");
    }
    wave shape = healthy("itqx20h");
    shape.right_syncs[1] = 64;
    cr_assert_float_eq(expect("itqx20h", shape, "skew-left-right", "fail").measured, 64, 1e-3);
    shape.right_has_no_vs = true;
    assert_contains(expect("itqx20h", shape, "skew-left-right", "fail").note,
                    "right half has no VS");
}

/* The clock rises within a word, so a step takes one more period than it takes words. */
Test(check_rules, modulation_is_that_of_any_swing_past_300_ps)
{
    static const struct {
        double step_ps, sine_ps, sample_ps;
        int clocks;
        const char *status;
        double rate;
    } cases[] = {{340, 0, 1, 9, "fail", 34},
                 {-340, 0, 1, 13, "fail", 24.3},
                 {340, 0, 1, 18, "pass", 17.9},
                 {305, 0, 1, 9, "fail", 30.5},
                 {295, 0, 1, 9, "pass", 0},
                 {0, 700, 1, 40, "pass", 17.5},
                 {0, 920, 1, 40, "fail", 23},
                 {500, 0, 20, 9, "fail", 50},
                 {0, 0, 90, 9, "pass", 0},
                 {0, 0, 110, 9, "unmeasurable", NAN},
                 {300, 0, 20, 9, "unmeasurable", NAN}};
    for (size_t i = 0; i < LVDS_COUNT(cases); i++) {
        wave shape = healthy("itxg77");
        shape.step_ps = cases[i].step_ps;
        shape.sine_ps = cases[i].sine_ps;
        shape.step_clocks = cases[i].clocks;
        shape.sample_ps = cases[i].sample_ps;
        emu_check_row row = expect("itxg77", shape, "clock-modulation", cases[i].status);
        cr_assert(isnan(cases[i].rate)
                      ? isnan(row.measured)
                      : fabs(row.measured - cases[i].rate) <= cases[i].rate * (i == 7 ? 0.3 : 0.1),
                  "case %zu: %g", i, row.measured);
        if (i == 0)
            cr_assert_float_eq(row.time_s, 2e-7 + 400 / 65e6, 3e-8);
    }
}

Test(check_rules, modulation_near_its_limit_never_gets_the_wrong_verdict)
{
    wave shape = healthy("itxg77");
    shape.step_ps = 340;
    shape.step_clocks = 16; /* 21.25 ps a clock, spread over 17 periods */
    emu_check_row row = expect("itxg77", shape, "clock-modulation", "unmeasurable");
    assert_contains(row.note, "too near the limit");
    cr_assert(isnan(row.rate_needed_hz));
    static const double rates[] = {18, 19.5, 20.5, 23}, samples_ps[] = {1, 7, 20};
    for (size_t i = 0; i < 2 * LVDS_COUNT(rates) * LVDS_COUNT(samples_ps); i++) {
        bool sine = i % 2;
        double rate = rates[i / 2 % LVDS_COUNT(rates)];
        shape.sample_ps = samples_ps[i / 2 / LVDS_COUNT(rates)];
        shape.step_clocks = sine ? 30 : 19;
        shape.step_ps = sine ? 0 : rate * shape.step_clocks;
        shape.sine_ps = sine ? rate * shape.step_clocks : 0;
        emu_check_table table = checked("itxg77", shape);
        const emu_check_row *found = table.rows;
        while (strcmp(found->id, "clock-modulation") != 0)
            found++;
        cr_assert_neq(found->status, rate > 20 ? LVDS_PASS : LVDS_FAIL, "case %zu: %g", i,
                      found->measured);
    }
}

Test(check_rules, one_bad_line_is_found_and_placed)
{
    wave shape = healthy("itqx20h");
    shape.across[3] = 172;
    shape.long_line = 3;
    emu_check_row row = expect("itqx20h", shape, "hback", "fail");
    double line_s = 224 / 65e6, fourth_line_s = 2e-7 + (7 + 13 + 3) * line_s;
    cr_assert(row.measured == 173 && row.violations == 1 && row.count > 9);
    cr_assert(row.place.line == 2 || row.place.line == 3, "line %d", row.place.line);
    cr_assert(fabs(row.time_s - fourth_line_s) < 1.01 * line_s, "%g s", row.time_s);
}

Test(check_rules, one_missing_sync_pulse_fails)
{
    wave shape = healthy("itxg77");
    shape.bare_line = 3;
    cr_assert_eq(expect("itxg77", shape, "hsync", "fail").measured, 0);
    shape.bare_blanking = true;
    cr_assert_eq(expect("itxg77", shape, "vsync", "fail").measured, 0);
}

Test(check_rules, a_stopped_clock_another_layout_or_a_low_de_fails)
{
    wave stopped = healthy("itxg77"), split = healthy("itsx93c"), low = healthy("itxg77");
    stopped.stop_ns = 3000;
    split.layout = "split";
    low.de_low = true;
    cr_assert_gt(expect("itxg77", stopped, "lock", "fail").time_s, 0);
    assert_contains(expect("itsx93c", split, "layout", "fail").note, "the link is split");
    expect("itxg77", healthy("itsx93c"), "layout", "fail");
    stopped.power_cycle = true;
    expect("itxg77", stopped, "lock", "pass");
    expect("itxg77", low, "de-active", "fail");
}

static void assert_unmeasurable(wave shape, const char *ids, const char *note)
{
    emu_check_table table = checked("n150x4", shape);
    char *rest = (char *)text("%s", ids);
    for (const char *id; (id = strsep(&rest, " "));)
        assert_contains(assert_status(&table, id, "unmeasurable").note, note);
}

Test(check_rules, what_the_capture_lacks_is_unmeasurable)
{
    wave shape = healthy("n150x4");
    assert_unmeasurable(shape, "vid vcm", "oscilloscope");
    shape.no_time_base = true;
    assert_unmeasurable(shape, "clock hrate refresh setup hold jitter", "--clock");
    shape.no_syncs = true;
    assert_unmeasurable(shape, "hfront hsync hback hsync-plus-back", "no HS");
    assert_unmeasurable(shape, "vfront vsync vback vback-static", "no VS");
    shape = healthy("n150x4");
    shape.frames = 0;
    assert_unmeasurable(shape, "vtotal refresh vback-static", "too short");
    shape = healthy("n150x4");
    shape.sample_ps = 1e6 / 65 / 7;
    assert_unmeasurable(shape, "setup hold jitter clock-modulation", "one sample a bit");
}

Test(check_rules, sampling_never_fails_a_link_that_is_just_inside)
{
    static const char *const ids[] = {"clock", "setup", "hold", "skew-even-odd", "skew-left-right"};
    static const double samples_per_bit[] = {2.6, 3, 3.004, 4, 4.13, 5.5, 8, 17.7};
    for (size_t i = 0; i < LVDS_COUNT(samples_per_bit); i++) {
        wave quad = healthy("itqx20h"), single = healthy("itxg77");
        quad.clock_mhz = 66.06;
        quad.sample_ps = single.sample_ps = 1e6 / quad.clock_mhz / 7 / samples_per_bit[i];
        quad.lane_ps = i % 2 ? 478 : -478;
        quad.odd_ns = 1.99;
        quad.right_clocks = -3.99;
        single.jitter_ps = 149;
        emu_check_table table = checked("itqx20h", quad);
        for (size_t j = 0; j < LVDS_COUNT(ids); j++)
            cr_assert_neq(check_row(&table, ids[j]).status, LVDS_FAIL, "%s at %g: %g", ids[j],
                          samples_per_bit[i], check_row(&table, ids[j]).measured);
        expect("itxg77", single, "jitter", "unmeasurable");
    }
}

Test(check_rules, sampling_never_passes_a_link_that_is_just_outside)
{
    static const char *const ids[] = {"setup", "skew-even-odd", "skew-left-right"};
    static const double samples_per_bit[] = {2.6, 3, 4, 4.13, 8, 17.7};
    for (size_t i = 0; i < LVDS_COUNT(samples_per_bit); i++) {
        wave quad = healthy("itqx20h");
        quad.sample_ps = 1e6 / quad.clock_mhz / 7 / samples_per_bit[i];
        quad.lane_ps = 515;
        quad.odd_ns = 2.05;
        quad.right_clocks = 4.09;
        emu_check_table table = checked("itqx20h", quad);
        for (size_t j = 0; j < LVDS_COUNT(ids); j++)
            cr_assert_neq(check_row(&table, ids[j]).status, LVDS_PASS, "%s at %g: %g", ids[j],
                          samples_per_bit[i], check_row(&table, ids[j]).measured);
    }
}

Test(check_rules, the_rate_that_is_asked_for_does)
{
    static const char *const ids[] = {"setup", "hold", "jitter", "clock-modulation"};
    static const double coarse_ps[] = {1e6 / 65 / 7, 800};
    for (size_t i = 0; i < LVDS_COUNT(ids) * LVDS_COUNT(coarse_ps); i++) {
        wave shape = healthy("itxg77");
        shape.sample_ps = coarse_ps[i % 2];
        shape.sample_ps = 1e12 / expect("itxg77", shape, ids[i / 2], "unmeasurable").rate_needed_hz;
        expect("itxg77", shape, ids[i / 2], "pass");
    }
}

Test(check_rules, volts_come_from_a_lone_leg_or_a_differential_probe_too)
{
    wave shape = healthy("itxg77");
    shape.volts = &(lvds_volts){.low = 1.3, .high = 1.6, .partner = -1};
    cr_assert_float_eq(expect("itxg77", shape, "vid", "pass").measured, 300, 1e-6);
    cr_assert_float_eq(expect("itxg77", shape, "vcm", "fail").measured, 1.45, 1e-6);
    shape.volts = &(lvds_volts){.low = -0.09, .high = 0.11, .partner = -1};
    cr_assert_float_eq(expect("itxg77", shape, "vid", "fail").measured, 90, 1e-6);
    expect("itxg77", shape, "vcm", "unmeasurable");
}
