/* What the first rows hold, column by column. */
#include <math.h>
#include <stdlib.h>

#include "capture/csv/plan.h"

static void survey_digits(capture_csv_survey *survey, capture_span text)
{
    size_t size = capture_span_size(text);
    /* "0b1" is also a hexadecimal number, but rarely one as long as this. */
    bool prefixed =
        (size > 2 && capture_span_starts(text, "0x")) ||
        (size > 3 && capture_span_starts(text, "0b") && strspn(text.begin + 2, "01") >= size - 2);
    bool hex = true, binary = !capture_span_starts(text, "0x");
    text.begin += prefixed ? 2 : 0;
    for (const char *at = text.begin; at < text.end; at++) {
        hex &= capture_hex_digit(*at) >= 0;
        binary &= *at == '0' || *at == '1';
    }
    if (!hex)
        return;
    size = capture_span_size(text);
    survey->shortest = survey->hex++ ? LVDS_MIN(survey->shortest, size) : size;
    survey->longest = LVDS_MAX(survey->longest, size);
    survey->binary += binary;
    survey->prefixed += prefixed;
    survey->padded += size > 1 && *text.begin == '0';
}

static bool is_unknown(capture_span text)
{
    return capture_csv_read_level(text) == CAPTURE_UNKNOWN ||
           strspn(text.begin, "xX") >= capture_span_size(text);
}

static void survey_cell(capture_csv_survey *survey, capture_csv_cell cell)
{
    capture_span text = cell.text;
    survey->filled += text.begin < text.end;
    if (is_unknown(text))
        return;
    survey->cells++;
    survey->quoted += cell.quoted;
    survey->levels += capture_csv_read_level(text) != CAPTURE_NO_LEVEL;
    survey_digits(survey, text);
    capture_decimal number;
    int64_t seconds;
    if (capture_csv_date(text, &seconds, &number)) {
        survey->first = survey->dates++ ? survey->first : (double)seconds;
    } else if (capture_csv_number(text, &number)) {
        double value = capture_decimal_value(number);
        survey->rises += survey->numbers && value > survey->last;
        survey->falls += survey->numbers && value < survey->last;
        survey->first = survey->numbers++ ? survey->first : value;
        survey->last = value;
        survey->largest = fmax(survey->largest, value);
        survey->negative += number.negative;
        size_t sign = !capture_is_digit(*text.begin);
        survey->fractions +=
            strspn(text.begin + sign, "0123456789") + sign < capture_span_size(text);
    } else {
        return;
    }
    survey->decimals = LVDS_MAX(survey->decimals, -number.exponent);
}

static void survey_rows(capture_csv_plan *plan)
{
    const capture_csv_table *table = &plan->table;
    plan->row_count = 0;
    for (size_t l = table->first_row; l < table->line_count && plan->layout->column_count; l++) {
        if (capture_csv_is_blank(table->lines[l], table->separator))
            continue;
        plan->row_count++;
        capture_csv_row row = capture_csv_row_of(table->lines[l], table->separator);
        capture_csv_cell cell;
        for (size_t c = 0; c < plan->layout->column_count && capture_csv_next_cell(&row, &cell);
             c++)
            survey_cell(&plan->surveys[c], cell);
    }
}

int capture_csv_survey_columns(capture_csv_plan *plan)
{
    const capture_csv_table *table = &plan->table;
    capture_csv_layout *layout = plan->layout;
    size_t named = capture_csv_count_cells(table->names, table->separator);
    size_t count = named ? named : table->width;
    if (LVDS_MAX(count, table->width) > CAPTURE_CSV_MAX_COLUMNS) {
        lvds_error_set(plan->error, LVDS_ERR_LIMIT, "more columns than the limit of %d",
                       CAPTURE_CSV_MAX_COLUMNS);
        return capture_csv_refuse(plan);
    }
    free(plan->surveys);
    free(layout->columns);
    plan->surveys = calloc(count + 1, sizeof *plan->surveys);
    layout->columns = calloc(count + 1, sizeof *layout->columns);
    if (!plan->surveys || !layout->columns)
        return lvds_fail_memory(plan->error);
    layout->column_count = count;
    layout->separator = table->separator;
    capture_csv_row names = capture_csv_row_of(table->names, table->separator);
    for (size_t c = 0; c <= count; c++) {
        capture_csv_cell cell;
        capture_csv_next_cell(&names, &cell);
        plan->surveys[c].name = cell.text;
    }
    survey_rows(plan);
    return 0;
}
