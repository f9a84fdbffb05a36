/* The output of `info`, for people and for scripts. */
#ifndef EMU_CLI_INFO_PRINT_H
#define EMU_CLI_INFO_PRINT_H

#include "emu/cli/info_summary.h"

void cli_info_print_text(const cli_info *info);
int cli_info_print_json(const cli_info *info, lvds_error *error);

#endif
