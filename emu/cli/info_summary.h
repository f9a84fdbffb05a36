/* What `info` gathers. */
#ifndef EMU_CLI_INFO_SUMMARY_H
#define EMU_CLI_INFO_SUMMARY_H

#include "emu/cli/i2c_watch.h"
#include "emu/decode/link_flags.h"
#include "lvds/receive/edge_counts.h"

typedef struct cli_info {
    const capture_info *capture;
    lvds_edge_counts edge_counts;
    cli_i2c_watch *i2c; /* or NULL */
    bool linked;
    lvds_error no_link; /* why not */
    emu_report report;
    const char *fitting_panels[8]; /* then NULL */
    char flags[EMU_FLAGS_SIZE];    /* that declare what was found, quoted for a shell */
} cli_info;

/* NaN where the capture has no time base. */
double cli_info_duration_s(const cli_info *info);
double cli_info_ticks_to_ns(const cli_info *info, double ticks);

/* The instrument's own samples, though crossings between volts are timed more finely; 0 if unknown.
 */
double cli_info_samples_per_bit(const cli_info *info);

/* Fills `fitting_panels` and `flags`, once the report has a link. */
int cli_info_describe_link(cli_info *info, const emu_link_options *given, lvds_error *error);

#endif
