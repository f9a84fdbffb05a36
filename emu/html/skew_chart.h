/* The skew of every line of a capture, kept in a fixed space, and its charts. */
#ifndef EMU_HTML_SKEW_CHART_H
#define EMU_HTML_SKEW_CHART_H

#include <stdio.h>

#include "emu/check/report.h"
#include "lvds/frame.h"

#define EMU_SKEW_COLUMNS 512

/* Left/right, each even/odd pair, then each lane. */
#define EMU_SKEW_SERIES (3 + LVDS_MAX_PORTS * LVDS_MAX_LANES)

/* The extremes of some lines in a row, in the units of lvds_line; NaN where none has a value. */
typedef struct emu_skew_column {
    int64_t frame; /* of the first line */
    int line;
    float low[EMU_SKEW_SERIES], high[EMU_SKEW_SERIES];
} emu_skew_column;

/* Starts zeroed. */
typedef struct emu_skew_history {
    int64_t lines;
    int halvings; /* each column covers 2^halvings lines */
    emu_skew_column columns[EMU_SKEW_COLUMNS];
} emu_skew_history;

void emu_skew_history_add(emu_skew_history *self, const lvds_frame *frame);

/* A heading and a chart for each kind of skew that was measured; nothing if none was. */
void emu_html_skew_charts(FILE *page, const emu_skew_history *history, const emu_report *report);

#endif
