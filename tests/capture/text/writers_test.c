#include <math.h>

#include "capture/writer.h"
#include "lvds/util.h"
#include "tests/support/support.h"
#include "tests/support/transcript.h"

TestSuite(text_writers, .timeout = 120);

static const char *const extensions[] = {"vcd", "csv"};

/* Channel 0 has edges, one at a block's start; the others change level between the blocks. */
static const char *write_capture(const char *extension, lvds_signal signal, int64_t start)
{
    const char *path = scratch(text("out.%s", extension));
    capture_writer *writer;
    lvds_error error;
    signal.form = LVDS_EDGES;
    assert_ok(capture_writer_open(&writer, path, &signal, &(capture_writer_options){0}, &error));
    int64_t times[] = {start + 1, start + 3, start + 1000000007};
    lvds_track tracks[32] = {{.times = times, .edge_count = 2}};
    assert_ok(capture_writer_put(writer, &(lvds_block){start, times[2], false, tracks}, &error));
    tracks[0] = (lvds_track){.times = times + 2, .edge_count = 1};
    for (size_t c = 1; c < signal.channel_count; c++)
        tracks[c].level = true;
    assert_ok(
        capture_writer_put(writer, &(lvds_block){times[2], times[2] + 2, false, tracks}, &error));
    assert_ok(capture_writer_close(&writer, 0, &error));
    return path;
}

static const lvds_channel plain[] = {{"a"}, {"b"}};
#define PLAIN_TEXT "a=0@1,3,1000000007 b=0@1000000007 [0..1000000009)"

Test(text_writers, samples_keep_their_times_and_rate)
{
    static const double rates[] = {3e3, 200e3, 24e6, 1e9, 1879150000, 2e9, 33.3e9};
    for (size_t i = 0; i < LVDS_COUNT(rates) * 2; i++) {
        double tick_s = 1 / rates[i / 2];
        lvds_signal signal = {
            .tick_s = tick_s, .resolution_s = tick_s, .channel_count = 2, .channels = plain};
        transcript got = transcribe(write_capture(extensions[i & 1], signal, 0), NULL, tick_s);
        if (strcmp(got.text, PLAIN_TEXT) != 0 || got.samplerate_hz != rates[i / 2])
            cr_assert_fail("%g Hz as %s: %s %s", rates[i / 2], extensions[i & 1], got.text,
                           got.problem);
    }
}

Test(text_writers, edges_keep_their_ticks_with_or_without_a_time_base)
{
    static const double ticks[] = {1e-15, 1e-12, 0, 0};
    for (size_t i = 0; i < LVDS_COUNT(ticks) * 2; i++) {
        lvds_signal signal = {
            .tick_s = ticks[i / 2], .clocked = i / 2 == 3, .channel_count = 2, .channels = plain};
        transcript got = transcribe(write_capture(extensions[i & 1], signal, 0), NULL, 0);
        if (strcmp(got.text, PLAIN_TEXT) != 0 || got.tick_s != signal.tick_s ||
            got.clocked != signal.clocked || *got.problem)
            cr_assert_fail("case %zu: %s %s", i, got.text, got.problem);
    }
}

Test(text_writers, negative_times_stay_in_csv_and_start_at_zero_in_vcd)
{
    lvds_signal signal = {.tick_s = 1e-9, .channel_count = 2, .channels = plain};
    cr_assert_str_eq(transcribe(write_capture("vcd", signal, -2), NULL, 1e-9).text, PLAIN_TEXT);
    assert_contains(slurp(write_capture("csv", signal, -2), NULL),
                    "Time [s],a,b\n-0.000000002,0,0\n-0.000000001,1,0\n0.000000001,0,0\n");
}

static const lvds_channel odd[] = {
    {"a"},         {"two words"}, {"$end"},    {"x$end y"},   {"50%20"}, {"=1+1"},     {"-d"},
    {"'q"},        {"a,b;\"c\""}, {"v[3:0]"},  {"v[007]"},    {" pad "}, {"\xc3\xa9"}, {""},
    {"Packet ID"}, {"tb.d[1]"},   {"tb.d[0]"}, {"Data[Hex]"}, {"#1"},    {"5"}};

static const char *write_odd_names(const char *extension)
{
    return write_capture(
        extension, (lvds_signal){.tick_s = 1e-9, .channel_count = LVDS_COUNT(odd), .channels = odd},
        0);
}

Test(text_writers, names_stay_text)
{
    char expected[2048] = "a=0@1,3,1000000007 ";
    for (size_t c = 1; c < LVDS_COUNT(odd); c++)
        lvds_append(expected, sizeof expected, "%s=0@1000000007 ", odd[c].name);
    lvds_append(expected, sizeof expected, "tb.d:15,16 [0..1000000009)");
    for (size_t e = 0; e < LVDS_COUNT(extensions); e++)
        cr_assert_str_eq(transcribe(write_odd_names(extensions[e]), NULL, 1e-9).text, expected);
    assert_contains(slurp(scratch("out.csv"), NULL), ",\"'=1+1\",\"'-d\",");
}

Test(text_writers, gtkwave_reads_our_vcd)
{
    need_program("vcd2fst");
    write_odd_names("vcd");
    run_ok("vcd2fst out.vcd out.fst && fst2vcd out.fst >back.vcd");
    transcript got = transcribe(scratch("back.vcd"), NULL, 1e-9);
    assert_contains(got.text, "a=0@1,3,1000000007 two");
    assert_contains(got.text, " 5=0@1000000007 tb.d:15,16 [0..1000000009)");
}
