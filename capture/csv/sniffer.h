/* Working out a layout from the start of a file. A dialect settles what it knows about its own
 * files, and the rest is decided by what the cells hold. */
#ifndef CAPTURE_CSV_SNIFFER_H
#define CAPTURE_CSV_SNIFFER_H

#include "capture/csv/layout.h"
#include "capture/csv/table.h"

/* A column's name, and how many of its first cells are of each kind. */
typedef struct capture_csv_column_stats {
    capture_span name;
    size_t filled;               /* that are not empty */
    size_t cells;                /* nor unknown */
    size_t levels;               /* such as 1, H or 0.0 */
    size_t numbers, fractions;   /* decimal numbers; those with a point or exponent */
    size_t in_seconds, in_volts; /* numbers with a unit of their own */
    size_t steps, flickers; /* from one whole number to the next: changes, and bits that change back
                               at once */
    size_t partial_steps;   /* changes that are not of all the bits that have moved */
    uint64_t last_whole, last_change, moved_bits;
    size_t dates, hex, binary, prefixed, padded, negative, quoted;
    size_t rises, falls;      /* from one number to the next */
    size_t shortest, longest; /* digits, after any prefix */
    int decimals;             /* the most */
    double first, last, largest;
    double least_rise, most_rise;
} capture_csv_column_stats;

typedef struct capture_csv_sniffer {
    capture_csv_table table;
    capture_csv_column_stats *column_stats; /* for each column */
    size_t row_count;                       /* examined; with any, there is a column too */
    capture_csv_layout *layout;
    capture_heading *heading;
    lvds_error *error;

    bool time_settled;       /* the dialect has chosen the time column, or none */
    double ticks_per_sample; /* where times count samples; else 0 */
    bool has_volts;
    bool rate_given; /* by the user */
} capture_csv_sniffer;

/* Each returns 0 for a file that is not its own, 1 for one that is, or an error. */
int capture_csv_sniff_vivado(capture_csv_sniffer *sniffer);
int capture_csv_sniff_signaltap(capture_csv_sniffer *sniffer);
int capture_csv_sniff_sigrok(capture_csv_sniffer *sniffer);
int capture_csv_sniff_dsview(capture_csv_sniffer *sniffer);
int capture_csv_sniff_scope(capture_csv_sniffer *sniffer);
int capture_csv_sniff_decoder_table(capture_csv_sniffer *sniffer);
int capture_csv_sniff_saleae(capture_csv_sniffer *sniffer);

/* Makes the columns from the table as it now stands, all undecided. */
int capture_csv_examine_columns(capture_csv_sniffer *sniffer);

/* Leaves out the columns that are only a setting among the names, such as "tInc = 4e-10s". */
void capture_csv_leave_out_settings(capture_csv_sniffer *sniffer);

/* Takes the sample rate from the heading, if it gives one. */
void capture_csv_read_stated_rate(capture_csv_sniffer *sniffer);

/* Chooses the time column, its unit and the tick. */
void capture_csv_settle_time(capture_csv_sniffer *sniffer);

/* Decides the remaining columns and declares the channels. */
int capture_csv_settle_columns(capture_csv_sniffer *sniffer);

/* Marks the file as an FPGA debug core's: a row for each clock, and no time base. */
void capture_csv_set_clocked(capture_csv_sniffer *sniffer);

/* The radix that a word such as "HEX" or "unsigned" names; 0 for any other. */
int capture_csv_radix_of(capture_span word);

/* Only the first warning is kept. */
void capture_csv_warn(capture_csv_sniffer *sniffer, const char *format, ...) LVDS_PRINTF(2, 3);

/* Adds the file's name and the place of the first row to the sniffer's error. Returns its status.
 */
int capture_csv_refuse(capture_csv_sniffer *sniffer);

#endif
