/* Puts into words where the signal differs from the standard, from its names or from the flags. */
#include <stdlib.h>

#include "lvds/detect/names.h"
#include "lvds/detect/verdict.h"

enum { FLAGS_SIZE = 256 };

bool detect_has_finding(const lvds_findings *findings, const char *id)
{
    for (size_t i = 0; i < findings->count; i++)
        if (strcmp(findings->items[i].id, id) == 0)
            return true;
    return false;
}

static const char *label(const detect_verdict *verdict, int channel)
{
    return detect_label(verdict->study->input, channel);
}

static void append_port_flag(const detect_verdict *verdict, int p, char flags[FLAGS_SIZE])
{
    const lvds_port *port = &verdict->seen.ports[p];
    lvds_append(flags, FLAGS_SIZE, "%s--port ", *flags ? " " : "");
    if (port->clock >= 0)
        lvds_append(flags, FLAGS_SIZE, "%s,", label(verdict, port->clock));
    for (int lane = 0; lane < port->lane_count; lane++)
        lvds_append(flags, FLAGS_SIZE, "%s%s", lane ? "," : "",
                    label(verdict, port->lanes[lane].channel));
}

static void explain_pair(const detect_verdict *verdict, int channel, bool inverted,
                         const char *evidence, lvds_findings *findings)
{
    const detect_input *input = verdict->study->input;
    bool declared = detect_declared_inverted(input->declared, channel);
    if (channel < 0 || inverted == declared)
        return;
    if (declared)
        lvds_findings_add(findings, "inverted-pair",
                          "%s is declared inverted, but it reads as a pair that is the right way "
                          "round. Take it out of --invert",
                          label(verdict, channel));
    else if (detect_name_leg(detect_name(input, channel)) >= 0)
        lvds_findings_add(findings, "inverted-pair",
                          "%s has P and N exchanged: %s. Swap the pair on the board or at the "
                          "probe, or %s --invert %s",
                          label(verdict, channel), evidence,
                          input->declared->polarity_given ? "mend the picture with"
                                                          : "confirm what was assumed with",
                          label(verdict, channel));
}

static void explain_polarity(const detect_verdict *verdict, lvds_findings *findings)
{
    const lvds_link *seen = &verdict->seen;
    const char *evidence = verdict->study->raster.blanked
                               ? "its colour bits are all ones in the blanking"
                               : "DE and the picture only make sense with it inverted";
    for (int p = 0; p < seen->layout->port_count; p++) {
        const lvds_port *port = &seen->ports[p];
        bool shared = false;
        for (int earlier = 0; earlier < p; earlier++)
            shared |= seen->ports[earlier].clock == port->clock;
        if (!shared)
            explain_pair(verdict, port->clock, port->clock_inverted,
                         "words start two bits after its falling edge, not its rising edge",
                         findings);
        for (int lane = 0; lane < port->lane_count; lane++)
            explain_pair(verdict, port->lanes[lane].channel, port->lanes[lane].inverted, evidence,
                         findings);
    }
}

static void explain_de(const detect_verdict *verdict, lvds_findings *findings)
{
    bool declared_low = verdict->study->input->declared->de_active == LVDS_ACTIVE_LOW;
    if (verdict->study->raster.constant || verdict->seen.de_active_low == declared_low)
        return;
    lvds_findings_add(findings, "de-polarity",
                      "DE is active %s: that is its level while the pixels of a line go by, and "
                      "the lane that carries it is not inverted. %s; set de-active = <%d> in the "
                      "source's panel timing",
                      declared_low ? "high" : "low",
                      declared_low ? "It was declared active low" : "Panels expect it active high",
                      !declared_low);
}

static const detect_wire *seated(const detect_verdict *verdict, int port, int lane)
{
    return &verdict->study->wires[verdict->found.ports[port].seats[lane].wire];
}

static void explain_lane_order(const detect_verdict *verdict, lvds_findings *findings)
{
    const detect_pool *pool = &verdict->study->pool;
    for (int p = 0; p < pool->port_count && pool->hint >= DETECT_BY_NAME; p++) {
        int named_port = seated(verdict, p, verdict->study->de_lane)->hint_port, lane = 0;
        while (lane < pool->lane_count && seated(verdict, p, lane)->hint_lane == lane &&
               seated(verdict, p, lane)->hint_port == named_port)
            lane++;
        if (lane == pool->lane_count)
            continue;
        char flags[FLAGS_SIZE] = "";
        append_port_flag(verdict, p, flags);
        lvds_findings_add(findings, "lane-order",
                          "the lanes are not in the order that %s: going by DE and the picture, %s "
                          "is lane %d of port %d. Rewire them, or use %s",
                          pool->hint == DETECT_DECLARED ? "was declared" : "their names give",
                          label(verdict, seated(verdict, p, lane)->channel), lane, p, flags);
    }
}

static void explain_port_order(const detect_verdict *verdict, lvds_findings *findings)
{
    const detect_pool *pool = &verdict->study->pool;
    int interleave = verdict->seen.layout->interleave;
    bool in_order = true, halves_in_order = true;
    char flags[FLAGS_SIZE] = "";
    for (int p = 0; p < pool->port_count; p++) {
        int named = seated(verdict, p, verdict->study->de_lane)->hint_port;
        in_order &= named == p;
        halves_in_order &= named / interleave == p / interleave;
        append_port_flag(verdict, p, flags);
    }
    if (pool->ports_stated && !in_order)
        lvds_findings_add(findings, "port-order",
                          "%s are exchanged: the picture only joins up with the ports in another "
                          "order than %s. Swap them at the source or on the board, or use %s",
                          halves_in_order ? "even and odd pixels" : "the left and right halves",
                          pool->hint == DETECT_DECLARED ? "was declared" : "their names give",
                          flags);
}

static void explain_format(const detect_verdict *verdict, const lvds_link *link,
                           lvds_findings *findings)
{
    const detect_study *study = verdict->study;
    const lvds_link *seen = &verdict->seen;
    /* Two ports that are the same always join up as even and odd. */
    if (link->layout != seen->layout && !detect_has_finding(findings, "duplicate-port"))
        lvds_findings_add(findings, "layout-mismatch",
                          "the layout was declared as %s, but the ports carry a picture that joins "
                          "up as %s. Set the source to what the panel expects, or use --layout %s",
                          link->layout->name, seen->layout->name, seen->layout->name);
    bool lane_unused = study->pool.hint == DETECT_DECLARED && study->pool.idle_lane >= 0;
    int expected =
        study->input->declared->map ? link->map.depth : seen->map.depth + (lane_unused ? 2 : 0);
    if (expected != seen->map.depth && (study->pool.varied || expected < seen->map.depth))
        lvds_findings_add(findings, "depth-mismatch",
                          "%d bits a pixel are sent where %d are expected: %d lanes of each port "
                          "carry colour. Set the source's bus format to the panel's, or use "
                          "--mapping %s",
                          3 * seen->map.depth, 3 * expected, seen->map.lane_count, seen->map.name);
    else if (link->map.depth == seen->map.depth && strcmp(link->map.name, seen->map.name) != 0)
        lvds_findings_add(findings, "mapping-mismatch",
                          "the map was declared as %s, but the picture is far smoother as %s. Set "
                          "the source's data-mapping to the panel's, or use --mapping %s",
                          link->map.name, seen->map.name, seen->map.name);
}

/* Declared ports hide a further lane, but its name and its edges give it away. */
static void explain_unused_lanes(const detect_verdict *verdict, const lvds_link *link,
                                 lvds_findings *findings)
{
    const detect_study *study = verdict->study;
    const char *model = detect_wire_name(study, study->raster.wire);
    int ports = link->layout->port_count, unused = 0, example = -1;
    if (study->pool.hint != DETECT_DECLARED || link->map.depth != verdict->seen.map.depth ||
        detect_names_akin(model, detect_name(study->input, link->ports[0].clock)))
        return;
    for (int c = 0; c < (int)study->input->signal->channel_count; c++) {
        if (study->survey->activity[c].edges > 16 && detect_wire_of(study, c) < 0 &&
            detect_names_akin(model, detect_name(study->input, c)) && unused++ == 0)
            example = c;
    }
    if (unused && unused % ports == 0 && link->map.lane_count + unused / ports <= LVDS_MAX_LANES)
        lvds_findings_add(findings, "depth-mismatch",
                          "more than the %d bits a pixel that are expected seem to be sent: %s is "
                          "named as a lane and is active, but is in no port. Set the source's bus "
                          "format to the panel's, or add that lane to --port",
                          3 * link->map.depth, label(verdict, example));
}

static void explain_words(const detect_verdict *verdict, const lvds_link *link,
                          lvds_findings *findings)
{
    const lvds_link *seen = &verdict->seen;
    for (int p = 0; p < seen->layout->port_count; p++) {
        const lvds_port *port = &seen->ports[p];
        if (port->rotation == 0 || port->clock < 0 || verdict->study->raster.constant)
            continue;
        lvds_findings_add(findings, "word-rotation",
                          "the words of port %d start %d slots %s than the clock %s puts them, "
                          "going by where DE is. They were read so, but a panel will not do that: "
                          "shift the clock's pattern in the transmitter, or state `rotation %d` in "
                          "a map file for --mapping",
                          p, abs(port->rotation), port->rotation > 0 ? "later" : "earlier",
                          label(verdict, port->clock), port->rotation + seen->map.rotation);
        break;
    }
    if (verdict->reframed >= 0)
        lvds_findings_add(findings, "skew",
                          "port %d has a DE of its own that is out of step with port %d's by whole "
                          "clocks, and the picture is clearly smoother under port %d's, which was "
                          "used. Send DE with the same word on both ports",
                          verdict->reframed, link->ports[verdict->reframed].de_port,
                          link->ports[verdict->reframed].de_port);
}

void detect_explain(const detect_verdict *verdict, const lvds_link *link, lvds_findings *findings)
{
    const detect_pool *pool = &verdict->study->pool;
    explain_polarity(verdict, findings);
    explain_de(verdict, findings);
    explain_lane_order(verdict, findings);
    explain_port_order(verdict, findings);
    explain_format(verdict, link, findings);
    explain_unused_lanes(verdict, link, findings);
    explain_words(verdict, link, findings);
    if (pool->copy >= 0)
        lvds_findings_add(
            findings, "duplicate-port",
            "two ports carry the same data: %s repeats %s, and so do the other "
            "lanes, in a picture too detailed for chance. The copy was left out. If "
            "the panel needs both, set the source to split its pixels, not clone them",
            label(verdict, pool->copy), label(verdict, pool->original));
}

unsigned detect_undeclared(const detect_verdict *verdict)
{
    const lvds_declared *declared = verdict->study->input->declared;
    const detect_pool *pool = &verdict->study->pool;
    unsigned open = verdict->open;
    /* In a plain picture idle lanes cannot be told from idle channels, nor copies from ports. */
    if (pool->idle_lane >= 0 || (pool->idle_channels && !pool->varied))
        open |= 1u << DETECT_MAPPING;
    return open & ~detect_declared_topics(declared);
}

void detect_list_ambiguous(const detect_verdict *verdict, const lvds_link *link,
                           lvds_findings *ambiguous)
{
    const detect_pool *pool = &verdict->study->pool;
    const char *order = pool->hint == DETECT_BY_NAME ? "the order of the names" : "the likeliest";
    const struct {
        const char *id, *question, *choice, *pattern, *flag;
    } topics[DETECT_TOPIC_COUNT] = {
        {"mapping", "the bit map", link->map.name, "a ramp from black to white", "--mapping"},
        {"layout", "the layout", link->layout->name, "a diagonal ramp or a photograph", "--layout"},
        {"lane-order", "which lane is which", order,
         "a smooth picture with a different ramp in each colour", "--port"},
        {"port-order", "the order of the ports", order, "diagonal lines or a diagonal ramp",
         "--port"},
        {"polarity", "the polarity of every lane", "the likeliest",
         "a smooth ramp, or black in the blanking,", "--invert"},
    };
    unsigned open = detect_undeclared(verdict);
    for (int topic = 0; topic < DETECT_TOPIC_COUNT; topic++) {
        if (!(open >> topic & 1))
            continue;
        if (topic == DETECT_MAPPING && pool->idle_lane >= 0)
            lvds_findings_add(ambiguous, topics[topic].id,
                              "%s is named as a lane but never moves, so %s was taken. A ramp from "
                              "black to white would show whether it is used; or give --mapping",
                              label(verdict, pool->idle_lane), link->map.name);
        else
            lvds_findings_add(ambiguous, topics[topic].id,
                              "the picture does not settle %s, so %s was taken. To decide, send %s "
                              "or give %s",
                              topics[topic].question, topics[topic].choice, topics[topic].pattern,
                              topics[topic].flag);
    }
}
