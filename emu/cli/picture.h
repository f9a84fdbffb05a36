/* The options that change the picture: colour registers, white point, I2C, dither, optics. */
#ifndef EMU_CLI_PICTURE_H
#define EMU_CLI_PICTURE_H

#include "emu/cli/registers.h"

extern const cli_option_group cli_picture_options;

/* Fills input->decoding.picture, and its I2C channels where the traffic is in the input itself.
 * Call it after cli_input_parse. A white point's registers are printed on standard error. */
int cli_picture_parse(const cli_args *args, cli_input *input, lvds_error *error);

#endif
