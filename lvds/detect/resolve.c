/* Turns a hypothesis into a link: clocks, rotations and delays, and then whatever was declared. */
#include <math.h>
#include <stdlib.h>

#include "lvds/detect/conclusion.h"
#include "lvds/detect/names.h"

/* Bits by which one port must fit a clock better than an earlier one. */
#define SAME_FIT 0.3

/* When the port's lanes start their words, on average. */
static double port_time(const detect_analysis *analysis, const detect_port *port)
{
    double sum = 0;
    int count = 0;
    for (int lane = 0; lane < analysis->selection.lane_count; lane++) {
        const detect_wire *wire = &analysis->wires[port->lanes[lane].wire];
        sum += wire->moving ? port->lanes[lane].offset + wire->delay : 0;
        count += wire->moving;
    }
    return count ? sum / count : port->time;
}

static detect_clocking best_polarity(const detect_analysis *analysis, const detect_port *port,
                                     const detect_clock *clock)
{
    return detect_best_polarity(analysis, clock, port_time(analysis, port), analysis->rotation);
}

static const detect_clock *declared_clock(const detect_analysis *analysis, const detect_port *port)
{
    int named = analysis->wires[port->lanes[analysis->de_lane].wire].hint_port;
    const detect_clock *clock = detect_hinted_clock(analysis, named);
    return clock || analysis->clock_count == 0 ? clock : &analysis->clocks[0];
}

/* Between clocks that keep the same time, names and order decide. */
static double naming_penalty(const detect_analysis *analysis, const detect_port *port, int clock)
{
    const detect_wire *wire = &analysis->wires[port->lanes[analysis->de_lane].wire];
    const char *name = detect_name(analysis->input, analysis->clocks[clock].channel);
    int earlier = 0;
    for (int i = 0; i < analysis->clock_count; i++)
        earlier += detect_names_compare(detect_name(analysis->input, analysis->clocks[i].channel),
                                        name) < 0;
    bool in_order =
        earlier == wire->hint_port * analysis->clock_count / analysis->selection.port_count;
    double out_of_order = analysis->selection.hint >= DETECT_BY_NAME ? PRIOR_CLOCK_OF_OTHER_PORT
                                                                     : 2 * PRIOR_TIE_BREAK;
    return (in_order ? 0 : out_of_order) -
           PRIOR_TIE_BREAK *
               detect_names_likeness(name, detect_name(analysis->input, wire->channel));
}

/* Ports get clocks of their own where enough of them fit. */
static void choose_clocks(const detect_analysis *analysis, const detect_hypothesis *hypothesis,
                          detect_clocking *chosen)
{
    int ports = analysis->selection.port_count, columns[LVDS_MAX_PORTS] = {0};
    if (analysis->input->declared->port_count || analysis->clock_count == 0) {
        for (int p = 0; p < ports; p++) {
            const detect_port *port = &hypothesis->ports[p];
            chosen[p] = best_polarity(analysis, port, declared_clock(analysis, port));
        }
        return;
    }
    /* A column for each clock, then one for each port in which it shares the clock it likes. */
    double costs[LVDS_MAX_PORTS][DETECT_MAX_LANES] = {0};
    int favourite[LVDS_MAX_PORTS] = {0};
    for (int p = 0; p < ports; p++) {
        for (int c = 0; c < analysis->clock_count; c++) {
            costs[p][c] =
                best_polarity(analysis, &hypothesis->ports[p], &analysis->clocks[c]).penalty +
                naming_penalty(analysis, &hypothesis->ports[p], c);
            if (costs[p][c] < costs[p][favourite[p]])
                favourite[p] = c;
        }
        for (int c = 0; c < ports; c++)
            costs[p][analysis->clock_count + c] = costs[p][favourite[p]] + PRIOR_SHARED_CLOCK;
    }
    detect_match(costs, ports, analysis->clock_count + ports, columns);
    for (int p = 0; p < ports; p++) {
        int c = columns[p] < analysis->clock_count ? columns[p] : favourite[p];
        chosen[p] = best_polarity(analysis, &hypothesis->ports[p], &analysis->clocks[c]);
    }
}

static lvds_lane make_lane(const detect_analysis *analysis, const detect_hypothesis *hypothesis,
                           const detect_lane *assigned, double time)
{
    const detect_wire *wire = &analysis->wires[assigned->wire];
    bool seen = detect_slot_sum(wire->edges) > 0;
    lvds_lane lane = {wire->channel, hypothesis->inverted[assigned->wire],
                      seen ? assigned->offset + wire->delay - time : 0};
    if (lane.inverted && wire->partner >= 0) {
        lane.channel = wire->partner;
        lane.inverted = false;
    }
    return lane;
}

static bool frames_itself(const detect_analysis *analysis, const detect_hypothesis *hypothesis,
                          int port)
{
    int de = detect_port_de(analysis, hypothesis, port);
    return analysis->raster.constant ? port == 0 : de != 0;
}

/* The port's own DE, or else that of its half, or else the nearest in time. */
static int choose_de_port(const detect_analysis *analysis, const detect_hypothesis *hypothesis,
                          int port)
{
    int interleave = hypothesis->layout->interleave, best = 0;
    double nearest = INFINITY;
    for (int p = 0; p < hypothesis->layout->port_count; p++) {
        double apart = p == port
                           ? -1
                           : (p / interleave == port / interleave ? 0 : 1e6) +
                                 fabs(hypothesis->ports[p].time - hypothesis->ports[port].time);
        if (frames_itself(analysis, hypothesis, p) && apart < nearest - 0.5) {
            nearest = apart;
            best = p;
        }
    }
    return best;
}

static void set_framing(const detect_analysis *analysis, const detect_hypothesis *hypothesis,
                        const detect_clocking *clockings, lvds_link *link)
{
    int first = -1;
    for (int p = 0; p < link->layout->port_count; p++) {
        link->ports[p].de_port = choose_de_port(analysis, hypothesis, p);
        if (first < 0 && link->ports[p].de_port == p)
            first = p;
    }
    first = LVDS_MAX(first, 0);
    for (int p = 0; p < link->layout->port_count; p++) {
        int against = link->ports[p].de_port == p ? first : link->ports[p].de_port;
        link->ports[p].word_shift =
            (int)lround((clockings[p].time - clockings[against].time) / LVDS_SLOTS);
    }
    link->de_active_low =
        !analysis->raster.constant && detect_port_de(analysis, hypothesis, first) < 0;
}

/* Whether the port's own clock is missing. Among a few probes, a clock that two ports would share
 * is that of the one with a DE that it fits best. */
static bool lacks_clock(const detect_analysis *analysis, const detect_hypothesis *hypothesis,
                        const detect_clocking *clockings, int port)
{
    const lvds_declared *declared = analysis->input->declared;
    if (analysis->recovered || declared->serial)
        return analysis->recovered;
    if (declared->port_count) {
        int named =
            analysis->wires[hypothesis->ports[port].lanes[analysis->de_lane].wire].hint_port;
        return declared->ports[named].clock < 0;
    }
    int owner = -1;
    double least = INFINITY;
    for (int p = 0; p < hypothesis->layout->port_count && analysis->selection.partial; p++) {
        double penalty =
            clockings[p].penalty + (frames_itself(analysis, hypothesis, p) ? 0 : PRIOR_NO_DE);
        if (clockings[p].clock == clockings[port].clock && penalty < least - SAME_FIT) {
            least = penalty;
            owner = p;
        }
    }
    return owner >= 0 && owner != port;
}

/* A recovered clock keeps time with the lane that it follows: DE's, or else the first. */
static detect_clocking recovered_clocking(const detect_analysis *analysis, const detect_port *port)
{
    const detect_lane *guide = &port->lanes[analysis->de_lane];
    for (int i = 1; i < analysis->selection.lane_count && analysis->wires[guide->wire].channel < 0;
         i++)
        guide = &port->lanes[(analysis->de_lane + i) % analysis->selection.lane_count];
    return (detect_clocking){.time = guide->offset + analysis->wires[guide->wire].delay};
}

/* Sets each port's source of time, and replaces the clocking of those whose clock is missing. */
static void stand_in_for_clocks(const detect_analysis *analysis,
                                const detect_hypothesis *hypothesis, detect_clocking *clockings,
                                lvds_link *link)
{
    int count = hypothesis->layout->port_count;
    for (int p = 0; p < count; p++)
        if (lacks_clock(analysis, hypothesis, clockings, p))
            link->ports[p].clock_source = choose_de_port(analysis, hypothesis, p) == p
                                              ? LVDS_CLOCK_RECOVERED
                                              : LVDS_CLOCK_BORROWED;
    for (int p = 0; p < count; p++) {
        const detect_port *port = &hypothesis->ports[p];
        if (link->ports[p].clock_source != LVDS_CLOCK_RECOVERED)
            continue;
        clockings[p] = recovered_clocking(analysis, port);
        link->ports[p].marks =
            detect_word_marks(analysis, &analysis->wires[port->lanes[analysis->de_lane].wire]);
    }
    for (int p = 0; p < count; p++) {
        const detect_clocking *de_clocking = &clockings[choose_de_port(analysis, hypothesis, p)];
        if (link->ports[p].clock_source != LVDS_CLOCK_BORROWED)
            continue;
        double words =
            round((port_time(analysis, &hypothesis->ports[p]) - de_clocking->time) / LVDS_SLOTS);
        clockings[p] = (detect_clocking){.rotation = de_clocking->rotation,
                                         .time = de_clocking->time + LVDS_SLOTS * words};
    }
}

/* With `obey`, clocks have the declared polarity, and rotation makes up for a wrong one. */
static void make_link(const detect_analysis *analysis, const detect_hypothesis *hypothesis,
                      bool obey, lvds_link *link)
{
    const lvds_declared *declared = analysis->input->declared;
    detect_clocking clockings[LVDS_MAX_PORTS] = {0};
    choose_clocks(analysis, hypothesis, clockings);
    *link = (lvds_link){
        .layout = hypothesis->layout, .map = *hypothesis->map, .stitched = declared->stitched};
    stand_in_for_clocks(analysis, hypothesis, clockings, link);
    for (int p = 0; p < link->layout->port_count; p++) {
        lvds_port *port = &link->ports[p];
        const detect_clock *clock = clockings[p].clock;
        if (obey && declared->polarity_given && clock)
            clockings[p] = detect_clock_words(
                analysis, clock, lvds_declared_inverted(declared, clock->channel),
                port_time(analysis, &hypothesis->ports[p]), analysis->rotation);
        port->clock = clock ? clock->channel : -1;
        port->clock_inverted = clockings[p].inverted;
        port->rotation = (int)lround(detect_wrap(clockings[p].rotation - link->map.rotation));
        port->lane_count = link->map.lane_count;
        for (int lane = 0; lane < port->lane_count; lane++)
            port->lanes[lane] = make_lane(analysis, hypothesis, &hypothesis->ports[p].lanes[lane],
                                          clockings[p].time);
    }
    set_framing(analysis, hypothesis, clockings, link);
}

/* Puts every wire where it was declared, keeping the time that was found for it where possible. */
static void obey_ports(const detect_analysis *analysis, detect_hypothesis *hypothesis)
{
    const detect_selection *selection = &analysis->selection;
    detect_hypothesis found = *hypothesis;
    for (int i = 0; i < selection->port_count * selection->lane_count; i++) {
        const detect_port *from = &found.ports[i / selection->lane_count];
        const detect_wire *wire = &analysis->wires[from->lanes[i % selection->lane_count].wire];
        if (wire->hint_lane == analysis->de_lane)
            hypothesis->ports[wire->hint_port].time = from->time;
    }
    for (int i = 0; i < selection->port_count * selection->lane_count; i++) {
        const detect_port *from = &found.ports[i / selection->lane_count];
        detect_lane assigned = from->lanes[i % selection->lane_count];
        const detect_wire *wire = &analysis->wires[assigned.wire];
        detect_port *to = &hypothesis->ports[wire->hint_port];
        to->lanes[wire->hint_lane] =
            to->time == from->time ? assigned : detect_lane_near(analysis, assigned.wire, to->time);
    }
}

/* Frames an odd port by its even port's DE if that is clearly smoother than by its own. Returns
 * such a port, or -1. */
static int reframe(detect_scorer *scorer)
{
    const detect_analysis *analysis = scorer->analysis;
    const detect_comparison how = {DETECT_BY_SLOPE, -PRIOR_DE_OUT_OF_STEP, PRIOR_DE_OUT_OF_STEP};
    int ports = scorer->held.layout->port_count, reframed = -1;
    for (int p = 0; p < ports; p++) {
        detect_hypothesis rival = scorer->held;
        int first = p - p % rival.layout->interleave;
        double words = round((rival.ports[first].time - rival.ports[p].time) / LVDS_SLOTS);
        if (words == 0 || !detect_port_de(analysis, &rival, p) ||
            !detect_port_de(analysis, &rival, first))
            continue;
        detect_port_move(analysis, &rival.ports[p], rival.ports[p].time + LVDS_SLOTS * words);
        if (detect_scorer_compare(scorer, &rival, how) >= PRIOR_DE_OUT_OF_STEP)
            detect_scorer_hold(scorer, &rival);
    }
    for (int p = 0; p < ports; p++)
        if (detect_port_ignores_de(analysis, &scorer->held.ports[p]))
            reframed = p;
    return reframed;
}

/* Gives the link the declared map, with the lanes that it needs. */
static void obey_map(const detect_analysis *analysis, lvds_link *link)
{
    int found = link->map.lane_count;
    const lvds_map *declared = analysis->input->declared->map;
    link->map = analysis->own_map ? *declared : detect_map_in_order(analysis, declared);
    for (int p = 0; p < link->layout->port_count; p++) {
        link->ports[p].lane_count = link->map.lane_count;
        for (int lane = found; lane < link->map.lane_count; lane++) {
            const lvds_port *port = &link->ports[p];
            int wire = detect_wire_of(analysis, port->lanes[analysis->de_lane].channel);
            int named = wire < 0 ? p : analysis->wires[wire].hint_port;
            link->ports[p].lanes[lane] =
                (lvds_lane){.channel = analysis->selection.left_out[named][lane]};
        }
    }
}

static void obey_polarity(const lvds_declared *declared, lvds_link *link)
{
    for (int p = 0; p < link->layout->port_count; p++) {
        for (int lane = 0; lane < link->ports[p].lane_count; lane++) {
            lvds_lane *it = &link->ports[p].lanes[lane];
            it->inverted = lvds_declared_inverted(declared, it->channel);
        }
    }
}

void detect_resolve(detect_scorer *scorer, lvds_detection *detection)
{
    const detect_analysis *analysis = scorer->analysis;
    lvds_link *link = &detection->link;
    const lvds_declared *declared = analysis->input->declared;
    detect_hypothesis obeyed = scorer->held;
    make_link(analysis, &obeyed, false, &detection->observed.link);
    if (declared->port_count)
        obey_ports(analysis, &obeyed);
    if (declared->layout)
        obeyed.layout = analysis->selection.layout;
    detect_scorer_hold(scorer, &obeyed);
    if (obeyed.layout != detection->observed.link.layout && !declared->port_count &&
        obeyed.layout->port_count == analysis->selection.port_count)
        detect_search_port_order(scorer);
    detection->observed.reframed_port = reframe(scorer);

    obeyed = scorer->held;
    for (int w = 0; w < analysis->wire_count && declared->polarity_given; w++)
        if (analysis->wires[w].partner < 0)
            obeyed.inverted[w] = lvds_declared_inverted(declared, analysis->wires[w].channel);
    make_link(analysis, &obeyed, true, link);
    if (declared->map)
        obey_map(analysis, link);
    if (declared->polarity_given)
        obey_polarity(declared, link);
    if (declared->de_active != LVDS_ABSENT)
        link->de_active_low = declared->de_active == LVDS_ACTIVE_LOW;
}
