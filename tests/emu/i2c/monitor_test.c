#include "emu/i2c/monitor.h"

#include <math.h>
#include <stdlib.h>

#include "emu/i2c/traffic.h"
#include "lvds/util.h"
#include "tests/support/support.h"

TestSuite(i2c, .timeout = 120);

#define MAX_EDGES 8192

enum { SCL, SDA };

/* A bus master that keeps the times it is given, in nanoseconds. */
typedef struct wave {
    int64_t ns[EMU_I2C_INTERVALS];
    int64_t now, times[2][MAX_EDGES];
    size_t count[2];
    bool busy;
} wave;

typedef struct result {
    emu_i2c_summary summary;
    char words[2048];
} result;

static const lvds_channel channels[] = {{"tb.scl", NULL}, {"tb.sda", NULL}};
static lvds_error error;
static wave bus;

static void reset_bus(void)
{
    bus = (wave){0};
    for (int i = 0; i < EMU_I2C_INTERVALS; i++)
        bus.ns[i] = i == EMU_I2C_DATA_SETUP ? 3000 : 8000;
}

static void drive(int64_t after_ns, int wire, bool level)
{
    bus.now += after_ns;
    if (level == bus.count[wire] % 2)
        bus.times[wire][bus.count[wire]++] = bus.now;
}

/* From the clock's fall to its rise. */
static void put_bit(bool bit)
{
    drive(bus.ns[EMU_I2C_LOW] - bus.ns[EMU_I2C_DATA_SETUP], SDA, bit);
    drive(bus.ns[EMU_I2C_DATA_SETUP], SCL, true);
}

static void clock_bits(unsigned bits, int count)
{
    while (count--) {
        put_bit(bits >> count & 1);
        drive(bus.ns[EMU_I2C_HIGH], SCL, false);
    }
}

/* S is a start, P a stop, a full stop one stray bit, and two hex digits a byte, which is
 * acknowledged unless a ! follows. */
static void play(const char *script)
{
    for (const char *at = script; *at; at++) {
        if (*at == 'S') {
            if (bus.busy)
                put_bit(true);
            drive(bus.ns[bus.busy ? EMU_I2C_START_SETUP : EMU_I2C_FREE], SDA, false);
            drive(bus.ns[EMU_I2C_START_HOLD], SCL, false);
            bus.busy = true;
        } else if (*at == 'P') {
            put_bit(false);
            drive(bus.ns[EMU_I2C_STOP_SETUP], SDA, true);
            bus.busy = false;
        } else if (*at == '.') {
            clock_bits(1, 1);
        } else if (*at != ' ' && *at != '!') {
            clock_bits((unsigned)strtoul(at, NULL, 16) << 1 | (at[2] == '!'), 9);
            at++;
        }
    }
}

static int note(void *context, const emu_i2c_transaction *transaction, lvds_error *failure)
{
    (void)failure;
    result *found = context;
    lvds_append(found->words, sizeof found->words, "%s|", transaction->words);
    return 0;
}

static lvds_signal signal_of(lvds_form form, double tick_ns)
{
    return (lvds_signal){form, tick_ns * 1e-9, tick_ns * 1e-9, .channel_count = 2,
                         .channels = channels};
}

/* The ticks [start, end) of the bus, in both forms; valid until the next call. */
static lvds_block cut(int64_t start, int64_t end, int64_t tick_ns, bool sampled)
{
    static lvds_track tracks[2];
    static uint8_t bits[2][512 + LVDS_PADDING];
    for (int wire = 0; wire < 2; wire++) {
        const int64_t *times = bus.times[wire];
        size_t first = 0, last;
        while (first < bus.count[wire] && times[first] < start * tick_ns)
            first++;
        for (last = first; last < bus.count[wire] && times[last] < end * tick_ns;)
            last++;
        tracks[wire] = (lvds_track){bits[wire], times + first, last - first, first % 2 == 0};
        memset(bits[wire], 0xaa, sizeof bits[wire]);
        for (int64_t i = 0; sampled && i < end - start; i++) {
            while (first < last && times[first] <= (start + i) * tick_ns)
                first++;
            bits[wire][i / 8] ^= (uint8_t)(((first ^ (size_t)i ^ 1) & 1) << i % 8);
        }
    }
    return (lvds_block){start, end, false, tracks};
}

/* Edges at a tick of 1 ns, or planes at any other; in blocks of random length. */
static const result *watch(int64_t tick_ns)
{
    static result found;
    static uint64_t seed;
    found = (result){0};
    lvds_signal signal = signal_of(tick_ns == 1 ? LVDS_EDGES : LVDS_PLANES, (double)tick_ns);
    emu_i2c_monitor *monitor;
    emu_i2c_hooks hooks = {.transaction = note, .context = &found};
    int status = emu_i2c_monitor_open(&monitor, &signal, "scl,sda", hooks, &error);
    for (int64_t at = 0; at * tick_ns < bus.now + 2000 && status == 0;) {
        int64_t length = 1 + (int64_t)(lvds_random(&seed) % (tick_ns == 1 ? 20000 : 300));
        lvds_block block = cut(at, at + length, tick_ns, tick_ns != 1);
        status = emu_i2c_monitor_push(monitor, &block, &error);
        at = block.end;
    }
    assert_ok(status ? status : emu_i2c_monitor_finish(monitor, &error));
    emu_i2c_monitor_summarise(monitor, &found.summary);
    emu_i2c_monitor_close(&monitor);
    return &found;
}

static const char *finding_ids(const emu_i2c_summary *summary)
{
    const char *ids = "";
    for (size_t i = 0; i < summary->findings.count; i++)
        ids = text("%s%s%s", ids, i ? " " : "", summary->findings.items[i].id);
    return ids;
}

Test(i2c, transactions_drive_the_chips)
{
    static const struct {
        const char *script, *words, *findings;
        int slot, value;
    } cases[] = {
        {"S 22 0c 01 P S 62 0c 01 P",
         "write left: L255-R -12, L255-G -1|write right: L255-R -12, L255-G -1|", "", 17, 0x8c},
        {"S 7e f3 ef P", "write right: L191-B -3, mode on (Type A, dither, black stays black)|",
         "i2c-halves-differ", 16, 0x1f},
        {"S 2e 21 P S 00 06 P S 2f 00! P",
         "write left: L127-R -1|write general-call: reset both colour chips|read left: L127-R +0|",
         "", 7, 0},
        {"S 28 05 P S 00 04 06 P",
         "write left: L0-R +5|write general-call: 0x04 ignored, 0x06 ignored|", "i2c-halves-differ",
         4, 5},
        {"S 22 00 S 23 80! P", "write left: L255-R +0|read left: L255-R +0|", "", 1, 0x80},
        {"S 22 00 S 23 81! P",
         "write left: L255-R +0|read left: L255-R -1 [read 0x81, expected 0x80]|", "i2c-read-back",
         1, 0x80},
        {"S 29 07! P S 69 07! P", "read left: L0-R +7|read right: L0-R +7|", "", 20, 7},
        {"S 23 01! P", "read left: L255-R -1 [read 0x01, expected 0x81]|", "i2c-read-back", 1,
         0x80},
        {"S 5a a9 00 ff 01 P S 00 06 P S 5b 00 ff! P",
         "write dac: gamma 3.00, backlight 20 %, 0x01 ignored|write general-call: reset both "
         "colour chips|read dac: gamma 3.00, backlight 20 %|",
         "", 33, 0xff},
        {"S 5a aa 33 P", "write dac: backlight 84 %|", "", 32, 0x50},
        {"S 5a af d0 P", "write dac: gamma 1.50, backlight 35 %|", "", 33, 0xd0},
        {"S 5a 12 d0 P", "write dac: unknown command 0x12, 0xd0 ignored|", "", 32, 0x50},
        {"S 28! 05 P", "write left; not acknowledged|", "i2c-no-ack", 4, 0},
        {"S 28 00 05! P", "write left: L0-R +0; not acknowledged|", "i2c-no-ack", 5, 0},
        {"S a0! P S 40 01 P", "write another device; not acknowledged|write another device|", "", 0,
         0x10},
        {"S 28 ... P", "write left; broken off inside a byte|", "i2c-broken", 4, 0},
        {"S 28 00 ...", "write left: L0-R +0; cut by the capture|", "", 5, 0},
        {"", "", "i2c-silent", 3, 0x80},
    };
    for (size_t i = 0; i < 2 * LVDS_COUNT(cases); i++) {
        reset_bus();
        play(cases[i / 2].script);
        const result *found = watch(i % 2 ? 1 : 410);
        const char *ids = finding_ids(&found->summary);
        cr_expect(!strcmp(found->words, cases[i / 2].words) &&
                      !strcmp(ids, cases[i / 2].findings) &&
                      found->summary.chips.values[cases[i / 2].slot] == cases[i / 2].value,
                  "%s gives %s [%s]", cases[i / 2].script, found->words, ids);
    }
}

Test(i2c, a_long_write_wraps_and_its_words_are_abridged)
{
    reset_bus();
    play("S 20");
    for (int i = 0; i < 300; i++)
        play(text("%02x", i / 16));
    play("P");
    const result *found = watch(1);
    assert_contains(found->words, ", and more|");
    cr_assert(found->summary.chips.values[4] == 18 && found->summary.chips.values[15] == 17);
}

static emu_i2c_check check_with(emu_i2c_interval interval, int64_t ns, int64_t tick_ns)
{
    reset_bus();
    bus.ns[interval] = ns;
    if (interval == EMU_I2C_PERIOD)
        bus.ns[EMU_I2C_LOW] = bus.ns[EMU_I2C_HIGH] = ns / 2;
    play("S 22 55 S 23 d5! P S 62 55 P");
    const emu_i2c_summary *summary = &watch(tick_ns)->summary;
    for (int i = 0; i < EMU_I2C_INTERVALS; i++)
        cr_assert(i == (int)interval || summary->checks[i].verdict != LVDS_FAIL);
    bool failed = summary->checks[interval].verdict == LVDS_FAIL;
    cr_assert_str_eq(finding_ids(summary), failed ? "i2c-timing" : "");
    return summary->checks[interval];
}

Test(i2c, each_limit_passes_just_inside_and_fails_just_outside)
{
    static const int64_t least_ns[EMU_I2C_INTERVALS] = {10000, 4700, 4000, 4700,
                                                        4700,  4000, 4000, 250};
    for (emu_i2c_interval i = 0; i < EMU_I2C_INTERVALS; i++) {
        emu_i2c_check inside = check_with(i, least_ns[i] + 2, 1);
        emu_i2c_check outside = check_with(i, least_ns[i] - 20, 1);
        cr_expect(inside.verdict == LVDS_PASS && outside.verdict == LVDS_FAIL, "%s", inside.id);
    }
}

Test(i2c, what_the_sample_rate_cannot_resolve_is_unmeasurable)
{
    emu_i2c_check coarse = check_with(EMU_I2C_DATA_SETUP, 400, 1000);
    cr_assert(coarse.verdict == LVDS_UNMEASURABLE && coarse.needed_hz > 4e6);
    cr_assert_eq(check_with(EMU_I2C_DATA_SETUP, 400, 100).verdict, LVDS_PASS);
    cr_assert_eq(check_with(EMU_I2C_HIGH, 3800, 1000).verdict, LVDS_FAIL);
    cr_assert_eq(check_with(EMU_I2C_HIGH, 4000, 1000).verdict, LVDS_UNMEASURABLE);
}

Test(i2c, spikes_of_up_to_50_ns_are_ignored)
{
    for (int i = 0; i < 8; i++) {
        int wire = i % 2, width_ns = i & 2 ? 60 : 50;
        reset_bus();
        play("S 28");
        put_bit(true);
        drive(3000, wire, false);
        drive(width_ns, wire, true);
        drive(5000, SCL, false);
        clock_bits(0x05 << 1, 8);
        play("P");
        const emu_i2c_summary *summary = &watch(i & 4 ? 10 : 1)->summary;
        bool ignored = width_ns == 50;
        cr_expect(summary->spikes == ignored && (summary->chips.values[4] == 5) == ignored,
                  "case %d", i);
    }
}

Test(i2c, our_traffic_meets_the_limits_and_sets_what_was_asked)
{
    render_settings sent = {
        .registers = {{0x1b, 0x85, 0x80, 0xff, [15] = 0x1f}, {0x11, 0x80, 0x99, 0x80, [7] = 0x2a}},
        .dac_set = true,
        .dac = {0x55, 0x0f}};
    static emu_i2c_traffic traffic;
    emu_i2c_traffic_make(&sent, &traffic);
    for (int wire = 0; wire < 2; wire++) {
        bus.count[wire] = traffic.wires[wire].count;
        memcpy(bus.times[wire], traffic.wires[wire].times_ns, sizeof traffic.wires[wire].times_ns);
    }
    bus.now = traffic.duration_ns;
    const emu_i2c_summary *summary = &watch(1000)->summary;
    render_settings got = {0};
    emu_i2c_chips_apply(&summary->chips, &got);
    cr_assert(!memcmp(got.registers, sent.registers, sizeof got.registers) && got.dac_set &&
              !memcmp(got.dac, sent.dac, sizeof got.dac));
    for (int i = 0; i < EMU_I2C_INTERVALS; i++) /* it has no repeated start */
        cr_expect_eq(summary->checks[i].verdict,
                     i == EMU_I2C_START_SETUP ? LVDS_UNMEASURABLE : LVDS_PASS, "limit %d", i);
}

Test(i2c, the_monitor_applies_each_write_once_its_time_has_come)
{
    reset_bus();
    play("S 28 05 P");
    double between = (double)bus.now;
    play("S 28 06 P S 5a aa 80 P");
    lvds_signal signal = signal_of(LVDS_EDGES, 1);
    lvds_block block = cut(0, bus.now + 100, 1, false);
    emu_i2c_monitor *monitor;
    assert_ok(emu_i2c_monitor_open(&monitor, &signal, "0,tb.sda", (emu_i2c_hooks){0}, &error));
    assert_ok(emu_i2c_monitor_push(monitor, &block, &error));

    render_settings settings = {.registers = {{[4] = 1, [5] = 2}}};
    const uint8_t *left = settings.registers[0];
    emu_i2c_monitor_apply(monitor, 1000, &settings);
    cr_assert_eq(left[4], 1);
    emu_i2c_monitor_apply(monitor, between, &settings);
    cr_assert(left[4] == 5 && left[5] == 2 && !settings.dac_set);
    emu_i2c_monitor_apply(monitor, INFINITY, &settings);
    cr_assert(left[4] == 6 && settings.dac_set && settings.dac[0] == 0x50 &&
              settings.dac[1] == 0x80);
    emu_i2c_monitor_close(&monitor);
}

Test(i2c, the_monitor_loses_nothing_when_no_frame_comes)
{
    lvds_signal signal = signal_of(LVDS_EDGES, 1);
    emu_i2c_monitor *monitor;
    assert_ok(emu_i2c_monitor_open(&monitor, &signal, "scl,sda", (emu_i2c_hooks){0}, &error));
    reset_bus();
    for (int i = 0; i < 600; i++) { /* a reset sets 32 slots */
        int64_t start = bus.now;
        bus.count[SCL] = bus.count[SDA] = 0;
        play(i ? "S 00 06 P" : "S 5a aa 80 P");
        lvds_block block = cut(start, bus.now += 100, 1, false);
        assert_ok(emu_i2c_monitor_push(monitor, &block, &error));
    }
    render_settings settings = {0};
    emu_i2c_monitor_apply(monitor, INFINITY, &settings);
    cr_assert(settings.dac[1] == 0x80 && settings.registers[1][0] == 0x10);
    emu_i2c_monitor_close(&monitor);
}
