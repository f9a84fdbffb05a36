/* Accepts or refuses a trial, and turns its wires and slots into a link. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "lvds/detect/names.h"
#include "lvds/learn/fit.h"
#include "lvds/learn/trial.h"

enum { LIST_SIZE = 160, FEWEST_BUSY_SLOTS = 4, FEWEST_LANES = 3 };
#define SHARP 0.6
/* A slot in its place outweighs what detection counts as settled. */
#define COST_OF_GAIN (-4.0)

#define refuse(error, ...) lvds_fail(error, LVDS_ERR_NO_LINK, LEARN_WRONG_PICTURE __VA_ARGS__)

static const char *list_targets(uint32_t targets, int depth, char text[LIST_SIZE])
{
    *text = '\0';
    for (int i = 0; i < 3 * depth; i++) {
        lvds_slot slot = {.role = (uint8_t)(i / depth), .bit = (uint8_t)(depth - 1 - i % depth)};
        char name[8];
        lvds_slot_name(slot, name);
        if (targets & learn_target(slot, depth))
            lvds_append(text, LIST_SIZE, "%s%s", *text ? " " : "", name);
    }
    return text;
}

static bool is_lane(const learn_trial *trial, int wire)
{
    for (int p = 0; p < trial->layout->port_count; p++)
        for (int lane = 0; lane < trial->placement.map.lane_count; lane++)
            if (trial->placement.lanes[p][lane].wire == wire)
                return true;
    return false;
}

/* Wires that look like lanes of a picture, and carry nothing of this one. */
static int count_strays(const learn_trial *trial, int *first)
{
    int count = 0;
    for (int w = trial->analysis->wire_count - 1; w >= 0; w--) {
        const detect_wire *wire = &trial->analysis->wires[w];
        const learn_bit *bits = learn_bits_of(trial, w) - LVDS_SLOTS * trial->first_shift;
        int busy = 0;
        for (int k = 0; k < LVDS_SLOTS; k++)
            busy += bits[k].level < 0;
        for (int p = 0; p < trial->layout->port_count; p++)
            busy = learn_wire_targets(trial, w, p) ? 0 : busy;
        if (busy >= FEWEST_BUSY_SLOTS && wire->sharpness > SHARP && detect_wire_is_serial(wire) &&
            !is_lane(trial, w)) {
            *first = wire->channel;
            count++;
        }
    }
    return count;
}

/* The targets that the nearest map has on lanes for which there is no wire. */
static uint32_t unprobed_targets(const learn_trial *trial, int port)
{
    const lvds_map *map = &trial->placement.map;
    uint32_t targets = 0;
    for (int i = 0; i < map->lane_count * LVDS_SLOTS; i++)
        if (trial->placement.lanes[port][i / LVDS_SLOTS].wire < 0)
            targets |= learn_target(map->slots[i / LVDS_SLOTS][i % LVDS_SLOTS], map->depth);
    return targets;
}

/* Whether the wires carry part of the picture, in its usual slots, and nothing else. */
static bool is_plain_subset(const learn_trial *trial, int strays)
{
    bool plain = strays == 0;
    int most = 0;
    for (const learn_port *port = trial->ports; port < trial->ports + trial->layout->port_count;
         port++) {
        plain = plain && !port->unexplained && !(port->matched && port->rewired);
        most = LVDS_MAX(most, __builtin_popcount(port->matched & ~port->doubtful));
    }
    return plain && most >= FEWEST_BUSY_SLOTS;
}

/* Bits that are on no wire are a fault of the board, unless wires move with something else. */
static int check_port(const learn_trial *trial, int index, int strays, lvds_error *error)
{
    const learn_port *port = &trial->ports[index];
    int depth = trial->placement.map.depth;
    uint32_t moving = trial->moving[index] & learn_targets_within(depth), elsewhere = 0;
    char found[LIST_SIZE], lacking[LIST_SIZE], where[32] = "";
    if (trial->layout->port_count > 1)
        snprintf(where, sizeof where, " of port %d", index);
    bool subset = is_plain_subset(trial, strays);
    if (!port->matched && moving && subset)
        return lvds_fail(error, LVDS_ERR_NO_LINK,
                         "part of the picture is on the wire, as a %s link, but no channel "
                         "carries port %d. Learning needs a lane of every port: probe one, or "
                         "stitch several passes",
                         trial->layout->name, index);
    if (!port->matched && moving)
        return refuse(error, "no wire carries any bit%s of it, as %s or any other layout", where,
                      trial->layout->name);
    for (int w = 0; w < trial->analysis->wire_count; w++)
        elsewhere |= learn_wire_targets(trial, w, index);
    list_targets(port->matched, depth, found);
    if (port->missing && !(port->missing & ~elsewhere) && port->unexplained)
        return lvds_fail(error, LVDS_ERR_NO_LINK,
                         "the picture is on the wire, but in a way that cannot be decoded: %s%s "
                         "come before DE, more than a clock after it, or on a lane of another port",
                         list_targets(port->missing, depth, lacking), where);
    moving &= subset ? ~unprobed_targets(trial, index) : ~0u;
    bool few = 2 * __builtin_popcount(port->matched) < __builtin_popcount(moving);
    /* Among bits that are alike, one may have taken another's slot, or lane. */
    bool crowded_out = port->rewired && port->missing & elsewhere;
    if (few || crowded_out || (port->lacking && port->unexplained + strays > 0))
        return refuse(
            error,
            "no wire carries %s%s, though %s agree. Show the file pixel for pixel, with no "
            "scaling, dither, gamma or colour correction%s",
            list_targets(port->lacking, depth, lacking), where, *found ? found : "none",
            port->rewired && !trial->analysis->input->declared->port_count
                ? ". If other channels copy the lanes, name the true ones with --port"
                : "");
    if (depth < 8 && strays >= trial->layout->port_count)
        return refuse(error, "its top six bits agree, but a further lane carries something else. "
                             "Turn the source's dither off, or name the link's lanes with --port");
    return 0;
}

static int check(const learn_trial *trial, int strays, lvds_error *error)
{
    uint32_t moving = 0;
    bool has_de = false;
    for (int p = 0; p < trial->layout->port_count; p++) {
        int status = check_port(trial, p, strays, error);
        if (status < 0)
            return status;
        moving |= trial->ports[p].matched;
        has_de |= trial->ports[p].has_de;
    }
    if (!moving)
        return lvds_fail(error, LVDS_ERR_NO_LINK,
                         "the picture is one colour in the lines that were captured, so it shows "
                         "nothing of the wiring. Show the key: synth --pattern key -o key.png");
    if (!has_de)
        return lvds_fail(error, LVDS_ERR_NO_LINK,
                         "the picture is on the wire, but none of the lanes that carry it has a DE "
                         "in step with it");
    return 0;
}

/* When the lanes that are in step start their words, on average. */
static double port_time(const learn_trial *trial, int port)
{
    double sum = 0, near = trial->placement.times[port];
    int count = 0;
    for (int lane = 0; lane < trial->placement.map.lane_count; lane++) {
        const learn_lane *it = &trial->placement.lanes[port][lane];
        if (it->wire < 0 || !trial->analysis->wires[it->wire].moving)
            continue;
        double time = learn_time_of(trial, it->wire, it->offset);
        sum += fabs(time - near) < DETECT_SAME_SLOT ? time : 0;
        count += fabs(time - near) < DETECT_SAME_SLOT;
    }
    return count ? sum / count : near;
}

/* Between clocks that keep the same time, the flags, the names and the channels' order decide. */
static double naming_penalty(const learn_trial *trial, int port, int clock)
{
    const detect_input *input = trial->analysis->input;
    double penalty = 0;
    for (int lane = 0; lane < trial->placement.map.lane_count; lane++) {
        int wire = trial->placement.lanes[port][lane].wire;
        if (wire < 0)
            continue;
        int channel = trial->analysis->wires[wire].channel;
        int place = learn_declared_place(input->declared, channel);
        if (place >= 0)
            penalty += input->declared->ports[place / LVDS_MAX_LANES].clock != clock;
        else if (learn_lanes_are_named(trial))
            penalty -=
                0.1 * detect_names_likeness(detect_name(input, clock), detect_name(input, channel));
        penalty += 0.1 * abs(clock - channel) / (double)input->signal->channel_count;
    }
    return penalty;
}

static detect_clocking choose_clock(const learn_trial *trial, int port, const lvds_link *link)
{
    const detect_analysis *analysis = trial->analysis;
    double time = port_time(trial, port), least = INFINITY;
    detect_clocking best = detect_best_polarity(analysis, NULL, time, 0);
    for (const detect_clock *clock = analysis->clocks;
         clock < analysis->clocks + analysis->clock_count; clock++) {
        detect_clocking it = detect_best_polarity(analysis, clock, time, link->map.rotation);
        double penalty = it.penalty + naming_penalty(trial, port, clock->channel);
        for (int earlier = 0; earlier < port; earlier++)
            penalty += link->ports[earlier].clock == clock->channel ? PRIOR_CLOCK_OF_OTHER_PORT : 0;
        if (penalty < least) {
            least = penalty;
            best = it;
        }
    }
    return best;
}

/* Returns the time at which its clock starts its words. */
static double make_port(const learn_trial *trial, int index, lvds_link *link)
{
    detect_clocking clocking = choose_clock(trial, index, link);
    lvds_port *port = &link->ports[index];
    *port =
        (lvds_port){.clock = clocking.clock ? clocking.clock->channel : -1,
                    .clock_inverted = clocking.inverted,
                    .rotation = (int)lround(detect_wrap(clocking.rotation - link->map.rotation)),
                    .lane_count = link->map.lane_count};
    memcpy(port->slots, trial->ports[index].slots, sizeof port->slots);
    for (int lane = 0; lane < port->lane_count; lane++) {
        const learn_lane *it = &trial->placement.lanes[index][lane];
        port->lanes[lane].channel = -1;
        if (it->wire < 0)
            continue;
        const detect_wire *wire = &trial->analysis->wires[it->wire];
        double delay = learn_time_of(trial, it->wire, it->offset) - clocking.time;
        port->lanes[lane] =
            (lvds_lane){wire->channel, it->inverted, detect_slot_sum(wire->edges) > 0 ? delay : 0};
    }
    return clocking.time;
}

/* A port is framed by its own DE, or else by one of its half, or else by the nearest in time. */
static void set_framing(const learn_trial *trial, const double *times, lvds_link *link)
{
    int ports = link->layout->port_count, ways = link->layout->interleave;
    for (int port = 0; port < ports; port++) {
        double nearest = INFINITY;
        for (int p = 0; p < ports; p++) {
            double apart =
                p == port ? -1 : (p / ways == port / ways ? 0 : 1e6) + fabs(times[p] - times[port]);
            if (trial->ports[p].has_de && apart < nearest - 0.5) {
                nearest = apart;
                link->ports[port].de_port = p;
            }
        }
    }
    for (int p = 0; p < ports; p++) {
        int against = link->ports[link->ports[p].de_port == p ? 0 : p].de_port;
        link->ports[p].word_shift = (int)lround((times[p] - times[against]) / LVDS_SLOTS);
    }
}

static lvds_slot *find_de(lvds_slot slots[][LVDS_SLOTS], int lanes)
{
    for (int i = 0; i < lanes * LVDS_SLOTS; i++)
        if (slots[i / LVDS_SLOTS][i % LVDS_SLOTS].role == LVDS_DE)
            return &slots[i / LVDS_SLOTS][i % LVDS_SLOTS];
    return NULL;
}

/* Only the lead port's HS and VS are read, and only the DE of a port that frames itself. */
static bool follows_map(const lvds_link *link, int index)
{
    const lvds_port *port = &link->ports[index];
    lvds_role last_read = port->de_port == index ? LVDS_DE : LVDS_BLUE;
    for (int i = 0; i < link->map.lane_count * LVDS_SLOTS; i++) {
        const lvds_slot *own = &port->slots[i / LVDS_SLOTS][i % LVDS_SLOTS];
        const lvds_slot *mapped = &link->map.slots[i / LVDS_SLOTS][i % LVDS_SLOTS];
        if (LVDS_MIN(own->role, mapped->role) <= last_read && memcmp(own, mapped, sizeof *own) != 0)
            return false;
    }
    return true;
}

/* The link's map is that of the lead port. */
static void set_map(const learn_trial *trial, lvds_link *link)
{
    int lanes = link->map.lane_count, ports = link->layout->port_count;
    lvds_port *lead = &link->ports[link->ports[0].de_port];
    const lvds_slot *found = find_de(lead->slots, lanes), *usual = find_de(link->map.slots, lanes);
    link->de_active_low = found && usual && found->inverted != usual->inverted;
    for (int p = 0; p < ports; p++) {
        lvds_slot *de = find_de(link->ports[p].slots, lanes);
        if (de && trial->ports[p].has_de)
            de->inverted ^= link->de_active_low;
    }
    if (memcmp(link->map.slots, lead->slots, sizeof lead->slots) != 0)
        strcpy(link->map.name, "learnt");
    memcpy(link->map.slots, lead->slots, sizeof lead->slots);
    for (int p = 0; p < ports; p++)
        link->ports[p].has_own_slots = !follows_map(link, p);
}

/* How many of the lanes of the ports [first, end) have names that come before this one's. */
static int rank_by_name(const detect_input *input, const lvds_link *link, int first, int end,
                        int channel)
{
    int rank = 0;
    for (int p = first; p < end; p++)
        for (int lane = 0; lane < link->map.lane_count; lane++)
            rank += detect_names_compare(detect_name(input, link->ports[p].lanes[lane].channel),
                                         detect_name(input, channel)) < 0;
    return rank;
}

static bool names_state_order(const learn_trial *trial, const lvds_link *link)
{
    const detect_input *input = trial->analysis->input;
    const char *model = detect_name(input, link->ports[0].lanes[0].channel);
    bool alike = learn_lanes_are_named(trial);
    for (int p = 0; p < link->layout->port_count; p++)
        for (int lane = 0; lane < link->map.lane_count; lane++)
            alike =
                alike && link->ports[p].lanes[lane].channel >= 0 &&
                detect_names_alike(model, detect_name(input, link->ports[p].lanes[lane].channel));
    return alike;
}

static void observe_order(const learn_trial *trial, const lvds_link *link, lvds_observation *seen)
{
    const detect_input *input = trial->analysis->input;
    int ports = link->layout->port_count, lanes = link->map.lane_count;
    bool declared = input->declared->port_count > 0;
    if (!declared && !names_state_order(trial, link))
        return;
    const char *firsts[2] = {"", ""};
    for (int i = 0; i < ports * lanes; i++) {
        int channel = link->ports[i / lanes].lanes[i % lanes].channel;
        int rank = rank_by_name(input, link, 0, ports, channel);
        if (rank == 0 || rank == lanes)
            firsts[rank > 0] = detect_name(input, channel);
    }
    seen->order = declared ? LVDS_STATED_BY_FLAGS : LVDS_STATED_BY_NAMES;
    seen->ports_stated = declared || (ports > 1 && detect_names_state_ports(firsts[0], firsts[1]));
    for (int i = 0; i < ports * lanes; i++) {
        int p = i / lanes, lane = i % lanes, channel = link->ports[p].lanes[lane].channel;
        int place = LVDS_MAX_LANES * p + rank_by_name(input, link, p, p + 1, channel);
        int rank = rank_by_name(input, link, 0, ports, channel);
        if (declared)
            place = channel < 0 ? LVDS_MAX_LANES * p + lane
                                : learn_declared_place(input->declared, channel);
        else if (seen->ports_stated)
            place = LVDS_MAX_LANES * (rank / lanes) + rank % lanes;
        seen->stated[p][lane].port = place / LVDS_MAX_LANES;
        seen->stated[p][lane].lane = place % LVDS_MAX_LANES;
    }
}

static void describe(const learn_trial *trial, lvds_detection *detection)
{
    const lvds_map *nearest = &trial->placement.map,
                   *declared = trial->analysis->input->declared->map;
    lvds_learnt *learnt = &detection->learnt;
    *learnt = (lvds_learnt){.lines = trial->end_line - trial->first_line,
                            .pixels = trial->compared * trial->layout->port_count,
                            .from_key = trial->is_key,
                            .vs_seen = trial->ports[detection->link.ports[0].de_port].has_vs,
                            .nearest = *nearest};
    snprintf(learnt->declared_map, sizeof learnt->declared_map, "%s",
             declared ? declared->name : "");
    uint32_t doubtful = 0;
    double errors = 0, bits = 0;
    for (int p = 0; p < trial->layout->port_count; p++) {
        const learn_port *port = &trial->ports[p];
        doubtful |= port->doubtful;
        errors += (double)port->errors;
        bits += (double)trial->compared * __builtin_popcount(port->matched);
        for (int colour = 0; colour < 3; colour++)
            learnt->missing[p][colour] =
                (uint16_t)((port->missing >> LEARN_DEPTH * colour & 0x3ff) >>
                           (LEARN_DEPTH - nearest->depth));
    }
    learnt->differing = errors / bits;
    learnt->doubtful = doubtful != 0;
    char list[LIST_SIZE];
    if (doubtful)
        lvds_findings_add(&detection->ambiguous, "mapping",
                          "in the picture, %s never change or are the same as other bits, so they "
                          "were put as near as possible to where %s has them. To decide, show the "
                          "key: synth --pattern key --mapping %s -o key.png",
                          list_targets(doubtful, nearest->depth, list), nearest->name,
                          nearest->depth > 8 ? "vesa-30" : "vesa-24");
}

int learn_conclude(const learn_trial *trial, lvds_detection *detection, lvds_error *error)
{
    const detect_input *input = trial->analysis->input;
    int stray = -1, strays = count_strays(trial, &stray);
    int status = check(trial, strays, error);
    if (status < 0)
        return status;
    lvds_link link = {.layout = trial->layout, .map = trial->placement.map};
    double times[LVDS_MAX_PORTS] = {0};
    for (int p = 0; p < link.layout->port_count; p++)
        times[p] = make_port(trial, p, &link);
    set_framing(trial, times, &link);
    set_map(trial, &link);

    lvds_detection_of(input, &link, detection);
    detection->source = LVDS_LEARNT;
    detection->period = trial->analysis->period;
    detection->timing = learn_timing(trial->lines, link.layout->port_count);
    detection->cost = COST_OF_GAIN * trial->placement.gain;
    detection->observed.mirrored = trial->placement.mirrored;
    observe_order(trial, &link, &detection->observed);
    describe(trial, detection);
    /* The key does not say how wide it is. */
    if (trial->is_key && strays >= FEWEST_LANES)
        lvds_findings_add(&detection->ambiguous, "layout",
                          "%s and %d more channels look like lanes, but are no part of the %s link "
                          "that carries the key. If they are, give the picture with --learn",
                          detect_label(input, stray), strays - 1, link.layout->name);
    return 0;
}
