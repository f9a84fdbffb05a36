/* Files from real instruments and simulators, against figures worked out by other means. */
#include <stdlib.h>

#include "capture/capture.h"
#include "tests/support/support.h"

TestSuite(text_samples, .timeout = 120);

enum { PATH, CHANNELS, NAMES, RATE, LENGTH, FIRST_CHANGING, CHANGES, METHOD, FIELDS };

static size_t count_edges(capture *source, const char *name)
{
    lvds_error error;
    int channel = lvds_signal_find(&source->info.signal, name, &error), status;
    assert_ok(channel);
    size_t edges = 0;
    for (lvds_block block; (status = capture_read(source, &block, &error)) > 0;)
        edges += block.tracks[channel].edge_count;
    assert_ok(status);
    return edges;
}

static void check_row(char *const *fields)
{
    capture *source;
    lvds_error error;
    int status = capture_open(&source, shared_data(text("captures/%s", fields[PATH])), NULL, &error);
    if (strstr(fields[METHOD], "refuse")) {
        cr_assert_eq(status, LVDS_ERR_INPUT);
        return;
    }
    assert_ok(status);
    size_t logic = 0;
    for (size_t c = 0; c < source->info.signal.channel_count; c++)
        logic += !source->info.signal.channels[c].volts;
    /* For volts, the count to meet is the one with hysteresis. */
    const char *changes = logic ? fields[CHANGES] : strrchr(fields[METHOD], ';') + 1;
    size_t edges = count_edges(source, fields[FIRST_CHANGING]);
    cr_assert(logic == strtoul(fields[CHANNELS], NULL, 10) && edges == strtoul(changes, NULL, 10),
              "%s: %zu logic channels, %zu edges", fields[PATH], logic, edges);
    capture_close(&source);
}

Test(text_samples, channels_and_edge_counts)
{
    char *table = strdup(slurp(shared_data("captures/EXPECTED.tsv"), NULL)), *rest = table;
    int checked = 0;
    for (char *line; (line = strsep(&rest, "\n"));) {
        char *fields[FIELDS];
        for (int f = 0; f < FIELDS; f++)
            fields[f] = strsep(&line, "\t");
        if (fields[METHOD] && (strstr(fields[PATH], ".csv") || strstr(fields[PATH], ".vcd"))) {
            check_row(fields);
            checked++;
        }
    }
    free(table);
    cr_assert_gt(checked, 0);
}
