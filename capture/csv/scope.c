/* Oscilloscopes. A header of names and perhaps units, after any settings, is understood without
 * help; this adds what Rigol, Siglent, Tektronix and LeCroy put elsewhere. */
#include "capture/csv/sniffer.h"

#define TBS_COLUMNS 6 /* for each channel: a setting, its value, its unit, time, volts, a gap */

static double number_in(capture_span cell)
{
    /* Siglent writes "CH1:0.000002", and one such word for each channel. */
    const char *colon = memchr(cell.begin, ':', capture_span_size(cell));
    cell.begin = colon ? colon + 1 : cell.begin;
    const char *space = memchr(cell.begin, ' ', capture_span_size(cell));
    cell.end = space && space > cell.begin ? space : cell.end;
    capture_decimal number;
    return capture_csv_number(cell, &number) ? capture_decimal_value(number) : 0;
}

/* Cell `index` of the line that starts with `key`; empty if there is none. */
static capture_span setting(const capture_csv_table *table, const char *key, size_t index,
                            size_t limit)
{
    const capture_span *line = capture_csv_table_find(table, key, limit);
    return line ? capture_csv_table_cell(table, *line, index) : capture_span_of("");
}

/* Tektronix TBS and TDS write their settings beside the first samples. */
static int sniff_side_by_side(capture_csv_sniffer *sniffer, const capture_span *first)
{
    capture_csv_table *table = &sniffer->table;
    table->first_row = (size_t)(first - table->lines);
    sniffer->layout->page_heading.count = 0;
    table->names = table->units = capture_span_of("");
    table->width = capture_csv_count_cells(*first, table->separator);
    int status = capture_csv_examine_columns(sniffer);
    if (status < 0)
        return status;
    const capture_span *source = capture_csv_table_find(table, "Source", table->line_count);
    capture_csv_row sources = capture_csv_row_of(source ? *source : table->names, table->separator);
    for (size_t c = 0; c < table->width; c++) {
        capture_csv_cell cell;
        capture_csv_next_cell(&sources, &cell);
        if (c % TBS_COLUMNS == 1 && c + 3 < table->width)
            sniffer->column_stats[c + 3].name = cell.text;
        sniffer->layout->columns[c].role =
            c % TBS_COLUMNS == 4 ? CAPTURE_CSV_VOLTS : CAPTURE_CSV_IGNORED;
    }
    sniffer->layout->columns[3].role = CAPTURE_CSV_TIME;
    sniffer->layout->timed = sniffer->time_settled = true;
    sniffer->layout->unit_s = 1;
    sniffer->layout->step_s = number_in(setting(table, "Sample Interval", 1, table->line_count));
    return 1;
}

/* Rigol numbers the rows, and puts the start and step under columns that have nothing else. */
static int sniff_sequence(capture_csv_sniffer *sniffer, size_t numbers)
{
    capture_csv_layout *layout = sniffer->layout;
    capture_csv_row units = capture_csv_row_of(sniffer->table.units, sniffer->table.separator);
    capture_csv_cell cell;
    for (size_t c = 0; c < layout->column_count && capture_csv_next_cell(&units, &cell); c++) {
        if (capture_span_is(sniffer->column_stats[c].name, "Start"))
            layout->first_s = number_in(cell.text);
        else if (capture_span_is(sniffer->column_stats[c].name, "Increment"))
            layout->unit_s = layout->step_s = LVDS_MAX(number_in(cell.text), 0);
        else
            continue;
        layout->columns[c].role = CAPTURE_CSV_IGNORED;
    }
    layout->columns[numbers].role = CAPTURE_CSV_TIME;
    layout->timed = sniffer->time_settled = true;
    return 1;
}

int capture_csv_sniff_scope(capture_csv_sniffer *sniffer)
{
    capture_csv_table *table = &sniffer->table;
    const capture_span *length = capture_csv_table_find(table, "Record Length", table->first_row);
    capture_decimal number;
    if (length && capture_csv_number(capture_csv_table_cell(table, *length, 3), &number) &&
        capture_csv_number(capture_csv_table_cell(table, *length, 4), &number) &&
        (sniffer->row_count == 0 || table->margin == 3))
        return sniff_side_by_side(sniffer, length);
    capture_csv_row units = capture_csv_row_of(table->units, table->separator);
    capture_csv_cell unit;
    for (size_t c = 0; c < sniffer->layout->column_count && capture_csv_next_cell(&units, &unit);
         c++)
        if (capture_span_is(unit.text, "Sequence"))
            return sniff_sequence(sniffer, c);
    /* Siglent may put more settings between its names and its units. */
    const capture_span *source = capture_csv_table_find(table, "Source", table->first_row);
    if (source && table->units.begin < table->units.end && source->begin != table->names.begin &&
        capture_csv_count_cells(*source, table->separator) == table->width) {
        table->names = *source;
        int status = capture_csv_examine_columns(sniffer);
        if (status < 0)
            return status;
    }
    capture_csv_layout *layout = sniffer->layout;
    layout->step_s = number_in(setting(table, "Sample Interval", 1, table->first_row));
    double segment_rows = number_in(setting(table, "Segments", 3, table->first_row));
    layout->segment_rows = (size_t)LVDS_CLAMP(segment_rows, 0, 1e15);
    return layout->step_s > 0 || layout->segment_rows > 0;
}
