/* Transactions, bus timing and registers for people. */
#include <inttypes.h>
#include <math.h>

#include "emu/cli/i2c.h"
#include "emu/i2c/traffic.h"
#include "lvds/util.h"
#include "render/picture/colour.h"

static void print_bytes(FILE *out, const char *prefix, const uint8_t *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++)
        fprintf(out, "%s%02x", prefix, bytes[i]);
}

void cli_i2c_transaction_print(FILE *out, const emu_i2c_transaction *transaction)
{
    if (!isnan(transaction->start_s))
        fprintf(out, "  %.6f s", transaction->start_s);
    fprintf(out, "  0x%02x %c", transaction->address, transaction->read ? 'R' : 'W');
    print_bytes(out, " ", transaction->data, LVDS_MIN(transaction->size, EMU_I2C_KEPT_BYTES));
    if (transaction->size > EMU_I2C_KEPT_BYTES)
        fprintf(out, " ... (%" PRIu64 " bytes)", transaction->size);
    fprintf(out, "\n      %s\n", transaction->words);
}

static void print_check(FILE *out, const emu_i2c_check *check)
{
    char measured[32] = "-", limit[32];
    bool has_min = !isnan(check->min);
    if (!isnan(check->measured))
        snprintf(measured, sizeof measured, "%.4g %s", check->measured, check->unit);
    snprintf(limit, sizeof limit, "%s %g %s", has_min ? "min" : "max",
             has_min ? check->min : check->max, check->unit);
    if (has_min && !isnan(check->max))
        snprintf(limit, sizeof limit, "%g to %g %s", check->min, check->max, check->unit);
    fprintf(out, "  %-16s %-11s %-12s ", check->id, measured, limit);
    if (check->verdict == LVDS_FAIL)
        fprintf(out, "FAIL at %.6f s\n", check->at_s);
    else if (check->verdict == LVDS_PASS)
        fputs("pass\n", out);
    else if (isnan(check->measured))
        fputs("unmeasurable: not in the capture, or no time base\n", out);
    else
        fprintf(out, "unmeasurable: try %.0f Msample/s or more\n", ceil(check->needed_hz / 1e6));
}

/* Halves that are alike are shown once. */
static void print_halves(FILE *out, const uint8_t *left, const uint8_t *right)
{
    int sides = memcmp(left, right, RENDER_COLOUR_REGISTERS) == 0 ? 1 : 2;
    for (int side = 0; side < sides; side++) {
        const uint8_t *registers = side ? right : left;
        char mode[64] = "";
        emu_i2c_describe_slot(EMU_I2C_LEFT, registers[0], mode, sizeof mode);
        fprintf(out, "  %-12s ", sides == 1 ? "both halves" : side ? "right half" : "left half");
        print_bytes(out, "", registers, RENDER_COLOUR_REGISTERS);
        fprintf(out, "\n    %s\n", mode);
        for (int red = 1; red < RENDER_COLOUR_REGISTERS; red += 3) {
            const char *name = render_register_name(red);
            fprintf(out, "    %-5.*s", (int)strcspn(name, "-"), name);
            for (int c = 0; c < 3; c++)
                fprintf(out, "  %c %+4d", "RGB"[c],
                        render_register_levels(red + c, registers[red + c]));
            fputc('\n', out);
        }
    }
}

static void print_dac_port(FILE *out, int port, uint8_t value)
{
    char meaning[32] = "";
    emu_i2c_describe_slot(EMU_I2C_DAC + port, value, meaning, sizeof meaning);
    fprintf(out, "  DAC port %d   %02x, %s\n", port, value, meaning);
}

static void print_state(FILE *out, const emu_i2c_chips *chips)
{
    fputs("Final state\n", out);
    if (chips->known % EMU_I2C_SLOT(EMU_I2C_DAC))
        print_halves(out, chips->values + EMU_I2C_LEFT, chips->values + EMU_I2C_RIGHT);
    else
        fputs("  nothing reached the colour chips\n", out);
    for (int port = 0; port < 2; port++)
        if (chips->known & EMU_I2C_SLOT(EMU_I2C_DAC + port))
            print_dac_port(out, port, chips->values[EMU_I2C_DAC + port]);
}

void cli_i2c_summary_print(FILE *out, const emu_i2c_summary *summary)
{
    if (summary->transactions) {
        fputs("I2C timing\n", out);
        for (int i = 0; i < summary->check_count; i++)
            print_check(out, &summary->checks[i]);
        if (summary->spikes)
            fprintf(out, "  spikes of up to 50 ns, ignored: %" PRIu64 "\n", summary->spikes);
        print_state(out, &summary->chips);
    }
    if (summary->findings.count)
        fputs("I2C findings\n", out);
    for (size_t i = 0; i < summary->findings.count; i++)
        fprintf(out, "  %s: %s\n", summary->findings.items[i].id,
                summary->findings.items[i].message);
}

/* Either tool puts the same bytes on the wire: what i2cset calls the register is the first one. */
static void print_writes(FILE *out, const render_settings *settings)
{
    emu_i2c_write writes[EMU_I2C_MAX_WRITES];
    size_t count = emu_i2c_writes(settings, writes);
    fputs("I2C writes, where BUS is the adapter's number\n", out);
    for (size_t i = 0; i < count; i++) {
        fprintf(out, "  i2ctransfer -y BUS w%zu@0x%02x", writes[i].size, writes[i].address);
        print_bytes(out, " 0x", writes[i].data, writes[i].size);
        fputc('\n', out);
    }
    fputs("Or, on an SMBus adapter\n", out);
    for (size_t i = 0; i < count; i++) {
        fprintf(out, "  i2cset -y BUS 0x%02x", writes[i].address);
        print_bytes(out, " 0x", writes[i].data, writes[i].size);
        fputs(" i\n", out);
    }
}

void cli_registers_print(FILE *out, const cli_registers *registers)
{
    const render_white *white = &registers->white;
    if (white->kelvin > 0)
        fprintf(out,
                "White point %g K\n"
                "  target       x %.4f, y %.4f\n"
                "  reached      x %.4f, y %.4f\n"
                "  luminance    %.1f %% of full\n"
                "  greys        within %.4f RMS of white\n",
                white->kelvin, white->target[0], white->target[1], white->reached[0],
                white->reached[1], 100 * white->luminance, white->grey_rms);
    fputs("Registers\n", out);
    print_halves(out, registers->settings.registers[0], registers->settings.registers[1]);
    for (int port = 0; port < 2 && registers->settings.dac_set; port++)
        print_dac_port(out, port, registers->settings.dac[port]);
    print_writes(out, &registers->settings);
}
