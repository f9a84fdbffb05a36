/* The table of `check`, for people and as JSON. */
#ifndef EMU_CLI_CHECK_TABLE_H
#define EMU_CLI_CHECK_TABLE_H

#include <cJSON.h>
#include <stdio.h>

#include "emu/check/check.h"

void cli_check_table_print(FILE *out, const emu_check_table *table);

/* Adds the array "checks" to `root`. */
void cli_check_table_json(cJSON *root, const emu_check_table *table);

#endif
