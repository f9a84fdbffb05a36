/* The start of a CSV file, and how it is laid out whoever wrote it. */
#ifndef CAPTURE_CSV_TABLE_H
#define CAPTURE_CSV_TABLE_H

#include "capture/csv/page_heading.h"

#define CAPTURE_CSV_MAX_COLUMNS 16384

/* Its spans point into the text, and last until more is read. */
typedef struct capture_csv_table {
    capture_span *lines;
    size_t line_count, capacity;
    char separator;
    char names_separator;      /* ngspice parts its names with spaces, and its values with tabs */
    size_t margin;             /* the columns at the left that are empty */
    size_t first_row;          /* the first line of data */
    size_t width;              /* the cells in its rows */
    capture_span names, units; /* header lines; empty where there is none */
} capture_csv_table;

int capture_csv_table_read(capture_csv_table *table, capture_text *text, lvds_error *error);

/* Notes the lines just above the data, and blanks the later lines that repeat them. */
void capture_csv_table_find_pages(capture_csv_table *table, capture_csv_page_heading *heading);

/* The first line whose first cell starts with `word`, up to line `limit`; NULL if there is none. */
const capture_span *capture_csv_table_find(const capture_csv_table *table, const char *word,
                                           size_t limit);

/* What follows `label` in a line before the data, past any colon, separator or space. */
bool capture_csv_table_note(const capture_csv_table *table, const char *label, capture_span *note);

static inline capture_span capture_csv_table_cell(const capture_csv_table *table, capture_span line,
                                                  size_t index)
{
    return capture_csv_cell_at(line, table->separator, index);
}

/* What is in the brackets that end a label such as "Time [s]" or "(mV)"; otherwise all of it. */
capture_span capture_csv_unit_of(capture_span label);

/* Whether a label ends in a range of several bits. */
bool capture_csv_names_bus(capture_span label);

/* Volts per unit; 0 if it is not a unit of voltage. */
double capture_csv_volts_per(capture_span unit);

/* Whether a line starts as a row of data does, with a number or a date after any empty cells. */
bool capture_csv_starts_as_data(capture_span line, char separator);

#endif
