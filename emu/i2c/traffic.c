#include "emu/i2c/traffic.h"

#include <string.h>

#include "emu/i2c/chips.h"

#define FREE_NS 10000
#define LOW_NS 6000
#define HIGH_NS 5000
#define DATA_HOLD_NS 600

size_t emu_i2c_writes(const render_settings *settings, emu_i2c_write writes[EMU_I2C_MAX_WRITES])
{
    for (int side = 0; side < 2; side++) {
        writes[side].address = side ? EMU_I2C_RIGHT_ADDRESS : EMU_I2C_LEFT_ADDRESS;
        writes[side].size = RENDER_COLOUR_REGISTERS;
        memcpy(writes[side].data, settings->registers[side], RENDER_COLOUR_REGISTERS);
    }
    if (!settings->dac_set)
        return 2;
    writes[2] = (emu_i2c_write){
        EMU_I2C_DAC_ADDRESS, 3, {EMU_I2C_DAC_PORT_0, settings->dac[0], settings->dac[1]}};
    return 3;
}

/* Waits, then drives a wire. */
static void drive(emu_i2c_traffic *traffic, int64_t after_ns, int wire, bool level)
{
    size_t *count = &traffic->wires[wire].count;
    traffic->duration_ns += after_ns;
    if (level != (*count % 2 == 0))
        traffic->wires[wire].times_ns[(*count)++] = traffic->duration_ns;
}

/* From one rise of the clock to the next. */
static void send_bit(emu_i2c_traffic *traffic, bool bit)
{
    drive(traffic, HIGH_NS, EMU_I2C_SCL, false);
    drive(traffic, DATA_HOLD_NS, EMU_I2C_SDA, bit);
    drive(traffic, LOW_NS - DATA_HOLD_NS, EMU_I2C_SCL, true);
}

static void send_byte(emu_i2c_traffic *traffic, unsigned byte)
{
    for (int bit = 7; bit >= 0; bit--)
        send_bit(traffic, byte >> bit & 1);
    send_bit(traffic, false); /* acknowledged */
}

void emu_i2c_traffic_make(const render_settings *settings, emu_i2c_traffic *traffic)
{
    emu_i2c_write writes[EMU_I2C_MAX_WRITES];
    size_t count = emu_i2c_writes(settings, writes);
    memset(traffic, 0, sizeof *traffic);
    for (const emu_i2c_write *write = writes; write < writes + count; write++) {
        drive(traffic, FREE_NS, EMU_I2C_SDA, false);
        send_byte(traffic, (unsigned)write->address << 1);
        for (size_t i = 0; i < write->size; i++)
            send_byte(traffic, write->data[i]);
        send_bit(traffic, false);
        drive(traffic, HIGH_NS, EMU_I2C_SDA, true);
    }
    traffic->duration_ns += FREE_NS;
}
