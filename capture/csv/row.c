#include "capture/csv/row.h"

#include <time.h>

static size_t find_cut(const char *text, size_t from, size_t size)
{
    const char *last = memrchr(text + from, '\n', size - from);
    return last ? (size_t)(last + 1 - text) : 0;
}

const capture_cutter capture_csv_cutter = {find_cut, (size_t)CAPTURE_CSV_MAX_LINE_MIB << 20,
                                           "a line"};

capture_span capture_csv_take_line(capture_span *text)
{
    const char *feed = memchr(text->begin, '\n', capture_span_size(*text));
    capture_span line = {text->begin, feed ? feed : text->end};
    text->begin = feed ? feed + 1 : text->end;
    /* Old Windows programs end a file with Ctrl-Z. */
    while (line.end > line.begin && (line.end[-1] == '\r' || line.end[-1] == '\x1a'))
        line.end--;
    return line;
}

static bool is_no_break_space(const char *text)
{
    return text[0] == '\xc2' && text[1] == '\xa0';
}

static capture_span trimmed(capture_span text)
{
    while (text.begin < text.end) {
        if (*text.begin == ' ' || *text.begin == '\t')
            text.begin++;
        else if (text.end[-1] == ' ' || text.end[-1] == '\t')
            text.end--;
        else if (capture_span_size(text) >= 2 && is_no_break_space(text.begin))
            text.begin += 2;
        else if (capture_span_size(text) >= 2 && is_no_break_space(text.end - 2))
            text.end -= 2;
        else
            break;
    }
    return text;
}

/* The quote that closes the one at `at`; NULL if there is none. */
static const char *find_closing_quote(const char *at, const char *end)
{
    for (at++; at < end; at++) {
        if (*at == '"' && (at + 1 == end || at[1] != '"'))
            return at;
        at += *at == '"';
    }
    return NULL;
}

bool capture_csv_next_cell(capture_csv_row *row, capture_csv_cell *cell)
{
    const char *begin = row->rest.begin, *end = row->rest.end;
    *cell = (capture_csv_cell){{end, end}, false};
    if (row->ended)
        return false;
    while (begin < end && *begin == ' ')
        begin++;
    const char *quote = begin < end && *begin == '"' ? find_closing_quote(begin, end) : NULL;
    const char *stop = quote ? quote : begin;
    while (stop < end && *stop != row->separator)
        stop++;
    cell->text = trimmed((capture_span){begin, stop});
    cell->quoted = quote && cell->text.end == quote + 1;
    if (cell->quoted)
        cell->text = (capture_span){begin + 1, quote};
    if (cell->quoted && begin[1] != CAPTURE_CSV_VERBATIM)
        cell->text = trimmed(cell->text);
    row->ended = stop == end;
    row->rest.begin = stop + !row->ended;
    return true;
}

capture_span capture_csv_cell_at(capture_span line, char separator, size_t index)
{
    capture_csv_row row = capture_csv_row_of(line, separator);
    capture_csv_cell cell;
    while (capture_csv_next_cell(&row, &cell) && index > 0)
        index--;
    return cell.text;
}

size_t capture_csv_count_cells(capture_span line, char separator)
{
    capture_csv_row row = capture_csv_row_of(line, separator);
    capture_csv_cell cell;
    size_t count = 0;
    for (size_t seen = 1; capture_csv_next_cell(&row, &cell); seen++)
        count = capture_span_size(cell.text) ? seen : count;
    return count;
}

bool capture_csv_is_comment(capture_span line, char separator)
{
    /* A spreadsheet quotes a comment like any other cell. */
    line.begin += capture_span_starts(line, "\"");
    if (line.begin == line.end || capture_is_digit(*line.begin))
        return false;
    if (*line.begin == ';')
        return separator != ';' || (capture_span_starts(line, "; ") && line.end - line.begin > 2 &&
                                    line.begin[2] != ';');
    return *line.begin == '#' || *line.begin == '%' || capture_span_starts(line, "//");
}

bool capture_csv_is_blank(capture_span line, char separator)
{
    capture_csv_row row = capture_csv_row_of(line, separator);
    capture_csv_cell cell;
    while (capture_csv_next_cell(&row, &cell)) {
        if (capture_span_size(cell.text))
            return capture_csv_is_comment(line, separator);
    }
    return true;
}

bool capture_csv_number(capture_span cell, capture_decimal *number)
{
    /* A comma after the cell is a separator, not a point. */
    char point = memchr(cell.begin, ',', capture_span_size(cell)) ? ',' : '.';
    return cell.begin < cell.end && capture_read_decimal(cell.begin, point, number) == cell.end;
}

/* Reads `digits` digits after one character of `leads`, or after nothing if that is NULL. */
static bool take_field(capture_span *text, const char *leads, int digits, int *value)
{
    if (leads && (text->begin == text->end || !strchr(leads, *text->begin++)))
        return false;
    for (*value = 0; digits > 0; digits--) {
        if (text->begin == text->end || !capture_is_digit(*text->begin))
            return false;
        *value = *value * 10 + (*text->begin++ - '0');
    }
    return true;
}

/* In seconds ahead of UTC. */
static bool read_zone(capture_span text, int *ahead)
{
    int hours, minutes = 0;
    *ahead = 0;
    if (text.begin == text.end || capture_span_is(text, "Z"))
        return true;
    bool behind = *text.begin == '-';
    if (!take_field(&text, "+-", 2, &hours) ||
        (text.begin < text.end && !take_field(&text, *text.begin == ':' ? ":" : NULL, 2, &minutes)))
        return false;
    *ahead = (hours * 60 + minutes) * (behind ? -60 : 60);
    return text.begin == text.end;
}

bool capture_csv_date(capture_span cell, int64_t *seconds, capture_decimal *fraction)
{
    struct tm date = {0};
    if (!take_field(&cell, NULL, 4, &date.tm_year) || !take_field(&cell, "-", 2, &date.tm_mon) ||
        !take_field(&cell, "-", 2, &date.tm_mday) || !take_field(&cell, "T ", 2, &date.tm_hour) ||
        !take_field(&cell, ":", 2, &date.tm_min) || !take_field(&cell, ":", 2, &date.tm_sec))
        return false;
    *fraction = (capture_decimal){0};
    if (capture_span_starts(cell, ".") || capture_span_starts(cell, ","))
        cell.begin = capture_read_decimal(cell.begin, ',', fraction);
    int ahead;
    if (!cell.begin || cell.begin > cell.end || !read_zone(cell, &ahead))
        return false;
    date.tm_year -= 1900;
    date.tm_mon -= 1;
    *seconds = (int64_t)timegm(&date) - ahead;
    return true;
}
