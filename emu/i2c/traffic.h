/* The I2C writes that program a panel, and their waveform. */
#ifndef EMU_I2C_TRAFFIC_H
#define EMU_I2C_TRAFFIC_H

#include "render/picture.h"

#define EMU_I2C_MAX_WRITES 3

typedef struct emu_i2c_write {
    uint8_t address; /* seven bits */
    size_t size;
    uint8_t data[RENDER_COLOUR_REGISTERS];
} emu_i2c_write;

/* The left chip's registers, the right chip's, and the DAC's ports if they are set. Returns how
 * many writes that is. */
size_t emu_i2c_writes(const render_settings *settings, emu_i2c_write writes[EMU_I2C_MAX_WRITES]);

enum { EMU_I2C_SCL, EMU_I2C_SDA };

/* Two edges for each of a byte's nine clocks, and for the start and the stop. */
#define EMU_I2C_MAX_EDGES (EMU_I2C_MAX_WRITES * (18 * (1 + RENDER_COLOUR_REGISTERS) + 4))

/* Plain data. Both wires are high at time 0 and after their last edge. */
typedef struct emu_i2c_traffic {
    struct {
        size_t count;
        int64_t times_ns[EMU_I2C_MAX_EDGES]; /* strictly rising; the wire flips at each */
    } wires[2];                              /* SCL, SDA */
    int64_t duration_ns;                     /* with idle time before and after: about 3.4 ms */
} emu_i2c_traffic;

/* The writes of emu_i2c_writes as the bus shows them, the panel's acknowledgements included. The
 * clock is 91 kHz, which leaves enough margin to show every limit met at 1 Msample/s. */
void emu_i2c_traffic_make(const render_settings *settings, emu_i2c_traffic *traffic);

#endif
