/* What the first rows hold, column by column. */
#include <math.h>
#include <stdlib.h>

#include "capture/csv/quantity.h"
#include "capture/csv/sniffer.h"

static void count_digits(capture_csv_column_stats *stats, capture_span text)
{
    int radix = capture_csv_take_radix(&text, 0);
    bool hex = true, binary = radix != 16;
    for (const char *at = text.begin; at < text.end; at++) {
        hex &= capture_hex_digit(*at) >= 0;
        binary &= *at == '0' || *at == '1';
    }
    if (!hex)
        return;
    size_t size = capture_span_size(text);
    stats->shortest = stats->hex++ ? LVDS_MIN(stats->shortest, size) : size;
    stats->longest = LVDS_MAX(stats->longest, size);
    stats->binary += binary;
    stats->prefixed += radix != 0;
    stats->padded += size > 1 && *text.begin == '0';
}

static bool is_unknown(capture_span text)
{
    return capture_csv_read_level(text) == CAPTURE_UNKNOWN || capture_csv_clipped(text) ||
           capture_csv_is_spreadsheet_error(text) ||
           strspn(text.begin, "xX") >= capture_span_size(text);
}

static void count_bit_changes(capture_csv_column_stats *stats, uint64_t value)
{
    uint64_t change = stats->numbers ? value ^ stats->last_whole : 0;
    stats->steps += change != 0;
    stats->flickers += (change & stats->last_change) != 0;
    stats->partial_steps += change && stats->moved_bits && change != stats->moved_bits;
    stats->moved_bits |= change;
    stats->last_change = change;
    stats->last_whole = value;
}

static void count_cell(capture_csv_column_stats *stats, capture_csv_cell cell)
{
    capture_span text = cell.text;
    stats->filled += text.begin < text.end;
    if (is_unknown(text))
        return;
    stats->cells++;
    stats->quoted += cell.quoted;
    stats->levels += capture_csv_read_level(text) != CAPTURE_NO_LEVEL;
    count_digits(stats, text);
    capture_decimal number;
    capture_csv_dimension dimension;
    int64_t seconds;
    if (capture_csv_date(text, &seconds, &number)) {
        stats->first = stats->dates++ ? stats->first : (double)seconds;
    } else if (capture_csv_quantity(text, &number, &dimension)) {
        stats->in_seconds += dimension == CAPTURE_CSV_IN_SECONDS;
        stats->in_volts += dimension == CAPTURE_CSV_IN_VOLTS;
        count_bit_changes(stats, number.digits);
        double value = capture_decimal_value(number);
        if (stats->numbers && value > stats->last) {
            stats->least_rise =
                stats->rises ? fmin(stats->least_rise, value - stats->last) : value - stats->last;
            stats->most_rise = fmax(stats->most_rise, value - stats->last);
        }
        stats->rises += stats->numbers && value > stats->last;
        stats->falls += stats->numbers && value < stats->last;
        stats->first = stats->numbers++ ? stats->first : value;
        stats->last = value;
        stats->largest = fmax(stats->largest, value);
        stats->negative += number.negative;
        size_t sign = !capture_is_digit(*text.begin);
        stats->fractions +=
            strspn(text.begin + sign, "0123456789") + sign < capture_span_size(text);
    } else {
        return;
    }
    stats->decimals = LVDS_MAX(stats->decimals, -number.exponent);
}

static void count_rows(capture_csv_sniffer *sniffer)
{
    const capture_csv_table *table = &sniffer->table;
    sniffer->row_count = 0;
    for (size_t l = table->first_row; l < table->line_count && sniffer->layout->column_count; l++) {
        if (capture_csv_is_blank(table->lines[l], table->separator))
            continue;
        sniffer->row_count++;
        capture_csv_row row = capture_csv_row_of(table->lines[l], table->separator);
        capture_csv_cell cell;
        for (size_t c = 0; c < sniffer->layout->column_count && capture_csv_next_cell(&row, &cell);
             c++)
            count_cell(&sniffer->column_stats[c], cell);
    }
}

int capture_csv_examine_columns(capture_csv_sniffer *sniffer)
{
    const capture_csv_table *table = &sniffer->table;
    capture_csv_layout *layout = sniffer->layout;
    size_t named = capture_csv_count_cells(table->names, table->names_separator);
    size_t count = named ? named : table->width;
    if (LVDS_MAX(count, table->width) > CAPTURE_CSV_MAX_COLUMNS) {
        lvds_error_set(sniffer->error, LVDS_ERR_LIMIT, "more columns than the limit of %d",
                       CAPTURE_CSV_MAX_COLUMNS);
        return capture_csv_refuse(sniffer);
    }
    free(sniffer->column_stats);
    free(layout->columns);
    sniffer->column_stats = calloc(count + 1, sizeof *sniffer->column_stats);
    layout->columns = calloc(count + 1, sizeof *layout->columns);
    if (!sniffer->column_stats || !layout->columns)
        return lvds_fail_memory(sniffer->error);
    layout->column_count = count;
    layout->separator = table->separator;
    capture_csv_row names = capture_csv_row_of(table->names, table->names_separator);
    for (size_t c = 0; c <= count; c++) {
        capture_csv_cell cell;
        capture_csv_next_cell(&names, &cell);
        sniffer->column_stats[c].name = cell.text;
    }
    count_rows(sniffer);
    return 0;
}
