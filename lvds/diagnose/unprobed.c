#include "lvds/diagnose/unprobed.h"

#include "lvds/util.h"
#include "lvds/wires.h"

enum { TEXT_SIZE = 200 };

static bool lacks(const lvds_link *link, int port, int lane)
{
    return lane >= link->ports[port].lane_count || link->ports[port].lanes[lane].channel < 0;
}

static int lane_with_de(const lvds_map *map)
{
    for (int i = 0; i < map->lane_count * LVDS_SLOTS; i++)
        if (map->slots[i / LVDS_SLOTS][i % LVDS_SLOTS].role == LVDS_DE)
            return i / LVDS_SLOTS;
    return LVDS_CONTROL_LANE;
}

/* Appends such as "R7 to R2 and G2" for the colour bits of the lanes in the set. */
static void append_bits(const lvds_map *map, unsigned lanes, char *text, size_t size)
{
    unsigned bits[3] = {0};
    for (int i = 0; i < map->lane_count * LVDS_SLOTS; i++) {
        lvds_slot it = map->slots[i / LVDS_SLOTS][i % LVDS_SLOTS];
        if (it.role <= LVDS_BLUE && lanes >> i / LVDS_SLOTS & 1)
            bits[it.role] |= 1u << it.bit;
    }
    for (int colour = 0, runs = 0; colour < 3; colour++) {
        while (bits[colour]) {
            int high = 31 - __builtin_clz(bits[colour]), low = high;
            while (low > 0 && bits[colour] >> (low - 1) & 1)
                low--;
            bits[colour] &= (1u << low) - 1;
            const char *before = bits[0] | bits[1] | bits[2] ? ", " : " and ";
            lvds_append(text, size, "%s%c%d", runs++ ? before : "", "RGB"[colour], high);
            if (low < high)
                lvds_append(text, size, "-%d", low);
        }
    }
}

static void advise(const lvds_link *link, int port, int lane, lvds_probe_advice *advice)
{
    *advice = (lvds_probe_advice){port, lane, ""};
    lvds_append(advice->text, sizeof advice->text, lane < 0 ? "the clock" : "lane %d", lane);
    if (link->layout->port_count > 1)
        lvds_append(advice->text, sizeof advice->text, " of port %d", port);
    lvds_append(advice->text, sizeof advice->text, ", for ");
}

/* How much of the picture a lane carries: each bit counts twice as much as the one below. */
static int weight_of(const lvds_map *map, int lane)
{
    int weight = 0;
    for (const lvds_slot *it = map->slots[lane]; it < map->slots[lane] + LVDS_SLOTS; it++)
        weight += it->role <= LVDS_BLUE ? 1 << it->bit : 0;
    return weight;
}

static bool advise_framing(const lvds_link *link, lvds_probe_advice *advice)
{
    int lane = lane_with_de(&link->map), right = link->layout->interleave;
    bool has_de = lvds_link_has_de(link);
    if (has_de &&
        (link->layout->halves == 1 || !(lacks(link, right, lane) || lacks(link, 0, lane))))
        return false;
    advise(link, has_de && !lacks(link, 0, lane) ? right : 0, lane, advice);
    lvds_append(advice->text, sizeof advice->text, "%s",
                has_de ? "the skew between the left and right halves"
                       : "DE and the syncs, and with them the whole timing and the picture");
    return true;
}

static bool advise_colour(const lvds_link *link, lvds_probe_advice *advice)
{
    const lvds_map *map = &link->map;
    for (int port = 0; port < link->layout->port_count; port++) {
        int best = -1;
        for (int lane = 0; lane < map->lane_count; lane++)
            if (lacks(link, port, lane) &&
                (best < 0 || weight_of(map, lane) > weight_of(map, best)))
                best = lane;
        if (best < 0)
            continue;
        advise(link, port, best, advice);
        append_bits(map, 1u << best, advice->text, sizeof advice->text);
        return true;
    }
    return false;
}

static bool advise_clock(const lvds_link *link, lvds_probe_advice *advice)
{
    for (int port = 0; port < link->layout->port_count && !link->stitched; port++) {
        if (link->ports[port].clock_source == LVDS_CLOCK_CAPTURED)
            continue;
        advise(link, port, -1, advice);
        lvds_append(advice->text, sizeof advice->text,
                    "jitter, each lane's skew, and its setup and hold times");
        return true;
    }
    return false;
}

bool lvds_advise_probe(const lvds_link *link, const lvds_findings *findings,
                       lvds_probe_advice *advice)
{
    if (advise_framing(link, advice) || advise_colour(link, advice))
        return true;
    if (!lvds_findings_find(findings, "unprobed-lane"))
        return advise_clock(link, advice);
    advise(link, 0, link->map.lane_count, advice);
    lvds_append(advice->text, sizeof advice->text, "the top two bits of each colour");
    return true;
}

static unsigned missing_lanes(const lvds_link *link, int port)
{
    unsigned lanes = 0;
    for (int lane = 0; lane < link->map.lane_count; lane++)
        lanes |= (unsigned)lacks(link, port, lane) << lane;
    return lanes;
}

static void append_numbers(const char *noun, unsigned set, char text[TEXT_SIZE])
{
    lvds_append(text, TEXT_SIZE, "%s%s ", noun, set & (set - 1) ? "s" : "");
    while (set) {
        lvds_append(text, TEXT_SIZE, "%d", __builtin_ctz(set));
        set &= set - 1;
        lvds_append(text, TEXT_SIZE, "%s", set & (set - 1) ? ", " : set ? " and " : "");
    }
}

/* Ports that lack the same lanes are named together. */
static void list_missing(const lvds_link *link, char text[TEXT_SIZE])
{
    int count = link->layout->port_count;
    for (unsigned left = (1u << count) - 1, ports = 0; left; left &= ~ports) {
        unsigned lanes = missing_lanes(link, __builtin_ctz(left));
        ports = 0;
        for (int port = 0; port < count; port++)
            ports |= (unsigned)(missing_lanes(link, port) == lanes) << port;
        if (lanes == 0)
            continue;
        lvds_append(text, TEXT_SIZE, "%s", *text ? "; " : "");
        if (lanes == (1u << link->map.lane_count) - 1)
            lvds_append(text, TEXT_SIZE, "all");
        else
            append_numbers("lane", lanes, text);
        if (count > 1)
            append_numbers(" of port", ports, text);
    }
}

void lvds_diagnose_unprobed(const lvds_detection *detection, lvds_findings *findings)
{
    const lvds_link *link = &detection->link;
    char missing[TEXT_SIZE] = "", effect[TEXT_SIZE] = "";
    lvds_probe_advice advice;
    list_missing(link, missing);
    if (!*missing || !lvds_advise_probe(link, findings, &advice))
        return;
    if (!lvds_link_has_de(link)) {
        lvds_append(effect, sizeof effect,
                    "Without DE there is no picture, and only the clock and the length of a line "
                    "are known");
    } else if (link->layout->port_count == 1) {
        append_bits(&link->map, missing_lanes(link, 0), effect, sizeof effect);
        lvds_append(effect, sizeof effect, " read as 0");
    } else {
        lvds_append(effect, sizeof effect, "Their bits read as 0");
    }
    bool may_have_more = link->layout->port_count == 1 && !detection->declared.layout;
    bool may_have_fewer = lacks(link, link->ports[0].de_port, 3) && link->map.lane_count > 3 &&
                          lvds_findings_find(&detection->ambiguous, "mapping");
    lvds_findings_add_on(
        findings, lvds_wire(advice.port, advice.lane), "unprobed-lane",
        "the capture lacks %s%s, which is no fault of the board. %s. Probe next: %s%s", missing,
        may_have_fewer ? " (an 18-bit link has no lane 3)" : "", effect, advice.text,
        may_have_more ? ". If the link has more ports than this one, give --layout or "
                        "--panel, which also corrects the counts of pixels"
                      : "");
}
