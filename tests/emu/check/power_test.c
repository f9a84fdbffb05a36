#include <math.h>

#include "emu/check/check.h"
#include "tests/emu/panel/helpers.h"
#include "tests/support/wave.h"

TestSuite(check_power, .timeout = 120);

enum { VDD, LAMP, SIGNAL, CHANNELS, END = 10000 };

/* In samples of 0.1 ms. The signal toggles while it runs. */
typedef struct sequence {
    int vdd_on, signals_on, lamp_on, signals_off, vdd_off, vdd_again;
    int lamp_lag; /* by which it goes off after the signals */
} sequence;

static const sequence good = {100, 200, 2002, 3000, 3000, 4502};

static bool level(const sequence *times, int channel, int64_t t)
{
    if (channel == VDD)
        return (t >= times->vdd_on && t < times->vdd_off) || t >= times->vdd_again;
    if (channel == LAMP)
        return t >= times->lamp_on && t < times->signals_off + times->lamp_lag;
    return t >= times->signals_on && t < times->signals_off && (t - times->signals_on) % 3 != 2;
}

static void push(emu_checker *checker, const sequence *times, lvds_form form, int64_t start,
                 int64_t end)
{
    static uint8_t bits[CHANNELS][END / 8 + LVDS_PADDING];
    static int64_t edges[CHANNELS][END];
    lvds_track tracks[CHANNELS] = {0};
    memset(bits, 0xa5, sizeof bits);
    for (int c = 0; c < CHANNELS; c++) {
        tracks[c] = form == LVDS_PLANES
                        ? (lvds_track){.bits = bits[c]}
                        : (lvds_track){.times = edges[c], .level = level(times, c, start - 1)};
        for (int64_t t = start, i = 0; t < end; t++, i++) {
            bits[c][i / 8] =
                (uint8_t)((bits[c][i / 8] & ~(1 << i % 8)) | level(times, c, t) << i % 8);
            if (form == LVDS_EDGES && level(times, c, t) != level(times, c, t - 1))
                edges[c][tracks[c].edge_count++] = t;
        }
    }
    emu_checker_block(checker, &(lvds_block){.start = start, .end = end, .tracks = tracks});
}

static emu_check_table table_of(sequence times, lvds_form form, int cut, const lvds_volts *vdd)
{
    const lvds_channel channels[] = {{"vdd", vdd}, {"lamp", NULL}, {"clk", NULL}};
    lvds_signal signal = {
        .form = form, .tick_s = 1e-4, .channel_count = CHANNELS, .channels = channels};
    emu_panel panel = load_panel("itsx93c");
    emu_checker *checker;
    emu_check_table table;
    lvds_error error;
    assert_ok(emu_checker_open(&checker, &panel, &signal,
                               &(emu_check_options){.vdd = "vdd", .lamp = "lamp"}, &error));
    for (int start = 0; start < END; start += cut)
        push(checker, &times, form, start, LVDS_MIN(start + cut, END));
    emu_checker_table(checker, NULL, &table);
    emu_checker_close(&checker);
    return table;
}

/* The same in either form, wherever blocks are cut. */
static void expect(sequence times, const char *id, const char *status, double measured_ms)
{
    static const int cuts[] = {END, 100, 37};
    for (size_t i = 0; i < 2 * LVDS_COUNT(cuts); i++) {
        emu_check_table table =
            table_of(times, i % 2 ? LVDS_EDGES : LVDS_PLANES, cuts[i / 2], NULL);
        assert_same(text("%s %g", id, assert_status(&table, id, status).measured),
                    text("%s %g", id, measured_ms));
    }
}

Test(check_power, a_sequence_just_inside_passes)
{
    expect(good, "power-signals", "pass", 0);
    expect(good, "power-lamp", "pass", 180.2);
    expect(good, "power-off", "pass", 150.2);
    expect(good, "power-rise", "unmeasurable", NAN);
}

Test(check_power, each_step_just_outside_fails)
{
    expect((sequence){100, 200, 1998, 3000, 3000, 4502}, "power-lamp", "fail", 179.8);
    expect((sequence){100, 200, 150, 3000, 3000, 4502}, "power-lamp", "fail", -5);
    expect((sequence){100, END, 150, END, END, END}, "power-lamp", "fail", 0);
    expect((sequence){100, 200, 2002, 3000, 3000, 4498}, "power-off", "fail", 149.8);
    expect((sequence){100, 99, 2002, 3000, 3000, 4502}, "power-signals", "fail", 0.1);
    expect((sequence){100, 200, 2002, 3250, 3000, 4502}, "power-signals", "fail", 25);
}

Test(check_power, the_lamp_goes_off_no_later_than_the_signals)
{
    expect(good, "power-lamp-off", "pass", 0);
    expect((sequence){100, 200, 2002, 3000, 3100, END, -50}, "power-lamp-off", "pass", 5);
    expect((sequence){100, 200, 2002, 3000, 3100, END, 20}, "power-lamp-off", "fail", -2);
    expect((sequence){100, 200, 2002, 3000, 3100, 4700, END}, "power-lamp-off", "fail", -170);
    expect((sequence){100, 200, 2002, 3000, END, END, END}, "power-lamp-off", "fail", -700);
    expect((sequence){100, 200, 2002, END, END, END}, "power-lamp-off", "unmeasurable", NAN);
}

Test(check_power, what_came_before_the_capture_is_not_judged)
{
    expect((sequence){-9, -9, 500, END, END, END}, "power-lamp", "unmeasurable", NAN);
    expect((sequence){-9, -9, -9, END, END, END}, "power-lamp", "unmeasurable", NAN);
    expect((sequence){-9, -9, 2000, END, END, END}, "power-lamp", "pass", 200);
    expect((sequence){-9, -9, 2000, END, END, END}, "power-signals", "unmeasurable", NAN);
    expect((sequence){100, 200, 2002, END, END, END}, "power-off", "unmeasurable", NAN);
}

Test(check_power, vdd_in_volts_must_rise_within_ten_milliseconds)
{
    const sequence once = {100, 200, 2002, END, END, END};
    emu_check_table quick =
        table_of(once, LVDS_EDGES, END, &(lvds_volts){.partner = -1, .rise_ticks = 98});
    emu_check_table slow =
        table_of(once, LVDS_EDGES, END, &(lvds_volts){.partner = -1, .rise_ticks = 102});
    assert_status(&quick, "power-rise", "pass");
    cr_assert_float_eq(assert_status(&slow, "power-rise", "fail").time_s, 0.01, 1e-9);
}
