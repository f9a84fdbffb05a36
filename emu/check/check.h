/* Holds a link against a panel's data sheet, over every line and frame. The decoder runs it. */
#ifndef EMU_CHECK_CHECK_H
#define EMU_CHECK_CHECK_H

#include "emu/check/report.h"
#include "emu/panel/panel.h"

/* Adds the rows for an I2C bus. */
void emu_check_add_i2c(emu_check_table *table, const emu_i2c_summary *summary);

/* All zero checks the link alone. */
typedef struct emu_check_options {
    /* For a link whose panel was not declared: one that seems to fit. It gives the table and the
     * setup and hold limits, and changes no finding. */
    const emu_panel *likely_panel;
    const lvds_frame *reference; /* what every complete frame must show; borrowed until closing */
    /* Channel names, for the power sequence; both are high when on. */
    const char *vdd, *lamp;
    const char *signals; /* "A[,B...]": those that must be quiet without VDD; NULL: all the rest */
    const char *i2c;     /* "SCL,SDA": a bus to report on; its writes change no pixel */
    emu_i2c_hooks i2c_hooks;
    const emu_i2c_summary *i2c_elsewhere; /* or else a bus that was read from another capture */
} emu_check_options;

typedef struct emu_checker emu_checker;

/* `panel` is copied. `signal` is the capture's and must outlive the checker.
 * One thread uses a checker at a time. */
int emu_checker_open(emu_checker **opened, const emu_panel *panel, const lvds_signal *signal,
                     const emu_check_options *options, lvds_error *error);

lvds_observer emu_checker_observer(emu_checker *checker);

/* The link is now known. Measurements count from here on. */
void emu_checker_link(emu_checker *checker, const emu_report *report);

/* Every block of the capture, in order. */
void emu_checker_block(emu_checker *checker, const lvds_block *block);

/* Every frame, with the link's own pixels. */
void emu_checker_frame(emu_checker *checker, const lvds_frame *frame);

/* The table so far. `report` is the decoder's latest, or NULL if it has found no link. */
void emu_checker_table(const emu_checker *checker, const emu_report *report,
                       emu_check_table *table);

/* Closes and clears `*checker`, which may be NULL. */
void emu_checker_close(emu_checker **checker);

#endif
