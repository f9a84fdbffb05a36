/* lvdsemu i2c: what a capture's I2C traffic does to the panel, or what to send it. */
#include "emu/cli/i2c.h"

#include "emu/cli/json.h"
#include "emu/cli/terminal.h"

#define JSON_OPENING "{ \"transactions\": ["

/* Transactions are printed as they come, so that a capture of any length can be listed. */
typedef struct listing {
    bool json;
    uint64_t count;
} listing;

static int list_transaction(void *context, const emu_i2c_transaction *transaction,
                            lvds_error *error)
{
    listing *list = context;
    bool first = list->count++ == 0;
    if (ferror(stdout))
        return lvds_fail(error, LVDS_ERR_OUTPUT, "standard output: cannot write: %m");
    if (list->json) {
        fputs(first ? JSON_OPENING "\n" : ", ", stdout);
        return cli_json_print(cli_i2c_transaction_json(transaction), error);
    }
    if (first)
        puts("I2C transactions");
    cli_i2c_transaction_print(stdout, transaction);
    return 0;
}

/* Ends the list of transactions, and gives the summary's members to the object around it. */
static int finish_json(const emu_i2c_summary *summary, lvds_error *error)
{
    cJSON *members = cli_i2c_summary_json(summary);
    int status = members && members->child ? 0 : lvds_fail_memory(error);
    puts("]");
    while (status == 0 && members->child) {
        printf(", \"%s\": ", members->child->string);
        status = cli_json_print(cJSON_DetachItemViaPointer(members, members->child), error);
    }
    puts("}");
    cJSON_Delete(members);
    return status;
}

static int list_traffic(capture *source, const char *channels, bool json, lvds_error *error)
{
    listing list = {.json = json};
    emu_i2c_hooks hooks = {.transaction = list_transaction, .context = &list};
    emu_i2c_summary summary;
    int status = cli_i2c_read(source, channels, hooks, &summary, error);
    if (status == LVDS_ERR_USAGE || status == LVDS_ERR_MEMORY)
        return status;
    if (json && list.count == 0)
        puts(JSON_OPENING);
    if (!json) {
        cli_i2c_summary_print(stdout, &summary);
        return status;
    }
    int printed = finish_json(&summary, status < 0 ? NULL : error);
    return status < 0 ? status : printed;
}

static int run(const cli_args *args, lvds_error *error)
{
    cli_input input;
    cli_registers registers;
    int status = cli_input_parse(args, &input, error);
    if (status < 0 || (status = cli_registers_parse(args, &input.panel, &registers, error)) < 0)
        return status;
    if (registers.given == (args->operand != NULL))
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "i2c takes either a capture to list, or registers to send (--white-point, "
                         "--color-regs, --dac)");
    if (registers.given && cli_has(args, "--json"))
        return cli_json_print(cli_registers_json(&registers), error);
    if (registers.given) {
        cli_registers_print(stdout, &registers);
        return CLI_EXIT_OK;
    }

    capture *source;
    cli_catch_interrupts();
    if ((status = cli_input_open(args, &input, &source, error)) < 0)
        return status;
    status = list_traffic(source, cli_value(args, "--i2c"), cli_has(args, "--json"), error);
    capture_close(&source);
    return status == LVDS_ERR_INTERRUPTED ? CLI_EXIT_OK : status;
}

static const cli_option_group options = {
    "Options",
    (const cli_option[]){
        {"--i2c", "SCL,SDA", "The channels that carry the bus, if their names do not tell", NULL},
        {"--panel", "P", "The panel that the white point is for (default itqx20h)", NULL},
        {"--json", NULL, "Print JSON", NULL},
        {0},
    },
};

const cli_command cli_i2c_command = {
    .name = "i2c",
    .synopsis = "[INPUT] [--json]",
    .summary = "the panel's I2C traffic in words, or the writes for a white point",
    .description =
        "With INPUT, lists the I2C transactions in it and what each means to the ITQX20H's colour\n"
        "chips and DAC, holds the bus timing against the data sheet, and shows the registers as\n"
        "they are left. Without INPUT, prints the writes that set registers on a real panel.",
    .operand = CLI_OPTIONAL_OPERAND,
    .groups = {&options, &cli_register_options, &cli_capture_options, &cli_machine_options},
    .examples =
        {
            {"List the traffic in a capture", "lvdsemu i2c boot.sr --i2c D0,D1"},
            {"Get the writes for a warmer white", "lvdsemu i2c --white-point 5400"},
            {"Explain a set of registers",
             "lvdsemu i2c --color-regs 1b8090a0000000000000000000000000"},
        },
    .run = run,
};
