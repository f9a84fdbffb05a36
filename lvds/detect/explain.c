/* Puts into words where the signal differs from the standard, from its names or from the flags. */
#include <stdlib.h>

#include "lvds/detect/conclusion.h"
#include "lvds/detect/names.h"

enum { FLAGS_SIZE = 256 };

bool detect_has_finding(const lvds_findings *findings, const char *id)
{
    for (size_t i = 0; i < findings->count; i++)
        if (strcmp(findings->items[i].id, id) == 0)
            return true;
    return false;
}

static const char *label(const detect_conclusion *conclusion, int channel)
{
    return detect_label(conclusion->analysis->input, channel);
}

static void append_port_flag(const detect_conclusion *conclusion, int p, char flags[FLAGS_SIZE])
{
    const lvds_port *port = &conclusion->seen.ports[p];
    lvds_append(flags, FLAGS_SIZE, "%s--port ", *flags ? " " : "");
    if (port->clock >= 0)
        lvds_append(flags, FLAGS_SIZE, "%s,", label(conclusion, port->clock));
    for (int lane = 0; lane < port->lane_count; lane++)
        lvds_append(flags, FLAGS_SIZE, "%s%s", lane ? "," : "",
                    label(conclusion, port->lanes[lane].channel));
}

static void explain_pair(const detect_conclusion *conclusion, int channel, bool inverted,
                         const char *evidence, lvds_findings *findings)
{
    const detect_input *input = conclusion->analysis->input;
    bool declared = detect_declared_inverted(input->declared, channel);
    if (channel < 0 || inverted == declared)
        return;
    if (declared)
        lvds_findings_add(findings, "inverted-pair",
                          "%s is declared inverted, but it reads as a pair that is the right way "
                          "round. Take it out of --invert",
                          label(conclusion, channel));
    else if (detect_name_leg(detect_name(input, channel)) >= 0)
        lvds_findings_add(findings, "inverted-pair",
                          "%s has P and N exchanged: %s. Swap the pair on the board or at the "
                          "probe, or %s --invert %s",
                          label(conclusion, channel), evidence,
                          input->declared->polarity_given ? "mend the picture with"
                                                          : "confirm what was assumed with",
                          label(conclusion, channel));
}

static void explain_polarity(const detect_conclusion *conclusion, lvds_findings *findings)
{
    const lvds_link *seen = &conclusion->seen;
    const char *evidence = conclusion->analysis->raster.blanked
                               ? "its colour bits are all ones in the blanking"
                               : "DE and the picture only make sense with it inverted";
    for (int p = 0; p < seen->layout->port_count; p++) {
        const lvds_port *port = &seen->ports[p];
        bool shared = false;
        for (int earlier = 0; earlier < p; earlier++)
            shared |= seen->ports[earlier].clock == port->clock;
        if (!shared)
            explain_pair(conclusion, port->clock, port->clock_inverted,
                         "words start two bits after its falling edge, not its rising edge",
                         findings);
        for (int lane = 0; lane < port->lane_count; lane++)
            explain_pair(conclusion, port->lanes[lane].channel, port->lanes[lane].inverted,
                         evidence, findings);
    }
}

static void explain_de(const detect_conclusion *conclusion, lvds_findings *findings)
{
    bool declared_low = conclusion->analysis->input->declared->de_active == LVDS_ACTIVE_LOW;
    if (conclusion->analysis->raster.constant || conclusion->seen.de_active_low == declared_low)
        return;
    lvds_findings_add(findings, "de-polarity",
                      "DE is active %s: that is its level while the pixels of a line go by, and "
                      "the lane that carries it is not inverted. %s; set de-active = <%d> in the "
                      "source's panel timing",
                      declared_low ? "high" : "low",
                      declared_low ? "It was declared active low" : "Panels expect it active high",
                      !declared_low);
}

static const detect_wire *wire_at(const detect_conclusion *conclusion, int port, int lane)
{
    return &conclusion->analysis->wires[conclusion->found.ports[port].lanes[lane].wire];
}

static void explain_lane_order(const detect_conclusion *conclusion, lvds_findings *findings)
{
    const detect_selection *selection = &conclusion->analysis->selection;
    for (int p = 0; p < selection->port_count && selection->hint >= DETECT_BY_NAME; p++) {
        int named_port = wire_at(conclusion, p, conclusion->analysis->de_lane)->hint_port, lane = 0;
        while (lane < selection->lane_count && wire_at(conclusion, p, lane)->hint_lane == lane &&
               wire_at(conclusion, p, lane)->hint_port == named_port)
            lane++;
        if (lane == selection->lane_count)
            continue;
        char flags[FLAGS_SIZE] = "";
        append_port_flag(conclusion, p, flags);
        lvds_findings_add(findings, "lane-order",
                          "the lanes are not in the order that %s: going by DE and the picture, %s "
                          "is lane %d of port %d. Rewire them, or use %s",
                          selection->hint == DETECT_DECLARED ? "was declared" : "their names give",
                          label(conclusion, wire_at(conclusion, p, lane)->channel), lane, p, flags);
    }
}

static void explain_port_order(const detect_conclusion *conclusion, lvds_findings *findings)
{
    const detect_selection *selection = &conclusion->analysis->selection;
    int interleave = conclusion->seen.layout->interleave;
    bool in_order = true, halves_in_order = true;
    char flags[FLAGS_SIZE] = "";
    for (int p = 0; p < selection->port_count; p++) {
        int named = wire_at(conclusion, p, conclusion->analysis->de_lane)->hint_port;
        in_order &= named == p;
        halves_in_order &= named / interleave == p / interleave;
        append_port_flag(conclusion, p, flags);
    }
    if (selection->ports_stated && !in_order)
        lvds_findings_add(findings, "port-order",
                          "%s are exchanged: the picture only joins up with the ports in another "
                          "order than %s. Swap them at the source or on the board, or use %s",
                          halves_in_order ? "even and odd pixels" : "the left and right halves",
                          selection->hint == DETECT_DECLARED ? "was declared" : "their names give",
                          flags);
}

static void explain_format(const detect_conclusion *conclusion, const lvds_link *link,
                           lvds_findings *findings)
{
    const detect_analysis *analysis = conclusion->analysis;
    const lvds_link *seen = &conclusion->seen;
    /* Two ports that are the same always join up as even and odd. */
    if (link->layout != seen->layout && !detect_has_finding(findings, "duplicate-port"))
        lvds_findings_add(findings, "layout-mismatch",
                          "the layout was declared as %s, but the ports carry a picture that joins "
                          "up as %s. Set the source to what the panel expects, or use --layout %s",
                          link->layout->name, seen->layout->name, seen->layout->name);
    bool lane_unused =
        analysis->selection.hint == DETECT_DECLARED && analysis->selection.idle_lane >= 0;
    int expected =
        analysis->input->declared->map ? link->map.depth : seen->map.depth + (lane_unused ? 2 : 0);
    if (expected != seen->map.depth && (analysis->selection.detailed || expected < seen->map.depth))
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
static void explain_unused_lanes(const detect_conclusion *conclusion, const lvds_link *link,
                                 lvds_findings *findings)
{
    const detect_analysis *analysis = conclusion->analysis;
    const char *model = detect_wire_name(analysis, analysis->raster.wire);
    int ports = link->layout->port_count, unused = 0, example = -1;
    if (analysis->selection.hint != DETECT_DECLARED ||
        link->map.depth != conclusion->seen.map.depth ||
        detect_names_alike(model, detect_name(analysis->input, link->ports[0].clock)))
        return;
    for (int c = 0; c < (int)analysis->input->signal->channel_count; c++) {
        if (analysis->channels->activity[c].edges > 16 && detect_wire_of(analysis, c) < 0 &&
            detect_names_alike(model, detect_name(analysis->input, c)) && unused++ == 0)
            example = c;
    }
    if (unused && unused % ports == 0 && link->map.lane_count + unused / ports <= LVDS_MAX_LANES)
        lvds_findings_add(findings, "depth-mismatch",
                          "more than the %d bits a pixel that are expected seem to be sent: %s is "
                          "named as a lane and is active, but is in no port. Set the source's bus "
                          "format to the panel's, or add that lane to --port",
                          3 * link->map.depth, label(conclusion, example));
}

static void explain_words(const detect_conclusion *conclusion, const lvds_link *link,
                          lvds_findings *findings)
{
    const lvds_link *seen = &conclusion->seen;
    for (int p = 0; p < seen->layout->port_count; p++) {
        const lvds_port *port = &seen->ports[p];
        if (port->rotation == 0 || port->clock < 0 || conclusion->analysis->raster.constant)
            continue;
        lvds_findings_add(findings, "word-rotation",
                          "the words of port %d start %d slots %s than the clock %s puts them, "
                          "going by where DE is. They were read so, but a panel will not do that: "
                          "shift the clock's pattern in the transmitter, or state `rotation %d` in "
                          "a map file for --mapping",
                          p, abs(port->rotation), port->rotation > 0 ? "later" : "earlier",
                          label(conclusion, port->clock), port->rotation + seen->map.rotation);
        break;
    }
    if (conclusion->reframed >= 0)
        lvds_findings_add(findings, "skew",
                          "port %d has a DE of its own that is out of step with port %d's by whole "
                          "clocks, and the picture is clearly smoother under port %d's, which was "
                          "used. Send DE with the same word on both ports",
                          conclusion->reframed, link->ports[conclusion->reframed].de_port,
                          link->ports[conclusion->reframed].de_port);
}

void detect_explain(const detect_conclusion *conclusion, const lvds_link *link,
                    lvds_findings *findings)
{
    const detect_selection *selection = &conclusion->analysis->selection;
    explain_polarity(conclusion, findings);
    explain_de(conclusion, findings);
    explain_lane_order(conclusion, findings);
    explain_port_order(conclusion, findings);
    explain_format(conclusion, link, findings);
    explain_unused_lanes(conclusion, link, findings);
    explain_words(conclusion, link, findings);
    if (selection->copy >= 0)
        lvds_findings_add(
            findings, "duplicate-port",
            "two ports carry the same data: %s repeats %s, and so do the other "
            "lanes, in a picture too detailed for chance. The copy was left out. If "
            "the panel needs both, set the source to split its pixels, not clone them",
            label(conclusion, selection->copy), label(conclusion, selection->original));
}

unsigned detect_undeclared(const detect_conclusion *conclusion)
{
    const lvds_declared *declared = conclusion->analysis->input->declared;
    const detect_selection *selection = &conclusion->analysis->selection;
    unsigned open = conclusion->open;
    /* In a plain picture idle lanes cannot be told from idle channels, nor copies from ports. */
    if (selection->idle_lane >= 0 || (selection->idle_channels && !selection->detailed))
        open |= 1u << DETECT_MAPPING;
    return open & ~detect_declared_topics(declared);
}

void detect_list_ambiguous(const detect_conclusion *conclusion, const lvds_link *link,
                           lvds_findings *ambiguous)
{
    const detect_selection *selection = &conclusion->analysis->selection;
    const char *order =
        selection->hint == DETECT_BY_NAME ? "the order of the names" : "the likeliest";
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
    unsigned open = detect_undeclared(conclusion);
    for (int topic = 0; topic < DETECT_TOPIC_COUNT; topic++) {
        if (!(open >> topic & 1))
            continue;
        if (topic == DETECT_MAPPING && selection->idle_lane >= 0)
            lvds_findings_add(ambiguous, topics[topic].id,
                              "%s is named as a lane but never moves, so %s was taken. A ramp from "
                              "black to white would show whether it is used; or give --mapping",
                              label(conclusion, selection->idle_lane), link->map.name);
        else
            lvds_findings_add(ambiguous, topics[topic].id,
                              "the picture does not settle %s, so %s was taken. To decide, send %s "
                              "or give %s",
                              topics[topic].question, topics[topic].choice, topics[topic].pattern,
                              topics[topic].flag);
    }
}
