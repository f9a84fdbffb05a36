/* sigrok: names and rate in comments, a row per sample, and perhaps a column of times that are
 * truncated or only for the rows that change. */
#include <math.h>

#include "capture/csv/sniffer.h"

static bool is_type_label(capture_span name)
{
    return name.begin == name.end || capture_span_is(name, "logic") || capture_span_is(name, "V") ||
           capture_span_is(name, "V DC");
}

/* The list in "; Channels (2/32): SCL, SDA". A spreadsheet may have changed its separators. */
static capture_csv_row listed_names(const capture_csv_table *table)
{
    capture_span list = capture_span_of("");
    const char *colon = capture_csv_table_note(table, "Channels (", &list)
                            ? memchr(list.begin, ':', capture_span_size(list))
                            : NULL;
    list.begin = colon ? colon + 1 : list.end;
    bool commas = memchr(list.begin, ',', capture_span_size(list));
    return capture_csv_row_of(list, (char)(commas ? ',' : table->separator));
}

/* Channels are often named 0, 1, 2, which makes a header that passes for data. */
static int find_numeric_header(capture_csv_sniffer *sniffer)
{
    capture_csv_table *table = &sniffer->table;
    capture_csv_row names = listed_names(table);
    capture_csv_row row = capture_csv_row_of(table->lines[table->first_row], table->separator);
    capture_csv_cell name, cell;
    if (table->names.begin < table->names.end)
        return 0;
    while (capture_csv_next_cell(&names, &name)) {
        if (!capture_csv_next_cell(&row, &cell) || !capture_span_equal(name.text, cell.text))
            return 0;
    }
    table->names = table->lines[table->first_row++];
    return capture_csv_examine_columns(sniffer);
}

/* The unit is the first power of 1000 at or above the rate. libsigrok 0.5 adds a truncated period
 * for each sample, so its times are whole multiples of that; later versions are exact. */
static void sniff_time(capture_csv_sniffer *sniffer, double rate_hz)
{
    const capture_csv_table *table = &sniffer->table;
    double units_per_s = 1;
    while (units_per_s < rate_hz)
        units_per_s *= 1000;
    double period = floor(units_per_s / rate_hz);
    bool truncated = true;
    for (size_t l = table->first_row; l + 1 < table->line_count; l++) {
        capture_decimal time;
        if (capture_csv_number(capture_csv_table_cell(table, table->lines[l], 0), &time))
            truncated &= fmod(capture_decimal_value(time), period) == 0;
    }
    const capture_csv_column_stats *times = &sniffer->column_stats[0];
    double step = (times->last - times->first) / fmax(1, (double)times->rises);
    bool every_sample = !truncated && times->rises + 1 == times->numbers && step > 0;
    sniffer->layout->timed =
        times->rises > 0 && !(every_sample && fabs(step * rate_hz / units_per_s - 1) < 1e-3);
    sniffer->layout->columns[0].role =
        sniffer->layout->timed ? CAPTURE_CSV_TIME : CAPTURE_CSV_IGNORED;
    sniffer->ticks_per_sample = truncated ? period : units_per_s / rate_hz;
    sniffer->heading->ends_in_sample = true;
}

int capture_csv_sniff_sigrok(capture_csv_sniffer *sniffer)
{
    capture_span note;
    double *rate_hz = &sniffer->heading->info.samplerate_hz;
    bool rated = capture_csv_table_note(&sniffer->table, "Samplerate", &note) &&
                 capture_read_rate(note.begin, capture_span_size(note), rate_hz);
    if (sniffer->row_count == 0 ||
        (!rated &&
         !capture_span_is(sniffer->column_stats[sniffer->layout->column_count - 1].name, "logic") &&
         !capture_csv_table_note(&sniffer->table, "Channels (", &note)))
        return 0;
    int status = find_numeric_header(sniffer);
    if (status < 0)
        return status;
    capture_csv_row names = listed_names(&sniffer->table);
    size_t count = sniffer->layout->column_count;
    size_t listed = capture_csv_count_cells(names.rest, names.separator);
    for (size_t c = 0; c < count; c++) {
        capture_csv_cell name = {capture_span_of(""), false};
        if (listed <= count && c >= count - listed)
            capture_csv_next_cell(&names, &name);
        /* A spreadsheet quotes the comment up to its first comma. */
        name.text.end -= name.text.end > name.text.begin && name.text.end[-1] == '"';
        if (is_type_label(sniffer->column_stats[c].name))
            sniffer->column_stats[c].name = name.text;
    }
    if (rated && listed + 1 == count && sniffer->column_stats[0].fractions == 0) {
        sniffer->time_settled = true;
        sniff_time(sniffer, *rate_hz);
    }
    return 1;
}

/* DSView, a fork of sigrok: the rate in a comment, then times in seconds. */
int capture_csv_sniff_dsview(capture_csv_sniffer *sniffer)
{
    capture_span rate;
    return capture_csv_table_note(&sniffer->table, "Sample rate", &rate) &&
           capture_read_rate(rate.begin, capture_span_size(rate),
                             &sniffer->heading->info.samplerate_hz);
}
