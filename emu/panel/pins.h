/* Where a panel's pairs are on its connectors. */
#ifndef EMU_PANEL_PINS_H
#define EMU_PANEL_PINS_H

#include "lvds/wires.h"

/* One port. Plain data; all zero where the panel does not say. */
typedef struct emu_port_pins {
    char connector[32];
    int pair_count;
    uint8_t pairs[1 + LVDS_MAX_LANES][2]; /* the clock, then each lane: P and N */
} emu_port_pins;

/* Reads "J1: 23/24 29/30 27/28 25/26". False if the text is not of that form. */
bool emu_port_pins_parse(const char *text, emu_port_pins *pins);

/* Appends the text that reads back as `pins` to `text[size]`; nothing if there are none. */
void emu_port_pins_format(const emu_port_pins *pins, char *text, size_t size);

/* Appends `lead` and then, for example, "lane 1 of port 0 is on J1, pins 27 (+) and 28 (-)". It
 * appends nothing if none of the wires has pins, or if there is no room for it all. */
void emu_describe_pins(const emu_port_pins ports[LVDS_MAX_PORTS], lvds_wires wires,
                       const char *lead, char *text, size_t size);

#endif
