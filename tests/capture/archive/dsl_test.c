/* DSView and Vivado archives, packed by zip(1). */
#include "tests/support/waves.h"

TestSuite(dsl, .timeout = 120);

static const char *pack(const char *settings, const char *members)
{
    scratch_text("header",
                 text("[version]\nversion = 3\n[header]\nsamplerate = 400 MHz\n%s", settings));
    run_ok("rm -f a.dsl && zip -qrD1 a.dsl header %s", members);
    return scratch("a.dsl");
}

/* Hardware channels 2 and 11, in three blocks of which the first and last are short. */
static const char *pack_planes(int64_t samples, int blocks, const char *leaving_out)
{
    static const int64_t starts[] = {0, 8008, 208008, 300000};
    run_ok("mkdir -p L-2 L-11");
    for (size_t i = 0; i < 6; i++)
        wave_plane(text("L-%d/%zu", i % 2 ? 11 : 2, i / 2), i % 2, starts[i / 2],
                   starts[i / 2 + 1] - starts[i / 2]);
    return pack(text("total samples = %lld\ntotal blocks = %d\nprobe11 = b\nprobe2 = a\n",
                     (long long)samples, blocks),
                text("L-* -x %s", leaving_out));
}

Test(dsl, reads_and_seeks_planes_under_any_path)
{
    pack_planes(299997, 3, "none");
    run_ok("mkdir Записи && cp a.dsl Записи/шина.dsl");
    reading *read = read_capture(scratch("Записи/шина.dsl"), NULL);
    assert_wave(read, 2, 299997);
    cr_assert_str_eq(channel_names(read), "a,b");
    cr_assert(read->source->info.samplerate_hz == 4e8 && !read->source->info.warning);
    read = reading_open(scratch("a.dsl"), NULL);
    capture_select(read->source, (bool[]){true, false});
    assert_seeks(read, 1, 8);
    cr_assert(!read->traces[1].present);
}

Test(dsl, warns_of_a_header_that_promises_more_samples)
{
    reading *read = read_capture(pack_planes(1000000, 3, "none"), NULL);
    assert_wave(read, 2, 300000);
    assert_contains(read->source->info.warning, "promises 1000000 samples but there are 300000");
}

Test(dsl, gives_what_precedes_a_missing_block)
{
    static const struct {
        int blocks;
        const char *left_out, *message;
        int64_t samples;
    } cases[] = {
        {5, "none", "member L-2/3 is missing", 300000},
        {3, "L-11/1", "member L-11/1 is missing", 8008},
        {0, "L-11/2", "where channel b ends", 208008},
    };
    for (size_t i = 0; i < LVDS_COUNT(cases); i++) {
        reading *read = read_capture(pack_planes(300000, cases[i].blocks, cases[i].left_out), NULL);
        assert_failed(read, LVDS_ERR_INPUT, cases[i].message);
        cr_assert_eq(read->end, cases[i].samples);
        assert_trace(read, 1, 1, 1);
    }
}

Test(dsl, reads_version_1_samples)
{
    wave_samples("data", 2, 0, 5000);
    reading *read = read_capture(pack("probe0 = a\nprobe15 = b\n", "data"), NULL);
    cr_assert(read->status == 0 && read->end == 5000);
    assert_trace(read, 1, 15, 1);
}

static void write_codes(const char *name, size_t first_channel, size_t channel_count)
{
    uint8_t codes[2 * 3000];
    for (size_t i = 0; i < 3000 * channel_count; i++)
        codes[i] =
            wave_level(first_channel + i % channel_count, (int64_t)(i / channel_count)) ? 77 : 128;
    scratch_bytes(name, codes, 3000 * channel_count);
}

Test(dsl, reads_oscilloscope_and_acquisition_codes)
{
    run_ok("mkdir O-0 O-1 A-0");
    write_codes("O-0/0", 0, 1);
    write_codes("O-1/0", 1, 1);
    write_codes("A-0/0", 0, 2);
    for (int mode = 1; mode <= 2; mode++) {
        const char *settings =
            text("device mode = %d\nprobe0 = 0\nprobe1 = 1\n vDiv1 = 200\n vOffset1 = 128\n", mode);
        reading *read = read_capture(pack(settings, mode == 1 ? "O-*" : "A-0"), NULL);
        assert_trace(read, 0, 0, 256);
        assert_trace(read, 1, 1, 256);
        cr_assert_float_eq(read->source->info.signal.channels[1].volts->high, 0.4, 0.001);
    }
}

Test(dsl, refuses_channels_past_the_limit)
{
    assert_failed(reading_open(pack("probe256 = a\n", ""), NULL), LVDS_ERR_LIMIT, "256 channels");
}

Test(dsl, reads_the_table_in_a_vivado_ila)
{
    scratch_text("waveform.csv", "Sample in Buffer,Sample in Window,TRIGGER,lane[6:0]\n"
                                 "Radix - UNSIGNED,UNSIGNED,UNSIGNED,HEX\n"
                                 "0,0,1,63\n1,1,0,1c\n2,2,0,63\n");
    run_ok("echo private >waveform.dmp && zip -q a.ila waveform.dmp waveform.csv");
    reading *read = read_capture(scratch("a.ila"), NULL);
    assert_contains(channel_names(read), "lane[6]");
    const capture_info *info = &read->source->info;
    cr_assert(read->status == 0 && read->end == 3 && strcmp(info->format, "ila") == 0 &&
              info->signal.clocked && read->traces[info->signal.buses[0].channels[0]].count == 2);
}
