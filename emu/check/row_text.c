#include "emu/check/row_text.h"

#include <inttypes.h>
#include <math.h>

#include "lvds/util.h"

#define DETAIL_SIZE sizeof(emu_check_words)

emu_figure emu_check_figure(double value)
{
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

emu_check_words emu_check_detail(const emu_check_row *row)
{
    emu_check_words words = {""};
    char *detail = words.text;
    if (row->status == LVDS_FAIL)
        describe_failure(row, detail);
    if (row->note[0])
        lvds_append(detail, DETAIL_SIZE, "%s%s", detail[0] ? "; " : "", row->note);
    if (!isnan(row->rate_needed_hz)) {
        bool giga = row->rate_needed_hz >= 1e9;
        lvds_append(detail, DETAIL_SIZE, "; it needs %s %csample/s",
                    emu_check_figure(row->rate_needed_hz / (giga ? 1e9 : 1e6)).text,
                    giga ? 'G' : 'M');
    }
    return words;
}
