/* The panel's I2C bus and registers, as the commands show them. JSON is built as emu/cli/json.h
 * describes. */
#ifndef EMU_CLI_I2C_H
#define EMU_CLI_I2C_H

#include <cJSON.h>
#include <stdio.h>

#include "emu/cli/i2c_watch.h"
#include "emu/cli/registers.h"

void cli_i2c_transaction_print(FILE *out, const emu_i2c_transaction *transaction);
cJSON *cli_i2c_transaction_json(const emu_i2c_transaction *transaction);

/* The timing, the final state and the findings. */
void cli_i2c_summary_print(FILE *out, const emu_i2c_summary *summary);
cJSON *cli_i2c_summary_json(const emu_i2c_summary *summary);

/* The white point if there is one, the registers, and the writes that set them on a real panel. */
void cli_registers_print(FILE *out, const cli_registers *registers);
cJSON *cli_registers_json(const cli_registers *registers);

#endif
