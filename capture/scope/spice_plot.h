/* The heading of one plot in a SPICE .raw file, and its values one point at a time. */
#ifndef CAPTURE_SCOPE_SPICE_PLOT_H
#define CAPTURE_SCOPE_SPICE_PLOT_H

#include "capture/analog/threshold.h"
#include "capture/io/stream.h"
#include "capture/samples/signal.h"

#define CAPTURE_SPICE_MAX_VARIABLES 65536

typedef struct capture_spice_plot {
    char name[64];  /* such as "AC Analysis" */
    bool transient; /* real values against time */
    bool wide;      /* its text is UTF-16 */
    bool binary, complex, by_variable, stepped;
    size_t value_bytes; /* of each binary value but the first, which has 8 */
    size_t variable_count;
    int64_t point_count; /* 0 where the simulator did not get to write it */
    double time_offset;
    bool signed_times; /* LTspice marks some points with a minus sign */

    size_t voltage_count;   /* may be more than these two hold: */
    capture_names voltages; /* up to CAPTURE_THRESHOLD_MAX_CHANNELS */
    size_t variable_of[CAPTURE_THRESHOLD_MAX_CHANNELS];
} capture_spice_plot;

bool capture_spice_begins(const uint8_t *head, size_t size);

/* Reads up to the first value. Returns 1, or 0 at the end of the file. Whatever the result, the
 * plot's `voltages` are to be freed. */
int capture_spice_read_heading(capture_spice_plot *plot, capture_stream *stream, lvds_error *error);

/* Reads a point: its time, and one of `volts` for each of the plot's `voltages`. Returns 1, or 0 if
 * the file ends before the point begins. */
int capture_spice_read_point(const capture_spice_plot *plot, capture_stream *stream, double *time,
                             float *volts, lvds_error *error);

#endif
