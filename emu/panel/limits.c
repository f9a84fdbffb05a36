#include "emu/panel/limits.h"

#include <strings.h>

const emu_limit_type emu_limit_types[EMU_LIMIT_COUNT] = {
    [EMU_CLOCK] = {"clock", "MHz", 1e6, EMU_KIND_RATE},
    [EMU_HACTIVE] = {"hactive", "clocks", 1, EMU_KIND_CLOCKS},
    [EMU_HFRONT] = {"hfront", "clocks", 1, EMU_KIND_CLOCKS},
    [EMU_HSYNC] = {"hsync", "clocks", 1, EMU_KIND_CLOCKS},
    [EMU_HBACK] = {"hback", "clocks", 1, EMU_KIND_CLOCKS},
    [EMU_HBLANK] = {"hblank", "clocks", 1, EMU_KIND_CLOCKS},
    [EMU_HSYNC_PLUS_BACK] = {"hsync-plus-back", "clocks", 1, EMU_KIND_CLOCKS},
    [EMU_HTOTAL] = {"htotal", "clocks", 1, EMU_KIND_CLOCKS},
    [EMU_HRATE] = {"hrate", "kHz", 1e3, EMU_KIND_RATE},
    [EMU_VACTIVE] = {"vactive", "lines", 1, EMU_KIND_LINES},
    [EMU_VFRONT] = {"vfront", "lines", 1, EMU_KIND_LINES},
    [EMU_VSYNC] = {"vsync", "lines", 1, EMU_KIND_LINES},
    [EMU_VBACK] = {"vback", "lines", 1, EMU_KIND_LINES},
    [EMU_VBLANK] = {"vblank", "lines", 1, EMU_KIND_LINES},
    [EMU_VTOTAL] = {"vtotal", "lines", 1, EMU_KIND_LINES},
    [EMU_REFRESH] = {"refresh", "Hz", 1, EMU_KIND_RATE},
    [EMU_VBACK_STATIC] = {"vback-static", "lines", 1, EMU_KIND_RULE},
    [EMU_VSYNC_HSYNC_FIXED] = {"vsync-hsync-fixed", "clocks", 1, EMU_KIND_RULE},
    [EMU_VSYNC_HSYNC_GAP] = {"vsync-hsync-gap", "clocks", 1, EMU_KIND_CLOCKS},
    [EMU_SETUP] = {"setup", "ps", 1e-12, EMU_KIND_LEVEL},
    [EMU_HOLD] = {"hold", "ps", 1e-12, EMU_KIND_LEVEL},
    [EMU_JITTER] = {"jitter", "ps", 1e-12, EMU_KIND_LEVEL},
    [EMU_CLOCK_MODULATION] = {"clock-modulation", "ps/clock", 1e-12, EMU_KIND_LEVEL},
    [EMU_SKEW_EVEN_ODD] = {"skew-even-odd", "ns", 1e-9, EMU_KIND_SIGNED},
    [EMU_SKEW_LEFT_RIGHT] = {"skew-left-right", "clocks", 1, EMU_KIND_SIGNED},
    [EMU_VID] = {"vid", "mV", 1e-3, EMU_KIND_LEVEL},
    [EMU_VCM] = {"vcm", "V", 1, EMU_KIND_LEVEL},
    [EMU_POWER_RISE] = {"power-rise", "ms", 1e-3, EMU_KIND_LEVEL},
    [EMU_POWER_SIGNALS] = {"power-signals", "ms", 1e-3, EMU_KIND_RULE},
    [EMU_POWER_LAMP] = {"power-lamp", "ms", 1e-3, EMU_KIND_LEVEL},
    [EMU_POWER_OFF] = {"power-off", "ms", 1e-3, EMU_KIND_LEVEL},
};

int emu_limit_find(const char *id)
{
    for (int i = 0; i < EMU_LIMIT_COUNT; i++)
        if (strcasecmp(id, emu_limit_types[i].id) == 0)
            return i;
    return -1;
}
