/* Rows of a time and some volts, as tables and circuit simulators give them, to blocks of edges.
 *
 * Printed times are rounded, so evenly spaced rows are placed by counting them. Rows that are not
 * evenly spaced are placed by their own times. */
#ifndef CAPTURE_ANALOG_ROWS_H
#define CAPTURE_ANALOG_ROWS_H

#include "capture/analog/threshold.h"

/* In the mean step of uneven rows. */
#define CAPTURE_UNEVEN_TICKS 4096

/* Up to CAPTURE_THRESHOLD_BLOCK rows, with no gap in time among them. */
typedef struct capture_rows {
    float *volts[CAPTURE_THRESHOLD_MAX_CHANNELS]; /* NaN for a missing value */
    double *times;                                /* in any unit */
    size_t count;
    bool at_gap, ended; /* after the last of them */
    lvds_error verdict; /* why they ended, unless the status is LVDS_OK */
} capture_rows;

/* `rows` starts as all zero, and needs capture_rows_free whatever the result. */
int capture_rows_allocate(capture_rows *rows, size_t channel_count, lvds_error *error);
void capture_rows_free(capture_rows *rows);

typedef struct capture_row_source {
    capture_rows *rows;
    size_t channel_count;
    void (*read)(void *context);                     /* replaces `rows` with the next ones */
    int (*rewind)(void *context, lvds_error *error); /* makes the first ones the next */
    void *context;
} capture_row_source;

/* A row at time t lies at tick t * `ticks_per_unit` + `first_tick`. Even rows must then be
 * CAPTURE_THRESHOLD_TICKS apart. */
typedef struct capture_row_scale {
    double ticks_per_unit, first_tick;
    bool uneven;
} capture_row_scale;

int64_t capture_row_tick(const capture_row_scale *scale, double time);

typedef struct capture_row_slicer capture_row_slicer;

/* The source's first rows have been read. `threshold` is borrowed. */
int capture_row_slicer_open(capture_row_slicer **opened, const capture_row_source *source,
                            const capture_row_scale *scale, capture_threshold *threshold,
                            lvds_error *error);

/* For lvds_channel.volts. */
const lvds_volts *capture_row_slicer_volts(const capture_row_slicer *self, size_t channel);

/* As capture_read, capture_seek and capture_voltages. Seeking back reads again from the start. */
int capture_row_slicer_read(capture_row_slicer *self, lvds_block *block, lvds_error *error);
int capture_row_slicer_seek(capture_row_slicer *self, int64_t tick, lvds_error *error);
lvds_voltages capture_row_slicer_voltages(capture_row_slicer *self, size_t channel);

/* Closes and clears `*self`, which may be NULL. */
void capture_row_slicer_close(capture_row_slicer **self);

#endif
