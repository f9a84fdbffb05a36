/* The sections of a report's page that are text and tables. Each has its heading. */
#ifndef EMU_HTML_TABLES_H
#define EMU_HTML_TABLES_H

#include <stdio.h>

#include "capture/source.h"
#include "emu/check/report.h"

void emu_html_findings(FILE *page, const emu_report *report, bool linked);
void emu_html_link(FILE *page, const emu_report *report);
void emu_html_timing(FILE *page, const emu_report *report);

/* `panel` is the name of the one that the report's table is for, or NULL. */
void emu_html_checks(FILE *page, const emu_report *report, const char *panel);

/* `edges` counts each channel's, or is NULL. `duration_s` may be NaN. */
void emu_html_capture(FILE *page, const capture_info *file, const int64_t *edges,
                      double duration_s);

#endif
