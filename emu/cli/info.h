/* What `info` gathers, and its two renderings. */
#ifndef EMU_CLI_INFO_H
#define EMU_CLI_INFO_H

#include "emu/cli/i2c.h"
#include "lvds/base/edge_counts.h"

#define CLI_FLAGS_SIZE 8192

typedef struct cli_info {
    const capture_info *capture;
    lvds_edge_counts edge_counts;
    cli_i2c_watch *i2c; /* or NULL */
    bool linked;
    lvds_error no_link; /* why not */
    emu_report report;
    const char *fitting_panels[8]; /* then NULL */
    char flags[CLI_FLAGS_SIZE];    /* that declare what was found, quoted for a shell */
} cli_info;

/* NaN where the capture has no time base. */
double cli_info_duration_s(const cli_info *info);
double cli_info_ticks_to_ns(const cli_info *info, double ticks);

/* The instrument's own samples, though crossings between volts are timed more finely; 0 if unknown.
 */
double cli_info_samples_per_bit(const cli_info *info);

void cli_info_print_text(const cli_info *info);
int cli_info_print_json(const cli_info *info, lvds_error *error);

#endif
