/* Each line's skew, as CSV. A figure that the link does not have is an empty cell. */
#ifndef EMU_CLI_SKEW_CSV_H
#define EMU_CLI_SKEW_CSV_H

#include "capture/io/output.h"
#include "lvds/frame.h"

/* Opens the output and writes the header. Finish or discard `*csv` whatever the result. */
int cli_skew_csv_open(capture_output **csv, const char *path, lvds_error *error);

/* `tick_s` is 0 without a time base. */
int cli_skew_csv_add(capture_output *csv, const lvds_frame *frame, double tick_s,
                     lvds_error *error);

#endif
