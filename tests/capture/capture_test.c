/* Recognising what a file is, and real instruments' archives. */
#include <stdlib.h>

#include "tests/support/waves.h"

TestSuite(capture, .timeout = 120);

Test(capture, names_files_that_it_cannot_use)
{
    static const struct {
        const char *name, *command, *message;
    } cases[] = {
        {"empty", "touch empty", "it is empty"},
        {"empty.gz", "gzip </dev/null >empty.gz", "it is empty"},
        {"absent", "true", "No such file"},
        {"a.png", "printf '\\211PNG\\r\\n\\32\\n' >a.png", "synth --image"},
        {"a.ppm", "printf 'P6\\n1 1\\n255\\nabc' >a.ppm", "a PPM image"},
        {"a.ghw", "printf 'GHDLwave\\n\\20' >a.ghw", "--vcd="},
        {"a.kvdat", "printf '\\1\\2\\3' >a.kvdat", "KingstVIS"},
        {"a.bin", "head -c 9000 /dev/zero >a.bin", "--format raw --channels N"},
        {"b.bin", "seq 5000 | gzip | tail -c +20 >b.bin", "export it from its own program"},
        {"c.bin", "lvdsemu synth --size 48x16 --frames 1 --format raw -o c.bin", "--format raw"},
        {"a.txt", "echo Dear reader >a.txt", "text, but not a capture"},
        {"a.tar", "tar cf a.tar a.txt", "a tar archive"},
        {"a.zip", "zip -q a.zip a.txt", "unpack it first"},
        {"a.sal", "echo {} >meta.json; zip -q a.sal meta.json", "Export Raw Data"},
        {"digital-0.bin", "printf '<SALEAE>\\2\\0\\0\\0d\\0\\0\\0' >digital-0.bin", "(.sal)"},
        {"folder", "mkdir folder", "no per-channel files"},
    };
    for (size_t i = 0; i < LVDS_COUNT(cases); i++) {
        run_ok("%s", cases[i].command);
        reading *read = reading_open(scratch(cases[i].name), NULL);
        assert_failed(read, LVDS_ERR_INPUT, cases[i].message);
        assert_contains(read->error.message, text("%s: ", scratch(cases[i].name)));
    }
}

Test(capture, refuses_a_format_that_is_unknown_or_not_the_files)
{
    static const char *const formats[] = {"lvds", "sr", "dsl", "ila", "saleae"};
    const char *path = wave_samples("samples", 1, 0, 999);
    assert_failed(reading_open(path, &(capture_options){.format = "wav"}), LVDS_ERR_USAGE,
                  "lvds, sr");
    for (size_t i = 0; i < LVDS_COUNT(formats); i++)
        assert_failed(reading_open(path, &(capture_options){.format = formats[i]}), LVDS_ERR_INPUT,
                      ": not a");
}

enum { PATH, CHANNELS, NAMES, RATE, SAMPLES, CHANGING, CHANGES, COLUMNS };

static void assert_as_listed(char *const *cell)
{
    reading *read = read_capture(shared_data(text("captures/%s", cell[PATH])), NULL);
    cr_assert_eq(read->status, 0, "%s", read->error.message);
    const capture_info *info = &read->source->info;
    double rate_hz = 0;
    lvds_parse_hz(cell[RATE], &rate_hz);
    size_t logic = 0, changes = 0;
    for (size_t c = 0; c < info->signal.channel_count; c++) {
        logic += !info->signal.channels[c].volts;
        if (strcmp(info->signal.channels[c].name, cell[CHANGING]) == 0)
            changes = read->traces[c].count;
    }
    int64_t ticks = logic ? 1 : 256;
    cr_assert(logic == strtoul(cell[CHANNELS], NULL, 10) && info->samplerate_hz == rate_hz &&
                  changes == strtoul(cell[CHANGES], NULL, 10) &&
                  read->end == strtoll(cell[SAMPLES], NULL, 10) * ticks && info->end == read->end &&
                  !info->warning,
              "%s", cell[PATH]);
    if (logic)
        assert_contains(channel_names(read), cell[NAMES]);
}

Test(capture, reads_real_sr_and_dsl_files)
{
    char *rest = (char *)slurp(shared_data("captures/EXPECTED.tsv"), NULL);
    size_t checked = 0;
    for (char *line; (line = strsep(&rest, "\n")) && *line;) {
        char *cell[COLUMNS];
        for (size_t i = 0; i < COLUMNS; i++)
            cell[i] = strsep(&line, "\t");
        const char *extension = strrchr(cell[PATH], '.');
        if (extension && (strcmp(extension, ".sr") == 0 || strcmp(extension, ".dsl") == 0)) {
            assert_as_listed(cell);
            checked++;
        }
    }
    cr_assert_gt(checked, 0);
}
