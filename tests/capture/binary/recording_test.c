#include "capture/binary/recording.h"

#include "tests/support/waves.h"

TestSuite(recording, .timeout = 120);

enum { CHUNK_SAMPLES = 86016, HEADER_BYTES = 128, CHUNK_BYTES = 64 + 3 * CHUNK_SAMPLES / 8 };

static lvds_error error;

/* Samples -100 to 30000 and, after a gap, 50000 to 50100 of two channels that are also a bus. */
static const char *write_example(void)
{
    lvds_signal signal = wave_signal(2, LVDS_PLANES);
    signal.clocked = true;
    signal.resolution_s = 2e-9;
    signal.bus_count = 1;
    signal.buses = &(lvds_bus){"pair", 2, (size_t[]){1, 0}};
    capture_writer *writer;
    capture_writer_options options = {.description = "any = text\n"};
    assert_ok(capture_writer_open(&writer, scratch("a.lvds"), &signal, &options, &error));
    wave_put(writer, &signal, -100, 30000, false);
    wave_put(writer, &signal, 50000, 50100, true);
    assert_ok(capture_writer_close(&writer, 0, &error));
    return scratch("a.lvds");
}

static void assert_example(const char *path)
{
    reading *read = read_capture(path, NULL);
    cr_assert_str_eq(channel_names(read), "w0,w1");
    const capture_info *info = &read->source->info;
    const lvds_signal *signal = &info->signal;
    cr_assert(read->status == 0 && read->start == -100 && read->end == 50100 && read->gaps == 1 &&
              read->last_gap == 50000);
    cr_assert(info->length_known && info->start == -100 && info->end == 50100 &&
              info->samplerate_hz == 1e9 && strcmp(info->description, "any = text\n") == 0);
    cr_assert(signal->tick_s == 1e-9 && signal->resolution_s == 2e-9 && signal->clocked &&
              signal->bus_count == 1 && strcmp(signal->buses[0].name, "pair") == 0 &&
              signal->buses[0].width == 2 && signal->buses[0].channels[0] == 1);
    read->end = 30000;
    assert_trace(read, 1, 1, 1);
    assert_ok(capture_seek(read->source, 50050, &error));
    assert_wave(reading_run(read), 2, 50100);
    cr_assert_eq(read->start, 50000);
}

Test(recording, keeps_names_buses_gaps_and_the_description)
{
    assert_example(write_example());
}

/* This file is never made again: every later release must read it. */
Test(recording, opens_a_version_1_file)
{
    assert_example("tests/capture/binary/version1.lvds");
}

Test(recording, streams_and_seeks)
{
    const char *path = wave_write("a.lvds", 3, 700001, NULL);
    assert_wave(read_capture(piped("cat a.lvds"), NULL), 3, 700001);
    for (capture_io io = CAPTURE_IO_BEST; io <= CAPTURE_IO_PLAIN; io++)
        assert_seeks(reading_open(path, &(capture_options){.io = io}), 1, CHUNK_SAMPLES);
    run_ok("zstd -q a.lvds");
    assert_seeks(reading_open(scratch("a.lvds.zst"), NULL), 1, CHUNK_SAMPLES);
}

Test(recording, ends_properly_when_empty_or_on_a_chunk_boundary)
{
    reading *read = read_capture(wave_write("a.lvds", 3, 0, NULL), NULL);
    cr_assert(read->status == 0 && read->blocks == 0);
    assert_wave(read_capture(wave_write("b.lvds", 3, 2 * CHUNK_SAMPLES, NULL), NULL), 3,
                2 * CHUNK_SAMPLES);
}

Test(recording, gives_every_chunk_before_damage)
{
    enum { THIRD = HEADER_BYTES + 2 * CHUNK_BYTES };
    const struct {
        const char *command, *message;
        int64_t samples;
    } cases[] = {
        {"head -c 40 a.lvds", "at byte 40: the recording is cut short, in its header", 0},
        {"head -c 70 a.lvds", "at byte 70: the recording is cut short, in its header", 0},
        {"head -c 65 a.lvds; printf x; tail -c +67 a.lvds", "header is damaged", 0},
        {"head -c 8 a.lvds; printf '\\2'; tail -c +10 a.lvds", "a version 2 recording", 0},
        {text("head -c %d a.lvds", THIRD), "its last chunk is missing", 2 * CHUNK_SAMPLES},
        {text("head -c %d a.lvds", THIRD + 99),
         text("at byte %d, chunk 2: the recording is cut short", THIRD + 99), 2 * CHUNK_SAMPLES},
        {text("head -c %d a.lvds; tail -c %d a.lvds", THIRD, CHUNK_BYTES),
         text("at byte %d, chunk 2: its header is damaged", THIRD), 2 * CHUNK_SAMPLES},
        {"cat a.lvds a.lvds", "data follows the recording's end", 300000},
    };
    wave_write("a.lvds", 3, 300000, NULL);
    for (size_t i = 0; i < LVDS_COUNT(cases) * 2; i++) {
        run_ok("(%s) >bad", cases[i / 2].command);
        reading *read = read_capture(i % 2 ? piped("cat bad") : scratch("bad"), NULL);
        assert_failed(read, LVDS_ERR_INPUT, cases[i / 2].message);
        cr_assert_eq(read->end, cases[i / 2].samples);
    }
}

Test(recording, refuses_headers_past_the_limits)
{
    static const struct {
        size_t field;
        const char *message;
    } cases[] = {
        {offsetof(capture_recording_header, size), "header is larger than the limit"},
        {offsetof(capture_recording_header, channel_count), "4096 channels"},
        {offsetof(capture_recording_header, chunk_samples), "chunks are larger than the limit"},
    };
    for (size_t i = 0; i < LVDS_COUNT(cases); i++) {
        uint8_t *data = (uint8_t *)slurp(wave_write("a.lvds", 3, 10, NULL), NULL);
        memcpy(data + cases[i].field, &(uint32_t){1u << 31}, 4);
        uint32_t crc = capture_recording_crc(data, HEADER_BYTES);
        memcpy(data + offsetof(capture_recording_header, crc), &crc, 4);
        assert_failed(reading_open(scratch_bytes("bad", data, HEADER_BYTES), NULL), LVDS_ERR_LIMIT,
                      cases[i].message);
    }
}
