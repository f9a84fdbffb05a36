/* The one report on a capture: what was found, measured and judged. Front ends only present it. */
#ifndef EMU_CHECK_REPORT_H
#define EMU_CHECK_REPORT_H

#include "emu/i2c/monitor.h"
#include "lvds/diagnose/diagnose.h"
#include "lvds/eye_diagram.h"
#include "lvds/receive/word_format.h"

/* Figures are in `unit`, and NaN where there are none. */
typedef struct emu_check_row {
    const char *id, *unit; /* string constants */
    lvds_verdict status;
    double measured; /* the worst value: furthest past a limit, or else nearest to one */
    double min, max;
    int64_t count, violations; /* how many values were seen, and how many were past a limit */
    lvds_place place;          /* of the first violation; all -1 if there is none, or no place */
    double time_s;             /* the time of `place` */
    double rate_needed_hz;     /* unmeasurable: the sample rate that would do, if one would */
    char note[256];            /* why it is unmeasurable, or what a failure means; or empty */
} emu_check_row;

#define EMU_CHECK_MAX_ROWS 72

/* Plain data. */
typedef struct emu_check_table {
    size_t count;
    emu_check_row rows[EMU_CHECK_MAX_ROWS];
} emu_check_table;

/* How many rows have that status. */
size_t emu_check_count(const emu_check_table *table, lvds_verdict status);

/* Plain data that borrows the channel names in `signal`, and the eyes' densities, from the decoder.
 */
typedef struct emu_report {
    /* What the link's channel numbers and all ticks refer to: the capture's signal, or for words
     * one serial channel per lane at seven ticks a word. Its time base has `clock_hz` applied. */
    lvds_signal signal;
    bool from_words;
    lvds_word_format words; /* if so: where its lanes are */
    double tick_scale;      /* the capture's ticks in one of the link's; 1 unless `from_words` */
    lvds_detection detection;
    bool provisional; /* the picture has been flat so far, and a later one may change the link */
    lvds_measurements measurements;
    lvds_timing timing;
    lvds_results results;   /* the `skew` findings and the table's rows repeat these verdicts */
    lvds_eye_diagrams eyes; /* none unless the decoder was asked for them */
    lvds_findings findings;
    bool has_i2c; /* the check options name a bus */
    emu_i2c_summary i2c;
    emu_check_table checks; /* empty without a panel, or unless the decoder is `thorough` */
} emu_report;

#endif
