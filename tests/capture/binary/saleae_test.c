/* Saleae exports written from the vendor's description, singly and as folders. */
#include <math.h>
#include <stdio.h>

#include "tests/support/waves.h"

TestSuite(saleae, .timeout = 120);

#define PERIOD_S 2e-9
#define PERIOD_PS 2000.0
#define PUT(file, type, value) fwrite(&(type){value}, sizeof(type), 1, file)

typedef struct span {
    int64_t start, end;
} span;

static void put_digital(FILE *file, int version, size_t channel, span samples)
{
    uint64_t count = 0;
    for (int64_t s = samples.start + 1; s < samples.end; s++)
        count += wave_level(channel, s) != wave_level(channel, s - 1);
    PUT(file, uint32_t, wave_level(channel, samples.start));
    if (version)
        PUT(file, double, 1 / PERIOD_S);
    PUT(file, double, samples.start *PERIOD_S);
    PUT(file, double, samples.end *PERIOD_S);
    PUT(file, uint64_t, count);
    for (int64_t s = samples.start + 1; s < samples.end; s++)
        if (wave_level(channel, s) != wave_level(channel, s - 1))
            PUT(file, double, s *PERIOD_S);
}

static void put_analog(FILE *file, int version, size_t channel, span samples)
{
    enum { DECIMATION = 2 };
    PUT(file, double, samples.start *PERIOD_S);
    if (version) {
        PUT(file, double, 0); /* the trigger's time */
        PUT(file, double, DECIMATION / PERIOD_S);
    } else {
        PUT(file, uint64_t, llround(DECIMATION / PERIOD_S));
    }
    PUT(file, uint64_t, DECIMATION);
    PUT(file, uint64_t, samples.end - samples.start);
    for (int64_t s = samples.start; s < samples.end; s++)
        PUT(file, float, wave_level(channel, s) ? 1.4f : 1.0f);
}

/* The name says whether it is analog; `spans` ends with an empty one. */
static const char *export(const char *name, int version, size_t channel, const span *spans)
{
    bool analog = strstr(name, "analog") != NULL;
    uint64_t count = 0;
    while (spans[count].start != spans[count].end)
        count++;
    FILE *file = fopen(scratch(name), "wb");
    cr_assert(file);
    fputs("<SALEAE>", file);
    PUT(file, int32_t, version);
    PUT(file, int32_t, analog);
    if (version)
        PUT(file, uint64_t, count);
    for (size_t i = 0; i < count; i++)
        (analog ? put_analog : put_digital)(file, version, channel, spans[i]);
    fclose(file);
    return scratch(name);
}

static const span whole[] = {{-1000, 150000}, {0}};
static const span joined[] = {{-1000, 70001}, {70001, 150000}, {0}};
static const span parted[] = {{-1000, 20000}, {90000, 150000}, {0}};

static void assert_span(const reading *read, double ticks, size_t gaps)
{
    const capture_info *info = &read->source->info;
    cr_assert_eq(read->status, 0, "%s", read->error.message);
    cr_assert(read->start == -1000 * ticks && read->end == 150000 * ticks && read->gaps == gaps);
    cr_assert(info->length_known && info->start == read->start && info->end == read->end);
    cr_assert(fabs(info->signal.tick_s * ticks / PERIOD_S - 1) < 1e-9);
}

Test(saleae, reads_and_seeks_both_kinds_in_both_versions)
{
    for (int i = 0; i < 4; i++) {
        int version = i % 2, analog = i / 2;
        double ticks = analog ? 256 : PERIOD_PS;
        const char *name = analog ? "analog_3.bin" : "digital_3.bin";
        reading *read = read_capture(export(name, version, 0, version ? joined : whole), NULL);
        cr_assert_str_eq(channel_names(read), analog ? "analog_3" : "digital_3");
        assert_span(read, ticks, 0);
        assert_trace(read, 0, 0, ticks);
        assert_seeks(reading_open(scratch(name), NULL), ticks, 1);
        assert_trace(read_capture(piped(text("cat %s", name)), NULL), 0, 0, ticks);
    }
}

Test(saleae, merges_a_folder_in_the_order_of_its_numbers)
{
    run_ok("mkdir d && echo notes >d/readme.txt && echo 1,2 >d/table.csv");
    export("d/digital_2.bin", 0, 0, whole);
    export("d/digital_10.bin", 1, 1, joined);
    export("d/digital_11.bin", 0, 2, whole);
    export("d/analog_0.bin", 0, 3, whole);
    run_ok("gzip -1 d/digital_11.bin");
    reading *read = read_capture(scratch("d"), NULL);
    cr_assert_str_eq(channel_names(read), "digital_2,digital_10,digital_11,analog_0");
    assert_span(read, PERIOD_PS, 0);
    for (size_t c = 0; c < 4; c++)
        assert_trace(read, c, c, PERIOD_PS);
    cr_assert_float_eq(read->source->info.signal.channels[3].volts->high, 1.4, 0.01);

    read = reading_open(scratch("d/"), NULL);
    capture_select(read->source, (bool[4]){[0] = true, [2] = true});
    assert_seeks(read, PERIOD_PS, 0);
    assert_trace(read, 2, 2, PERIOD_PS);
    cr_assert_eq(read->traces[1].count, 0);
}

Test(saleae, marks_the_time_between_segments_as_a_gap)
{
    run_ok("mkdir d");
    export("d/digital_0.bin", 1, 0, parted);
    export("d/digital_1.bin", 1, 1, parted);
    const char *paths[] = {scratch("d"), scratch("d/digital_0.bin"),
                           export("analog", 1, 0, parted)};
    for (size_t i = 0; i < LVDS_COUNT(paths); i++) {
        double ticks = i < 2 ? PERIOD_PS : 256;
        reading *read = read_capture(paths[i], NULL);
        assert_span(read, ticks, 1);
        read->start = read->last_gap;
        cr_assert_eq(read->start, 90000 * ticks);
        assert_trace(read, 0, 0, ticks);
    }
}

Test(saleae, gives_what_precedes_damage)
{
    static const struct {
        const char *command, *message;
    } cases[] = {
        {"head -c 80047 good", "digital_1.bin: at byte 80047: the export is cut short"},
        {"head -c 80044 good; tail -c +45 good", "at byte 80044: a toggle's time runs backwards"},
    };
    run_ok("mkdir d");
    export("d/digital_0.bin", 0, 0, whole);
    export("good", 0, 1, whole);
    for (size_t i = 0; i < LVDS_COUNT(cases); i++) {
        run_ok("(%s) >d/digital_1.bin", cases[i].command);
        reading *read = read_capture(scratch("d"), NULL);
        assert_failed(read, LVDS_ERR_INPUT, cases[i].message);
        cr_assert_eq(read->traces[1].count, 10000);
        assert_trace(read, 0, 0, PERIOD_PS);
    }
}

Test(saleae, refuses_a_folder_past_the_limit)
{
    run_ok("mkdir d && cd d && touch $(seq -f digital_%%g.bin 0 256)");
    assert_failed(reading_open(scratch("d"), NULL), LVDS_ERR_LIMIT, "256 per-channel files");
}
