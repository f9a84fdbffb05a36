/* What listens on the ITQX20H's I2C bus: a colour chip for each half, and a DS1803. */
#ifndef EMU_I2C_CHIPS_H
#define EMU_I2C_CHIPS_H

#include "render/picture.h"

/* A colour chip answers to 16 addresses, one for each register (data sheet 10.3.1). */
#define EMU_I2C_LEFT_ADDRESS 0x10
#define EMU_I2C_RIGHT_ADDRESS 0x30
#define EMU_I2C_DAC_ADDRESS 0x2d
#define EMU_I2C_GENERAL_CALL 0x00
#define EMU_I2C_RESET 0x06

enum { EMU_I2C_DAC_PORT_0 = 0xa9, EMU_I2C_DAC_PORT_1 = 0xaa, EMU_I2C_DAC_BOTH = 0xaf };

/* Everything that holds a byte, numbered: the left registers, the right ones, the DAC's ports. */
enum {
    EMU_I2C_LEFT = 0,
    EMU_I2C_RIGHT = RENDER_COLOUR_REGISTERS,
    EMU_I2C_DAC = 2 * RENDER_COLOUR_REGISTERS,
    EMU_I2C_SLOTS = EMU_I2C_DAC + 2
};

#define EMU_I2C_SLOT(slot) (UINT64_C(1) << (slot))

/* Plain data. */
typedef struct emu_i2c_chips {
    uint8_t values[EMU_I2C_SLOTS]; /* as they would read */
    uint64_t known;                /* the slots that traffic has set or shown */
} emu_i2c_chips;

/* One data byte of a transaction. */
typedef struct emu_i2c_access {
    uint8_t address;
    bool read;
    uint64_t position; /* 0 for the byte after the address */
    uint8_t first;     /* the byte at position 0, which to the DAC is a command */
    uint8_t byte;
} emu_i2c_access;

typedef struct emu_i2c_effect {
    uint64_t set;     /* the slots that now hold something new, or the same again */
    bool mismatch;    /* a read gave something other than `expected` */
    uint8_t expected; /* of reads */
    char words[128];  /* empty if there is nothing to say */
} emu_i2c_effect;

/* The colour chips as they power on. The DAC is taken to give a gamma of 2.2 and a full backlight
 * until traffic says otherwise. */
emu_i2c_chips emu_i2c_chips_initial(void);

/* "left", "right", "dac", "general-call", or NULL for an address that is not the panel's. */
const char *emu_i2c_chip_name(uint8_t address);

/* A capture may begin long after power-on, so reading a slot that is not yet known sets it. */
emu_i2c_effect emu_i2c_chips_access(emu_i2c_chips *chips, const emu_i2c_access *access);

/* Copies the known slots into `settings`. */
void emu_i2c_chips_apply(const emu_i2c_chips *chips, render_settings *settings);

/* Appends what a value means to `text[size]`, as in "L255-R -12". */
void emu_i2c_describe_slot(int slot, uint8_t value, char *text, size_t size);

#endif
