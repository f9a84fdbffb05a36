/* Transactions, bus timing and registers for scripts. */
#include <math.h>

#include "emu/cli/i2c.h"
#include "emu/cli/json.h"
#include "emu/i2c/traffic.h"
#include "lvds/util.h"
#include "render/picture/lcd_response.h"

static void add_bytes(cJSON *object, const char *key, const uint8_t *bytes, size_t count)
{
    cJSON *list = cli_json_add(object, key, cJSON_CreateArray());
    for (size_t i = 0; i < count; i++)
        cli_json_number(list, NULL, bytes[i]);
}

cJSON *cli_i2c_transaction_json(const emu_i2c_transaction *transaction)
{
    cJSON *root = cli_json_root();
    cli_json_number(root, "start_s", transaction->start_s);
    cli_json_number(root, "end_s", transaction->end_s);
    cli_json_number(root, "address", transaction->address);
    cli_json_string(root, "chip", emu_i2c_chip_name(transaction->address));
    cli_json_string(root, "direction", transaction->read ? "read" : "write");
    cli_json_add(root, "acknowledged", cJSON_CreateBool(transaction->acknowledged));
    cli_json_number(root, "size", (double)transaction->size);
    add_bytes(root, "data", transaction->data, LVDS_MIN(transaction->size, EMU_I2C_KEPT_BYTES));
    cli_json_string(root, "ending", transaction->ending);
    cli_json_string(root, "words", transaction->words);
    return root;
}

static void add_check(cJSON *list, const emu_i2c_check *check)
{
    cJSON *row = cli_json_add(list, NULL, cJSON_CreateObject());
    cli_json_string(row, "id", check->id);
    cli_json_string(row, "status", lvds_verdict_name(check->verdict));
    cli_json_number(row, "measured", check->measured);
    cli_json_number(row, "min", check->min);
    cli_json_number(row, "max", check->max);
    cli_json_string(row, "unit", check->unit);
    cli_json_number(row, "time_s", check->at_s);
    cli_json_number(row, "rate_needed_hz", check->needed_hz);
}

/* The halves are written as --color-regs takes them. */
static void add_registers(cJSON *root, const emu_i2c_chips *chips)
{
    static const struct {
        const char *key, *meaning_key;
        double (*meaning)(uint8_t code);
    } ports[] = {{"dac_port_0", "gamma", render_dac_gamma},
                 {"dac_port_1", "backlight", render_dac_backlight}};
    cJSON *object = cli_json_add(root, "registers", cJSON_CreateObject());
    for (int first = EMU_I2C_LEFT; first < EMU_I2C_DAC; first += RENDER_COLOUR_REGISTERS) {
        char hex[2 * RENDER_COLOUR_REGISTERS + 1] = "";
        for (int i = 0; i < RENDER_COLOUR_REGISTERS; i++)
            lvds_append(hex, sizeof hex, "%02x", chips->values[first + i]);
        cli_json_string(object, first == EMU_I2C_LEFT ? "left" : "right", hex);
    }
    for (int port = 0; port < 2; port++) {
        bool known = chips->known & EMU_I2C_SLOT(EMU_I2C_DAC + port);
        uint8_t code = chips->values[EMU_I2C_DAC + port];
        cli_json_number(object, ports[port].key, known ? (double)code : NAN);
        cli_json_number(object, ports[port].meaning_key, known ? ports[port].meaning(code) : NAN);
    }
}

cJSON *cli_i2c_summary_json(const emu_i2c_summary *summary)
{
    cJSON *root = cli_json_root();
    cli_json_number(root, "transaction_count", (double)summary->transactions);
    cli_json_number(root, "spikes", (double)summary->spikes);
    add_registers(root, &summary->chips);
    cli_json_add(root, "halves_differ", cJSON_CreateBool(summary->halves_differ));
    cJSON *checks = cli_json_add(root, "checks", cJSON_CreateArray());
    for (int i = 0; i < summary->check_count; i++)
        add_check(checks, &summary->checks[i]);
    cli_json_findings(cli_json_add(root, "findings", cJSON_CreateArray()), &summary->findings);
    return root;
}

static cJSON *white_json(const render_white *white)
{
    cJSON *object = cJSON_CreateObject();
    cli_json_number(object, "kelvin", white->kelvin);
    cli_json_number(object, "target_x", white->target[0]);
    cli_json_number(object, "target_y", white->target[1]);
    cli_json_number(object, "x", white->reached[0]);
    cli_json_number(object, "y", white->reached[1]);
    cli_json_number(object, "luminance", white->luminance);
    cli_json_number(object, "grey_rms", white->grey_rms);
    return object;
}

cJSON *cli_registers_json(const cli_registers *registers)
{
    const render_settings *settings = &registers->settings;
    cJSON *root = cli_json_root();
    cli_json_add(root, "white_point",
                 registers->white.kelvin > 0 ? white_json(&registers->white) : cJSON_CreateNull());

    emu_i2c_chips chips = {.known = settings->dac_set ? UINT64_MAX : 0};
    memcpy(chips.values, settings->registers, sizeof settings->registers);
    memcpy(chips.values + EMU_I2C_DAC, settings->dac, sizeof settings->dac);
    add_registers(root, &chips);

    emu_i2c_write writes[EMU_I2C_MAX_WRITES];
    size_t count = emu_i2c_writes(settings, writes);
    cJSON *list = cli_json_add(root, "writes", cJSON_CreateArray());
    for (size_t i = 0; i < count; i++) {
        cJSON *row = cli_json_add(list, NULL, cJSON_CreateObject());
        cli_json_number(row, "address", writes[i].address);
        add_bytes(row, "data", writes[i].data, writes[i].size);
    }
    return root;
}
