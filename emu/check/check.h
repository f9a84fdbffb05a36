/* Holds a link against a panel's data sheet, over every line and frame. The decoder runs it. */
#ifndef EMU_CHECK_CHECK_H
#define EMU_CHECK_CHECK_H

#include "emu/check/options.h"
#include "emu/check/report.h"
#include "lvds/receive/words.h"

/* Says in each finding and each failed row that is about some pairs where those are on the panel.
 */
void emu_name_pins(const emu_panel *panel, emu_report *report);

/* Adds the rows for an I2C bus. */
void emu_check_add_i2c(emu_check_table *table, const emu_i2c_summary *summary);

typedef struct emu_checker emu_checker;

/* `panel` is copied. `signal` is the capture's and must outlive the checker.
 * One thread uses a checker at a time. */
int emu_checker_open(emu_checker **opened, const emu_panel *panel, const lvds_signal *signal,
                     const emu_check_options *options, lvds_error *error);

lvds_observer emu_checker_observer(emu_checker *checker);

/* The link is now known. Measurements count from here on. */
void emu_checker_link(emu_checker *checker, const emu_report *report);

/* Takes the samples behind the block that was last read from `source`, before it is given. */
int emu_checker_read(emu_checker *checker, capture *source, const lvds_block *block,
                     lvds_error *error);

/* Every block of the capture, in order. */
void emu_checker_block(emu_checker *checker, const lvds_block *block);

/* The aligned words of the link, in order. */
void emu_checker_words(emu_checker *checker, const lvds_link *link, const lvds_words *words);

/* Every frame, with the link's own pixels. */
void emu_checker_frame(emu_checker *checker, const lvds_frame *frame);

/* The table so far. `report` is the decoder's latest, or NULL if it has found no link. */
void emu_checker_table(const emu_checker *checker, const emu_report *report,
                       emu_check_table *table);

/* Adds the `skew` finding if the report's table fails HS or VS, which diagnosis does not judge. */
void emu_find_sync_skew(emu_report *report);

/* Closes and clears `*checker`, which may be NULL. */
void emu_checker_close(emu_checker **checker);

#endif
