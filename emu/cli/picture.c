#include "emu/cli/picture.h"

#include "emu/cli/i2c.h"
#include "emu/cli/terminal.h"

const cli_option_group cli_picture_options = {
    "Picture",
    (const cli_option[]){
        CLI_REGISTER_OPTIONS,
        CLI_I2C_OPTIONS,
        {"--dither", "none|ordered|frc", "Dither down to six bits: fixed, or frame by frame", NULL},
        {"--panel-depth", "6|8", "The panel's bits per colour; 6 with no dither truncates", NULL},
        {"--optics", NULL, "Show it as the panel would look", NULL},
        {"--vcont", "VOLTS|CHANNEL", "The contrast voltage, which sets the gamma of --optics",
         NULL},
        {"--vdim", "VOLTS|CHANNEL", "The dimming voltage, which sets its backlight", NULL},
        {0},
    },
};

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
    const emu_i2c_summary *summary = &watch->summary;
    for (size_t i = 0; i < summary->findings.count; i++)
        cli_note("%s: %s", cli_value(args, "--i2c-from"), summary->findings.items[i].message);
    emu_i2c_chips_apply(&summary->chips, &input->decoding.picture);
    cli_i2c_watch_close(&watch);
    return 0;
}

int cli_picture_parse(const cli_args *args, cli_input *input, lvds_error *error)
{
    cli_registers registers;
    int status = cli_registers_parse(args, &input->panel, &registers, error);
    if (status < 0 || (status = parse_depth(args, &registers.settings, error)) < 0)
        return status;
    registers.settings.optics = cli_has(args, "--optics");
    input->decoding.picture = registers.settings;
    if (cli_has(args, "--dac") && !registers.settings.optics && !cli_has(args, "--white-point"))
        cli_note("warning: --dac changes the picture only with --optics or --white-point");
    input->decoding.vcont = cli_value(args, "--vcont");
    input->decoding.vdim = cli_value(args, "--vdim");
    if ((input->decoding.vcont || input->decoding.vdim) && !registers.settings.optics)
        cli_note("warning: --vcont and --vdim change the picture only with --optics");
    if (registers.settings.dither != RENDER_DITHER_NONE && registers.settings.panel_depth == 8)
        cli_note("warning: --dither does nothing at --panel-depth 8; it reduces to six bits");
    if (registers.white.kelvin > 0)
        cli_registers_print(stderr, &registers);
    if (cli_has(args, "--i2c-from"))
        return take_final_state(args, input, error);
    input->decoding.i2c = cli_value(args, "--i2c");
    return 0;
}
