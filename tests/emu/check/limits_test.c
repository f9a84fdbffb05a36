/* Every limit of every built-in panel, from just inside and from just outside. The figures here are
 * the data sheets', written out again. */
#include <math.h>

#include "tests/emu/panel/helpers.h"
#include "tests/support/wave.h"

TestSuite(check_limits, .timeout = 240);

#define NONE NAN

static const char *const panels[] = {"itxg77", "n150x4", "itsx93c", "itqx20h"};

/* Shapes the wave so that the figure is `value`. `part` is 0 to 3 for active, front, sync, back. */
typedef void shaper(wave *shape, int part, double value);

typedef struct limit_case {
    const char *id;
    shaper *shape;
    int part;
    double inside, outside; /* steps from a bound; shares of it for rates */
    double bounds[4][2];    /* of each panel */
} limit_case;

static void short_lines(wave *shape)
{
    memcpy(shape->across, (int[]){16, 4, 4, 4}, sizeof shape->across);
    shape->frames = 1;
}

static void across(wave *shape, int part, double value)
{
    shape->across[part] = (int)value;
}

/* The parts from `part` on add up to the value; the back porch takes up the difference. */
static void across_from(wave *shape, int part, double value)
{
    shape->across[3] = (int)value;
    for (; part < 3; part++)
        shape->across[3] -= shape->across[part];
}

static void down(wave *shape, int part, double value)
{
    short_lines(shape);
    shape->down[part] = (int)value;
}

static void down_from(wave *shape, int part, double value)
{
    down(shape, 3, value);
    for (; part < 3; part++)
        shape->down[3] -= shape->down[part];
}

static void clock_rate(wave *shape, int part, double mhz)
{
    shape->clock_mhz = mhz;
}

/* Lines and frames are stretched by a slow clock rather than by many clocks. */
static void line_rate(wave *shape, int part, double khz)
{
    shape->clock_mhz = khz * 64 / 1e3;
}

static void frame_rate(wave *shape, int part, double hz)
{
    shape->clock_mhz = hz * 64 * 13 / 1e6;
}

static void sync_time(wave *shape, int part, double us)
{
    shape->clock_mhz = 2 * 64 / us;
}

static void sync_gap(wave *shape, int part, double clocks)
{
    shape->vs_at = shape->across[0] + shape->across[1] + part * (int)clocks;
}

/* `part` is 1 for a late lane, which eats the setup time, and -1 for an early one. */
static void margin(wave *shape, int part, double ps)
{
    shape->lane_ps = part * (1e6 / shape->clock_mhz / 14 - ps);
}

static void jitter(wave *shape, int part, double ps)
{
    shape->jitter_ps = ps;
}

static void modulation(wave *shape, int part, double ps)
{
    shape->ramp_ps = ps;
}

static void odd_skew(wave *shape, int part, double ns)
{
    shape->odd_ns = ns;
}

static void right_skew(wave *shape, int part, double clocks)
{
    shape->right_clocks = clocks;
}

static void volts(wave *shape, int part, double value)
{
    static lvds_volts pair;
    double swing = part ? 0.35 : value / 1e3, common = part ? value : 1.2;
    pair = (lvds_volts){.partner = 0,
                        .swing_min = swing,
                        .swing_max = swing,
                        .common_min = common,
                        .common_max = common};
    shape->volts = &pair;
}

/* clang-format off */
#define NO {NONE, NONE}
static const limit_case counts[] = {
    {"hactive", across, 0, 0, 1, {{1024, 1024}, {1024, 1024}, {700, 700}, {512, 512}}},
    {"hfront", across, 1, 0, 1, {{0, NONE}, {0, NONE}, {8, NONE}, {8, 172}}},
    {"hsync", across, 2, 0, 1, {{2, NONE}, {8, NONE}, {10, NONE}, {8, 172}}},
    {"hback", across, 3, 0, 1, {{1, NONE}, {8, 510}, {8, NONE}, {8, 172}}},
    {"hblank", across_from, 1, 0, 1, {{90, NONE}, NO, NO, {128, 188}}},
    {"hsync-plus-back", across_from, 2, 0, 1, {{NONE, 514}, {33, NONE}, {NONE, 1023}, NO}},
    {"htotal", across_from, 0, 0, 1, {{1206, 2047}, {1206, 2047}, {820, 1023}, {640, 700}}},
    {"vactive", down, 0, 0, 1, {{768, 768}, {768, 768}, {1050, 1050}, {1536, 1536}}},
    {"vfront", down, 1, 0, 1, {{1, NONE}, {1, NONE}, {1, NONE}, {2, 14}}},
    {"vsync", down, 2, 0, 1, {{1, NONE}, {1, NONE}, {1, NONE}, {2, 14}}},
    {"vback", down, 3, 0, 1, {{7, 63}, {7, 63}, {7, 63}, {7, 64}}},
    {"vblank", down_from, 1, 0, 1, {NO, NO, NO, {11, 92}}},
    {"vtotal", down_from, 0, 0, 1, {{777, 1023}, {777, 1023}, {1059, 2047}, {1547, 1628}}},
    {"vsync-hsync-gap", sync_gap, 1, 0, 1, {NO, NO, NO, {7, NONE}}},
    {"vsync-hsync-gap", sync_gap, -1, 0, 1, {NO, NO, NO, {7, NONE}}},
};

static const limit_case rates[] = {
    {"clock", clock_rate, 0, -0.0009, 0.0011, {{50, 67}, {50, 67}, {NONE, 60}, {60, 66}}},
    {"hrate", line_rate, 0, -0.0009, 0.0011, {NO, NO, {NONE, 69.51}, {92.86, 96.72}}},
    {"refresh", frame_rate, 0, -0.0009, 0.0011, {{55, 61}, {55, 61}, {56.25, 61}, NO}},
};

static const limit_case levels[] = {
    {"setup", margin, 1, 5, 5, {{600, NONE}, {500, NONE}, {800, NONE}, {600, NONE}}},
    {"hold", margin, -1, 5, 5, {{600, NONE}, {500, NONE}, {800, NONE}, {600, NONE}}},
    {"vsync-time", sync_time, 0, 0.01, 0.01, {NO, NO, {15.78, NONE}, NO}},
    {"jitter", jitter, 0, 4, 4, {{NONE, 150}, {NONE, 150}, NO, NO}},
    {"clock-modulation", modulation, 0, 1, 1, {{NONE, 20}, {NONE, 20}, NO, NO}},
    {"skew-even-odd", odd_skew, 0, 0, 0.01, {NO, NO, {-8, 8}, {-2, 2}}},
    {"skew-left-right", right_skew, 0, 0, 0.01, {NO, NO, NO, {-4, 4}}},
    {"vid", volts, 0, 1, 1, {{100, 600}, {100, 600}, {100, NONE}, {100, NONE}}},
    {"vcm", volts, 1, 0.01, 0.01, {{1, 1.4}, {1, 1.5}, NO, NO}},
};
/* clang-format on */

static emu_check_row assert_case(const limit_case *limit, const emu_panel *panel, double value,
                                 const char *status)
{
    wave shape = wave_for(panel);
    limit->shape(&shape, limit->part, value);
    emu_check_table table = wave_check(&shape, panel);
    emu_check_row row = assert_status(&table, limit->id, status);
    cr_assert(fabs(row.measured - value) <= fabs(limit->outside) / 2 ||
                  fabs(row.measured / value - 1) < 1e-4,
              "%s: measured %g, sent %g", limit->id, row.measured, value);
    return row;
}

static void assert_bounds(const limit_case *limit, size_t p, bool are_shares)
{
    emu_panel panel = load_panel(panels[p]);
    emu_limit stated = {0};
    for (int id = 0; id < EMU_LIMIT_COUNT; id++)
        if (strcmp(emu_limit_types[id].id, limit->id) == 0)
            stated = panel.limits[id];
    const double *bounds = limit->bounds[p];
    assert_same(text("%s %g %g", limit->id, stated.min, stated.max),
                text("%s %g %g", limit->id, bounds[0], bounds[1]));
    for (int side = 0; side < 2; side++) {
        if (isnan(bounds[side]))
            continue;
        double outwards = (side ? 1 : -1) * (are_shares ? bounds[side] : 1);
        double outside = bounds[side] + outwards * limit->outside;
        assert_case(limit, &panel, bounds[side] - outwards * limit->inside, "pass");
        /* A porch below zero and a sync of no length are tested with the rules. */
        bool can_be_drawn = outside != -1 && !(outside == 0 && limit->part == 2);
        if (can_be_drawn)
            assert_case(limit, &panel, outside, "fail");
    }
}

static void assert_cases(const limit_case *cases, size_t count, bool are_shares)
{
    for (size_t i = 0; i < count; i++)
        for (size_t p = 0; p < LVDS_COUNT(panels); p++)
            assert_bounds(&cases[i], p, are_shares);
}

Test(check_limits, counts)
{
    assert_cases(counts, LVDS_COUNT(counts), false);
}

Test(check_limits, rates)
{
    assert_cases(rates, LVDS_COUNT(rates), true);
}

Test(check_limits, times_and_levels)
{
    assert_cases(levels, LVDS_COUNT(levels), false);
}
