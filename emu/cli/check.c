/* lvdsemu check: a link against a panel's data sheet. */
#include <stdlib.h>

#include "emu/cli/check_table.h"
#include "emu/cli/i2c_watch.h"
#include "emu/cli/image.h"
#include "emu/cli/json.h"
#include "emu/cli/picture.h"
#include "emu/cli/terminal.h"

typedef struct session {
    cli_input input;
    lvds_frame *reference;
    capture *source;
    cli_i2c_watch *i2c;
    emu_decoder *decoder;
    emu_report report;
} session;

static int open_session(session *self, const cli_args *args, lvds_error *error)
{
    const char *reference = cli_value(args, "--reference");
    int status = cli_input_parse(args, &self->input, error);
    if (status < 0 ||
        (reference && (status = cli_load_image(reference, &self->reference, error)) < 0) ||
        (status = cli_input_open(args, &self->input, &self->source, error)) < 0)
        return status;

    emu_decoder_options *decoding = &self->input.decoding;
    decoding->thorough = true;
    decoding->checks = (emu_check_options){
        .reference = self->reference,
        .vdd = cli_value(args, "--vdd"),
        .lamp = cli_value(args, "--lamp"),
        .signals = cli_value(args, "--signals"),
    };
    if ((status = cli_i2c_watch_open(&self->i2c, args, &self->input, &decoding->checks, error)) < 0)
        return status;
    return emu_decoder_open(&self->decoder, &self->source->info, decoding, error);
}

static void close_session(session *self)
{
    emu_decoder_close(&self->decoder);
    cli_i2c_watch_close(&self->i2c);
    capture_close(&self->source);
    free(self->reference);
}

static void print_text(const session *self)
{
    const lvds_findings *findings = &self->report.findings;
    printf("Panel: %s\n\n", self->input.panel.name);
    cli_check_table_print(stdout, &self->report.checks);
    for (size_t i = 0; i < findings->count; i++)
        printf("%s%s: %s\n", i ? "" : "\nFindings\n", findings->items[i].id,
               findings->items[i].message);
}

static int print_json(const session *self, lvds_error *error)
{
    cJSON *root = cli_json_root();
    cli_json_string(root, "panel", self->input.panel.name);
    cli_check_table_json(root, &self->report.checks);
    cli_json_findings(cli_json_add(root, "findings", cJSON_CreateArray()), &self->report.findings);
    return cli_json_print(root, error);
}

static int check(session *self, const cli_args *args, lvds_error *error)
{
    const emu_check_options *asked = &self->input.decoding.checks;
    int status = cli_decode_all(self->decoder, self->source, error);
    if (status == LVDS_ERR_NO_LINK && (asked->vdd || asked->i2c)) {
        cli_note("%s", error->message);
        status = 0;
    }
    const emu_check_table *table = &self->report.checks;
    emu_decoder_report(self->decoder, &self->report);
    size_t failed = emu_check_count(table, LVDS_FAIL);
    size_t unmeasurable = emu_check_count(table, LVDS_UNMEASURABLE);
    if (status < 0 && unmeasurable == table->count)
        return status;

    int printed = 0;
    if (cli_has(args, "--json"))
        printed = print_json(self, status < 0 ? NULL : error);
    else
        print_text(self);
    if (status < 0 || printed < 0)
        return status < 0 ? status : printed;
    return failed || (unmeasurable && cli_has(args, "--strict")) ? CLI_EXIT_VIOLATION : CLI_EXIT_OK;
}

static int run(const cli_args *args, lvds_error *error)
{
    if (!cli_has(args, "--panel"))
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "check needs --panel; `lvdsemu panels` lists the built-in ones");
    session self = {0};
    cli_catch_interrupts();
    int status = open_session(&self, args, error);
    if (status >= 0)
        status = check(&self, args, error);
    close_session(&self);
    return status;
}

static const cli_option_group options = {
    "Options",
    (const cli_option[]){
        {"--reference", "FILE", "a PNG or PPM that every complete frame must show", NULL},
        {"--vdd", "CHANNEL", "the panel's supply: also check the power sequence", NULL},
        {"--lamp", "CHANNEL", "the backlight's switch, high when on", NULL},
        {"--signals", "A[,B...]",
         "the channels that must be quiet without VDD (default: all others)", NULL},
        {"--strict", NULL, "count what is unmeasurable as a violation", NULL},
        {"--json", NULL, "print JSON", NULL},
        {0},
    },
};

const cli_command cli_check_command = {
    .name = "check",
    .synopsis = "INPUT --panel P [--json]",
    .summary = "hold the link against a panel's data sheet",
    .description =
        "Holds every line and frame of INPUT against each limit and rule of the panel, and prints\n"
        "the worst value seen and the place of the first violation. A limit that the capture "
        "cannot\n"
        "resolve is unmeasurable, with the sample rate that would do. The exit status is 1 if\n"
        "there is a violation.",
    .operand = CLI_NEEDS_OPERAND,
    .groups = {&options, &cli_link_options, &cli_i2c_options, &cli_capture_options,
               &cli_machine_options},
    .examples =
        {
            {"Would this signal drive an ITXG77?", "lvdsemu check capture.sr --panel itxg77"},
            {"Gate a simulation on timing and pixels",
             "lvdsemu check sim.vcd --panel board.dts --reference expected.png"},
            {"Check the power sequence",
             "lvdsemu check boot.sr --panel itsx93c --vdd D0 --lamp D1"},
        },
    .run = run,
};
