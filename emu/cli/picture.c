#include "emu/cli/picture.h"

#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

#include "emu/cli/i2c.h"
#include "emu/cli/terminal.h"
#include "lvds/util.h"
#include "render/picture/lcd_response.h"

#define DEFAULT_PANEL "itqx20h"

// clang-format off
#define REGISTER_OPTIONS \
    {"--color-regs", "HEX", \
     "Colour-adjustment registers: 16 bytes for both halves, or 32 for left then right", NULL}, \
    {"--white-point", "K", "Work those registers out for a colour temperature", NULL}, \
    {"--dac", "HEX", "The panel's DAC: a byte for gamma, then one for the backlight", NULL}

#define I2C_OPTIONS \
    {"--i2c", "SCL,SDA", "The channels that carry the panel's I2C traffic", NULL}, \
    {"--i2c-from", "FILE", "Find those channels in another capture", NULL}
// clang-format on

const cli_option_group cli_register_options = {"Panel registers",
                                               (const cli_option[]){REGISTER_OPTIONS, {0}}};

const cli_option_group cli_i2c_options = {"I2C", (const cli_option[]){I2C_OPTIONS, {0}}};

const cli_option_group cli_picture_options = {
    "Picture",
    (const cli_option[]){
        REGISTER_OPTIONS,
        I2C_OPTIONS,
        {"--dither", "none|ordered|frc", "Dither down to six bits: fixed, or frame by frame", NULL},
        {"--panel-depth", "6|8", "The panel's bits per colour; 6 with no dither truncates", NULL},
        {"--optics", NULL, "Show it as the panel would look", NULL},
        {0},
    },
};

/* Reads bytes of two hex digits each, run together or separated by spaces, commas or colons, with
 * or without 0x. Returns how many there are, storing those that fit. */
static int parse_hex(const char *option, const char *text, uint8_t *bytes, int room,
                     lvds_error *error)
{
    static const char separators[] = " \t\r\n,:";
    int count = 0;
    for (const char *at = text + strspn(text, separators); *at; at += strspn(at, separators)) {
        if (strncasecmp(at, "0x", 2) == 0)
            at += 2;
        if (!isxdigit((unsigned char)at[0]) || !isxdigit((unsigned char)at[1]))
            return lvds_fail(error, LVDS_ERR_USAGE,
                             "%s: byte %d should be two hex digits, not \"%.2s\"", option,
                             count + 1, at);
        if (count < room)
            bytes[count] = (uint8_t)strtoul((char[]){at[0], at[1], 0}, NULL, 16);
        count++;
        at += 2;
    }
    return count;
}

static int parse_colour_registers(const char *text, render_settings *settings, lvds_error *error)
{
    uint8_t bytes[2 * RENDER_COLOUR_REGISTERS];
    int count = parse_hex("--color-regs", text, bytes, sizeof bytes, error);
    if (count < 0)
        return count;
    if (count != RENDER_COLOUR_REGISTERS && count != sizeof bytes)
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "--color-regs takes 16 bytes for both halves, or 32 for left then right, "
                         "not %d",
                         count);
    memcpy(settings->registers[0], bytes, RENDER_COLOUR_REGISTERS);
    memcpy(settings->registers[1], bytes + count - RENDER_COLOUR_REGISTERS,
           RENDER_COLOUR_REGISTERS);
    return 0;
}

static int parse_dac(const char *text, render_settings *settings, lvds_error *error)
{
    int count = parse_hex("--dac", text, settings->dac, sizeof settings->dac, error);
    if (count >= 0 && count != sizeof settings->dac)
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "--dac takes 2 bytes, gamma then backlight, as in 50,00, not %d", count);
    settings->dac_set = true;
    return count;
}

static int parse_white_point(const char *text, cli_registers *registers, lvds_error *error)
{
    const char *rest;
    double kelvin = lvds_strtod(text, &rest);
    if (rest == text || (*rest && strcasecmp(rest + (*rest == ' '), "K") != 0))
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "--white-point takes a temperature in kelvin, such as 6500, not \"%s\"",
                         text);
    render_settings *settings = &registers->settings;
    render_lcd_response lcd = settings->glass;
    if (settings->dac_set)
        lcd.gamma = render_dac_gamma(settings->dac[RENDER_DAC_GAMMA]);
    int status = render_white_point(&lcd, kelvin, &registers->white, error);
    if (status < 0)
        lvds_error_prefix(error, "--white-point");
    for (int side = 0; side < 2; side++)
        memcpy(settings->registers[side], registers->white.registers, RENDER_COLOUR_REGISTERS);
    return status;
}

int cli_registers_parse(const cli_args *args, const emu_panel *panel, cli_registers *registers,
                        lvds_error *error)
{
    const char *hex = cli_value(args, "--color-regs"), *kelvin = cli_value(args, "--white-point");
    const char *dac = cli_value(args, "--dac");
    *registers = (cli_registers){.given = hex || kelvin || dac};
    if (hex && kelvin)
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "--color-regs and --white-point set the same registers; give one of them");
    emu_panel fallback;
    int status = panel ? 0 : emu_panel_load(&fallback, DEFAULT_PANEL, error);
    if (status < 0)
        return status;
    registers->settings.glass = panel ? panel->glass : fallback.glass;
    if (dac && (status = parse_dac(dac, &registers->settings, error)) < 0)
        return status;
    if (hex)
        return parse_colour_registers(hex, &registers->settings, error);
    return kelvin ? parse_white_point(kelvin, registers, error) : 0;
}

static int parse_depth(const cli_args *args, render_settings *settings, lvds_error *error)
{
    static const int depths[] = {6, 8};
    int dither = RENDER_DITHER_NONE, depth = -1;
    if (cli_choice(args, "--dither", &dither, error) < 0 ||
        cli_choice(args, "--panel-depth", &depth, error) < 0)
        return LVDS_ERR_USAGE;
    settings->dither = (render_dither)dither;
    settings->panel_depth = depth >= 0 ? depths[depth] : dither != RENDER_DITHER_NONE ? 6 : 0;
    return 0;
}

static int take_final_state(const cli_args *args, cli_input *input, lvds_error *error)
{
    cli_i2c_watch *watch;
    int status = cli_i2c_watch_open(&watch, args, input, NULL, error);
    if (status < 0)
        return status;
    const emu_i2c_summary *summary = cli_i2c_watch_finish(watch);
    for (size_t i = 0; i < summary->findings.count; i++)
        cli_note("%s: %s", cli_value(args, "--i2c-from"), summary->findings.items[i].message);
    emu_i2c_chips_apply(&summary->chips, &input->decoding.picture);
    cli_i2c_watch_close(&watch);
    return 0;
}

int cli_picture_parse(const cli_args *args, cli_input *input, lvds_error *error)
{
    cli_registers registers;
    int status = cli_registers_parse(args, input->decoding.link.panel, &registers, error);
    if (status < 0 || (status = parse_depth(args, &registers.settings, error)) < 0)
        return status;
    registers.settings.optics = cli_has(args, "--optics");
    input->decoding.picture = registers.settings;
    if (cli_has(args, "--dac") && !registers.settings.optics && !cli_has(args, "--white-point"))
        cli_note("warning: --dac changes the picture only with --optics or --white-point");
    if (registers.settings.dither != RENDER_DITHER_NONE && registers.settings.panel_depth == 8)
        cli_note("warning: --dither does nothing at --panel-depth 8; it reduces to six bits");
    if (registers.white.kelvin > 0)
        cli_registers_print(stderr, &registers);
    if (cli_has(args, "--i2c-from"))
        return take_final_state(args, input, error);
    input->decoding.i2c = cli_value(args, "--i2c");
    return 0;
}
