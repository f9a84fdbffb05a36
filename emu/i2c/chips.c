#include "emu/i2c/chips.h"

#include "lvds/util.h"
#include "render/picture/colour.h"
#include "render/picture/lcd_response.h"

#define COLOUR_SLOTS (EMU_I2C_SLOT(EMU_I2C_DAC) - 1)
#define APPEND_WORDS(effect, ...) lvds_append((effect)->words, sizeof(effect)->words, __VA_ARGS__)

static uint8_t as_held(int slot, uint8_t byte)
{
    return slot < EMU_I2C_DAC ? render_register_value(slot % RENDER_COLOUR_REGISTERS, byte) : byte;
}

static void reset_colour_chips(emu_i2c_chips *chips)
{
    for (int slot = 0; slot < EMU_I2C_DAC; slot++)
        chips->values[slot] = as_held(slot, 0);
}

emu_i2c_chips emu_i2c_chips_initial(void)
{
    emu_i2c_chips chips = {0};
    reset_colour_chips(&chips);
    chips.values[EMU_I2C_DAC + RENDER_DAC_GAMMA] = RENDER_DAC_USUAL_GAMMA;
    chips.values[EMU_I2C_DAC + RENDER_DAC_BACKLIGHT] = RENDER_DAC_FULL_BACKLIGHT;
    return chips;
}

/* The first slot of the colour chip at `address`, or -1. */
static int colour_chip_at(uint8_t address)
{
    int base = address - address % RENDER_COLOUR_REGISTERS;
    if (base == EMU_I2C_LEFT_ADDRESS)
        return EMU_I2C_LEFT;
    return base == EMU_I2C_RIGHT_ADDRESS ? EMU_I2C_RIGHT : -1;
}

const char *emu_i2c_chip_name(uint8_t address)
{
    if (colour_chip_at(address) >= 0)
        return colour_chip_at(address) == EMU_I2C_LEFT ? "left" : "right";
    if (address == EMU_I2C_DAC_ADDRESS)
        return "dac";
    return address == EMU_I2C_GENERAL_CALL ? "general-call" : NULL;
}

void emu_i2c_describe_slot(int slot, uint8_t value, char *text, size_t size)
{
    int index = slot % RENDER_COLOUR_REGISTERS;
    if (slot == EMU_I2C_DAC + RENDER_DAC_GAMMA)
        lvds_append(text, size, "gamma %.2f", render_dac_gamma(value));
    else if (slot == EMU_I2C_DAC + RENDER_DAC_BACKLIGHT)
        lvds_append(text, size, "backlight %.0f %%", 100 * render_dac_backlight(value));
    else if (index > 0)
        lvds_append(text, size, "%s %+d", render_register_name(index),
                    render_register_levels(index, value));
    else
        lvds_append(text, size, "mode %s (Type %c%s%s)", value & RENDER_MODE_ENABLE ? "on" : "off",
                    value & RENDER_MODE_TYPE_A ? 'A' : 'B',
                    value & RENDER_MODE_DITHER ? ", dither" : "",
                    value & RENDER_MODE_KEEP_BLACK ? ", black stays black" : "");
}

static void write_slot(emu_i2c_chips *chips, int slot, uint8_t byte, emu_i2c_effect *effect)
{
    chips->values[slot] = as_held(slot, byte);
    effect->set |= EMU_I2C_SLOT(slot);
    APPEND_WORDS(effect, "%s", effect->words[0] ? ", " : "");
    emu_i2c_describe_slot(slot, byte, effect->words, sizeof effect->words);
}

static void read_slot(emu_i2c_chips *chips, int slot, uint8_t byte, emu_i2c_effect *effect)
{
    bool known = chips->known & EMU_I2C_SLOT(slot);
    effect->expected = known ? chips->values[slot] : as_held(slot, byte);
    effect->mismatch = byte != effect->expected;
    if (known || effect->mismatch)
        emu_i2c_describe_slot(slot, byte, effect->words, sizeof effect->words);
    else
        write_slot(chips, slot, byte, effect);
    if (effect->mismatch)
        APPEND_WORDS(effect, " [read 0x%02x, expected 0x%02x]", byte, effect->expected);
}

static void write_dac(emu_i2c_chips *chips, const emu_i2c_access *access, emu_i2c_effect *effect)
{
    static const struct {
        uint8_t command;
        uint8_t ports[2]; /* masks of the ports that the next two bytes go to */
    } commands[] = {
        {EMU_I2C_DAC_PORT_0, {1, 2}}, {EMU_I2C_DAC_PORT_1, {2, 0}}, {EMU_I2C_DAC_BOTH, {3, 0}}};
    size_t i = 0;
    while (i < LVDS_COUNT(commands) && commands[i].command != access->first)
        i++;
    if (access->position == 0) {
        if (i == LVDS_COUNT(commands))
            APPEND_WORDS(effect, "unknown command 0x%02x", access->byte);
        return;
    }
    bool taken = i < LVDS_COUNT(commands) && access->position <= 2;
    unsigned ports = taken ? commands[i].ports[access->position - 1] : 0;
    for (int port = 0; port < 2; port++)
        if (ports >> port & 1)
            write_slot(chips, EMU_I2C_DAC + port, access->byte, effect);
    if (!ports)
        APPEND_WORDS(effect, "0x%02x ignored", access->byte);
}

static void general_call(emu_i2c_chips *chips, const emu_i2c_access *access, emu_i2c_effect *effect)
{
    if (access->position > 0 || access->byte != EMU_I2C_RESET) {
        APPEND_WORDS(effect, "0x%02x ignored", access->byte);
        return;
    }
    reset_colour_chips(chips);
    effect->set = COLOUR_SLOTS;
    APPEND_WORDS(effect, "reset both colour chips");
}

emu_i2c_effect emu_i2c_chips_access(emu_i2c_chips *chips, const emu_i2c_access *access)
{
    emu_i2c_effect effect = {0};
    int chip = colour_chip_at(access->address);
    if (chip >= 0) {
        int slot = chip + (int)((access->address + access->position) % RENDER_COLOUR_REGISTERS);
        (access->read ? read_slot : write_slot)(chips, slot, access->byte, &effect);
    } else if (access->address == EMU_I2C_DAC_ADDRESS) {
        if (!access->read)
            write_dac(chips, access, &effect);
        else if (access->position < 2)
            read_slot(chips, EMU_I2C_DAC + (int)access->position, access->byte, &effect);
    } else if (access->address == EMU_I2C_GENERAL_CALL && !access->read) {
        general_call(chips, access, &effect);
    }
    chips->known |= effect.set;
    return effect;
}

void emu_i2c_chips_apply(const emu_i2c_chips *chips, render_settings *settings)
{
    for (int slot = 0; slot < EMU_I2C_SLOTS; slot++) {
        if (!(chips->known & EMU_I2C_SLOT(slot)))
            continue;
        if (slot >= EMU_I2C_DAC)
            render_set_dac(settings, slot - EMU_I2C_DAC, chips->values[slot]);
        else
            settings->registers[slot / RENDER_COLOUR_REGISTERS][slot % RENDER_COLOUR_REGISTERS] =
                chips->values[slot];
    }
}
