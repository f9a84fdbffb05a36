/* The rows of a CSV file with volts, a block at a time. A block never spans a gap in time. */
#ifndef CAPTURE_CSV_SAMPLES_H
#define CAPTURE_CSV_SAMPLES_H

#include "capture/analog/rows.h"
#include "capture/csv/layout.h"

typedef struct capture_csv_samples {
    capture_text *text;
    const capture_csv_layout *layout;
    double step; /* a row that is not this many units after the last starts a stretch; 0: any */

    capture_rows rows; /* times are in units of the time column, else row numbers */
    double rounding;   /* the coarsest last digit of those times */

    capture_piece piece;
    capture_span rest; /* of the piece */
    int64_t line;
    size_t row_count, stretch_rows;
    bool any_clipped;
    double first_time, last_time, last_rounding;
} capture_csv_samples;

int capture_csv_samples_open(capture_csv_samples *samples, capture_heading *heading,
                             lvds_error *error);

/* Starts again; the text must be at the first row, which is on `line`. */
void capture_csv_samples_rewind(capture_csv_samples *samples, int64_t line);

/* Reads up to CAPTURE_THRESHOLD_BLOCK rows. */
void capture_csv_samples_read(capture_csv_samples *samples);

void capture_csv_samples_close(capture_csv_samples *samples);

#endif
