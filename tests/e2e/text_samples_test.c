/* Files from real instruments and simulators, against figures worked out by other means. */
#include <cJSON.h>
#include <stdlib.h>

#include "tests/support/support.h"

TestSuite(text_samples, .timeout = 120);

enum { PATH, CHANNELS, NAMES, RATE, LENGTH, FIRST_CHANGING, CHANGES, METHOD, FIELDS };

static void check_row(char *const *fields)
{
    outcome info = run("lvdsemu info --json '%s'", shared_data(text("captures/%s", fields[PATH])));
    cr_assert_eq(info.status, strstr(fields[METHOD], "refuse") ? 3 : 0, "%s", info.err);
    if (info.status)
        return;
    cJSON *report = cJSON_Parse(info.out), *channel;
    long logic = 0, edges = -1;
    cJSON_ArrayForEach(channel,
                       cJSON_GetObjectItem(cJSON_GetObjectItem(report, "capture"), "channels"))
    {
        logic += !cJSON_IsTrue(cJSON_GetObjectItem(channel, "analog"));
        if (strcmp(cJSON_GetStringValue(cJSON_GetObjectItem(channel, "name")),
                   fields[FIRST_CHANGING]) == 0)
            edges = (long)cJSON_GetNumberValue(cJSON_GetObjectItem(channel, "edges"));
    }
    bool linkless = cJSON_IsNull(cJSON_GetObjectItem(report, "link"));
    cJSON_Delete(report);
    /* For volts, the count to meet is the one with hysteresis. */
    const char *changes = logic ? fields[CHANGES] : strrchr(fields[METHOD], ';') + 1;
    cr_assert(logic == strtol(fields[CHANNELS], NULL, 10) && edges == strtol(changes, NULL, 10) &&
                  linkless,
              "%s: %ld logic channels, %ld edges", fields[PATH], logic, edges);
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
