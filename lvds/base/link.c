#include "lvds/link.h"

#include <strings.h>

#include "lvds/util.h"

const lvds_layout lvds_layouts[] = {
    {"single", 1, 1, 1},           {"dual", 2, 1, 2}, {"split", 2, 2, 1}, {"quad", 4, 2, 2},
    {"quad-interleaved", 4, 1, 4},
};
const size_t lvds_layout_count = LVDS_COUNT(lvds_layouts);

const lvds_layout *lvds_layout_find(const char *name)
{
    for (size_t i = 0; i < lvds_layout_count; i++)
        if (strcasecmp(name, lvds_layouts[i].name) == 0)
            return &lvds_layouts[i];
    return NULL;
}

int lvds_layout_choose(const char *name, const lvds_layout **layout, lvds_error *error)
{
    if (!name || (*layout = lvds_layout_find(name)))
        return 0;
    char names[128] = "";
    for (size_t i = 0; i < lvds_layout_count; i++)
        lvds_append(names, sizeof names, "%s%s", i ? ", " : "", lvds_layouts[i].name);
    return lvds_fail(error, LVDS_ERR_USAGE, "there is no layout \"%s\"; choose one of %s", name,
                     names);
}

int lvds_layout_column(const lvds_layout *layout, int width, int port, int word)
{
    int half = port / layout->interleave;
    return half * (width / layout->halves) + word * layout->interleave + port % layout->interleave;
}

void lvds_layout_locate(const lvds_layout *layout, int width, int column, int *port, int *word)
{
    int half_width = LVDS_MAX(width / layout->halves, 1);
    int within = column % half_width;
    *port = column / half_width * layout->interleave + within % layout->interleave;
    *word = within / layout->interleave;
}

lvds_link lvds_link_plain(const lvds_layout *layout, const lvds_map *map)
{
    lvds_link link = {.layout = layout, .map = *map};
    int channel = 0;
    for (int p = 0; p < layout->port_count; p++) {
        lvds_port *port = &link.ports[p];
        port->clock = channel++;
        port->lane_count = map->lane_count;
        port->de_port = p - p % layout->interleave;
        for (int lane = 0; lane < map->lane_count; lane++)
            port->lanes[lane].channel = channel++;
    }
    return link;
}

bool lvds_port_is_timed(const lvds_link *link, int port)
{
    return !link->stitched && link->ports[port].clock_source != LVDS_CLOCK_BORROWED;
}

bool lvds_lanes_are_timed(const lvds_link *link, int port)
{
    return !link->stitched && link->ports[port].clock_source == LVDS_CLOCK_CAPTURED;
}

bool lvds_link_has_de(const lvds_link *link)
{
    const lvds_port *port = &link->ports[link->ports[0].de_port];
    for (int lane = 0; lane < LVDS_MIN(port->lane_count, link->map.lane_count); lane++)
        for (int slot = 0; slot < LVDS_SLOTS; slot++)
            if (link->map.slots[lane][slot].role == LVDS_DE)
                return port->lanes[lane].channel >= 0;
    return false;
}

static int add_once(int *channels, int count, int channel)
{
    for (int i = 0; i < count; i++)
        if (channels[i] == channel)
            return count;
    channels[count] = channel;
    return count + (channel >= 0);
}

int lvds_link_inverted(const lvds_link *link, int channels[LVDS_MAX_WIRES])
{
    int count = 0;
    for (int p = 0; p < link->layout->port_count; p++) {
        const lvds_port *port = &link->ports[p];
        if (port->clock_inverted)
            count = add_once(channels, count, port->clock);
        for (int lane = 0; lane < port->lane_count; lane++)
            if (port->lanes[lane].inverted)
                count = add_once(channels, count, port->lanes[lane].channel);
    }
    return count;
}

lvds_timing lvds_timing_unknown(void)
{
    lvds_timing timing = {0};
    timing.hactive = timing.hfront = timing.hsync = timing.hback = timing.htotal = LVDS_UNKNOWN;
    timing.vactive = timing.vfront = timing.vsync = timing.vback = timing.vtotal = LVDS_UNKNOWN;
    return timing;
}
