/* The options that set the panel's registers, or name the I2C bus that does. */
#ifndef EMU_CLI_REGISTERS_H
#define EMU_CLI_REGISTERS_H

#include "emu/cli/input.h"
#include "render/picture/white.h"

// clang-format off
#define CLI_REGISTER_OPTIONS \
    {"--color-regs", "HEX", \
     "Colour-adjustment registers: 16 bytes for both halves, or 32 for left then right", NULL}, \
    {"--white-point", "K", "Work those registers out for a colour temperature", NULL}, \
    {"--dac", "HEX", "The panel's DAC: a byte for gamma, then one for the backlight", NULL}

#define CLI_I2C_OPTIONS \
    {"--i2c", "SCL,SDA", "The channels that carry the panel's I2C traffic", NULL}, \
    {"--i2c-from", "FILE", "Find those channels in another capture", NULL}
// clang-format on

extern const cli_option_group cli_register_options, cli_i2c_options;

/* What the register options ask for. Plain data. */
typedef struct cli_registers {
    bool given;               /* any of the options was */
    render_settings settings; /* `registers`, `dac` and `lcd` */
    render_white white;       /* its `kelvin` is 0 without --white-point */
} cli_registers;

/* The LCD response is the panel's. */
int cli_registers_parse(const cli_args *args, const emu_panel *panel, cli_registers *registers,
                        lvds_error *error);

#endif
