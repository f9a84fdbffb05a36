/* Instruments' and simulators' real files, against the figures of an independent reader. */
#include <math.h>
#include <stdio.h>

#include "tests/support/waves.h"

TestSuite(real_scope_files, .timeout = 120);

enum { FILE_NAME, CHANNEL, SAMPLES, RATE, FIRST_TIME, LEAST, MOST, COLUMNS };

static void assert_close(double value, const char *expected, double slack, const char *path)
{
    cr_assert(fabs(value - atof(expected)) <= slack + 1e-5 * fabs(value), "%s: %g is not %s", path,
              value, expected);
}

static void assert_row(const char *path, size_t channel, char *const *cells)
{
    capture *source = reading_open(path, NULL)->source;
    cr_assert(source, "%s", path);
    lvds_error error;
    lvds_block block;
    double samples = 0, first_s = NAN;
    int status;
    while ((status = capture_read(source, &block, &error)) > 0) {
        lvds_voltages voltages;
        assert_ok(capture_voltages(source, channel, &voltages, &error));
        first_s = samples ? first_s : (double)block.start * source->info.signal.tick_s;
        samples += (double)voltages.count;
    }
    assert_ok(status);
    const lvds_volts *volts = source->info.signal.channels[channel].volts;
    cr_assert_eq(samples, atof(cells[SAMPLES]), "%s: %g samples", path, samples);
    assert_close(source->info.samplerate_hz, cells[RATE], 0, path);
    /* The table has Rigol's origin as the file has it, which is the time before the trigger. */
    assert_close(strstr(path, "rigol") ? -first_s : first_s, cells[FIRST_TIME],
                 source->info.signal.tick_s, path);
    assert_close(volts->min, cells[LEAST], 1e-7, path);
    assert_close(volts->max, cells[MOST], 1e-7, path);
}

static int assert_folder(const char *folder)
{
    char *table = (char *)slurp(shared_data(text("scopes/%s/EXPECTED.tsv", folder)), NULL);
    const char *last = "";
    int rows = 0;
    strsep(&table, "\n");
    for (size_t channel = 0; table && *table; rows++) {
        char *line = strsep(&table, "\n"), *cells[COLUMNS];
        for (int c = 0; c < COLUMNS; c++)
            cells[c] = strsep(&line, "\t");
        const char *path = shared_data(text("scopes/%s/%s", folder, cells[FILE_NAME]));
        channel = strcmp(last, cells[FILE_NAME]) == 0 ? channel + 1 : 0;
        last = cells[FILE_NAME];
        if (*cells[CHANNEL] != '(')
            assert_row(path, channel, cells);
        else if (strstr(cells[CHANNEL], "digital"))
            cr_assert_str_eq(channel_names(read_capture(path, NULL)), "D0,D1,D2,D3,D4,D5,D6,D7");
        else
            assert_failed(read_capture(path, NULL), LVDS_ERR_INPUT,
                          strstr(cells[CHANNEL], "cut")     ? "cut short"
                          : strstr(cells[CHANNEL], "false") ? "header is false"
                                                            : "a spectrum");
    }
    return rows;
}

Test(real_scope_files, give_the_figures_of_their_tables)
{
    static const char *const folders[] = {"keysight_bin", "lecroy_trc", "ltspice_raw",
                                          "ngspice_raw",  "rigol_bin",  "rohde_bin",
                                          "tek_isf",      "tek_wfm"};
    for (size_t i = 0; i < LVDS_COUNT(folders); i++)
        cr_assert_geq(assert_folder(folders[i]), 3);
}
