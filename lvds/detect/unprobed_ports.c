#include "lvds/detect/unprobed_ports.h"

#include "lvds/util.h"

/* Lists the declared ports that have a lane, and returns how many there are. */
static int list_probed(const lvds_declared *declared, int places[LVDS_MAX_PORTS])
{
    int count = 0;
    for (int p = 0; p < declared->port_count; p++) {
        bool probed = false;
        for (int lane = 0; lane < declared->ports[p].lane_count; lane++)
            probed |= declared->ports[p].lanes[lane] >= 0;
        if (probed)
            places[count++] = p;
    }
    return count;
}

static const lvds_layout *whole_layout(const lvds_declared *declared)
{
    const char *usual = declared->port_count == 1   ? "single"
                        : declared->port_count == 2 ? "dual"
                                                    : "quad";
    return declared->layout ? declared->layout : lvds_layout_find(usual);
}

lvds_declared detect_probed_ports(const lvds_declared *declared)
{
    lvds_declared probed = *declared;
    int places[LVDS_MAX_PORTS], count = list_probed(declared, places);
    if (count == declared->port_count || count == 3)
        return probed;
    int interleave = whole_layout(declared)->interleave;
    probed.port_count = count;
    for (int p = 0; p < count; p++)
        probed.ports[p] = declared->ports[places[p]];
    probed.layout = lvds_layout_find(count < 2                                          ? "single"
                                     : places[0] / interleave == places[1] / interleave ? "dual"
                                                                                        : "split");
    return probed;
}

/* An unprobed port follows the DE of its half, or else that of the first probed port. */
static void widen(lvds_link *link, const lvds_layout *layout, const int *places)
{
    const lvds_link probed = *link;
    int count = probed.layout->port_count;
    link->layout = layout;
    for (int p = 0; p < layout->port_count; p++) {
        int near = 0;
        for (int i = count - 1; i >= 0; i--)
            near = places[i] / layout->interleave == p / layout->interleave ? i : near;
        int framing = probed.ports[near].de_port;
        link->ports[p] = (lvds_port){.clock = -1,
                                     .clock_source = LVDS_CLOCK_BORROWED,
                                     .rotation = probed.ports[framing].rotation,
                                     .lane_count = link->map.lane_count,
                                     .de_port = places[framing]};
        for (int lane = 0; lane < LVDS_MAX_LANES; lane++)
            link->ports[p].lanes[lane].channel = -1;
    }
    for (int i = 0; i < count; i++) {
        link->ports[places[i]] = probed.ports[i];
        link->ports[places[i]].de_port = places[probed.ports[i].de_port];
    }
}

static void widen_observation(lvds_observation *observed, const lvds_layout *layout,
                              const int *places)
{
    const lvds_observation probed = *observed;
    widen(&observed->link, layout, places);
    for (int i = 0; i < layout->port_count * LVDS_MAX_LANES; i++) {
        observed->stated[i / LVDS_MAX_LANES][i % LVDS_MAX_LANES].port = i / LVDS_MAX_LANES;
        observed->stated[i / LVDS_MAX_LANES][i % LVDS_MAX_LANES].lane = i % LVDS_MAX_LANES;
    }
    for (int p = 0; p < probed.link.layout->port_count; p++)
        for (int lane = 0; lane < probed.link.map.lane_count; lane++) {
            observed->stated[places[p]][lane].port = places[probed.stated[p][lane].port];
            observed->stated[places[p]][lane].lane = probed.stated[p][lane].lane;
        }
    observed->reframed_port = probed.reframed_port < 0 ? -1 : places[probed.reframed_port];
    observed->partial = true;
}

void detect_add_unprobed_ports(const lvds_declared *declared, lvds_detection *detection)
{
    const lvds_layout *found = detection->link.layout;
    const lvds_layout *layout = declared->port_count ? whole_layout(declared) : declared->layout;
    int places[LVDS_MAX_PORTS] = {0, layout && found->halves > 1 ? layout->port_count / 2 : 1};
    if (!layout || layout->port_count <= found->port_count)
        return;
    list_probed(declared, places);
    widen(&detection->link, layout, places);
    widen_observation(&detection->observed, layout, places);
    int *counts[] = {&detection->timing.hactive, &detection->timing.htotal};
    for (size_t i = 0; i < LVDS_COUNT(counts); i++)
        *counts[i] *= *counts[i] == LVDS_UNKNOWN ? 1 : layout->port_count / found->port_count;
    detection->declared = *declared;
    detection->declared.map = NULL;
}
