/* The eye diagrams' figures in the output of `info`. */
#ifndef EMU_CLI_INFO_EYES_H
#define EMU_CLI_INFO_EYES_H

#include <cJSON.h>

#include "emu/check/report.h"

/* Prints nothing if there are no eyes. The text starts in column `indent`. */
void cli_eyes_print(const emu_report *report, int indent);

/* Adds "eyes". */
void cli_eyes_json(cJSON *root, const emu_report *report);

#endif
