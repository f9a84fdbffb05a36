#include "emu/panel/pins.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>

#include "emu/panel/text.h"
#include "lvds/util.h"

#define FEWEST_PAIRS 4
#define MOST_SINGLE_PAIRS 2 /* of a port, before the range of their pins stands for them */
#define DESCRIPTION_SIZE 512

static bool take_pin(const char **text, uint8_t *pin)
{
    double number;
    if (!emu_take_number(text, &number) || number < 1 || number > UINT8_MAX ||
        number > floor(number))
        return false;
    *pin = (uint8_t)number;
    return true;
}

bool emu_port_pins_parse(const char *text, emu_port_pins *pins)
{
    const char *rest = strrchr(text, ':');
    *pins = (emu_port_pins){0};
    if (!rest || (size_t)(rest - text) >= sizeof pins->connector)
        return false;
    for (size_t i = 0; text + i < rest; i++)
        pins->connector[i] = (char)(iscntrl((unsigned char)text[i]) ? ' ' : text[i]);
    rest++;
    while (*emu_skip_blanks(rest) && pins->pair_count < (int)LVDS_COUNT(pins->pairs)) {
        uint8_t *pair = pins->pairs[pins->pair_count++];
        if (!take_pin(&rest, &pair[0]) || *(rest = emu_skip_blanks(rest)) != '/')
            return false;
        rest++;
        if (!take_pin(&rest, &pair[1]))
            return false;
    }
    return *emu_skip_blanks(pins->connector) && !*emu_skip_blanks(rest) &&
           pins->pair_count >= FEWEST_PAIRS;
}

void emu_port_pins_format(const emu_port_pins *pins, char *text, size_t size)
{
    if (pins->pair_count > 0)
        lvds_append(text, size, "%s:", pins->connector);
    for (int i = 0; i < pins->pair_count; i++)
        lvds_append(text, size, " %d/%d", pins->pairs[i][0], pins->pairs[i][1]);
}

static void describe_port(const emu_port_pins *pins, int port, lvds_wires wires, char *text)
{
    int count = 0, least = UINT8_MAX, most = 0;
    for (int i = 0; i < pins->pair_count; i++) {
        count += !!(wires & lvds_wire(port, i - 1));
        least = LVDS_MIN(least, LVDS_MIN(pins->pairs[i][0], pins->pairs[i][1]));
        most = LVDS_MAX(most, LVDS_MAX(pins->pairs[i][0], pins->pairs[i][1]));
    }
    if (count > MOST_SINGLE_PAIRS) {
        lvds_append(text, DESCRIPTION_SIZE, "%sport %d is on %s, pins %d to %d", *text ? "; " : "",
                    port, pins->connector, least, most);
        return;
    }
    for (int i = 0; i < pins->pair_count; i++) {
        if (!(wires & lvds_wire(port, i - 1)))
            continue;
        char pair[24] = "the clock";
        if (i > 0)
            snprintf(pair, sizeof pair, "lane %d", i - 1);
        lvds_append(text, DESCRIPTION_SIZE, "%s%s of port %d is on %s, pins %d (+) and %d (-)",
                    *text ? "; " : "", pair, port, pins->connector, pins->pairs[i][0],
                    pins->pairs[i][1]);
    }
}

void emu_describe_pins(const emu_port_pins ports[LVDS_MAX_PORTS], lvds_wires wires,
                       const char *lead, char *text, size_t size)
{
    char places[DESCRIPTION_SIZE] = "";
    for (int port = 0; port < LVDS_MAX_PORTS; port++)
        describe_port(&ports[port], port, wires, places);
    if (*places && strlen(places) < sizeof places - 1 &&
        strlen(text) + strlen(lead) + strlen(places) < size)
        lvds_append(text, size, "%s%s", lead, places);
}
