/* The values in cells. */
#include <stdlib.h>

#include "capture/csv/layout.h"
#include "capture/csv/quantity.h"

#define MAX_BITS CAPTURE_CSV_MAX_BUS_BITS
#define DATE_DECIMALS 12

bool capture_csv_is_no_row(const capture_csv_layout *layout, capture_span line)
{
    return capture_csv_is_blank(line, layout->separator) ||
           capture_csv_page_heading_has(&layout->page_heading, line);
}

static bool read_date(const capture_csv_layout *layout, capture_span cell, capture_decimal *time)
{
    int64_t seconds, whole, part;
    capture_decimal fraction;
    if (!capture_csv_date(cell, &seconds, &fraction))
        return false;
    int decimals = LVDS_CLAMP(-fraction.exponent, 0, DATE_DECIMALS);
    capture_decimal since = {(uint64_t)llabs(seconds - layout->origin), 0,
                             seconds < layout->origin};
    if (!capture_decimal_ticks(since, decimals, &whole) ||
        !capture_decimal_ticks(fraction, decimals, &part))
        return false;
    *time = (capture_decimal){(uint64_t)llabs(whole + part), -decimals, whole + part < 0};
    return true;
}

bool capture_csv_read_time(const capture_csv_layout *layout, capture_span cell,
                           capture_decimal *time)
{
    if (layout->dated)
        return read_date(layout, cell, time);
    capture_csv_dimension dimension;
    if (!capture_csv_quantity(cell, time, &dimension) || dimension == CAPTURE_CSV_IN_VOLTS ||
        (dimension == CAPTURE_CSV_IN_SECONDS && !layout->decimal_unit))
        return false;
    time->exponent -= dimension == CAPTURE_CSV_IN_SECONDS ? layout->unit_exponent : 0;
    if (layout->origin == 0)
        return true;
    int64_t whole, origin;
    int decimals = LVDS_MAX(-time->exponent, 0);
    if (!capture_decimal_ticks(*time, decimals, &whole) ||
        !capture_decimal_ticks((capture_decimal){.digits = (uint64_t)layout->origin}, decimals,
                               &origin))
        return false;
    *time = (capture_decimal){(uint64_t)llabs(whole - origin), -decimals, whole < origin};
    return true;
}

capture_level capture_csv_read_level(capture_span cell)
{
    static const struct {
        const char *word;
        capture_level level;
    } words[] = {{"", CAPTURE_UNKNOWN},  {"nan", CAPTURE_UNKNOWN}, {"false", CAPTURE_LOW},
                 {"true", CAPTURE_HIGH}, {"low", CAPTURE_LOW},     {"high", CAPTURE_HIGH}};
    if (capture_span_size(cell) == 1)
        return capture_level_of(*cell.begin);
    for (size_t w = 0; w < LVDS_COUNT(words); w++) {
        if (capture_span_is(cell, words[w].word))
            return words[w].level;
    }
    capture_decimal number;
    double value = capture_csv_number(cell, &number) ? capture_decimal_value(number) : -1;
    return value == 0 ? CAPTURE_LOW : value == 1 ? CAPTURE_HIGH : CAPTURE_NO_LEVEL;
}

/* Writes backwards from `end`, and returns the start; NULL on failure. */
static char *spell_digits(capture_span digits, int radix, uint32_t width, char *end)
{
    int bits_per_digit = radix == 16 ? 4 : radix == 8 ? 3 : 1;
    const char *top = end - width;
    while (digits.end > digits.begin) {
        int value = capture_hex_digit(*--digits.end);
        if (value >= radix ||
            (value < 0 && (*digits.end | ' ') != 'x' && (*digits.end | ' ') != 'z'))
            return NULL;
        for (int bit = 0; bit < bits_per_digit; bit++) {
            if (end > top)
                *--end = (char)(value < 0 ? 'x' : '0' + (value >> bit & 1));
            else if (value > 0 && value >> bit)
                return NULL;
        }
    }
    return end;
}

static char *spell_decimal(capture_span digits, uint32_t width, char *end)
{
    uint32_t limbs[MAX_BITS / 32 + 1];
    size_t count = 0;
    bool negative = *digits.begin == '-';
    for (const char *at = digits.begin + negative; at < digits.end; at++) {
        if (!capture_is_digit(*at) || count > width / 32 + 1 || count == LVDS_COUNT(limbs))
            return NULL;
        uint64_t carry = (uint64_t)(*at - '0');
        for (size_t l = 0; l < count; l++, carry >>= 32) {
            carry += (uint64_t)limbs[l] * 10;
            limbs[l] = (uint32_t)carry;
        }
        if (carry)
            limbs[count++] = (uint32_t)carry;
    }
    size_t length = count ? count * 32 - (size_t)__builtin_clz(limbs[count - 1]) : 1;
    if (length > width)
        return NULL;
    /* Negating flips every bit above the lowest that is set. */
    bool flip = false;
    for (size_t bit = 0; bit < (negative ? width : length); bit++) {
        bool set = bit / 32 < count && (limbs[bit / 32] >> bit % 32 & 1);
        *--end = set != flip ? '1' : '0';
        flip |= negative && set;
    }
    return end;
}

bool capture_csv_read_bus(const capture_csv_column *column, capture_span cell, char *bits,
                          capture_span *values)
{
    char *end = bits + MAX_BITS;
    capture_csv_take_radix(&cell, column->radix);
    bool unknown = cell.begin == cell.end || (*cell.begin | ' ') == 'x';
    values->end = end;
    if (column->radix != 10)
        values->begin = spell_digits(cell, column->radix, column->width, end);
    else
        values->begin = unknown ? end : spell_decimal(cell, column->width, end);
    return values->begin != NULL;
}

int capture_csv_refuse_second_table(capture_span line, lvds_error *error)
{
    return capture_span_starts(line, CAPTURE_CSV_PRINTED_NAMES)
               ? lvds_fail(
                     error, LVDS_ERR_INPUT,
                     "a second table starts here, with the columns that did not fit the page; in "
                     "ngspice, save a .raw file with write, or first set width=1000")
               : 0;
}

int capture_csv_check_width(const capture_csv_layout *layout, capture_csv_row *row, size_t taken,
                            lvds_error *error)
{
    if (taken < layout->needed_count)
        return lvds_fail(error, LVDS_ERR_INPUT,
                         "the row ends after %zu of %zu cells: the file is damaged or cut short",
                         taken, layout->needed_count);
    size_t extra = row->ended ? 0 : capture_csv_count_cells(row->rest, row->separator);
    if (extra)
        return lvds_fail(error, LVDS_ERR_INPUT, "the row has %zu cells, not %zu: %s", taken + extra,
                         layout->column_count,
                         layout->separator == ','
                             ? "the file is damaged, or has decimal commas between commas; save "
                               "it with decimal points or semicolons"
                             : "the file is damaged");
    return 0;
}

int capture_csv_refuse_cell(const capture_csv_layout *layout, size_t column, capture_span cell,
                            lvds_error *error)
{
    const capture_csv_column *wanted = &layout->columns[column];
    if (capture_csv_is_spreadsheet_error(cell))
        return lvds_fail(
            error, LVDS_ERR_INPUT,
            "column %zu holds the spreadsheet error \"%s\"; mend that cell, or use the "
            "instrument's own export",
            column + 1, capture_excerpt_of(cell).text);
    char kind[64] = "";
    if (wanted->role == CAPTURE_CSV_BUS)
        lvds_append(kind, sizeof kind, "a number of %u bits in base %d", wanted->width,
                    wanted->radix);
    else if (wanted->role == CAPTURE_CSV_BIT)
        lvds_append(kind, sizeof kind, "a level (0, 1 or X)");
    else if (wanted->role == CAPTURE_CSV_TIME)
        lvds_append(kind, sizeof kind, layout->unit_s > 0 ? "a time" : "a sample number");
    else
        lvds_append(kind, sizeof kind, "a number");
    return lvds_fail(error, LVDS_ERR_INPUT, "column %zu holds \"%s\", which is not %s", column + 1,
                     capture_excerpt_of(cell).text, kind);
}

void capture_csv_release_layout(void *layout)
{
    free(((capture_csv_layout *)layout)->columns);
    free(layout);
}
