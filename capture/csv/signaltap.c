/* Intel SignalTap, and Gowin's GAO, which follows it: perhaps "Groups:" and a line for each bus,
 * then "Data:" and a header that starts with a time unit that means nothing. */
#include "capture/csv/sniffer.h"

#define MOST_GROUPS 4096

/* The line "name =, member, ..., radix" for a column; NULL if there is none. */
static const capture_span *find_group(const capture_csv_table *table, capture_span name)
{
    size_t size = capture_span_size(name);
    for (size_t l = 0; l < LVDS_MIN(table->first_row, MOST_GROUPS); l++) {
        capture_span line = table->lines[l];
        line.begin += capture_span_starts(line, "\"");
        if (capture_span_size(line) >= size + 2 && line.begin[size + 1] == '=' &&
            line.begin[size] == ' ' && memcmp(line.begin, name.begin, size) == 0)
            return &table->lines[l];
    }
    return NULL;
}

static bool has_column(const capture_csv_sniffer *sniffer, capture_span name)
{
    for (size_t c = 0; c < sniffer->layout->column_count; c++) {
        if (capture_span_equal(sniffer->column_stats[c].name, name))
            return true;
    }
    return false;
}

static bool is_bit_of(capture_span bit, capture_span bus)
{
    capture_range range;
    return capture_is_bit_name(bit) && !capture_is_bit_name(bus) &&
           capture_split_range(&bit, &range) && capture_split_range(&bus, &range) &&
           capture_span_equal(bit, bus);
}

/* Where a bus's bits have columns of their own, those are read, which needs no radix. */
static void sniff_column(capture_csv_sniffer *sniffer, size_t c)
{
    const capture_csv_table *table = &sniffer->table;
    capture_csv_column *column = &sniffer->layout->columns[c];
    capture_span *name = &sniffer->column_stats[c].name;
    const capture_span *group = find_group(table, *name);
    size_t cells = group ? capture_csv_count_cells(*group, table->separator) : 0;
    if (is_bit_of(sniffer->column_stats[c + 1].name, *name) ||
        (cells > 1 && has_column(sniffer, capture_csv_table_cell(table, *group, 1))))
        column->role = CAPTURE_CSV_IGNORED;
    else if (cells > 1)
        column->radix = capture_csv_radix_of(capture_csv_table_cell(table, *group, cells - 1));
    /* Gowin may label a column "path=alias". */
    const char *equals = memchr(name->begin, '=', capture_span_size(*name));
    if (equals && equals > name->begin)
        name->end = equals;
}

int capture_csv_sniff_signaltap(capture_csv_sniffer *sniffer)
{
    size_t time = 0, count = sniffer->layout->column_count;
    while (time < count && !capture_span_starts(sniffer->column_stats[time].name, "time unit"))
        time++;
    if (time == count)
        return 0;
    capture_csv_set_clocked(sniffer);
    for (size_t c = 0; c < count; c++)
        sniff_column(sniffer, c);
    sniffer->layout->columns[time].role = CAPTURE_CSV_IGNORED;
    return 1;
}
