#include "capture/csv/table.h"

#include <math.h>

#include "capture/csv/quantity.h"
#include "capture/text/channels.h"

#define READ_BYTES ((size_t)64 << 10)
#define FEWEST_ROWS 128
#define MOST_LINES 65536
#define MOST_BYTES ((size_t)4 << 20)
#define VOTING_LINES 32

/* Settings and comments can run long, so only lines that start as numbers do count as rows. */
static size_t count_likely_rows(const char *at, const char *end)
{
    size_t rows = 0;
    while ((at = memchr(at, '\n', (size_t)(end - at))) && ++at < end)
        rows += capture_is_digit(*at) || strchr("+-\" ,", *at);
    return rows;
}

static int read_lines(capture_csv_table *table, capture_text *text, lvds_error *error)
{
    capture_piece *held = &text->held;
    size_t size = 0, rows = 0;
    while ((size < READ_BYTES || rows < FEWEST_ROWS) && size < MOST_BYTES &&
           capture_text_more(text, READ_BYTES)) {
        rows += count_likely_rows(held->begin + size, held->end);
        size = capture_piece_size(held);
    }
    bool whole = text->ended && text->failure.status == LVDS_OK;
    capture_span rest = {held->begin, held->end};
    while (rest.begin < rest.end && table->line_count < MOST_LINES) {
        capture_span line = capture_csv_take_row(&rest);
        if (capture_span_size(line) > capture_csv_cutter.longest) {
            lvds_error_set(error, LVDS_ERR_LIMIT, "a line is longer than the limit of %d MiB",
                           CAPTURE_CSV_MAX_LINE_MIB);
            return capture_text_locate(text, (int64_t)table->line_count + 1, error);
        }
        if (rest.begin[-1] != '\n' && !whole)
            break;
        /* A row with line breaks takes as many places, so that these stay line numbers. */
        size_t breaks = (size_t)capture_count_lines(line.begin, line.end);
        if (lvds_reserve(&table->lines, &table->capacity, table->line_count + breaks + 1,
                         sizeof line, error) < 0)
            return LVDS_ERR_MEMORY;
        table->lines[table->line_count++] = line;
        for (; breaks > 0; breaks--)
            table->lines[table->line_count++] = (capture_span){line.end, line.end};
    }
    return 0;
}

static bool has_unquoted(capture_span line, char wanted)
{
    bool quoted = false;
    for (const char *at = line.begin; at < line.end; at++) {
        quoted ^= *at == '"';
        if (*at == wanted && !quoted)
            return true;
    }
    return false;
}

/* The last lines are the likeliest to be data. A comma comes late, as it may be a decimal one. */
static char vote_among(const capture_csv_table *table, bool numeric)
{
    static const char candidates[] = "\t;|, ";
    size_t votes[sizeof candidates] = {0}, voters = 0;
    for (size_t l = table->line_count; l-- > 0 && voters < VOTING_LINES;) {
        capture_span line = table->lines[l];
        if (line.begin == line.end || capture_csv_is_comment(line, ';') ||
            (numeric && !capture_is_digit(*line.begin) && *line.begin != '-'))
            continue;
        voters++;
        for (size_t c = 0; candidates[c]; c++)
            votes[c] += has_unquoted(line, candidates[c]);
    }
    for (size_t c = 0; candidates[c]; c++) {
        if (votes[c] * 2 > voters)
            return candidates[c];
    }
    return 0;
}

static char vote_on_separator(const capture_csv_table *table)
{
    char separator = vote_among(table, false);
    /* In a short file, the words of a heading may outnumber the rows. */
    if ((separator == ' ' || !separator) && vote_among(table, true) == '\t')
        return '\t';
    return (char)(separator ? separator : ',');
}

static bool is_datum(capture_span cell)
{
    capture_decimal number;
    capture_csv_dimension dimension;
    int64_t seconds;
    return capture_csv_quantity(cell, &number, &dimension) ||
           capture_csv_date(cell, &seconds, &number) || capture_csv_clipped(cell) ||
           (capture_span_starts(cell, "0x") && capture_csv_take_radix(&cell, 16));
}

/* A row whose time comes last may start with a level or a bus, which a name could pass for. */
static bool is_row_from(capture_span line, char separator, size_t margin)
{
    capture_span first = capture_csv_cell_at(line, separator, margin), digits = first;
    if (is_datum(first))
        return true;
    bool level = capture_span_is(first, "H") || capture_span_is(first, "L") ||
                 capture_span_is(first, "true") || capture_span_is(first, "false");
    return (level || capture_csv_take_radix(&digits, 0)) &&
           is_datum(
               capture_csv_cell_at(line, separator, capture_csv_count_cells(line, separator) - 1));
}

bool capture_csv_starts_as_data(capture_span line, char separator)
{
    return is_row_from(line, separator, capture_csv_count_empty_cells(line, separator));
}

/* Cell `index` of a line, counted from the table's margin. */
static capture_span inner_cell(const capture_csv_table *table, capture_span line, size_t index)
{
    return capture_csv_table_cell(table, line, table->margin + index);
}

static bool is_row(const capture_csv_table *table, capture_span line)
{
    return is_row_from(line, table->separator, table->margin) &&
           capture_csv_count_empty_cells(line, table->separator) == table->margin;
}

static size_t vote_on_margin(const capture_csv_table *table)
{
    size_t margin = SIZE_MAX, voters = 0;
    for (size_t l = table->line_count; l-- > 0 && voters < VOTING_LINES && margin > 0;) {
        if (!capture_csv_starts_as_data(table->lines[l], table->separator))
            continue;
        voters++;
        margin = LVDS_MIN(margin, capture_csv_count_empty_cells(table->lines[l], table->separator));
    }
    return voters ? margin : 0;
}

/* The usual number of cells in the lines that start as data, where some may be short or damaged. */
static size_t vote_on_width(const capture_csv_table *table)
{
    size_t widths[VOTING_LINES], voters = 0, width = 0, best = 0;
    for (size_t l = table->line_count; l-- > 0 && voters < VOTING_LINES;) {
        if (is_row(table, table->lines[l]))
            widths[voters++] = capture_csv_count_cells(table->lines[l], table->separator);
    }
    for (size_t v = 0; v < voters; v++) {
        size_t votes = 0;
        for (size_t other = 0; other < voters; other++)
            votes += widths[other] == widths[v];
        if (votes >= best) {
            best = votes;
            width = widths[v];
        }
    }
    return width;
}

capture_span capture_csv_unit_of(capture_span label)
{
    if (label.begin == label.end || (label.end[-1] != ']' && label.end[-1] != ')'))
        return label;
    const char *open =
        memrchr(label.begin, label.end[-1] == ']' ? '[' : '(', capture_span_size(label));
    return open ? (capture_span){open + 1, label.end - 1} : label;
}

bool capture_csv_names_bus(capture_span label)
{
    capture_range range;
    return capture_split_range(&label, &range) && capture_range_width(range) > 1;
}

double capture_csv_volts_per(capture_span unit)
{
    int exponent;
    return capture_csv_volt_unit(unit, &exponent) ? pow(10, exponent) : 0;
}

/* Whether it has a unit of time or voltage, "Sequence" counted, and no word that is not a unit. */
static bool holds_only_units(const capture_csv_table *table, capture_span line)
{
    capture_csv_row row = capture_csv_row_of(line, table->separator);
    capture_csv_cell cell;
    bool any = false;
    while (capture_csv_next_cell(&row, &cell)) {
        capture_span unit = capture_csv_unit_of(cell.text);
        int exponent;
        bool known = unit.begin - cell.text.begin <= 1 &&
                     (capture_csv_volts_per(unit) > 0 || capture_span_is(unit, "Sequence") ||
                      capture_read_time_unit(unit.begin, capture_span_size(unit), &exponent));
        if (!known && capture_span_size(unit) > 1 && !is_datum(unit))
            return false;
        any |= known;
    }
    return any;
}

static bool is_units_line(const capture_csv_table *table, capture_span line)
{
    capture_span first = capture_csv_unit_of(inner_cell(table, line, 0));
    capture_span second = inner_cell(table, line, 1);
    int exponent;
    if (capture_span_is(first, "Sequence") || capture_span_starts(first, "Radix") ||
        capture_span_is(first, "UNSIGNED") || capture_span_is(second, "UNSIGNED"))
        return true;
    bool bare = capture_span_starts(second, "(") || capture_span_starts(second, "[") ||
                capture_csv_unit_of(second).begin == second.begin;
    return capture_read_time_unit(first.begin, capture_span_size(first), &exponent) && bare &&
           (capture_csv_volts_per(capture_csv_unit_of(second)) > 0 ||
            capture_span_is(second, "Value"));
}

/* Moves `*line` up to the line before that is not blank, and returns it; empty if there is none. */
static capture_span line_above(const capture_csv_table *table, size_t *line)
{
    while (*line > 0) {
        if (!capture_csv_is_blank(table->lines[--*line], table->separator))
            return table->lines[*line];
    }
    return capture_span_of("");
}

static bool starts_as_header(const capture_csv_table *table, capture_span line)
{
    capture_span first = inner_cell(table, line, 0);
    return capture_span_starts(first, "time") || capture_span_starts(first, "sample") ||
           capture_span_is(first, "x") || capture_span_is(first, "x-axis");
}

/* Whether at least half of the cells are numbers. */
static bool is_mostly_numbers(const capture_csv_table *table, capture_span line)
{
    capture_csv_row row = capture_csv_row_of(line, table->separator);
    capture_csv_cell cell;
    capture_decimal number;
    size_t numbers = 0;
    while (capture_csv_next_cell(&row, &cell))
        numbers += capture_csv_number(cell.text, &number);
    return numbers > 0 && numbers * 2 >= table->width;
}

static void find_header(capture_csv_table *table)
{
    size_t line = table->first_row;
    capture_span above = line_above(table, &line);
    size_t above_line = line;
    capture_span higher = line_above(table, &line);
    bool higher_fits = capture_csv_count_cells(higher, table->separator) >= table->width;
    /* A setting such as "Sample Rate,1e9" over a narrower table is not its header. */
    higher_fits &= capture_csv_count_cells(above, table->separator) != table->width ||
                   capture_csv_count_cells(higher, table->separator) == table->width ||
                   is_mostly_numbers(table, above) || holds_only_units(table, above);
    /* A row of names may be numbers, but not fractions. */
    bool damaged =
        higher_fits && is_mostly_numbers(table, above) && !starts_as_header(table, above) &&
        memchr(above.begin, '.', capture_span_size(above)) && !is_mostly_numbers(table, higher);
    if (is_units_line(table, above) || (higher_fits && holds_only_units(table, above))) {
        table->units = above;
        above = higher_fits ? higher : above;
    } else if (damaged ||
               (higher_fits && starts_as_header(table, higher) && !starts_as_header(table, above) &&
                !capture_span_starts(higher, "Sample Interval") &&
                !capture_span_starts(higher, "Sample Rate"))) {
        /* Between the header and the data lies a row of units, or a first row that is damaged. */
        if (is_mostly_numbers(table, above))
            table->first_row = above_line;
        else
            table->units = above;
        above = higher;
    }
    /* NumPy and gnuplot put the names in a comment. */
    if (above.begin == above.end && table->first_row > 0) {
        above = table->lines[table->first_row - 1];
        above.begin += capture_span_starts(above, "#") || capture_span_starts(above, "%");
        if (capture_csv_is_comment(above, table->separator) ||
            capture_csv_count_cells(above, table->separator) != table->width)
            return;
    }
    /* One cell over several columns is a title. */
    if (table->width == table->margin + 1 ||
        capture_csv_count_cells(above, table->separator) > table->margin + 1) {
        table->names = above;
    } else if (table->separator == '\t' && memmem(above.begin, capture_span_size(above), "  ", 2) &&
               capture_csv_count_cells(above, ' ') == table->width) {
        table->names = above;
        table->names_separator = ' ';
    }
}

/* Rows that start with a bus in hexadecimal do not look like data, but their header tells. */
static bool find_bus_header(capture_csv_table *table)
{
    size_t line = 0;
    while (line < table->first_row &&
           !capture_csv_names_bus(capture_csv_table_cell(table, table->lines[line], 0)))
        line++;
    if (line == table->first_row)
        return false;
    table->names = table->lines[line++];
    table->width = capture_csv_count_cells(table->names, table->separator);
    if (line < table->line_count &&
        memmem(table->lines[line].begin, capture_span_size(table->lines[line]), "Radix", 5))
        table->units = table->lines[line++];
    while (line < table->line_count && capture_csv_is_blank(table->lines[line], table->separator))
        line++;
    table->first_row = line;
    return true;
}

/* The first rows may have a time and nothing else, nothing but unknown levels, or an error. */
static bool is_early_row(const capture_csv_table *table, capture_span line)
{
    size_t size = capture_span_size(line);
    bool unknown = size > 0 && strspn(line.begin, "xX ,;\t") >= size && (*line.begin | ' ') == 'x';
    return unknown || is_row(table, line) ||
           capture_csv_is_spreadsheet_error(inner_cell(table, line, 0));
}

/* ngspice prints the columns that do not fit its page as a second table. */
static void keep_first_table(capture_csv_table *table)
{
    const capture_span *first = NULL;
    for (size_t l = 0; l < table->line_count; l++) {
        if (!capture_span_starts(table->lines[l], CAPTURE_CSV_PRINTED_NAMES))
            continue;
        if (first && !capture_span_equal(*first, table->lines[l]))
            table->line_count = l;
        first = &table->lines[l];
    }
}

void capture_csv_table_find_pages(capture_csv_table *table, capture_csv_page_heading *heading)
{
    for (size_t l = table->first_row; l > 0;) {
        capture_span line = line_above(table, &l);
        if (line.begin < line.end)
            capture_csv_page_heading_add(heading, line);
    }
    for (size_t l = table->first_row + 1; l < table->line_count; l++)
        if (capture_csv_page_heading_has(heading, table->lines[l]))
            table->lines[l].end = table->lines[l].begin;
}

int capture_csv_table_read(capture_csv_table *table, capture_text *text, lvds_error *error)
{
    table->names = table->units = capture_span_of("");
    int status = read_lines(table, text, error);
    if (status < 0)
        return status;
    keep_first_table(table);
    table->names_separator = table->separator = vote_on_separator(table);
    table->margin = vote_on_margin(table);
    table->width = vote_on_width(table);
    for (; table->first_row < table->line_count; table->first_row++) {
        capture_span line = table->lines[table->first_row];
        if (is_row(table, line) && capture_csv_count_cells(line, table->separator) >=
                                       LVDS_MIN(table->width, table->margin + 2))
            break;
    }
    if (find_bus_header(table))
        return 0;
    while (table->first_row > 0 && table->first_row < table->line_count &&
           is_early_row(table, table->lines[table->first_row - 1]))
        table->first_row--;
    find_header(table);
    return 0;
}

const capture_span *capture_csv_table_find(const capture_csv_table *table, const char *word,
                                           size_t limit)
{
    for (size_t l = 0; l < limit; l++) {
        if (capture_span_starts(capture_csv_table_cell(table, table->lines[l], 0), word))
            return &table->lines[l];
    }
    return NULL;
}

bool capture_csv_table_note(const capture_csv_table *table, const char *label, capture_span *note)
{
    for (size_t l = 0; l < table->first_row; l++) {
        *note = table->lines[l];
        while (note->begin < note->end && strchr("\";#% \t", *note->begin))
            note->begin++;
        if (!capture_span_starts(*note, label))
            continue;
        note->begin += strlen(label);
        while (note->begin < note->end && strchr("\":;,|= \t", *note->begin))
            note->begin++;
        return true;
    }
    return false;
}
