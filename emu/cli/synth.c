#include "emu/cli/synth.h"

#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "emu/cli/frames.h"
#include "emu/cli/i2c.h"
#include "emu/cli/synth_volts.h"
#include "emu/cli/terminal.h"
#include "emu/i2c/traffic.h"
#include "emu/record/excerpt.h"
#include "emu/synth/fault.h"
#include "emu/synth/pattern.h"
#include "lvds/util.h"

typedef struct destination {
    const char *path;
    const char *format;
    lvds_form form;
    bool volts, picture; /* the format and form are then not set */
} destination;

static void print_lists(void)
{
    puts("Patterns, for --pattern:");
    const emu_pattern *pattern;
    for (size_t i = 0; (pattern = emu_pattern_at(i)); i++)
        printf("  %-11s %s\n", pattern->name, pattern->summary);
    printf("  %-11s %s\n", "RRGGBB", "any flat colour, in hexadecimal");
    puts("\nFaults, for --fault; with the default in brackets:");
    const emu_fault *fault;
    for (size_t i = 0; (fault = emu_fault_at(i)); i++) {
        if (fault->argument)
            printf("  %s[=%s]\n", fault->id, fault->argument);
        else
            printf("  %s\n", fault->id);
        printf("      %s\n", fault->summary);
    }
}

static int find_destination(const cli_args *args, destination *out, lvds_error *error)
{
    const char *format = cli_value(args, "--format");
    out->path = cli_value(args, "--output");
    if (!out->path)
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "synth needs -o FILE, ending in .lvds, .sr, .vcd, .csv or .bin, or .png "
                         "or .ppm for the picture itself");
    const char *extension = strrchr(out->path, '.');
    out->picture = !format && extension &&
                   (strcasecmp(extension, ".png") == 0 || strcasecmp(extension, ".ppm") == 0);
    out->volts = !out->picture && cli_wants_volts(args);
    if (out->volts || out->picture)
        return 0;
    if (!format && strcmp(out->path, "-") == 0)
        format = "lvds";
    return capture_writer_format(out->path, format, &out->format, &out->form, error);
}

/* Our own format keeps packed lanes where it can; the others get what their usual makers write. */
static void suit_format(emu_source_options *options, const destination *out)
{
    if (options->oversample > 0)
        return;
    options->form = out->form;
    if (out->form == LVDS_PLANES && strcmp(out->format, "lvds") != 0)
        options->oversample = EMU_USUAL_OVERSAMPLE;
}

static int add_i2c(const cli_args *args, const cli_input *input, emu_i2c_traffic *traffic,
                   emu_source_options *options, lvds_error *error)
{
    static const char *const names[] = {[EMU_I2C_SCL] = "scl", [EMU_I2C_SDA] = "sda"};
    cli_registers registers;
    int status = cli_registers_parse(args, &input->panel, &registers, error);
    if (status < 0 || !registers.given)
        return status;
    if (registers.white.kelvin > 0)
        cli_registers_print(stderr, &registers);
    emu_i2c_traffic_make(&registers.settings, traffic);
    for (size_t i = 0; i < LVDS_COUNT(names); i++)
        options->extras[options->extra_count++] =
            (emu_extra_channel){names[i],
                                {.times = traffic->wires[i].times_ns,
                                 .edge_count = traffic->wires[i].count,
                                 .level = true}};
    options->extras_ns = traffic->duration_ns;
    return 0;
}

static int write_capture(capture *source, const destination *out, const cli_input *input,
                         lvds_error *error)
{
    capture_writer_options options = {
        .format = out->format, .threads = input->reading.threads, .isa = input->reading.isa};
    cli_catch_interrupts();
    int status = cli_write_capture(source, out->path, options, "synthesising", error);
    if ((status == 0 || status == LVDS_ERR_INTERRUPTED) && strcmp(out->format, "raw") == 0)
        cli_note(
            "raw samples have no header; read them with --format raw --channels %zu --rate %.0f",
            source->info.signal.channel_count, source->info.samplerate_hz);
    return status;
}

static int write_logic(const cli_args *args, const cli_input *input, emu_source_options *options,
                       const destination *out, lvds_error *error)
{
    const char *selected = cli_value(args, "--select");
    capture *source = NULL, *some = NULL;
    suit_format(options, out);
    int status = emu_source_open(&source, options, error);
    if (status == 0 && !emu_source_is_random(source))
        cli_warn_unused(args, "--seed", "nothing in this picture or signal is random");
    if (status == 0 && selected)
        status = emu_excerpt_open(&some, source, 0, INT64_MAX, selected, error);
    if (status == 0)
        status = write_capture(some ? some : source, out, input, error);
    capture_close(&some);
    capture_close(&source);
    return status;
}

/* The first frame, at eight bits a colour unless the map has ten. */
static int write_picture(const cli_args *args, emu_source_options *options, const char *path,
                         lvds_error *error)
{
    static const char *const of_signal[] = {"--frames",    "--oversample", "--skew-lr", "--skew-eo",
                                            "--lane-skew", "--jitter",     "--spread",  "--ber",
                                            "--fault",     "--select"};
    for (size_t i = 0; i < LVDS_COUNT(of_signal); i++)
        cli_warn_unused(args, of_signal[i], "only the picture is written");
    options->map.depth = LVDS_MAX(options->map.depth, 8);
    cli_frames output;
    lvds_frame *picture = NULL;
    int status = cli_frames_init(&output, path, options->map.depth > 8 ? 16 : 8, error);
    if (status < 0 || (status = emu_source_picture(options, 0, &picture, error)) < 0)
        return status;
    status = cli_frames_write(&output, picture, 0, error);
    free(picture);
    return cli_frames_close(&output, status, error);
}

static int synthesise(const cli_args *args, const cli_input *input, const destination *out,
                      lvds_error *error)
{
    emu_source_options options;
    lvds_frame *image = NULL;
    emu_i2c_traffic traffic;
    int status = cli_synth_parse(args, input, &options, &image, error);
    if (status == 0)
        status = add_i2c(args, input, &traffic, &options, error);
    if (status == 0 && out->picture)
        status = write_picture(args, &options, out->path, error);
    else if (status == 0)
        status = out->volts ? cli_synth_volts(args, &options, error)
                            : write_logic(args, input, &options, out, error);
    free(image);
    return status;
}

static int run(const cli_args *args, lvds_error *error)
{
    if (cli_has(args, "--list")) {
        if (args->count > 1)
            cli_note("warning: --list only prints the lists, so the other options have no effect");
        print_lists();
        return CLI_EXIT_OK;
    }
    cli_warn_unused(args, "--io", "synth reads no capture");
    destination out;
    cli_input input;
    int status = find_destination(args, &out, error);
    if (status == 0)
        status = cli_input_parse(args, &input, error);
    return status != 0 ? status : synthesise(args, &input, &out, error);
}

static const cli_option output_options[] = {
    {"--output", "FILE",
     "The capture to write: .lvds, .sr, .vcd, .csv, .bin, or - for a pipe. A .png or .ppm name "
     "gets the picture itself",
     "-o"},
    {"--format", "lvds|sr|vcd|csv|raw|keysight",
     "Its format, whatever its name (default for -: lvds)", NULL},
    {"--select", "A[,B...]", "Only these wires, in this order, as in p0_clk,p0_d2", NULL},
    {"--list", NULL, "List the patterns and the faults", NULL},
    {0},
};
static const cli_option_group output_group = {"Output", output_options};

static const cli_option link_options[] = {
    {"--link", "FILE", "Send with this link file's layout, map and polarities", NULL},
    {"--panel", "PANEL",
     "A built-in panel, or a profile, EDID, device tree or modeline file "
     "(default: itqx20h)",
     NULL},
    {"--layout", "single|dual|split|quad|quad-interleaved",
     "How the ports share the pixels, instead of the panel's way", NULL},
    {"--mapping", "MAP", "jeida-18, jeida-24, vesa-24, jeida-30, vesa-30, or a map file", NULL},
    {"--de-active", "low|high", "The level of DE during a line, instead of the panel's", NULL},
    {"--clock", "HZ", "The link clock, instead of the panel's", NULL},
    {0},
};
static const cli_option_group link_group = {"The link", link_options};

const cli_command cli_synth_command = {
    .name = "synth",
    .synopsis = "-o FILE",
    .summary = "make a capture of a pattern or an image, with faults if you like",
    .description =
        "Sends pictures over an emulated link and records the wires, as channels p0_clk, p0_d0 and "
        "so on. Unless --oversample says otherwise, .lvds holds one sample per bit where that "
        "shows "
        "everything asked for, .sr and .bin hold 4.13, and .vcd and .csv hold every edge to the "
        "picosecond. The register options add channels scl and sda, on which the registers are "
        "written before the first frame.",
    .operand = CLI_NO_OPERAND,
    .groups = {&output_group, &link_group, &cli_synth_options, &cli_volts_options,
               &cli_register_options, &cli_machine_options},
    .examples = {{"Two frames of the quad panel", "lvdsemu synth --frames 2 -o quad.lvds"},
                 {"The key, to show on a board whose wiring is to be learnt",
                  "lvdsemu synth --pattern key --size 1024x768 -o key.png"},
                 {"A small link as a slow analyzer sees it",
                  "lvdsemu synth --panel n150x4 --size 320x240 --oversample 2.2 --jitter 150 "
                  "-o small.sr"},
                 {"The right half two and a half clocks late",
                  "lvdsemu synth --size 512x384 --pattern diagonals --skew-lr 2.5 -o skew.lvds"},
                 {"P and N exchanged on one pair, straight into info",
                  "lvdsemu synth --size 512x384 --fault inverted-pair=p1_d2 -o - | lvdsemu info -"},
                 {"Four wires on an oscilloscope, behind a poor cable",
                  "lvdsemu synth --panel n150x4 --size 96x32 --select p0_clk,p0_d0,p0_d1,p0_d2 "
                  "--loss 3 --reflection 0.2 -o scope.csv"}},
    .run = run,
};
