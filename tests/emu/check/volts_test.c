/* The rows that need samples in volts, from an oscilloscope's file, on either side of each limit.
 * The figures here are the data sheets', written out again. */
#include <math.h>
#include <stdio.h>

#include "lvds/util.h"
#include "tests/emu/panel/helpers.h"
#include "tests/support/wave.h"

TestSuite(check_volts, .timeout = 120);

#define SAMPLES 1500

/* The volts of channel 0 or 1 at a sample. */
typedef double trace(int channel, int sample, const double *figures);

static emu_check_table check_traces(const char *name, emu_check_options checks, double step_s,
                                    int samples, trace *volts, const double *figures)
{
    FILE *file = fopen(scratch("scope.csv"), "w");
    fputs("Time (s),A (V),B (V)\n", file);
    for (int i = 0; i < samples; i++)
        fprintf(file, "%.9e,%.5f,%.5f\n", i * step_s, volts(0, i, figures), volts(1, i, figures));
    fclose(file);
    emu_panel panel = load_panel(name);
    emu_decoder_options options = {.link.panel = &panel, .thorough = true, .checks = checks};
    capture *source;
    emu_decoder *decoder;
    static emu_report report;
    lvds_error error;
    assert_ok(capture_open(&source, scratch("scope.csv"), &(capture_options){0}, &error));
    assert_ok(emu_decoder_open(&decoder, &source->info, &options, &error));
    int status;
    while ((status = emu_decoder_step(decoder, source, &error)) > 0)
        ;
    cr_assert_eq(status, LVDS_ERR_NO_LINK, "%s", error.message);
    emu_decoder_report(decoder, &report);
    emu_decoder_close(&decoder);
    capture_close(&source);
    return report.checks;
}

static double noise(int sample)
{
    uint64_t state = (uint64_t)sample + 1;
    return (double)(lvds_random(&state) % 101) * 4e-5 - 2e-3;
}

enum { LEVEL, RIPPLE, PEAK, FIGURES };

/* It rises with an overshoot, ripples, and decays for longer than it was on. */
static double supply(int channel, int i, const double *figures)
{
    double level = figures[LEVEL], ripple = i > 300 && i < 600 ? figures[RIPPLE] / 2 * sin(i) : 0;
    double overshoot = fmax(figures[PEAK] - level, 0) * fmax(1 - abs(i - 150) / 10.0, 0);
    double volts = level * LVDS_CLAMP((i - 100) / 40.0, 0, 1) * exp(-fmax(i - 700, 0) / 900);
    return channel ? 0 : volts + ripple + overshoot + noise(i);
}

/* A logic line with slopes, whose high level is the first figure and low level the second. */
static double switched(int channel, int i, const double *figures)
{
    double share = LVDS_CLAMP((i - 500) / 8.0, 0, 1), spike = i == 900 ? figures[PEAK] : 0;
    return channel ? 0
                   : fmax(figures[1] + (figures[0] - figures[1]) * share + noise(i),
                          spike ? spike : -INFINITY);
}

/* It comes up slowly from 0 V. */
static double control(int channel, int i, const double *figures)
{
    double spike = i == 900 ? figures[PEAK] : -INFINITY;
    return channel ? 0
                   : fmax(figures[LEVEL] * LVDS_CLAMP((i - 200) / 300.0, 0, 1) + noise(i), spike);
}

/* A pair with that common mode, which is higher by the second figure in a one. */
static double pair(int channel, int i, const double *figures)
{
    bool one = i / 8 % 7 < 4;
    double volts = figures[0] + one * figures[1] + (one != channel ? 0.175 : -0.175);
    return i == 900 && channel && figures[PEAK] ? figures[PEAK] : volts;
}

static const struct {
    const char *id, *panels;
    trace *volts;
    emu_check_options checks;
    double figures[FIGURES];
    int varied;
    double inside, outside;
} cases[] = {
#define SMALL "itxg77 n150x4 itsx93c"
#define VDD                                                                                        \
    supply,                                                                                        \
    {                                                                                              \
        .vdd = "0"                                                                                 \
    }
#define VBL                                                                                        \
    supply,                                                                                        \
    {                                                                                              \
        .vbl = "0"                                                                                 \
    }
#define BLON                                                                                       \
    switched,                                                                                      \
    {                                                                                              \
        .lamp = "0"                                                                                \
    }
    {"vdd", SMALL, VDD, {0}, LEVEL, 3.02, 2.98},
    {"vdd", SMALL, VDD, {0}, LEVEL, 3.58, 3.62},
    {"vdd", "itqx20h", VDD, {0}, LEVEL, 11.42, 11.38},
    {"vdd", "itqx20h", VDD, {0}, LEVEL, 12.58, 12.62},
    {"vdd-ripple", SMALL, VDD, {3.3, 0, 3.55}, RIPPLE, 0.09, 0.105},
    {"vdd-ripple", "itqx20h", VDD, {12, 0, 12.5}, RIPPLE, 0.09, 0.105},
    {"vdd-absolute", SMALL, VDD, {3.3}, PEAK, 3.98, 4.02},
    {"vdd-absolute", "itqx20h", VDD, {12}, PEAK, 13.18, 13.22},
    {"vbl", "itqx20h", VBL, {0}, LEVEL, 11.42, 11.38},
    {"vbl", "itqx20h", VBL, {0}, LEVEL, 12.58, 12.62},
    {"vbl-absolute", "itqx20h", VBL, {12}, PEAK, 13.18, 13.22},
    {"blon-high", "itqx20h", BLON, {0}, 0, 2.02, 1.98},
    {"blon-high", "itqx20h", BLON, {0}, 0, 5.23, 5.27},
    {"blon-low", "itqx20h", BLON, {3.3}, 1, 0.78, 0.82},
    {"blon-low", "itqx20h", BLON, {3.3}, 1, -0.08, -0.12},
    {"blon-absolute", "itqx20h", BLON, {3.3}, PEAK, 5.28, 5.32},
    {"vdim", "itqx20h", control, {.vdim = "0"}, {0}, LEVEL, 2.98, 3.02},
    {"vdim", "itqx20h", control, {.vdim = "0"}, {0}, LEVEL, 0, -0.1},
    {"vdim-absolute", "itqx20h", control, {.vdim = "0"}, {2}, PEAK, 5.28, 5.32},
    {"vcont", "itqx20h", control, {.vcont = "0"}, {0}, LEVEL, 0.22, 0.18},
    {"vcont", "itqx20h", control, {.vcont = "0"}, {0}, LEVEL, 1.58, 1.62},
    {"vcm-offset", "itxg77 n150x4", pair, {0}, {1.2}, 1, 0.049, 0.051},
    {"vcm-offset", "itxg77 n150x4", pair, {0}, {1.2}, 1, -0.049, -0.051},
    {"pin-absolute", SMALL, pair, {0}, {0}, 0, 3.41, 3.44},
    {"pin-absolute", SMALL, pair, {0}, {0}, 0, -0.11, -0.14},
};

Test(check_volts, each_limit_passes_just_inside_and_fails_just_outside)
{
    for (size_t i = 0; i < LVDS_COUNT(cases); i++) {
        char *panels = (char *)text("%s", cases[i].panels);
        for (const char *panel; (panel = strsep(&panels, " "));) {
            for (int outside = 0; outside < 2; outside++) {
                double figures[FIGURES];
                memcpy(figures, cases[i].figures, sizeof figures);
                figures[cases[i].varied] = outside ? cases[i].outside : cases[i].inside;
                emu_check_table table =
                    check_traces(panel, cases[i].checks, 1e-4, SAMPLES, cases[i].volts, figures);
                assert_status(&table, cases[i].id, outside ? "fail" : "pass");
            }
        }
    }
}

/* On from the start, with that ripple, in steps of the third figure. Beside it a signal runs. */
static double steady(int channel, int i, const double *figures)
{
    double volts = figures[LEVEL] + figures[RIPPLE] / 2 * sin(i / 9.0);
    return channel ? 1 + i / 5 % 2 * 0.4 : round(volts / figures[2]) * figures[2];
}

/* The supply sinks by the first figure from sample 1000 on, for as many as the second says. */
static double sagging(int channel, int i, const double *figures)
{
    return channel ? 0 : 3.3 + noise(i) - (i >= 1000 && i < 1000 + figures[1] ? figures[0] : 0);
}

static double rising(int channel, int i, const double *figures)
{
    return channel ? 0 : 2.5 * i / SAMPLES + noise(i);
}

static emu_check_table check_vdd(trace *volts, const double *figures)
{
    return check_traces("itsx93c", (emu_check_options){.vdd = "0"}, 1e-3, SAMPLES, volts, figures);
}

Test(check_volts, ripple_is_not_taken_for_a_supply_that_goes_off)
{
    emu_check_table table = check_vdd(steady, (double[]){3.3, 0.3, 1e-3});
    cr_assert_float_eq(assert_status(&table, "vdd-ripple", "fail").measured, 300, 3);
    assert_status(&table, "vdd", "pass");
    assert_status(&table, "power-signals", "unmeasurable");
    assert_status(&table, "power-off", "unmeasurable");
    assert_status(&table, "power-rise", "unmeasurable");
    table = check_vdd(steady, (double[]){3.3, 0.09, 0.04});
    assert_contains(assert_status(&table, "vdd-ripple", "unmeasurable").note, "40 mV");
}

Test(check_volts, a_dip_or_a_sag_fails_and_a_ramp_alone_tells_nothing)
{
    static const double lengths[] = {2, SAMPLES};
    for (size_t i = 0; i < LVDS_COUNT(lengths); i++) {
        emu_check_table table = check_vdd(sagging, (double[]){0.4, lengths[i]});
        emu_check_row row = assert_status(&table, "vdd", "fail");
        cr_assert(fabs(row.measured - 2.9) < 0.01 && row.time_s >= 1 &&
                  row.time_s < 1 + lengths[i] * 1e-3);
    }
    emu_check_table table = check_vdd(rising, NULL);
    assert_status(&table, "vdd", "unmeasurable");
}

/* It decays from sample 300 on, passing a tenth at 530, and is back at the first figure. */
static double cycled(int channel, int i, const double *figures)
{
    return channel ? 0 : 3.3 * (i < 300 || i >= figures[0] ? 1 : exp((300 - i) / 100.0));
}

Test(check_volts, a_supply_is_off_only_once_it_has_decayed)
{
    emu_check_table long_enough = check_vdd(cycled, (double[]){686});
    emu_check_table too_short = check_vdd(cycled, (double[]){676});
    assert_status(&long_enough, "power-off", "pass");
    assert_status(&too_short, "power-off", "fail");
}

enum { RISE_US, FALL_US, LOW_V, HIGH_V, BUS_FIGURES };
enum { POWER_UP = 500, BIT = 500 }; /* samples of 20 ns */

/* SCL and SDA as a master lets them go: a start, the general call, an acknowledgement, a stop. */
static bool released(int channel, int i)
{
    int bit = (i - POWER_UP) / BIT - 2, phase = (i - POWER_UP) % BIT;
    if (channel)
        return bit < -1 || bit > 10 || (bit == 3 && phase > 50) || (bit == 4 && phase <= 50);
    return bit < 0 || bit > 9 || phase >= BIT / 2;
}

/* Its slopes are straight, and take that long between 0.5 V and 2.3 V. It first rises slowly with
 * its supply. */
static double bus(int channel, int i, const double *figures)
{
    static double volts[2];
    double step = released(channel, i) ? 1.8 / figures[RISE_US] : -1.8 / figures[FALL_US];
    if (i < POWER_UP)
        return volts[channel] = figures[HIGH_V] * i / POWER_UP;
    return volts[channel] =
               LVDS_CLAMP(volts[channel] + step * 0.02, figures[LOW_V], figures[HIGH_V]);
}

Test(check_volts, the_levels_and_slopes_of_i2c)
{
    static const struct {
        const char *id;
        int varied;
        double inside, outside;
    } limits[] = {{"i2c-rise", RISE_US, 0.97, 1.03},      {"i2c-fall", FALL_US, 0.28, 0.32},
                  {"i2c-low-level", LOW_V, 0.48, 0.52},   {"i2c-low-level", LOW_V, -0.48, -0.52},
                  {"i2c-high-level", HIGH_V, 2.32, 2.28}, {"i2c-high-level", HIGH_V, 3.58, 3.62}};
    for (size_t i = 0; i < 2 * LVDS_COUNT(limits); i++) {
        double figures[BUS_FIGURES] = {0.3, 0.1, 0.1, 3.3};
        double value = figures[limits[i / 2].varied] =
            i % 2 ? limits[i / 2].outside : limits[i / 2].inside;
        emu_check_table table = check_traces("itqx20h", (emu_check_options){.i2c = "0,1"}, 20e-9,
                                             POWER_UP + 14 * BIT, bus, figures);
        emu_check_row row = assert_status(&table, limits[i / 2].id, i % 2 ? "fail" : "pass");
        cr_assert_float_eq(row.measured, value, 0.01, "%s %g", row.id, row.measured);
    }
}
