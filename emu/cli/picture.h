/* The options that change the picture: colour registers, white point, I2C, dither, optics. */
#ifndef EMU_CLI_PICTURE_H
#define EMU_CLI_PICTURE_H

#include "emu/cli/input.h"
#include "render/picture/white.h"

extern const cli_option_group cli_picture_options;

/* The part of them that sets registers: --color-regs, --white-point, --dac. */
extern const cli_option_group cli_register_options;

/* The part of them that names an I2C bus: --i2c, --i2c-from. */
extern const cli_option_group cli_i2c_options;

/* Fills input->decoding.picture, and its I2C channels where the traffic is in the input itself.
 * Call it after cli_input_parse. A white point's registers are printed on standard error. */
int cli_picture_parse(const cli_args *args, cli_input *input, lvds_error *error);

/* What the register options ask for. Plain data. */
typedef struct cli_registers {
    bool given;               /* any of the options was */
    render_settings settings; /* `registers`, `dac` and `glass` */
    render_white white;       /* its `kelvin` is 0 without --white-point */
} cli_registers;

/* The LCD response is the panel's, or the ITQX20H's if `panel` is NULL. */
int cli_registers_parse(const cli_args *args, const emu_panel *panel, cli_registers *registers,
                        lvds_error *error);

#endif
