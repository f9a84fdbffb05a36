/* Turns a reading into a link: clocks, rotations and delays, and then whatever was declared. */
#include <math.h>
#include <stdlib.h>

#include "lvds/detect/names.h"
#include "lvds/detect/verdict.h"

/* How surely the picture must be smoother for a port to be framed against its own DE. */
#define CLEARLY_SMOOTHER 4.0

/* When the port's lanes start their words, on average. */
static double port_time(const detect_study *study, const detect_port *port)
{
    double sum = 0;
    int count = 0;
    for (int lane = 0; lane < study->pool.lane_count; lane++) {
        const detect_wire *wire = &study->wires[port->seats[lane].wire];
        sum += wire->moving ? port->seats[lane].offset + wire->delay : 0;
        count += wire->moving;
    }
    return count ? sum / count : port->time;
}

/* One way to clock a port. */
typedef struct clocking {
    const detect_clock *clock; /* NULL for words with no clock lane */
    bool inverted;
    int rotation; /* the map's included */
    double time;  /* at which it starts the port's words */
    double doubt;
} clocking;

static clocking clock_port(const detect_study *study, const detect_port *port,
                           const detect_clock *clock, bool inverted)
{
    int expected = study->frame_map->rotation;
    double time = port_time(study, port);
    double off = detect_wrap(time - (clock ? detect_clock_time(clock, inverted) : 0) - expected);
    int slots = fabs(off) < 0.7 ? 0 : (int)lround(off);
    double doubt = fabs(off - slots) + (inverted ? 1.5 : 0) +
                   (expected + slots == study->rotation ? 0 : 3) + (slots ? 1 : 0);
    return (clocking){clock, inverted, expected + slots, time - off + slots, doubt};
}

static clocking best_polarity(const detect_study *study, const detect_port *port,
                              const detect_clock *clock)
{
    clocking plain = clock_port(study, port, clock, false);
    clocking inverted = clock_port(study, port, clock, true);
    return clock && inverted.doubt < plain.doubt ? inverted : plain;
}

static const detect_clock *declared_clock(const detect_study *study, const detect_port *port)
{
    int named = study->wires[port->seats[study->de_lane].wire].hint_port;
    const detect_clock *clock = detect_hinted_clock(study, named);
    return clock || study->clock_count == 0 ? clock : &study->clocks[0];
}

/* Between clocks that keep the same time, names and order decide. */
static double naming_doubt(const detect_study *study, const detect_port *port, int clock)
{
    const detect_wire *wire = &study->wires[port->seats[study->de_lane].wire];
    const char *name = detect_name(study->input, study->clocks[clock].channel);
    int earlier = 0;
    for (int i = 0; i < study->clock_count; i++)
        earlier +=
            detect_names_compare(detect_name(study->input, study->clocks[i].channel), name) < 0;
    bool in_order = earlier == wire->hint_port * study->clock_count / study->pool.port_count;
    return (in_order                             ? 0
            : study->pool.hint >= DETECT_BY_NAME ? 0.5
                                                 : 0.02) -
           0.01 * detect_names_likeness(name, detect_name(study->input, wire->channel));
}

/* Ports get clocks of their own where enough of them fit. */
static void choose_clocks(const detect_study *study, const detect_reading *reading,
                          clocking *chosen)
{
    int ports = study->pool.port_count, columns[LVDS_MAX_PORTS] = {0};
    if (study->input->declared->port_count || study->clock_count == 0) {
        for (int p = 0; p < ports; p++) {
            const detect_port *port = &reading->ports[p];
            chosen[p] = best_polarity(study, port, declared_clock(study, port));
        }
        return;
    }
    /* A column for each clock, then one for each port in which it shares the clock it likes. */
    double costs[LVDS_MAX_PORTS][DETECT_MAX_SEATS] = {0};
    int favourite[LVDS_MAX_PORTS] = {0};
    for (int p = 0; p < ports; p++) {
        for (int c = 0; c < study->clock_count; c++) {
            costs[p][c] = best_polarity(study, &reading->ports[p], &study->clocks[c]).doubt +
                          naming_doubt(study, &reading->ports[p], c);
            if (costs[p][c] < costs[p][favourite[p]])
                favourite[p] = c;
        }
        for (int c = 0; c < ports; c++)
            costs[p][study->clock_count + c] = costs[p][favourite[p]] + 2;
    }
    detect_assign(costs, ports, study->clock_count + ports, columns);
    for (int p = 0; p < ports; p++) {
        int c = columns[p] < study->clock_count ? columns[p] : favourite[p];
        chosen[p] = best_polarity(study, &reading->ports[p], &study->clocks[c]);
    }
}

static lvds_lane make_lane(const detect_study *study, const detect_reading *reading,
                           const detect_seat *seat, double time)
{
    const detect_wire *wire = &study->wires[seat->wire];
    bool seen = detect_slot_sum(wire->edges) > 0;
    lvds_lane lane = {wire->channel, reading->inverted[seat->wire],
                      seen ? seat->offset + wire->delay - time : 0};
    if (lane.inverted && wire->partner >= 0) {
        lane.channel = wire->partner;
        lane.inverted = false;
    }
    return lane;
}

static bool frames_itself(const detect_study *study, const detect_reading *reading, int port)
{
    int de = detect_port_de(study, reading, port);
    return study->raster.constant ? port == 0 : de != 0;
}

/* The port's own DE, or else that of its half, or else the nearest in time. */
static int choose_de_port(const detect_study *study, const detect_reading *reading, int port)
{
    int interleave = reading->layout->interleave, best = 0;
    double nearest = INFINITY;
    for (int p = 0; p < reading->layout->port_count; p++) {
        double apart = p == port ? -1
                                 : (p / interleave == port / interleave ? 0 : 1e6) +
                                       fabs(reading->ports[p].time - reading->ports[port].time);
        if (frames_itself(study, reading, p) && apart < nearest - 0.5) {
            nearest = apart;
            best = p;
        }
    }
    return best;
}

static void set_framing(const detect_study *study, const detect_reading *reading,
                        const clocking *clockings, lvds_link *link)
{
    int first = -1;
    for (int p = 0; p < link->layout->port_count; p++) {
        link->ports[p].de_port = choose_de_port(study, reading, p);
        if (first < 0 && link->ports[p].de_port == p)
            first = p;
    }
    first = LVDS_MAX(first, 0);
    for (int p = 0; p < link->layout->port_count; p++) {
        int against = link->ports[p].de_port == p ? first : link->ports[p].de_port;
        link->ports[p].word_shift =
            (int)lround((clockings[p].time - clockings[against].time) / LVDS_SLOTS);
    }
    link->de_active_low = !study->raster.constant && detect_port_de(study, reading, first) < 0;
}

/* With `obey`, clocks have the declared polarity, and rotation makes up for a wrong one. */
static void make_link(const detect_study *study, const detect_reading *reading, bool obey,
                      lvds_link *link)
{
    const lvds_declared *declared = study->input->declared;
    clocking clockings[LVDS_MAX_PORTS] = {0};
    choose_clocks(study, reading, clockings);
    *link = (lvds_link){.layout = reading->layout, .map = *reading->map};
    for (int p = 0; p < link->layout->port_count; p++) {
        lvds_port *port = &link->ports[p];
        const detect_clock *clock = clockings[p].clock;
        if (obey && declared->polarity_given && clock)
            clockings[p] = clock_port(study, &reading->ports[p], clock,
                                      detect_declared_inverted(declared, clock->channel));
        port->clock = clock ? clock->channel : -1;
        port->clock_inverted = clockings[p].inverted;
        port->rotation = (int)lround(detect_wrap(clockings[p].rotation - link->map.rotation));
        port->lane_count = link->map.lane_count;
        for (int lane = 0; lane < port->lane_count; lane++)
            port->lanes[lane] =
                make_lane(study, reading, &reading->ports[p].seats[lane], clockings[p].time);
    }
    set_framing(study, reading, clockings, link);
}

/* Puts every wire where it was declared, keeping the time that was found for it where possible. */
static void obey_ports(const detect_study *study, detect_reading *reading)
{
    const detect_pool *pool = &study->pool;
    detect_reading found = *reading;
    for (int i = 0; i < pool->port_count * pool->lane_count; i++) {
        const detect_port *from = &found.ports[i / pool->lane_count];
        const detect_wire *wire = &study->wires[from->seats[i % pool->lane_count].wire];
        if (wire->hint_lane == study->de_lane)
            reading->ports[wire->hint_port].time = from->time;
    }
    for (int i = 0; i < pool->port_count * pool->lane_count; i++) {
        const detect_port *from = &found.ports[i / pool->lane_count];
        detect_seat seat = from->seats[i % pool->lane_count];
        const detect_wire *wire = &study->wires[seat.wire];
        detect_port *to = &reading->ports[wire->hint_port];
        to->seats[wire->hint_lane] =
            to->time == from->time ? seat : detect_seat_near(study, seat.wire, to->time);
    }
}

/* Frames an odd port by its even port's DE if that is clearly smoother than by its own. */
static void reframe(detect_verdict *verdict, detect_judge *judge)
{
    const detect_study *study = verdict->study;
    for (int p = 0; p < judge->held.layout->port_count; p++) {
        detect_reading rival = judge->held;
        int first = p - p % rival.layout->interleave;
        double words = round((rival.ports[first].time - rival.ports[p].time) / LVDS_SLOTS);
        if (words != 0 && detect_port_de(study, &rival, p) &&
            detect_port_de(study, &rival, first)) {
            detect_port_move(study, &rival.ports[p], rival.ports[p].time + LVDS_SLOTS * words);
            detect_question question = {false, -CLEARLY_SMOOTHER, CLEARLY_SMOOTHER,
                                        DETECT_MAX_PROBES};
            if (detect_judge_order_vote(judge, &rival, question) >= CLEARLY_SMOOTHER)
                detect_judge_hold(judge, &rival);
        }
    }
    for (int p = 0; p < judge->held.layout->port_count; p++)
        if (detect_port_ignores_de(study, &judge->held.ports[p]))
            verdict->reframed = p;
}

/* Gives the link the declared map, with the lanes that it needs. */
static void obey_map(const detect_study *study, lvds_link *link)
{
    int found = link->map.lane_count;
    link->map = *study->input->declared->map;
    for (int p = 0; p < link->layout->port_count; p++) {
        link->ports[p].lane_count = link->map.lane_count;
        for (int lane = found; lane < link->map.lane_count; lane++) {
            const lvds_port *port = &link->ports[p];
            int wire = detect_wire_of(study, port->lanes[study->de_lane].channel);
            int named = wire < 0 ? p : study->wires[wire].hint_port;
            link->ports[p].lanes[lane] = (lvds_lane){.channel = study->pool.left_out[named][lane]};
        }
    }
}

static void obey_polarity(const lvds_declared *declared, lvds_link *link)
{
    for (int p = 0; p < link->layout->port_count; p++) {
        for (int lane = 0; lane < link->ports[p].lane_count; lane++) {
            lvds_lane *it = &link->ports[p].lanes[lane];
            it->inverted = detect_declared_inverted(declared, it->channel);
        }
    }
}

void detect_resolve(detect_verdict *verdict, detect_judge *judge, lvds_link *link)
{
    const detect_study *study = verdict->study;
    const lvds_declared *declared = study->input->declared;
    detect_reading obeyed = verdict->found;
    make_link(study, &verdict->found, false, &verdict->seen);
    if (declared->port_count)
        obey_ports(study, &obeyed);
    if (declared->layout)
        obeyed.layout = declared->layout;
    detect_judge_hold(judge, &obeyed);
    if (obeyed.layout != verdict->found.layout && !declared->port_count &&
        obeyed.layout->port_count == study->pool.port_count)
        detect_search_port_order(judge);
    verdict->reframed = -1;
    reframe(verdict, judge);

    obeyed = judge->held;
    for (int w = 0; w < study->wire_count && declared->polarity_given; w++)
        if (study->wires[w].partner < 0)
            obeyed.inverted[w] = detect_declared_inverted(declared, study->wires[w].channel);
    make_link(study, &obeyed, true, link);
    if (declared->map)
        obey_map(study, link);
    if (declared->polarity_given)
        obey_polarity(declared, link);
    if (declared->de_active != LVDS_ABSENT)
        link->de_active_low = declared->de_active == LVDS_ACTIVE_LOW;
}
