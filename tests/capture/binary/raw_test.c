#include "tests/support/waves.h"

TestSuite(raw, .timeout = 120);

static capture_options raw(int channels)
{
    return (capture_options){.format = "raw", .channels = channels, .rate_hz = 2e9};
}

Test(raw, reads_and_writes_samples_of_any_width_on_every_tier)
{
    static const int widths[] = {8, 16, 24, 40, 72};
    for (size_t i = 0; i < LVDS_COUNT(widths); i++) {
        capture_options options = raw(widths[i]);
        const char *path = wave_samples("samples", widths[i] / 8, 0, 9001);
        for (options.isa = LVDS_ISA_SCALAR; options.isa < LVDS_ISA_COUNT; options.isa++) {
            assert_wave(read_capture(path, &options), widths[i], 9001);
            wave_write("ours.bin", widths[i], 9001, &(capture_writer_options){.isa = options.isa});
            run_ok("cmp samples ours.bin");
        }
    }
}

Test(raw, reads_a_pipe_that_splits_its_samples)
{
    capture_options options = raw(20);
    wave_samples("samples", 3, 0, 100000);
    reading *read = read_capture(piped("dd if=samples bs=1001"), &options);
    assert_wave(read, 20, 100000);
    cr_assert(!read->source->info.seekable && !read->source->info.length_known);
    cr_assert_eq(capture_seek(read->source, 0, NULL), LVDS_ERR_USAGE);
    cr_assert_eq(read->source->info.signal.tick_s, 0.5e-9);
}

Test(raw, reads_what_sigrok_replays)
{
    need_program("sigrok-cli");
    capture_options options = {.format = "raw", .channels = 20};
    wave_write("a.sr", 20, 5000, NULL);
    assert_wave(read_capture(piped("sigrok-cli -i a.sr -O binary"), &options), 20, 5000);
    wave_samples("samples", 3, 0, 5000);
    run_ok("sigrok-cli -I binary:numchannels=20:samplerate=2000 -i samples -O binary >replayed");
    assert_seeks(reading_open(scratch("replayed"), &options), 1, 8);
}

Test(raw, takes_the_rate_from_a_leading_line_of_sigrok)
{
    wave_samples("samples", 3, 0, 5000);
    reading *read = read_capture(piped("echo META samplerate: 25000; cat samples"),
                                 &(capture_options){.format = "raw", .channels = 20});
    assert_wave(read, 20, 5000);
    cr_assert_eq(read->source->info.samplerate_hz, 25000);
}

Test(raw, seeks_and_skips_channels)
{
    capture_options options = raw(9);
    reading *read = reading_open(wave_samples("samples", 2, 0, 200000), &options);
    capture_select(read->source, (bool[9]){[0] = true, [8] = true});
    assert_seeks(read, 1, 8);
    assert_trace(read, 8, 8, 1);
    cr_assert(!read->traces[1].present);
    capture_select(read->source, NULL);
    cr_assert_eq(capture_seek(read->source, 150000, NULL), 0);
    assert_wave(reading_run(read), 9, 200000);
    run_ok("gzip -1 samples");
    assert_seeks(reading_open(scratch("samples.gz"), &options), 1, 8);
}

Test(raw, reports_a_part_sample_and_bad_channel_counts)
{
    const char *path = wave_samples("samples", 2, 0, 1000);
    run_ok("printf x >>samples");
    capture_options options = raw(16);
    reading *read = read_capture(path, &options);
    assert_failed(read, LVDS_ERR_INPUT, "ends at byte 2001, in the middle of a 2-byte sample");
    cr_assert_eq(read->end, 1000);
    options.channels = 0;
    assert_failed(read_capture(path, &options), LVDS_ERR_USAGE, "--channels");
    options.channels = 4097;
    assert_failed(read_capture(path, &options), LVDS_ERR_LIMIT, "4096 channels");
}

/* The file fills more batches than are read ahead at once. */
Test(raw, gives_the_same_when_read_on_a_second_thread)
{
    enum { SAMPLES = 2000000 };
    capture_options options = raw(16);
    const char *path = wave_samples("samples", 2, 0, SAMPLES);
    options.threads = 2;
    reading *read = reading_open(path, &options);
    capture_select(read->source, (bool[16]){[0] = true});
    assert_seeks(read, 1, 8);
    cr_assert(!read->traces[1].present);
    capture_select(read->source, NULL);
    cr_assert_eq(capture_seek(read->source, SAMPLES - 5000, NULL), 0);
    assert_wave(reading_run(read), 16, SAMPLES);

    run_ok("printf x >>samples");
    capture *sources[2];
    lvds_error errors[2];
    for (options.threads = 1; options.threads <= 2; options.threads++)
        cr_assert_eq(capture_open(&sources[options.threads - 1], path, &options, NULL), 0);
    int status;
    do {
        lvds_block one, two;
        status = capture_read(sources[0], &one, &errors[0]);
        cr_assert_eq(capture_read(sources[1], &two, &errors[1]), status);
        cr_assert(status < 0 || (one.start == two.start && one.end == two.end &&
                                 capture_progress(sources[0]) == capture_progress(sources[1])));
        for (size_t c = 0; status > 0 && c < 16; c++)
            cr_assert_arr_eq(one.tracks[c].bits, two.tracks[c].bits, (one.end - one.start) / 8);
    } while (status > 0);
    cr_assert_eq(status, LVDS_ERR_INPUT);
    cr_assert_str_eq(errors[0].message, errors[1].message);
    capture_close(&sources[0]);
    capture_close(&sources[1]);
}
