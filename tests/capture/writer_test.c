#include "capture/writer.h"

#include "tests/support/waves.h"

TestSuite(writer, .timeout = 120);

static lvds_error error;

static const char *write_span(const char *name, const lvds_signal *signal, double rate_hz,
                              int64_t start, int64_t end)
{
    capture_writer *writer;
    capture_writer_options options = {.rate_hz = rate_hz};
    assert_ok(capture_writer_open(&writer, scratch(name), signal, &options, &error));
    wave_put(writer, signal, start, end, false);
    assert_ok(capture_writer_close(&writer, 0, &error));
    return scratch(name);
}

Test(writer, takes_either_form_for_every_format)
{
    static const char *const names[] = {"a.lvds", "a.sr", "a.vcd", "a.CSV", "a.bin"};
    for (lvds_form form = LVDS_PLANES; form <= LVDS_EDGES; form++) {
        lvds_signal signal = wave_signal(11, form);
        for (size_t i = 0; i < LVDS_COUNT(names); i++) {
            capture_options raw = {.format = "raw", .channels = 11, .rate_hz = 1e9};
            const char *path = write_span(names[i], &signal, 0, 0, 100003);
            reading *read = read_capture(path, strstr(path, ".bin") ? &raw : NULL);
            assert_ok((error = read->error, read->status));
            double ticks = 1e-9 / read->source->info.signal.tick_s;
            cr_assert_geq(read->end, 100002 * ticks);
            read->end = LVDS_MIN(read->end, (int64_t)(100003 * ticks));
            for (size_t c = 0; c < 11; c += 5)
                assert_trace(read, c, c, ticks);
        }
    }
}

Test(writer, samples_edges_at_the_rate_given)
{
    lvds_signal signal = wave_signal(2, LVDS_EDGES);
    reading *read = read_capture(write_span("a.lvds", &signal, 3e9, -5000, 90000), NULL);
    cr_assert(read->start == -15000 && read->end == 270000);
    cr_assert_eq(read->source->info.samplerate_hz, 3e9);
    assert_trace(read, 1, 1, 3);
}

Test(writer, takes_ticks_for_samples_where_there_is_no_time_base)
{
    lvds_signal signal = wave_signal(2, LVDS_EDGES);
    signal.tick_s = signal.resolution_s = 0;
    static const char *const names[] = {"a.lvds", "a.sr"};
    for (size_t i = 0; i < LVDS_COUNT(names); i++) {
        reading *read = read_capture(write_span(names[i], &signal, 0, 0, 5000), NULL);
        assert_wave(read, 2, 5000);
        cr_assert_eq(read->source->info.signal.tick_s, 0);
    }
}

Test(writer, keeps_gaps_when_it_samples)
{
    lvds_signal signal = wave_signal(2, LVDS_EDGES);
    capture_writer *writer;
    assert_ok(capture_writer_open(&writer, scratch("a.lvds"), &signal, NULL, &error));
    wave_put(writer, &signal, 0, 1000, false);
    wave_put(writer, &signal, INT64_C(1) << 50, (INT64_C(1) << 50) + 1000, true);
    assert_ok(capture_writer_close(&writer, 0, &error));
    reading *read = read_capture(scratch("a.lvds"), NULL);
    cr_assert(read->gaps == 1 && read->last_gap == INT64_C(1) << 50);
}

static void assert_usage(int status, const char *message)
{
    cr_assert_eq(status, LVDS_ERR_USAGE);
    assert_contains(error.message, message);
    cr_assert_str_empty(run_ok("find . -name '*.sr' -o -name '*.part'").out);
}

Test(writer, refuses_absurd_sampling_and_unknown_formats)
{
    capture_writer *writer;
    lvds_signal signal = wave_signal(1, LVDS_EDGES);
    assert_usage(capture_writer_open(&writer, scratch("a.txt"), &signal, NULL, &error),
                 ".lvds, .sr");

    assert_ok(capture_writer_open(&writer, scratch("a.sr"), &signal, NULL, &error));
    lvds_block idle = {0, INT64_C(1) << 40, false, &(lvds_track){0}};
    int status = capture_writer_put(writer, &idle, &error);
    capture_writer_close(&writer, LVDS_ERR_OUTPUT, NULL);
    assert_usage(status, "--rate");

    signal.tick_s = signal.resolution_s = 1e-12;
    assert_usage(capture_writer_open(&writer, scratch("a.sr"), &signal, NULL, &error), "--rate");
}
