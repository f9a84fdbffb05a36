/* Reading an I2C bus for a command: from a capture of its own, or beside the link. */
#ifndef EMU_CLI_I2C_WATCH_H
#define EMU_CLI_I2C_WATCH_H

#include "emu/cli/input.h"

/* Reads the bus on `channels`, or if that is NULL on those named like SCL and SDA, from the whole
 * of `source`. After damage or Ctrl-C it returns the error, and `summary` holds what came before.
 */
int cli_i2c_read(capture *source, const char *channels, emu_i2c_hooks hooks,
                 emu_i2c_summary *summary, lvds_error *error);

typedef struct cli_i2c_watch {
    emu_i2c_summary summary; /* of --i2c-from */
    size_t count;
    emu_i2c_transaction first[64];
} cli_i2c_watch;

/* Without --i2c, `*opened` is NULL. With --i2c-from, that capture is read here and now. `checks`,
 * unless NULL, is set so that a decoder's report includes the bus. */
int cli_i2c_watch_open(cli_i2c_watch **opened, const cli_args *args, const cli_input *input,
                       emu_check_options *checks, lvds_error *error);

/* Closes and clears `*watch`, which may be NULL. */
void cli_i2c_watch_close(cli_i2c_watch **watch);

#endif
