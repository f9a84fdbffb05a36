/* Holds a link against a panel's data sheet, over every line and frame, and gives a table.
 *
 * To use it with a decoder, set `thorough` and `observer = emu_checker_observer(checker)`, and call
 * emu_checker_link from the `linked` hook. The `block` hook (with `all_channels`) is needed only
 * for the power sequence and I2C, and the `frame` hook only for a reference image. */
#ifndef EMU_CHECK_CHECK_H
#define EMU_CHECK_CHECK_H

#include "emu/decode/decoder.h"
#include "emu/i2c/monitor.h"
#include "lvds/verdict.h"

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

#define EMU_CHECK_MAX_ROWS 56

/* Plain data. */
typedef struct emu_check_table {
    size_t count;
    emu_check_row rows[EMU_CHECK_MAX_ROWS];
} emu_check_table;

/* How many rows have that status. */
size_t emu_check_count(const emu_check_table *table, lvds_verdict status);

/* Adds the rows for an I2C bus that was watched apart from the checker. */
void emu_check_add_i2c(emu_check_table *table, const emu_i2c_summary *summary);

/* All zero checks the link alone. */
typedef struct emu_check_options {
    const lvds_frame *reference; /* what every complete frame must show; borrowed until closing */
    /* Channel names, for the power sequence; both are high when on. */
    const char *vdd, *lamp;
    const char *signals; /* "A[,B...]": those that must be quiet without VDD; NULL: all the rest */
    const char *i2c;     /* "SCL,SDA": their bus timing is checked too */
} emu_check_options;

typedef struct emu_checker emu_checker;

/* `panel` is copied. `signal` is the capture's and must outlive the checker. `options` may be NULL.
 * One thread uses a checker at a time. */
int emu_checker_open(emu_checker **opened, const emu_panel *panel, const lvds_signal *signal,
                     const emu_check_options *options, lvds_error *error);

lvds_observer emu_checker_observer(emu_checker *checker);

/* The link is now known. Measurements count from here on. A second call, as after a seek, keeps
 * what was seen so far. */
void emu_checker_link(emu_checker *checker, const emu_report *report);

/* Every block of the capture, in order. */
int emu_checker_block(emu_checker *checker, const lvds_block *block, lvds_error *error);

/* Every frame, with the link's own pixels. */
void emu_checker_frame(emu_checker *checker, const lvds_frame *frame);

/* The table so far. `report` is the decoder's latest, or NULL if it has found no link. */
void emu_checker_table(const emu_checker *checker, const emu_report *report,
                       emu_check_table *table);

/* Closes and clears `*checker`, which may be NULL. */
void emu_checker_close(emu_checker **checker);

#endif
