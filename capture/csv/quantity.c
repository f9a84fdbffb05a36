#include "capture/csv/quantity.h"

#define LONGEST_QUANTITY 64

bool capture_csv_volt_unit(capture_span unit, int *exponent)
{
    static const struct {
        const char *name;
        int exponent;
    } units[] = {{"V", 0},   {"Volt", 0},     {"Volts", 0},    {"mV", -3},
                 {"uV", -6}, {"\u00b5V", -6}, {"\u03bcV", -6}, {"\xb5V", -6}};
    for (size_t u = 0; u < LVDS_COUNT(units); u++) {
        if (capture_span_is(unit, units[u].name)) {
            *exponent = units[u].exponent;
            return true;
        }
    }
    return false;
}

/* The size of the space at `at`, which may be a no-break or a narrow one; 0 if there is none. */
static size_t space_at(const char *at, const char *end)
{
    static const char *const spaces[] = {" ", "\u00a0", "\u2009", "\u202f", "\xa0"};
    for (size_t s = 0; s < LVDS_COUNT(spaces); s++)
        if (capture_span_starts((capture_span){at, end}, spaces[s]))
            return strlen(spaces[s]);
    return 0;
}

bool capture_csv_quantity(capture_span cell, capture_decimal *number,
                          capture_csv_dimension *dimension)
{
    *dimension = CAPTURE_CSV_PLAIN;
    if (capture_csv_number(cell, number))
        return true;
    if (cell.begin == cell.end || capture_span_size(cell) > LONGEST_QUANTITY ||
        !strchr("sScCdDvVtT", cell.end[-1]))
        return false;
    char text[LONGEST_QUANTITY + 32] = "", *end = text;
    for (const char *at = cell.begin; at < cell.end;) {
        size_t space = space_at(at, cell.end);
        if (!space)
            *end++ = *at;
        at += LVDS_MAX(space, 1);
    }
    capture_span unit = {capture_read_decimal(text, ',', number), end};
    int exponent;
    if (unit.begin && capture_read_time_unit(unit.begin, capture_span_size(unit), &exponent))
        *dimension = CAPTURE_CSV_IN_SECONDS;
    else if (unit.begin && capture_csv_volt_unit(unit, &exponent))
        *dimension = CAPTURE_CSV_IN_VOLTS;
    else
        return false;
    number->exponent += exponent;
    return true;
}

int capture_csv_clipped(capture_span cell)
{
    static const char *const words[] = {"\u221e", "inf",       "infinity",   "1.#INF",
                                        "over",   "overrange", "over range", "clipped"};
    int sign = capture_span_starts(cell, "-") || capture_span_starts(cell, "\u2212") ? -1 : 1;
    cell.begin += capture_span_starts(cell, "\u2212") ? strlen("\u2212")
                                                      : sign < 0 || capture_span_starts(cell, "+");
    for (size_t w = 0; w < LVDS_COUNT(words); w++)
        if (capture_span_is(cell, words[w]))
            return sign;
    return 0;
}

int capture_csv_take_radix(capture_span *digits, int known)
{
    static const struct {
        const char *prefix;
        int radix;
        size_t fewest_digits;
    } prefixes[] = {{"0x", 16, 1}, {"'h", 16, 1}, {"h", 16, 1}, {"$", 16, 1},
                    {"0b", 2, 2},  {"'b", 2, 1},  {"b", 2, 3}};
    capture_span text = *digits;
    const char *tick = memchr(text.begin, '\'', LVDS_MIN(capture_span_size(text), 5));
    text.begin = tick && text.begin + strspn(text.begin, "0123456789") == tick ? tick : text.begin;
    for (size_t p = 0; p < LVDS_COUNT(prefixes); p++) {
        int radix = prefixes[p].radix;
        if (!capture_span_starts(text, prefixes[p].prefix) || (known && known != radix))
            continue;
        capture_span rest = {text.begin + strlen(prefixes[p].prefix), text.end};
        size_t size = capture_span_size(rest);
        if (size >= (known ? 1 : prefixes[p].fewest_digits) &&
            capture_hex_digit(*rest.begin) >= 0 &&
            (known || radix == 16 || strspn(rest.begin, "01") >= size)) {
            *digits = rest;
            return radix;
        }
    }
    return 0;
}
