/* lvdsemu check: a link against a panel's data sheet. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "emu/check/row_text.h"
#include "emu/cli/i2c_watch.h"
#include "emu/cli/json.h"
#include "emu/cli/registers.h"
#include "emu/cli/terminal.h"
#include "lvds/util.h"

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
        .vbl = cli_value(args, "--vbl"),
        .vdim = cli_value(args, "--vdim"),
        .vcont = cli_value(args, "--vcont"),
        .signals = cli_value(args, "--signals"),
    };
    if ((status = cli_i2c_watch_open(&self->i2c, args, &self->input, &decoding->checks, error)) < 0)
        return status;
    return emu_decoder_open(&self->decoder, &self->source->info, decoding, error);
}

static void print_row(const emu_check_row *row)
{
    emu_check_words detail = emu_check_detail(row);
    bool fails = row->status == LVDS_FAIL;
    printf("%-18s %-12s %9s %7s %7s  %-*s%s\n", row->id,
           fails ? "FAIL" : lvds_verdict_name(row->status), emu_check_figure(row->measured).text,
           emu_check_figure(row->min).text, emu_check_figure(row->max).text, detail.text[0] ? 9 : 0,
           row->unit, detail.text);
}

static void print_text(const char *panel, const emu_check_table *table,
                       const lvds_findings *findings)
{
    printf("Panel: %s\n\n", panel);
    printf("%-18s %-12s %9s %7s %7s  %s\n", "check", "status", "measured", "min", "max", "unit");
    for (size_t i = 0; i < table->count; i++)
        print_row(&table->rows[i]);
    printf("\n%zu passed, %zu failed, %zu unmeasurable\n", emu_check_count(table, LVDS_PASS),
           emu_check_count(table, LVDS_FAIL), emu_check_count(table, LVDS_UNMEASURABLE));
    for (size_t i = 0; i < findings->count; i++)
        printf("%s%s: %s\n", i ? "" : "\nFindings\n", findings->items[i].id,
               findings->items[i].message);
}

static void add_index(cJSON *object, const char *key, int64_t index)
{
    cli_json_number(object, key, index < 0 ? NAN : (double)index);
}

static void add_first(cJSON *object, const emu_check_row *row)
{
    bool fails = row->status == LVDS_FAIL;
    cJSON *first = cli_json_add(object, "first", fails ? cJSON_CreateObject() : cJSON_CreateNull());
    if (!fails)
        return;
    cli_json_number(first, "time_s", row->time_s);
    add_index(first, "frame", row->place.frame);
    add_index(first, "line", row->place.line);
    add_index(first, "port", row->place.port);
    add_index(first, "lane", row->place.lane);
}

static cJSON *make_json(const char *panel, const emu_check_table *table,
                        const lvds_findings *findings)
{
    cJSON *root = cli_json_root();
    cli_json_string(root, "panel", panel);
    cJSON *checks = cli_json_add(root, "checks", cJSON_CreateArray());
    for (const emu_check_row *row = table->rows; row < table->rows + table->count; row++) {
        cJSON *object = cli_json_add(checks, NULL, cJSON_CreateObject());
        cli_json_string(object, "id", row->id);
        cli_json_string(object, "status", lvds_verdict_name(row->status));
        cli_json_number(object, "measured", row->measured);
        cli_json_number(object, "min", row->min);
        cli_json_number(object, "max", row->max);
        cli_json_string(object, "unit", row->unit);
        cli_json_number(object, "violations", (double)row->violations);
        add_first(object, row);
        cli_json_number(object, "samplerate_needed_hz", row->rate_needed_hz);
        cli_json_string(object, "note", row->note[0] ? row->note : NULL);
    }
    cli_json_findings(cli_json_add(root, "findings", cJSON_CreateArray()), findings);
    return root;
}

static int check(session *self, const cli_args *args, lvds_error *error)
{
    const emu_check_options *asked = &self->input.decoding.checks;
    int status = cli_decode_all(self->decoder, self->source, error);
    if (status == LVDS_ERR_NO_LINK && (emu_check_names_rails(asked) || asked->i2c)) {
        cli_note("%s", error->message);
        status = 0;
    }
    const emu_check_table *table = &self->report.checks;
    emu_decoder_report(self->decoder, &self->report);
    size_t failed = emu_check_count(table, LVDS_FAIL);
    size_t unmeasurable = emu_check_count(table, LVDS_UNMEASURABLE);
    if (status < 0 && unmeasurable == table->count)
        return status;

    const char *panel = self->input.panel.name;
    int printed = 0;
    if (cli_has(args, "--json"))
        printed = cli_json_print(make_json(panel, table, &self->report.findings),
                                 status < 0 ? NULL : error);
    else
        print_text(panel, table, &self->report.findings);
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
    emu_decoder_close(&self.decoder);
    cli_i2c_watch_close(&self.i2c);
    capture_close(&self.source);
    cli_input_release(&self.input);
    free(self.reference);
    return status;
}

static const cli_option_group options = {
    "Options",
    (const cli_option[]){
        {"--reference", "FILE", "a PNG or PPM that every complete frame must show", NULL},
        {"--vdd", "CHANNEL", "the panel's supply: also check it, and the power sequence", NULL},
        {"--lamp", "CHANNEL", "the backlight's switch, high when on", NULL},
        {"--vbl", "CHANNEL", "the backlight's supply, in volts", NULL},
        {"--vdim", "CHANNEL", "the backlight's dimming voltage", NULL},
        {"--vcont", "CHANNEL", "the contrast voltage", NULL},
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
