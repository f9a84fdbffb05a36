/* The panel's I2C bus and registers, as the commands show them. JSON is built as emu/cli/json.h
 * describes. */
#ifndef EMU_CLI_I2C_H
#define EMU_CLI_I2C_H

#include <cJSON.h>
#include <stdio.h>

#include "emu/cli/registers.h"
#include "emu/i2c/monitor.h"

/* The bus that cli_i2c_options name, watched while a command reads its input. */
typedef struct cli_i2c_watch cli_i2c_watch;

/* Without --i2c, `*opened` is NULL, which push and close accept. With --i2c-from, that capture is
 * read here and now, and `signal` may be NULL. Otherwise `signal` is the input's, and its blocks
 * are to be pushed with the two channels in them. */
int cli_i2c_watch_open(cli_i2c_watch **opened, const cli_args *args, const cli_input *input,
                       const lvds_signal *signal, lvds_error *error);
int cli_i2c_watch_push(cli_i2c_watch *watch, const lvds_block *block, lvds_error *error);

/* No more blocks will come. The summary lasts as long as the watch. */
const emu_i2c_summary *cli_i2c_watch_finish(cli_i2c_watch *watch);

/* These finish the watch, and give the first transactions and the summary. */
void cli_i2c_watch_print(FILE *out, cli_i2c_watch *watch);
cJSON *cli_i2c_watch_json(cli_i2c_watch *watch);

/* Closes and clears `*watch`, which may be NULL. */
void cli_i2c_watch_close(cli_i2c_watch **watch);

/* Runs a monitor over the whole of `source`. After damage or Ctrl-C it returns the error, and
 * `summary` holds what came before. */
int cli_i2c_read(emu_i2c_monitor *monitor, capture *source, emu_i2c_summary *summary,
                 lvds_error *error);

void cli_i2c_transaction_print(FILE *out, const emu_i2c_transaction *transaction);
cJSON *cli_i2c_transaction_json(const emu_i2c_transaction *transaction);

/* The timing, the final state and the findings. */
void cli_i2c_summary_print(FILE *out, const emu_i2c_summary *summary);
cJSON *cli_i2c_summary_json(const emu_i2c_summary *summary);

/* The white point if there is one, the registers, and the writes that set them on a real panel. */
void cli_registers_print(FILE *out, const cli_registers *registers);
cJSON *cli_registers_json(const cli_registers *registers);

#endif
