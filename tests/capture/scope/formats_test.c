#include <math.h>

#include "capture/analog/threshold.h"
#include "tests/capture/scope/files.h"

TestSuite(scope, .timeout = 120);

enum { COUNT = 3000, LONG_COUNT = 70000, TICKS = CAPTURE_THRESHOLD_TICKS };

/* Every file here has the levels 1.0 V and 1.4 V, and its edges lie half a sample before the
 * wave's. */
static void assert_channel(const reading *read, size_t channel, size_t wave, int64_t first_tick,
                           int64_t samples)
{
    cr_assert(read->source, "%s", read->error.message);
    const trace *got = &read->traces[channel];
    size_t edge = 0;
    for (int64_t s = 1; s < samples; s++) {
        if (wave_level(wave, s) == wave_level(wave, s - 1))
            continue;
        cr_assert(edge < got->count &&
                      llabs(got->edges[edge] - (first_tick + s * TICKS - TICKS / 2)) <= 2,
                  "channel %zu, sample %ld", channel, (long)s);
        edge++;
    }
    cr_assert_eq(got->first_level, wave_level(wave, 0));
    cr_assert_float_eq(read->source->info.samplerate_hz, 1 / STEP_S, 1e-3);
    const lvds_volts *volts = read->source->info.signal.channels[channel].volts;
    cr_assert(!volts || (fabs(volts->min - 1.0) < 1e-5 && fabs(volts->max - 1.4) < 1e-5),
              "%g to %g V", volts->min, volts->max);
}

static reading *read_whole(const char *path, const char *names, int64_t samples)
{
    reading *read = read_capture(path, NULL);
    cr_assert_eq(read->status, 0, "%s", read->error.message);
    cr_assert_str_eq(channel_names(read), names);
    cr_assert(read->gaps || read->end - read->start == samples * TICKS);
    return read;
}

static void put_isf(file_bytes *file, int channel, int width, bool is_signed, int count)
{
    int zero = is_signed ? 0 : 1 << (8 * width - 1), bytes = count * width;
    put_text(file,
             text(":WFMPRE:NR_PT %d;:WFMPRE:BYT_NR %d;BN_FMT %s;BYT_OR %s;WFID \"Ch%d, DC; "
                  "#1\";XUNIT \"s\";"
                  "XINCR 400.0E-12;XZERO 0;PT_OFF 10;YMULT 4E-3;YOFF %d;YZERO 1.2;:CURVE #7%07d",
                  count, width, is_signed ? "RI" : "RP", file->big_endian ? "MSB" : "LSB",
                  channel + 1, zero, bytes));
    for (int s = 0; s < count; s++) {
        if (width == 1)
            PUT(file, uint8_t, zero + code_of(channel, s));
        else
            PUT(file, uint16_t, zero + code_of(channel, s));
    }
}

Test(scope, isf_in_each_width_sign_and_byte_order_and_with_two_channels)
{
    for (int kind = 0; kind < 8; kind++) {
        file_bytes *file = new_file(kind & 1);
        for (int channel = 0; channel < 2; channel++)
            put_isf(file, channel, kind & 2 ? 2 : 1, kind & 4, COUNT);
        put_text(file, "\r\n");
        assert_channel(read_whole(save("all.isf", file), "Ch1,Ch2", COUNT), 1, 1, -10 * TICKS,
                       COUNT);
    }
}

Test(scope, a_cut_file_gives_what_it_has_and_then_the_place)
{
    file_bytes *file = new_file(true);
    put_isf(file, 0, 2, true, LONG_COUNT);
    file->size -= 2001;
    const char *paths[] = {save("cut.isf", file), piped("gzip -c cut.isf")};
    for (size_t i = 0; i < LVDS_COUNT(paths); i++) {
        reading *read = read_capture(paths[i], NULL);
        assert_channel(read, 0, 0, -10 * TICKS, LONG_COUNT - 1001);
        assert_failed(
            read, LVDS_ERR_INPUT,
            text("at byte %zu: the file is cut short, after 68999 of the 70000 samples of Ch1",
                 file->size));
    }
}

Test(scope, seeking_gives_the_same_edges_and_voltages)
{
    file_bytes *file = new_file(false);
    put_isf(file, 0, 1, true, LONG_COUNT);
    reading *read = read_capture(save("long.isf", file), NULL);
    lvds_error error;
    lvds_block block;
    lvds_voltages voltages;
    assert_ok(capture_seek(read->source, 69000 * TICKS, &error));
    cr_assert(capture_read(read->source, &block, &error) == 1 && block.start <= 69000 * TICKS &&
              block.start > 0);
    assert_ok(capture_voltages(read->source, 0, &voltages, &error));
    cr_assert_gt(voltages.count, 1000);
    for (size_t i = 0; i < voltages.count; i++)
        cr_assert_eq(voltages.volts[i] > 1.2,
                     wave_level(0, (int64_t)lvds_voltages_tick(&voltages, i) / TICKS + 10));
    assert_ok(capture_seek(read->source, INT64_MIN, &error));
    assert_channel(reading_run(read), 0, 0, -10 * TICKS, LONG_COUNT);
}

static uint64_t sum_of_edges(capture *source)
{
    lvds_error error;
    uint64_t sum = 0;
    for (lvds_block block; capture_read(source, &block, &error) > 0;)
        for (size_t c = 0; c < source->info.signal.channel_count; c++)
            for (size_t i = 0; i < block.tracks[c].edge_count; i++)
                sum += (uint64_t)block.tracks[c].times[i];
    return sum;
}

/* The window reads a record again, and must measure what `info` does. */
Test(scope, a_second_reading_gives_the_edges_of_the_first)
{
    for (int csv = 0; csv < 2; csv++) {
        const char *name = csv ? "lossy.csv" : "lossy.bin";
        run_ok("lvdsemu synth --size 64x16 --mapping vesa-30 --layout single --frames 2 --loss 6 "
               "--noise 20 -o %s",
               name);
        lvds_error error;
        capture *source;
        assert_ok(capture_open(&source, scratch(name), &(capture_options){0}, &error));
        uint64_t first = sum_of_edges(source);
        assert_ok(capture_seek(source, INT64_MIN, &error));
        cr_assert(first > 0 && sum_of_edges(source) == first, "%s", name);
        capture_close(&source);
    }
}

/* Each frame has 16 samples before its own and 16 after, and is a millisecond after the last. */
static file_bytes *make_wfm(int version, bool big_endian, int frames)
{
    const int volts = version == 1 ? 166 : 168, time = (int[]){478, 480, 488}[version - 1];
    const int curve = (int[]){790, 792, 808}[version - 1], data = curve + 30 + (frames - 1) * 54;
    file_bytes *file = new_file(big_endian);
    put_text(file, text("%s:WFM#00%d", big_endian ? "\xf0\xf0" : "\x0f\x0f", version));
    PUT_AT(file, 16, int32_t, data);
    PUT_AT(file, 72, int32_t, frames - 1);
    PUT_AT(file, volts, double, 4e-3);
    PUT_AT(file, volts + 8, double, 1.2);
    PUT_AT(file, time, double, STEP_S);
    PUT_AT(file, curve + 14, int32_t, 32);
    PUT_AT(file, curve + 18, int32_t, 32 + 2 * COUNT);
    PUT_AT(file, curve + 26, int32_t, 64 + 2 * COUNT);
    for (int frame = 1; frame < frames; frame++)
        PUT_AT(file, curve + 30 + (frame - 1) * 24 + 12, double, frame * 1e-3);
    file->size = (size_t)data;
    for (int s = 0; s < frames * (COUNT + 32); s++) {
        int own = s % (COUNT + 32) - 16;
        PUT(file, int16_t, own < 0 || own >= COUNT ? 999 : code_of(0, own));
    }
    return file;
}

Test(scope, wfm_of_each_version_and_fast_frames_as_gaps)
{
    for (int version = 1; version <= 3; version++)
        assert_channel(
            read_whole(save("ch1.wfm", make_wfm(version, version == 2, 1)), "ch1", COUNT), 0, 0, 0,
            COUNT);
    reading *read = read_whole(save("frames.wfm", make_wfm(3, false, 3)), "frames", 0);
    assert_channel(read, 0, 0, 0, COUNT);
    cr_assert(read->gaps == 2 && read->last_gap == llround(2e-3 / STEP_S * TICKS));
    file_bytes *file = make_wfm(3, false, 1);
    put_text_at(file, 508, "Hz");
    assert_failed(read_capture(save("fft.wfm", file), NULL), LVDS_ERR_INPUT, "a spectrum");
}

/* Channel 3 is the mirror image of channel 0. */
static file_bytes *make_trc(int channel, bool big_endian, int segments, double origin_s)
{
    file_bytes *file = new_file(big_endian);
    put_text(file, "#9000000000WAVEDESC");
    PUT_AT(file, 11 + 32, int16_t, 1);
    PUT_AT(file, 11 + 34, int16_t, !big_endian);
    PUT_AT(file, 11 + 36, int32_t, 346);
    PUT_AT(file, 11 + 48, int32_t, 16 * segments);
    PUT_AT(file, 11 + 60, int32_t, 2 * COUNT * segments);
    PUT_AT(file, 11 + 116, int32_t, COUNT * segments);
    PUT_AT(file, 11 + 144, int32_t, segments);
    PUT_AT(file, 11 + 156, float, 4e-3);
    PUT_AT(file, 11 + 160, float, -1.2);
    PUT_AT(file, 11 + 176, float, STEP_S);
    PUT_AT(file, 11 + 180, double, origin_s);
    PUT_AT(file, 11 + 344, int16_t, channel);
    for (int s = 0; s < segments; s++) {
        PUT(file, double, s * 1e-3);
        PUT(file, double, origin_s);
    }
    for (int s = 0; s < COUNT * segments; s++)
        PUT(file, int16_t, channel == 3 ? -code_of(0, s % COUNT) : code_of(channel, s % COUNT));
    return file;
}

Test(scope, a_folder_pairs_legs_across_files_and_keeps_the_skew_between_channels)
{
    run_ok("mkdir d && echo Time,x >d/old.csv && echo notes >d/readme.txt");
    for (int channel = 0; channel < 4; channel++)
        save(text("d/C%dTrace.trc", channel + 1),
             make_trc(channel, channel == 2, 2, channel == 1 ? STEP_S / 4 : 0));
    reading *read = read_whole(scratch("d"), "C1,C2,C3,C4", 0);
    assert_channel(read, 0, 0, 0, COUNT);
    assert_channel(read, 1, 1, TICKS / 4, COUNT);
    assert_channel(read, 2, 2, 0, COUNT);
    cr_assert(read->gaps == 1 && read->source->info.signal.channels[0].volts->partner == 3);

    save("d/C2Trace.trc", make_trc(1, false, 2, 5 * STEP_S));
    assert_channel(read_whole(scratch("d"), "C1,C2,C3,C4", 0), 1, 1, 5 * TICKS, COUNT);
    run_ok(": >d/C2Trace.trc");
    assert_failed(read_capture(scratch("d"), NULL), LVDS_ERR_INPUT, "C2Trace.trc: it is empty");
}

Test(scope, counts_that_disagree_are_damage_and_too_many_segments_are_past_a_limit)
{
    file_bytes *file = make_trc(0, false, 1, 0);
    PUT_AT(file, 11 + 116, int32_t, COUNT + 7);
    reading *read = read_capture(save("odd.trc", file), NULL);
    assert_channel(read, 0, 0, 0, COUNT);
    assert_failed(read, LVDS_ERR_INPUT,
                  "at byte 6373: its count of samples and its count of bytes disagree");
    PUT_AT(file, 11 + 116, int32_t, 1 << 20);
    PUT_AT(file, 11 + 144, int32_t, 1 << 20);
    PUT_AT(file, 11 + 60, int32_t, 2 << 20);
    assert_failed(read_capture(save("many.trc", file), NULL), LVDS_ERR_LIMIT, "131072 segments");
}

enum { VOLTS = 1, MAXIMA = 2, POD = 6 };

static void put_waveform(file_bytes *file, const char *label, int channel, int kind, int segment)
{
    size_t start = file->size, width = kind == POD ? 1 : 4;
    bool long_sizes = file->data[3] == '3';
    PUT(file, int32_t, 144);
    PUT_AT(file, start + 8, int32_t, kind == MAXIMA ? 2 : 1);
    PUT_AT(file, start + 12, int32_t, COUNT);
    PUT_AT(file, start + 32, double, STEP_S);
    PUT_AT(file, start + 40, double, 10 * STEP_S);
    put_text_at(file, start + 112, label);
    PUT_AT(file, start + 128, double, segment > 1 ? 1e-3 : 0);
    PUT_AT(file, start + 136, int64_t, segment);
    for (int buffer = 0; buffer <= (kind == MAXIMA); buffer++) {
        PUT(file, int32_t, long_sizes ? 16 : 12);
        PUT(file, int16_t, kind + buffer);
        PUT(file, int16_t, width);
        PUT(file, int32_t, COUNT * width);
        file->size += long_sizes ? 4 : 0;
        for (int s = 0; s < COUNT; s++) {
            if (kind == POD)
                PUT(file, uint8_t, wave_level(channel, s) << 2 | 0x80);
            else
                PUT(file, float,
                    1.2 + 4e-3 * code_of(channel, s) + (kind == MAXIMA ? 0.1 - 0.2 * buffer : 0));
        }
    }
}

static file_bytes *begin_bin(const char *magic, int waveforms)
{
    file_bytes *file = new_file(false);
    put_text(file, magic);
    PUT_AT(file, magic[3] == '3' ? 12 : 8, int32_t, waveforms);
    return file;
}

Test(scope, keysight_with_segments_peak_detection_and_a_pod)
{
    file_bytes *file = begin_bin("AG10", 6);
    for (int i = 0; i < 6; i++)
        put_waveform(file, (const char *[]){"1", "2", "D8-D15"}[i / 2], i / 2,
                     (int[]){VOLTS, MAXIMA, POD}[i / 2], 1 + i % 2);
    reading *read = read_whole(save("scope.bin", file), "1,2,D8,D9,D10,D11,D12,D13,D14,D15", 0);
    assert_channel(read, 1, 1, 10 * TICKS, COUNT);
    assert_channel(read, 4, 2, 10 * TICKS, COUNT);
    cr_assert(read->gaps == 1 && read->traces[9].first_level && !read->traces[8].first_level);
    assert_contains(read->source->info.warning, "peak detection");
}

Test(scope, rigol_without_labels_and_cut_within_a_header)
{
    file_bytes *file = begin_bin("RG03", 2);
    put_waveform(file, "", 0, VOLTS, 1);
    size_t second = file->size;
    put_waveform(file, "", 1, VOLTS, 1);
    assert_channel(read_whole(save("rigol.bin", file), "wave1,wave2", COUNT), 1, 1, -10 * TICKS,
                   COUNT);
    file->size = second + 9;
    reading *read = read_capture(save("cut.bin", file), NULL);
    assert_channel(read, 0, 0, -10 * TICKS, COUNT);
    assert_failed(read, LVDS_ERR_INPUT, text("at byte %zu: the file is cut short", file->size));
}

Test(scope, rohde_by_either_name_and_not_without_the_other)
{
    scratch_text(
        "x.bin",
        "<?xml version=\"1.0\"?>\n<Database>\n"
        "<Prop Name=\"XStart\" UserValue=\"7\" Value=\"0\"/><Prop Name=\"XStop\" "
        "Value=\"1.2e-06\"/>\n"
        "<Prop Name=\"SignalRecordLength\" Value=\"3000\"/><Prop Name=\"LeadingSettlingSamples\" "
        "Value=\"5\"/>\n"
        "<Prop Name=\"NofQuantisationLevels\" Value=\"250\"/><Prop Name=\"VerticalDivisionCount\" "
        "Value=\"10\"/>\n"
        "<Prop Name=\"MultiChannelExport\" Value=\"eRS_ONOFF_ON\"/>\n"
        "<Prop Name=\"MultiChannelExportState\" I_0=\"eRS_ONOFF_ON\" I_1=\"eRS_ONOFF_OFF\" "
        "I_2=\"eRS_ONOFF_ON\"/>\n"
        "<Prop Name=\"MultiChannelSource\" I_0=\"eRS_SIGNAL_SOURCE_CH1_TR1\" "
        "I_2=\"eRS_SIGNAL_SOURCE_CH3_TR1\"/>\n"
        "<Prop Name=\"MultiChannelVerticalScale\" I_0=\"0.1\" I_2=\"0.1\"/>\n"
        "<Prop Name=\"MultiChannelVerticalOffset\" I_0=\"1.2\" I_2=\"1.4\"/>\n"
        "<Prop Name=\"MultiChannelVerticalPosition\" I_0=\"0\" I_2=\"2\"/>\n</Database>\n");
    assert_failed(read_capture(scratch("x.bin"), NULL), LVDS_ERR_INPUT, "without its samples");
    file_bytes *file = new_file(false);
    PUT_AT(file, 4, int32_t, COUNT + 9);
    for (int s = -5; s < COUNT + 4; s++)
        for (size_t channel = 0; channel < 2; channel++)
            PUT(file, int8_t, s < 0 || s >= COUNT ? 99 : code_of(channel, s));
    assert_channel(read_whole(save("x.Wfm.bin", file), "CH1,CH3", COUNT), 1, 1, 0, COUNT);
    assert_channel(read_whole(scratch("x.bin"), "CH1,CH3", COUNT), 0, 0, 0, COUNT);
    assert_failed(read_capture(save("y.Wfm.bin", file), NULL), LVDS_ERR_INPUT,
                  "without its settings");

    run_ok("tail -c +9 y.Wfm.bin >>x.Wfm.bin");
    assert_failed(read_capture(scratch("x.bin"), NULL), LVDS_ERR_INPUT,
                  "longer than its settings say");
    run_ok("echo '<Prop Name=\"NumberOfAcquisitions\" Value=\"2\"/>' >>x.bin");
    cr_assert_eq(read_whole(scratch("x.bin"), "CH1,CH3", 0)->gaps, 1);
}

Test(scope, a_synthesised_file_gives_its_picture_and_its_extremes)
{
    run_ok(
        "lvdsemu synth --size 48x16 --frames 1 -o sent.lvds && lvdsemu decode sent.lvds -o "
        "sent.ppm && "
        "lvdsemu synth --size 48x16 --frames 1 --probe legs --rate 2.5G --noise 0 -o scope.bin && "
        "lvdsemu decode scope.bin -o got.ppm && cmp sent.ppm got.ppm");
    const char *json = run_ok("lvdsemu info scope.bin --json").out;
    assert_contains(json, "\"min_v\"");
    double least = atof(strchr(strstr(json, "\"min_v\""), ':') + 1),
           most = atof(strchr(strstr(json, "\"max_v\""), ':') + 1);
    cr_assert(least > 0.9 && most < 1.5 && most - least > 0.3, "%g to %g V", least, most);
}
