/* Working out a layout from the start of a file. A dialect settles what it knows about its own
 * files, and the rest is decided by what the cells hold. */
#ifndef CAPTURE_CSV_PLAN_H
#define CAPTURE_CSV_PLAN_H

#include "capture/csv/layout.h"
#include "capture/csv/table.h"

/* A column's name, and how many of its first cells are of each kind. */
typedef struct capture_csv_survey {
    capture_span name;
    size_t filled;             /* that are not empty */
    size_t cells;              /* nor unknown */
    size_t levels;             /* such as 1, H or 0.0 */
    size_t numbers, fractions; /* decimal numbers; those with a point or exponent */
    size_t dates, hex, binary, prefixed, padded, negative, quoted;
    size_t rises, falls;      /* from one number to the next */
    size_t shortest, longest; /* digits, after any prefix */
    int decimals;             /* the most */
    double first, last, largest;
} capture_csv_survey;

typedef struct capture_csv_plan {
    capture_csv_table table;
    capture_csv_survey *surveys; /* for each column */
    size_t row_count;            /* surveyed; with any, there is a column too */
    capture_csv_layout *layout;
    capture_heading *heading;
    lvds_error *error;

    bool time_settled;       /* the dialect has chosen the time column, or none */
    double ticks_per_sample; /* where times count samples; else 0 */
    bool has_volts;
    bool rate_given; /* by the user */
} capture_csv_plan;

/* Each returns 0 for a file that is not its own, 1 for one that is, or an error. */
int capture_csv_plan_vivado(capture_csv_plan *plan);
int capture_csv_plan_signaltap(capture_csv_plan *plan);
int capture_csv_plan_sigrok(capture_csv_plan *plan);
int capture_csv_plan_dsview(capture_csv_plan *plan);
int capture_csv_plan_scope(capture_csv_plan *plan);
int capture_csv_plan_decoder_table(capture_csv_plan *plan);
int capture_csv_plan_saleae(capture_csv_plan *plan);

/* Makes the columns from the table as it now stands, all undecided. */
int capture_csv_survey_columns(capture_csv_plan *plan);

/* Chooses the time column, its unit and the tick. */
void capture_csv_settle_time(capture_csv_plan *plan);

/* Decides the remaining columns and declares the channels. */
int capture_csv_settle_columns(capture_csv_plan *plan);

/* Marks the file as an FPGA debug core's: a row for each clock, and no time base. */
void capture_csv_plan_clocked(capture_csv_plan *plan);

/* The radix that a word such as "HEX" or "unsigned" names; 0 for any other. */
int capture_csv_radix_of(capture_span word);

/* Only the first warning is kept. */
void capture_csv_warn(capture_csv_plan *plan, const char *format, ...) LVDS_PRINTF(2, 3);

/* Adds the file's name and the place of the first row to the plan's error. Returns its status. */
int capture_csv_refuse(capture_csv_plan *plan);

#endif
