/* The output of `info`, for people and for scripts. */
#ifndef EMU_CLI_INFO_PRINT_H
#define EMU_CLI_INFO_PRINT_H

#include <cJSON.h>

#include "emu/cli/info_summary.h"

void cli_info_print_text(const cli_info *info);
int cli_info_print_json(const cli_info *info, lvds_error *error);

/* Their parts on a wiring that was learnt: a summary, the table of slots, and the JSON key. */
void cli_info_describe_learning(const lvds_learnt *learnt, char *text, size_t size);
void cli_info_print_slots(const emu_report *report);
void cli_info_add_learnt(cJSON *parent, const emu_report *report);

#endif
