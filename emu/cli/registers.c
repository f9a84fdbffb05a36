#include "emu/cli/registers.h"

#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

#include "emu/panel/text.h"
#include "lvds/util.h"
#include "render/picture/lcd_response.h"

const cli_option_group cli_register_options = {"Panel registers",
                                               (const cli_option[]){CLI_REGISTER_OPTIONS, {0}}};

const cli_option_group cli_i2c_options = {"I2C", (const cli_option[]){CLI_I2C_OPTIONS, {0}}};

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
    render_lcd_response lcd = settings->lcd;
    if (settings->dac_set)
        lcd.gamma = render_dac_gamma(settings->dac[RENDER_DAC_GAMMA]);
    int status = render_white_point(&lcd, kelvin, &registers->white, error);
    for (int side = 0; side < 2; side++)
        memcpy(settings->registers[side], registers->white.registers, RENDER_COLOUR_REGISTERS);
    return emu_error_at(error, status, "--white-point");
}

int cli_registers_parse(const cli_args *args, const emu_panel *panel, cli_registers *registers,
                        lvds_error *error)
{
    const char *hex = cli_value(args, "--color-regs"), *kelvin = cli_value(args, "--white-point");
    const char *dac = cli_value(args, "--dac");
    *registers = (cli_registers){.given = hex || kelvin || dac, .settings.lcd = panel->lcd};
    if (hex && kelvin)
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "--color-regs and --white-point set the same registers; give one of them");
    int status = dac ? parse_dac(dac, &registers->settings, error) : 0;
    if (status < 0)
        return status;
    if (hex)
        return parse_colour_registers(hex, &registers->settings, error);
    return kelvin ? parse_white_point(kelvin, registers, error) : 0;
}
