/* The rows that a capture cannot answer because some of the link's wires were not probed. */
#ifndef EMU_CHECK_UNPROBED_H
#define EMU_CHECK_UNPROBED_H

#include "emu/check/report.h"

/* Makes those rows unmeasurable, and says what to probe. */
void emu_mark_unprobed_rows(const emu_report *report, emu_check_table *table);

#endif
