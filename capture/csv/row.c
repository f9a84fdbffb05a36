#include "capture/csv/row.h"

#include <time.h>

#define LONGEST_BROKEN_CELL 4096 /* bytes, of a quoted cell with a line break */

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

static bool is_space(char character)
{
    return character == ' ' || (character >= '\t' && character <= '\r');
}

static capture_span trimmed(capture_span text)
{
    while (text.begin < text.end) {
        if (is_space(*text.begin))
            text.begin++;
        else if (is_space(text.end[-1]))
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

static bool parts_cells(char character)
{
    return character && strchr(",;\t| \r\n", character);
}

/* Where the row that starts `text` ends: at a line feed, or with the text. `*unsure` is set if more
 * text could close a quote that this leaves open. A quote that nothing closes soon is a stray. */
static const char *find_row_end(capture_span text, bool *unsure)
{
    for (const char *at = text.begin;;) {
        const char *feed = memchr(at, '\n', (size_t)(text.end - at));
        feed = feed ? feed : text.end;
        const char *open = memchr(at, '"', (size_t)(feed - at));
        if (!open)
            return feed;
        at = open + 1;
        if (open > text.begin && !parts_cells(open[-1]))
            continue;
        const char *limit = feed + LVDS_MIN(text.end - feed, LONGEST_BROKEN_CELL);
        const char *close = find_closing_quote(open, limit);
        *unsure |= limit == text.end && (!close || close + 1 == limit);
        if (close && (close < feed || close + 1 == text.end || parts_cells(close[1])))
            at = close + 1;
    }
}

capture_span capture_csv_take_row(capture_span *text)
{
    bool unsure = false;
    const char *begin = text->begin, *end = find_row_end(*text, &unsure);
    const char *last_break = memrchr(begin, '\n', (size_t)(end - begin));
    text->begin = last_break ? last_break + 1 : begin;
    return (capture_span){begin, capture_csv_take_line(text).end};
}

static size_t find_cut(const char *text, size_t from, size_t size)
{
    const char *last = memrchr(text + from, '\n', size - from);
    if (!last || !memchr(text, '"', size))
        return last ? (size_t)(last + 1 - text) : 0;
    capture_span rest = {text, text + size};
    for (bool unsure = false;;) {
        const char *end = find_row_end(rest, &unsure);
        if (unsure || end == rest.end)
            return (size_t)(rest.begin - text);
        rest.begin = end + 1;
    }
}

const capture_cutter capture_csv_cutter = {find_cut, (size_t)CAPTURE_CSV_MAX_LINE_MIB << 20,
                                           "a line"};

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

size_t capture_csv_count_empty_cells(capture_span line, char separator)
{
    capture_csv_row row = capture_csv_row_of(line, separator);
    capture_csv_cell cell;
    size_t count = 0;
    while (capture_csv_next_cell(&row, &cell) && !capture_span_size(cell.text))
        count++;
    return count;
}

/* Spreadsheets translate these words, but keep their shape. */
bool capture_csv_is_spreadsheet_error(capture_span text)
{
    if (!capture_span_starts(text, "#"))
        return capture_span_starts(text, "Err:5");
    const char *end = text.begin + 1;
    while (end < text.end && !parts_cells(*end) && *end != '"' && (*end < 'a' || *end > 'z'))
        end++;
    capture_span word = {text.begin, end};
    return (capture_span_size(word) > 3 && (end[-1] == '!' || end[-1] == '?')) ||
           capture_span_is(word, "#N/A") || capture_span_is(word, "#NV");
}

static bool is_rule(capture_span line)
{
    return capture_span_size(line) >= 3 && strchr("-=_", *line.begin) &&
           line.begin[1] == *line.begin &&
           strspn(line.begin, "-=_+|,;\t\" ") >= capture_span_size(line);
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
    if (*line.begin == '#')
        return !capture_csv_is_spreadsheet_error(line);
    return *line.begin == '%' || is_rule(line) || capture_span_starts(line, "//") ||
           capture_span_starts(line, "Step Information:");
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
