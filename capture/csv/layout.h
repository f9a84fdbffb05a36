/* What the columns of a CSV file mean: all that is needed to parse any of its rows. */
#ifndef CAPTURE_CSV_LAYOUT_H
#define CAPTURE_CSV_LAYOUT_H

#include "capture/csv/page_heading.h"
#include "capture/text/reader.h"

#define CAPTURE_CSV_MAX_BUS_BITS 4096

/* Our own header's first cell: a time, with " at RATE" where there are samples, or a count. */
#define CAPTURE_CSV_TIME_LABEL "Time [s]"
#define CAPTURE_CSV_SAMPLE_LABEL "Sample"
#define CAPTURE_CSV_CLOCK_LABEL "Clock cycle"

typedef enum capture_csv_role {
    CAPTURE_CSV_UNDECIDED,
    CAPTURE_CSV_IGNORED,
    CAPTURE_CSV_TIME,
    CAPTURE_CSV_WINDOW, /* 0 starts a stretch that does not follow on from the last */
    CAPTURE_CSV_BIT,
    CAPTURE_CSV_BUS,
    CAPTURE_CSV_VOLTS
} capture_csv_role;

typedef struct capture_csv_column {
    capture_csv_role role;
    uint32_t wire, width;
    int radix;    /* of a bus: 2, 8, 10 or 16 */
    bool pins;    /* the bus is declared bit by bit, from its lowest, as a pod's D0 to D7 are */
    double scale; /* volts per unit */
} capture_csv_column;

typedef struct capture_csv_layout {
    char separator;
    capture_csv_column *columns;
    size_t column_count;
    size_t needed_count; /* a row with fewer cells is cut */
    bool has_logic;      /* a column holds levels, which are known only to a row */
    bool timed;          /* a column has the role of time */

    /* A time cell is a number of units, or a date. */
    bool dated;
    int64_t origin;    /* whole units, taken off so that late times fit */
    int shift;         /* a unit is ten to this power ticks */
    double unit_s;     /* 0 if it is not known */
    bool decimal_unit; /* it is ten to the power `unit_exponent`, so a cell may bring its own */
    int unit_exponent;
    /* Oscilloscopes only, and 0 where they do not say: */
    double first_s;      /* the time of unit 0 */
    double step_s;       /* between rows */
    size_t segment_rows; /* after which time starts anew */

    capture_csv_page_heading page_heading;
    char warning[256];
} capture_csv_layout;

/* Whether a line of the body is no row: blank, a comment, or the heading again. */
bool capture_csv_is_no_row(const capture_csv_layout *layout, capture_span line);

/* Reads a time cell, less the origin, as a number of units. */
bool capture_csv_read_time(const capture_csv_layout *layout, capture_span cell,
                           capture_decimal *time);

/* The level in a cell of a one-bit column; CAPTURE_NO_LEVEL if there is none. */
capture_level capture_csv_read_level(capture_span cell);

/* Spells the value of a bus in `bits[CAPTURE_CSV_MAX_BUS_BITS]` as capture_changes_put_vector takes
 * it, and points `values` at that. False if it is no number in the radix, or too large. */
bool capture_csv_read_bus(const capture_csv_column *column, capture_span cell, char *bits,
                          capture_span *values);

/* Fails if the line names the columns of another table. */
int capture_csv_refuse_second_table(capture_span line, lvds_error *error);

/* Fails unless the row, of which `taken` cells have been read, has as many as it should. */
int capture_csv_check_width(const capture_csv_layout *layout, capture_csv_row *row, size_t taken,
                            lvds_error *error);

/* Fails with a message about a cell that does not suit its column. */
int capture_csv_refuse_cell(const capture_csv_layout *layout, size_t column, capture_span cell,
                            lvds_error *error);

void capture_csv_release_layout(void *layout);

/* For files of logic levels. */
extern const capture_grammar capture_csv_grammar;

/* For files with volts; as capture_reader_open, with a layout as the heading's syntax. */
int capture_csv_open_volts(capture **opened, capture_heading *heading,
                           const capture_options *options, lvds_error *error);

#endif
