/* Transactions, bus timing and registers for scripts. cJSON writes NaN as null, and adding to a
 * NULL object fails harmlessly. */
#include <math.h>

#include "emu/cli/i2c.h"
#include "emu/i2c/traffic.h"
#include "lvds/util.h"
#include "render/glass.h"

static cJSON *whole_or_null(cJSON *root, bool whole)
{
    if (whole)
        return root;
    cJSON_Delete(root);
    return NULL;
}

static bool add_text(cJSON *object, const char *key, const char *text)
{
    return text ? cJSON_AddStringToObject(object, key, text) : cJSON_AddNullToObject(object, key);
}

static bool add_bytes(cJSON *object, const char *key, const uint8_t *bytes, size_t count)
{
    cJSON *list = cJSON_AddArrayToObject(object, key);
    bool whole = list;
    for (size_t i = 0; i < count && whole; i++)
        whole = cJSON_AddItemToArray(list, cJSON_CreateNumber(bytes[i]));
    return whole;
}

static cJSON *append_object(cJSON *list)
{
    cJSON *object = list ? cJSON_CreateObject() : NULL;
    cJSON_AddItemToArray(list, object);
    return object;
}

cJSON *cli_i2c_transaction_json(const emu_i2c_transaction *transaction)
{
    cJSON *root = cJSON_CreateObject();
    size_t kept = LVDS_MIN(transaction->size, EMU_I2C_KEPT_BYTES);
    return whole_or_null(
        root, cJSON_AddNumberToObject(root, "start_s", transaction->start_s) &&
                  cJSON_AddNumberToObject(root, "end_s", transaction->end_s) &&
                  cJSON_AddNumberToObject(root, "address", transaction->address) &&
                  add_text(root, "chip", emu_i2c_chip_name(transaction->address)) &&
                  add_text(root, "direction", transaction->read ? "read" : "write") &&
                  cJSON_AddBoolToObject(root, "acknowledged", transaction->acknowledged) &&
                  cJSON_AddNumberToObject(root, "size", (double)transaction->size) &&
                  add_bytes(root, "data", transaction->data, kept) &&
                  add_text(root, "ending", transaction->ending) &&
                  add_text(root, "words", transaction->words));
}

static bool add_check(cJSON *list, const emu_i2c_check *check)
{
    cJSON *row = append_object(list);
    return add_text(row, "id", check->id) &&
           add_text(row, "status", emu_i2c_verdict_name(check->verdict)) &&
           cJSON_AddNumberToObject(row, "measured", check->measured) &&
           cJSON_AddNumberToObject(row, "min", check->min) &&
           cJSON_AddNumberToObject(row, "max", check->max) && add_text(row, "unit", check->unit) &&
           cJSON_AddNumberToObject(row, "time_s", check->at_s) &&
           cJSON_AddNumberToObject(row, "rate_needed_hz", check->needed_hz);
}

/* The halves are written as --color-regs takes them. `known` says which of the DAC's ports are. */
static bool add_state(cJSON *root, const char *key, const uint8_t values[EMU_I2C_SLOTS],
                      uint64_t known)
{
    char hex[2][2 * RENDER_COLOUR_REGISTERS + 1] = {"", ""};
    for (int slot = 0; slot < EMU_I2C_DAC; slot++)
        lvds_append(hex[slot >= EMU_I2C_RIGHT], sizeof hex[0], "%02x", values[slot]);
    double ports[2],
        meanings[2] = {render_dac_gamma(values[EMU_I2C_DAC + RENDER_DAC_GAMMA]),
                       render_dac_backlight(values[EMU_I2C_DAC + RENDER_DAC_BACKLIGHT])};
    for (int port = 0; port < 2; port++) {
        ports[port] = values[EMU_I2C_DAC + port];
        if (!(known & EMU_I2C_SLOT(EMU_I2C_DAC + port)))
            ports[port] = meanings[port] = NAN;
    }
    cJSON *state = cJSON_AddObjectToObject(root, key);
    return add_text(state, "left", hex[0]) && add_text(state, "right", hex[1]) &&
           cJSON_AddNumberToObject(state, "dac_port_0", ports[0]) &&
           cJSON_AddNumberToObject(state, "dac_port_1", ports[1]) &&
           cJSON_AddNumberToObject(state, "gamma", meanings[RENDER_DAC_GAMMA]) &&
           cJSON_AddNumberToObject(state, "backlight", meanings[RENDER_DAC_BACKLIGHT]);
}

cJSON *cli_i2c_summary_json(const emu_i2c_summary *summary)
{
    cJSON *root = cJSON_CreateObject();
    bool whole =
        cJSON_AddNumberToObject(root, "transaction_count", (double)summary->transactions) &&
        cJSON_AddNumberToObject(root, "spikes", (double)summary->spikes) &&
        add_state(root, "registers", summary->chips.values, summary->chips.known) &&
        cJSON_AddBoolToObject(root, "halves_differ", summary->halves_differ);
    cJSON *checks = cJSON_AddArrayToObject(root, "checks");
    for (int i = 0; i < EMU_I2C_INTERVALS && whole; i++)
        whole = add_check(checks, &summary->checks[i]);
    cJSON *findings = cJSON_AddArrayToObject(root, "findings");
    for (size_t i = 0; i < summary->findings.count && whole; i++) {
        cJSON *row = append_object(findings);
        whole = add_text(row, "id", summary->findings.items[i].id) &&
                add_text(row, "message", summary->findings.items[i].message);
    }
    return whole_or_null(root, whole && findings);
}

static bool add_white(cJSON *root, const render_white *white)
{
    if (!(white->kelvin > 0))
        return cJSON_AddNullToObject(root, "white_point");
    cJSON *object = cJSON_AddObjectToObject(root, "white_point");
    return cJSON_AddNumberToObject(object, "kelvin", white->kelvin) &&
           cJSON_AddNumberToObject(object, "target_x", white->target[0]) &&
           cJSON_AddNumberToObject(object, "target_y", white->target[1]) &&
           cJSON_AddNumberToObject(object, "x", white->reached[0]) &&
           cJSON_AddNumberToObject(object, "y", white->reached[1]) &&
           cJSON_AddNumberToObject(object, "luminance", white->luminance) &&
           cJSON_AddNumberToObject(object, "grey_rms", white->grey_rms);
}

cJSON *cli_registers_json(const cli_registers *registers)
{
    const render_settings *settings = &registers->settings;
    uint8_t values[EMU_I2C_SLOTS];
    memcpy(values, settings->registers, sizeof settings->registers);
    memcpy(values + EMU_I2C_DAC, settings->dac, sizeof settings->dac);
    emu_i2c_write writes[EMU_I2C_MAX_WRITES];
    size_t count = emu_i2c_writes(settings, writes);

    cJSON *root = cJSON_CreateObject();
    bool whole = add_white(root, &registers->white) &&
                 add_state(root, "registers", values, settings->dac_set ? UINT64_MAX : 0);
    cJSON *list = cJSON_AddArrayToObject(root, "writes");
    for (size_t i = 0; i < count && whole; i++) {
        cJSON *row = append_object(list);
        whole = cJSON_AddNumberToObject(row, "address", writes[i].address) &&
                add_bytes(row, "data", writes[i].data, writes[i].size);
    }
    return whole_or_null(root, whole);
}
