/* The eye diagrams of a report's page. */
#ifndef EMU_HTML_EYE_FIGURES_H
#define EMU_HTML_EYE_FIGURES_H

#include <stdio.h>

#include "emu/check/report.h"

/* A heading and a figure for each analog lane; nothing if there is none. */
int emu_html_eyes(FILE *page, const emu_report *report, lvds_error *error);

#endif
