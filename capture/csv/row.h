/* The rows and cells of a CSV file. */
#ifndef CAPTURE_CSV_ROW_H
#define CAPTURE_CSV_ROW_H

#include "capture/text/input.h"
#include "capture/text/number.h"

#define CAPTURE_CSV_MAX_LINE_MIB 1

/* Before a name, it makes a spreadsheet and our reader take the rest as plain text. */
#define CAPTURE_CSV_VERBATIM '\''

extern const capture_cutter capture_csv_cutter;

/* Takes the next line off `text`, without its line end. */
capture_span capture_csv_take_line(capture_span *text);

/* The same for a row, which goes on for as long as a quoted cell holds a line break. */
capture_span capture_csv_take_row(capture_span *text);

/* The cells of a line that are still to come. A space as separator stands for any run of them. */
typedef struct capture_csv_row {
    capture_span rest;
    char separator;
    bool ended;
} capture_csv_row;

/* Without the spaces and quotes around it; quotes inside are still doubled. */
typedef struct capture_csv_cell {
    capture_span text;
    bool quoted;
} capture_csv_cell;

static inline capture_csv_row capture_csv_row_of(capture_span line, char separator)
{
    return (capture_csv_row){line, separator, false};
}

/* False, with an empty cell, after the last. */
bool capture_csv_next_cell(capture_csv_row *row, capture_csv_cell *cell);

/* Cell `index` of the line; empty if there is none. */
capture_span capture_csv_cell_at(capture_span line, char separator, size_t index);

/* How many cells the line has, up to the last that is not empty. */
size_t capture_csv_count_cells(capture_span line, char separator);

/* Whether the text starts with what a spreadsheet shows for a formula that failed, as "#REF!". */
bool capture_csv_is_spreadsheet_error(capture_span text);

/* A rule of dashes and a simulator's note of its step count as comments too. */
bool capture_csv_is_comment(capture_span line, char separator);

/* Whether it is a comment, or has nothing in its cells. */
bool capture_csv_is_blank(capture_span line, char separator);

/* How many cells at the start of the line are empty. */
size_t capture_csv_count_empty_cells(capture_span line, char separator);

/* Reads a cell that is one number. A comma within a cell can only be a decimal comma. */
bool capture_csv_number(capture_span cell, capture_decimal *number);

/* Reads an ISO 8601 date and time as whole seconds since 1970 and the rest. */
bool capture_csv_date(capture_span cell, int64_t *seconds, capture_decimal *fraction);

#endif
