/* Each pair of input bytes is a step of bus traffic, so that the fuzzer soon reaches the chips. */
#include <stdlib.h>

#include "emu/i2c/monitor.h"
#include "lvds/util.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

typedef struct bus {
    emu_i2c_monitor *monitor;
    int64_t now;
} bus;

/* One block of up to eight samples. */
static void hold(bus *wires, uint8_t scl, uint8_t sda, int samples, bool after_gap)
{
    static uint8_t bits[2][1 + LVDS_PADDING];
    bits[0][0] = scl;
    bits[1][0] = sda;
    const lvds_track tracks[2] = {{.bits = bits[0]}, {.bits = bits[1]}};
    lvds_block block = {wires->now, wires->now + samples, after_gap, tracks};
    wires->now = block.end;
    if (emu_i2c_monitor_push(wires->monitor, &block, NULL) < 0)
        abort();
}

static void step(bus *wires, uint8_t kind, uint8_t value)
{
    switch (kind % 4) {
    case 0: /* a start, or a stop */
        hold(wires, 0xfc, value & 1 ? 0xe0 : 0x1f, 8, false);
        break;
    case 1: /* noise */
        hold(wires, kind, value, 1 + kind / 4 % 8, kind > 250);
        break;
    default: /* a byte and its acknowledgement */
        for (int bit = 7; bit >= 0; bit--)
            hold(wires, 0xf0, value >> bit & 1 ? 0xff : 0, 8, false);
        hold(wires, 0xf0, kind > 240 ? 0xff : 0, 8, false);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const lvds_channel channels[] = {{"scl", NULL}, {"sda", NULL}};
    static const double ticks_s[] = {0, 4e-8, 1e-6};
    lvds_signal signal = {.tick_s = ticks_s[size % 3], .channel_count = 2, .channels = channels};
    bus wires = {0};
    if (emu_i2c_monitor_open(&wires.monitor, &signal, "scl,sda", (emu_i2c_hooks){0}, NULL) < 0)
        abort();
    for (size_t i = 0; i + 1 < size; i += 2)
        step(&wires, data[i], data[i + 1]);
    emu_i2c_summary summary;
    emu_i2c_monitor_finish(wires.monitor, NULL);
    emu_i2c_monitor_summarise(wires.monitor, &summary);
    emu_i2c_monitor_close(&wires.monitor);
    return 0;
}
