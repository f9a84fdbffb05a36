/* Sessions packed by zip(1), and ours as sigrok-cli reads them. */
#include <stdlib.h>

#include "capture/archive/directory.h"
#include "tests/support/waves.h"

TestSuite(sr, .timeout = 120);

static lvds_error error;

#define THREE_PROBES "capturefile=logic-1\nunitsize=1\nprobe1=a\nprobe2=b\nprobe3=c\n"

static const char *pack(const char *settings, const char *zip_options, const char *members)
{
    scratch_text("version", "2");
    scratch_text("metadata", text("[global]\nunitsize=9\n[device 1]\n%s", settings));
    run_ok("rm -f a.sr && zip -q %s a.sr version metadata %s", zip_options, members);
    return scratch("a.sr");
}

/* 12 chunks whose sizes are no multiple of any sample's. */
static const char *make_chunks(size_t unit, size_t count)
{
    wave_samples("logic-1", unit, 0, count);
    size_t size = (unit * count / 12 + 6) / 6 * 6 + 1;
    run_ok("for n in $(seq 12); do tail -c +$(((n - 1) * %zu + 1)) logic-1 | head -c %zu "
           ">logic-1-$n; done",
           size, size);
    return "$(seq -f logic-1-%g 12)";
}

Test(sr, joins_chunks_by_number_however_they_are_packed)
{
    static const char *const packings[] = {"-1", "-0", "-1 -fz", "-1 -fd"};
    make_chunks(3, 60000);
    for (size_t i = 0; i < LVDS_COUNT(packings); i++) {
        const char *path = pack("capturefile = logic-1\r\n trigger2 = 0\ntotal probes = 32\n"
                                "unitsize = 3\nsamplerate = 2.4 mHz\nprobe2 = a;b\n"
                                " probe24 = \\sx\\\\y\033\nprobe25 = beyond\n",
                                packings[i], "logic-1-*");
        reading *read = read_capture(path, &(capture_options){.threads = (int)i});
        assert_contains(channel_names(read), "a;b,");
        assert_contains(channel_names(read), "x\\y");
        cr_assert(read->status == 0 && read->end == 60000 && !strchr(channel_names(read), '\033') &&
                  read->source->info.samplerate_hz == 2.4e6 &&
                  read->source->info.signal.channel_count == 2);
        assert_trace(read, 0, 1, 1);
        assert_trace(read, 1, 23, 1);
    }
}

Test(sr, reads_from_a_pipe_or_inside_another_compressor)
{
    pack(THREE_PROBES, "-1", make_chunks(1, 50000));
    run_ok("zstd -q a.sr");
    assert_wave(read_capture(scratch("a.sr.zst"), NULL), 3, 50000);
    assert_seeks(reading_open(piped("cat a.sr"), NULL), 1, 8);
    setenv("TMPDIR", scratch("absent"), 1);
    assert_failed(reading_open(scratch("a.sr.zst"), NULL), LVDS_ERR_OUTPUT, "set TMPDIR");
}

Test(sr, seeks_with_any_number_of_threads)
{
    const char *path = pack(THREE_PROBES, "-1", make_chunks(1, 300000));
    for (int threads = 1; threads < 20; threads *= 3)
        assert_seeks(reading_open(path, &(capture_options){.threads = threads}), 1, 8);
}

Test(sr, streams_and_seeks_in_a_member_too_large_to_hold)
{
    enum { IDLE = 25 << 20 };
    wave_samples("wave", 1, IDLE, 1000);
    run_ok("truncate -s %d logic-1 && cat wave >>logic-1", IDLE);
    for (int level = 0; level < 2; level++) {
        reading *read = reading_open(pack(THREE_PROBES, text("-%d", level), "logic-1"), NULL);
        for (int64_t tick = IDLE + 800; tick >= IDLE; tick -= 800) {
            assert_ok(capture_seek(read->source, tick, &error));
            assert_wave(reading_run(read), 3, IDLE + 1000);
        }
    }
}

Test(sr, thresholds_analog_channels)
{
    wave_samples("logic-1", 1, 0, 70000);
    wave_volts("analog-1-4-1", 3, 0, 30001);
    wave_volts("analog-1-4-2", 3, 30001, 39999);
    reading *read = read_capture(pack(THREE_PROBES "analog4=A0\n", "-1", "logic-1 analog*"), NULL);
    assert_wave(read, 4, 70000);
    cr_assert_float_eq(read->source->info.signal.channels[3].volts->low, 1.0, 0.01);

    wave_volts("analog-1-1-1", 0, 0, 140000);
    read = reading_open(pack("total analog=1\nanalog1=CH1\n", "-1", "analog-1-1-1"), NULL);
    assert_seeks(read, 256, 8);
    cr_assert(read->source->info.signal.form == LVDS_EDGES && read->end == 140000 * 256);
}

static void assert_damaged(const char *path, int64_t least, const char *message)
{
    for (int threads = 1; threads <= 2; threads++) {
        reading *read = read_capture(path, &(capture_options){.threads = threads});
        assert_failed(read, LVDS_ERR_INPUT, message);
        cr_assert_geq(read->end, least, "only %lld samples", (long long)read->end);
        read->end = least;
        assert_trace(read, 2, 2, 1);
    }
}

Test(sr, gives_what_precedes_a_cut)
{
    static const char *const packings[] = {"-1", "-0", "-1 -fz", "-1 -fd"};
    const char *chunks = make_chunks(1, 240000);
    for (size_t i = 0; i < LVDS_COUNT(packings) * 2; i++) {
        size_t size;
        const char *data =
            slurp(pack(THREE_PROBES, packings[i / 2], i % 2 ? "logic-1" : chunks), &size);
        assert_damaged(scratch_bytes("cut", data, size * 6 / 10), 135000,
                       text("cut short at byte %zu", size * 6 / 10));
        assert_damaged(scratch_bytes("cut", data, size - 30), 240000, "its directory is missing");
        assert_failed(reading_open(scratch_bytes("cut", data, 60), NULL), LVDS_ERR_INPUT,
                      "cut short");
    }
    run_ok("gzip -1 <a.sr | head -c 50000 >cut.gz");
    assert_damaged(scratch("cut.gz"), 40000, "the gzip data is cut short at byte 50000");
}

Test(sr, gives_what_precedes_a_missing_or_damaged_chunk)
{
    const char *chunks = make_chunks(1, 240000);
    assert_damaged(pack(THREE_PROBES, "-1", text("%s -x logic-1-7", chunks)), 120000,
                   "member logic-1-7 is missing");
    for (int level = 0; level < 2; level++) {
        size_t size;
        char *data = (char *)slurp(pack(THREE_PROBES, text("-%d", level), chunks), &size);
        memset(data + size * 13 / 24, 0xff, 16);
        assert_damaged(scratch_bytes("bad", data, size), 125000, "member logic-1-7 ");
    }
}

Test(sr, refuses_unusable_metadata)
{
    static const struct {
        const char *settings;
        lvds_status status;
        const char *message;
    } cases[] = {
        {"", LVDS_ERR_INPUT, "no [device 1] group"},
        {"total probes=1", LVDS_ERR_INPUT, "names no channels"},
        {"capturefile=logic-1\nprobe1=a", LVDS_ERR_INPUT, "'unitsize'"},
        {"capturefile=logic-1\nunitsize=-1", LVDS_ERR_INPUT, "not a whole number"},
        {"capturefile=logic-1\nunitsize=513", LVDS_ERR_LIMIT, "limit of 512"},
        {"total probes=99999999999999999999999", LVDS_ERR_LIMIT, "limit of 4096"},
        {THREE_PROBES "samplerate=fast", LVDS_ERR_INPUT, "--rate"},
        {"capturefile=other\nunitsize=1\nprobe1=a", LVDS_ERR_INPUT, "other-1 is missing"},
    };
    wave_samples("logic-1", 1, 0, 100);
    for (size_t i = 0; i < LVDS_COUNT(cases); i++)
        assert_failed(read_capture(pack(cases[i].settings, "", "logic-1"), NULL), cases[i].status,
                      cases[i].message);
    assert_failed(reading_open(pack(text("%5000000d", 0), "", ""), NULL), LVDS_ERR_LIMIT, "4 MiB");
}

Test(sr, writes_what_sigrok_reads_and_the_same_on_any_threads)
{
    need_program("sigrok-cli");
    enum { COUNT = 400001 };
    wave_write("a.sr", 24, COUNT, NULL);
    wave_write("b.sr", 24, COUNT, &(capture_writer_options){.threads = 4});
    wave_samples("samples", 3, 0, COUNT);
    run_ok("cmp a.sr b.sr && sigrok-cli -i a.sr -O binary | tail -c %d | cmp - samples", COUNT * 3);
    const char *shown = run_ok("sigrok-cli -i a.sr --show").out;
    assert_contains(shown, "Samplerate: 1000000000");
    assert_contains(shown, "w23: logic");
    assert_contains(shown, text("count: %d", COUNT));
}

Test(sr, keeps_awkward_names)
{
    static const lvds_channel channels[] = {{" a\\sb "}, {"[x]=;#"}, {"\xc2\xb5%n"}};
    lvds_signal signal = {.channel_count = 3, .channels = channels};
    capture_writer *writer;
    assert_ok(capture_writer_open(&writer, scratch("a.sr"), &signal, NULL, &error));
    wave_put(writer, &signal, 0, 10, false);
    assert_ok(capture_writer_close(&writer, 0, &error));
    assert_contains(channel_names(reading_open(scratch("a.sr"), NULL)), "a\\sb ,[x]=;#,\xc2\xb5%n");
    need_program("sigrok-cli");
    assert_contains(run_ok("sigrok-cli -i a.sr --show").out, " a\\sb : logic\n- [x]=;#: logic");
}
