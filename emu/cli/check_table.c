#include "emu/cli/check_table.h"

#include <inttypes.h>
#include <math.h>

#include "emu/cli/json.h"
#include "emu/panel/text.h"
#include "lvds/util.h"

#define DETAIL_SIZE 512

/* About five digits, which is what the finest of the limits have. */
static emu_figure figure(double value)
{
    if (isnan(value))
        return (emu_figure){"-"};
    return emu_format_figure(value, fabs(value) < 100 ? 3 : 1);
}

static void add_part(char *text, const char *name, int64_t value)
{
    if (value >= 0)
        lvds_append(text, DETAIL_SIZE, "%s %s %" PRId64, text[0] ? "," : "first at", name, value);
}

static void describe_failure(const emu_check_row *row, char *text)
{
    if (!isnan(row->time_s))
        lvds_append(text, DETAIL_SIZE, "first at %s ms",
                    emu_format_figure(row->time_s * 1e3, 6).text);
    add_part(text, "frame", row->place.frame);
    add_part(text, "line", row->place.line);
    add_part(text, "port", row->place.port);
    add_part(text, "lane", row->place.lane);
    if (row->count > 1 && row->place.time != -1)
        lvds_append(text, DETAIL_SIZE, "; %" PRId64 " of %" PRId64, row->violations, row->count);
}

static void print_row(FILE *out, const emu_check_row *row)
{
    char detail[DETAIL_SIZE] = "";
    bool fails = row->status == LVDS_FAIL;
    if (fails)
        describe_failure(row, detail);
    if (row->note[0])
        lvds_append(detail, sizeof detail, "%s%s", detail[0] ? "; " : "", row->note);
    if (!isnan(row->rate_needed_hz)) {
        bool giga = row->rate_needed_hz >= 1e9;
        lvds_append(detail, sizeof detail, "; it needs %s %csample/s",
                    figure(row->rate_needed_hz / (giga ? 1e9 : 1e6)).text, giga ? 'G' : 'M');
    }
    fprintf(out, "%-18s %-12s %9s %7s %7s  %-*s%s\n", row->id,
            fails ? "FAIL" : lvds_verdict_name(row->status), figure(row->measured).text,
            figure(row->min).text, figure(row->max).text, detail[0] ? 9 : 0, row->unit, detail);
}

void cli_check_table_print(FILE *out, const emu_check_table *table)
{
    fprintf(out, "%-18s %-12s %9s %7s %7s  %s\n", "check", "status", "measured", "min", "max",
            "unit");
    for (size_t i = 0; i < table->count; i++)
        print_row(out, &table->rows[i]);
    fprintf(out, "\n%zu passed, %zu failed, %zu unmeasurable\n", emu_check_count(table, LVDS_PASS),
            emu_check_count(table, LVDS_FAIL), emu_check_count(table, LVDS_UNMEASURABLE));
}

static void add_index(cJSON *object, const char *key, int64_t index)
{
    cli_json_number(object, key, index < 0 ? NAN : (double)index);
}

static void add_first(cJSON *object, const emu_check_row *row)
{
    bool fails = row->status == LVDS_FAIL;
    cJSON *first = cli_json_add(object, "first", fails ? cJSON_CreateObject() : cJSON_CreateNull());
    if (!fails)
        return;
    cli_json_number(first, "time_s", row->time_s);
    add_index(first, "frame", row->place.frame);
    add_index(first, "line", row->place.line);
    add_index(first, "port", row->place.port);
    add_index(first, "lane", row->place.lane);
}

void cli_check_table_json(cJSON *root, const emu_check_table *table)
{
    cJSON *checks = cli_json_add(root, "checks", cJSON_CreateArray());
    for (const emu_check_row *row = table->rows; row < table->rows + table->count; row++) {
        cJSON *object = cli_json_add(checks, NULL, cJSON_CreateObject());
        cli_json_string(object, "id", row->id);
        cli_json_string(object, "status", lvds_verdict_name(row->status));
        cli_json_number(object, "measured", row->measured);
        cli_json_number(object, "min", row->min);
        cli_json_number(object, "max", row->max);
        cli_json_string(object, "unit", row->unit);
        cli_json_number(object, "violations", (double)row->violations);
        add_first(object, row);
        cli_json_number(object, "samplerate_needed_hz", row->rate_needed_hz);
        cli_json_string(object, "note", row->note[0] ? row->note : NULL);
    }
}
