#include "lvds/diagnose/wiring.h"

#include <stdlib.h>

#include "lvds/detect/names.h"
#include "lvds/diagnose/learnt.h"
#include "lvds/flags.h"
#include "lvds/util.h"
#include "lvds/wires.h"

enum { LIST_SIZE = 256 };

typedef struct wiring {
    const lvds_signal *signal;
    const lvds_link *link; /* as it is decoded */
    const lvds_observation *seen;
    const lvds_declared *declared;
    lvds_findings *findings;
    bool learnt; /* what was seen comes from a known picture */
} wiring;

static const char *label(const lvds_signal *signal, int channel)
{
    return channel < 0 ? "none" : lvds_signal_short_name(signal, (size_t)channel);
}

static const char *stated_how(const wiring *w)
{
    return w->seen->order == LVDS_STATED_BY_FLAGS ? "was declared" : "their names give";
}

static void append_channels(const wiring *w, const char *flag, const int *channels, int count,
                            char flags[LIST_SIZE])
{
    char list[LIST_SIZE] = "", index[LVDS_SPELLING_SIZE];
    for (int i = 0; i < count; i++)
        lvds_append(list, sizeof list, "%s%s", i ? "," : "",
                    lvds_channel_spelling(w->signal, channels[i], index));
    lvds_append_flag(flags, LIST_SIZE, flag, list);
}

static const char *port_flags(const wiring *w, char flags[LIST_SIZE])
{
    *flags = '\0';
    for (int p = 0; p < w->seen->link.layout->port_count; p++) {
        const lvds_port *port = &w->seen->link.ports[p];
        int channels[1 + LVDS_MAX_LANES] = {port->clock};
        for (int lane = 0; lane < port->lane_count; lane++)
            channels[1 + lane] = port->lanes[lane].channel;
        append_channels(w, "--port", channels, 1 + port->lane_count, flags);
    }
    return strlen(flags) < LIST_SIZE - 1 ? flags : "a --port flag for each port";
}

/* A channel that is named as a negative leg is inverted by design. */
static void find_inverted_pairs(const wiring *w)
{
    int inverted[LVDS_MAX_WIRES], count = lvds_link_inverted(&w->seen->link, inverted), wrong = 0;
    char names[LIST_SIZE] = "", flag[LIST_SIZE] = "";
    bool clock = false;
    lvds_wires wires = 0;
    for (int i = 0; i < count; i++) {
        if (lvds_declared_inverted(w->declared, inverted[i]) ||
            detect_name_leg(w->signal->channels[inverted[i]].name) < 0)
            continue;
        lvds_append(names, LIST_SIZE, "%s%s", wrong++ ? ", " : "", label(w->signal, inverted[i]));
        wires |= lvds_wires_of_channel(w->link, inverted[i]);
        for (int p = 0; p < w->seen->link.layout->port_count; p++)
            clock |= w->seen->link.ports[p].clock == inverted[i];
    }
    append_channels(w, "--invert", inverted, count, flag);
    const char *evidence =
        clock && wrong == 1 ? "words start two bits after its falling edge, not its rising edge"
        : w->learnt         ? "the known picture only fits that way"
        : w->seen->blanked && !clock ? "colour bits are all ones in the blanking"
                                     : "DE and the picture only make sense that way";
    if (wrong)
        lvds_findings_add_on(
            w->findings, wires, "inverted-pair",
            "%s %s P and N exchanged: %s. Swap the pair on the board or at the probe, "
            "or %s %s",
            names, wrong == 1 ? "has" : "have", evidence,
            w->declared->polarity_given ? "correct the picture with"
                                        : "confirm what was assumed with",
            strlen(flag) < LIST_SIZE - 1 ? flag : "--invert");
}

static void find_needless_inversion(const wiring *w)
{
    int obeyed[LVDS_MAX_WIRES], seen[LVDS_MAX_WIRES];
    int count = lvds_link_inverted(w->link, obeyed),
        seen_count = lvds_link_inverted(&w->seen->link, seen);
    for (int i = 0; i < count; i++) {
        bool needed = !lvds_declared_inverted(w->declared, obeyed[i]);
        for (int j = 0; j < seen_count; j++)
            needed |= seen[j] == obeyed[i];
        if (!needed)
            lvds_findings_add_on(
                w->findings, lvds_wires_of_channel(w->link, obeyed[i]), "inverted-pair",
                "%s is declared inverted, but it reads as a pair that is the right way "
                "round. Take it out of --invert",
                label(w->signal, obeyed[i]));
    }
}

static void find_de_polarity(const wiring *w)
{
    bool declared_low = w->declared->de_active == LVDS_ACTIVE_LOW;
    if (!w->seen->de_moves || w->seen->link.de_active_low == declared_low)
        return;
    lvds_findings_add(w->findings, "de-polarity",
                      "DE is active %s: that is its level while the pixels of a line go by, and "
                      "the lane that carries it is not inverted. %s; set de-active = <%d> in the "
                      "source's panel timing",
                      declared_low ? "high" : "low",
                      declared_low ? "It was declared active low" : "Panels expect it active high",
                      !declared_low);
}

static void find_lane_order(const wiring *w)
{
    const lvds_link *link = &w->seen->link;
    for (int i = 0; i < link->layout->port_count * link->map.lane_count; i++) {
        int p = i / link->map.lane_count, lane = i % link->map.lane_count;
        char flags[LIST_SIZE];
        if (w->seen->stated[p][lane].lane == lane &&
            w->seen->stated[p][lane].port == w->seen->stated[p][0].port)
            continue;
        lvds_findings_add_on(
            w->findings, lvds_wire(p, lane), "lane-order",
            "the lanes are not in the order that %s: going by DE and the picture, %s "
            "is lane %d of port %d. Rewire them, or use %s",
            stated_how(w), label(w->signal, link->ports[p].lanes[lane].channel), lane, p,
            port_flags(w, flags));
        return;
    }
}

static void find_port_order(const wiring *w)
{
    const lvds_layout *layout = w->seen->link.layout;
    bool in_order = true, halves_in_order = true;
    lvds_wires moved = 0;
    char flags[LIST_SIZE];
    for (int p = 0; p < layout->port_count; p++) {
        int stated = lvds_declared_port_at(w->declared, w->seen->stated[p][LVDS_CONTROL_LANE].port,
                                           layout->port_count);
        in_order &= stated == p;
        moved |= stated == p ? 0 : lvds_wires_of_port(p);
        halves_in_order &= stated / layout->interleave == p / layout->interleave;
    }
    if (w->seen->ports_stated && !in_order)
        lvds_findings_add_on(
            w->findings, moved, "port-order",
            "%s are exchanged: the picture only joins up with the ports in another "
            "order than %s. Swap them at the source or on the board, or use %s",
            halves_in_order ? "even and odd pixels" : "the left and right halves", stated_how(w),
            port_flags(w, flags));
}

static void find_layout_mismatch(const wiring *w)
{
    const char *seen = w->seen->link.layout->name;
    if (w->link->layout != w->seen->link.layout)
        lvds_findings_add(w->findings, "layout-mismatch",
                          "the layout was declared as %s, but the ports carry a picture that joins "
                          "up as %s. Set the source to what the panel expects, or use --layout %s",
                          w->link->layout->name, seen, seen);
}

/* Fewer lanes than were declared are left to the picture, which tells a dead lane from a depth. */
static void find_map_mismatch(const wiring *w)
{
    const lvds_map *used = &w->link->map, *seen = &w->seen->link.map;
    if (used->depth < seen->depth)
        lvds_findings_add(w->findings, "depth-mismatch",
                          "%d bits a pixel are sent where %d are expected: %d lanes of each port "
                          "carry colour. Set the source's bus format to the panel's, or use "
                          "--mapping %s",
                          3 * seen->depth, 3 * used->depth, seen->lane_count, seen->name);
    else if (used->depth == seen->depth && w->seen->unused_lane >= 0)
        lvds_findings_add(w->findings, "depth-mismatch",
                          "more than the %d bits a pixel that are expected seem to be sent: %s is "
                          "named as a lane and is active, but is in no port. Set the source's bus "
                          "format to the panel's, or add that lane to --port",
                          3 * used->depth, label(w->signal, w->seen->unused_lane));
    else if (used->depth == seen->depth && strcmp(used->name, seen->name) != 0)
        lvds_findings_add(w->findings, "mapping-mismatch",
                          "the map was declared as %s, but the picture is far smoother as %s. Set "
                          "the source's data-mapping to the panel's, or use --mapping %s",
                          used->name, seen->name, seen->name);
}

/* The lines of a map file that give the lanes, with commas between them. */
static const char *lane_lines(const lvds_map *map, char text[LIST_SIZE])
{
    *text = '\0';
    for (int i = 0; i < map->lane_count * LVDS_SLOTS; i++) {
        char name[8];
        if (i % LVDS_SLOTS == 0)
            lvds_append(text, LIST_SIZE, "%s`lane %d", i ? ", " : "", i / LVDS_SLOTS);
        lvds_slot_name(map->slots[i / LVDS_SLOTS][i % LVDS_SLOTS], name);
        lvds_append(text, LIST_SIZE, " %s%s", name, i % LVDS_SLOTS == LVDS_SLOTS - 1 ? "`" : "");
    }
    return text;
}

static void find_bit_order(const wiring *w)
{
    char lines[LIST_SIZE];
    if (w->declared->mirrored && !w->seen->mirrored && w->seen->de_slot < 0 && w->seen->de_moves)
        lvds_findings_add(
            w->findings, "bit-order",
            "words are sent in the standard order, but the panel takes them last bit first "
            "(data-mirror). Mirror them at the source, or correct the panel's description");
    if (w->seen->mirrored && !w->declared->mirrored)
        lvds_findings_add(w->findings, "bit-order",
                          "words are sent last bit first: DE is in slot 6, not slot 0. Unless the "
                          "panel expects this, "
                          "reverse the serialiser's inputs, or take data-mirror out of the device "
                          "tree. They were read as %s "
                          "mirrored, which in a map file is %s",
                          w->link->map.name, lane_lines(&w->link->map, lines));
    if (w->seen->de_slot >= 0)
        lvds_findings_add(
            w->findings, "bit-order",
            "DE is in slot %d, where no standard map has it. The other bits were read "
            "as in %s, so colours may be wrong. Write the transmitter's own map in a "
            "map file and give that to --mapping",
            w->seen->de_slot, w->link->map.name);
}

static void find_word_rotation(const wiring *w)
{
    const lvds_link *link = &w->seen->link;
    for (int p = 0; p < link->layout->port_count && w->seen->de_moves; p++) {
        const lvds_port *port = &link->ports[p];
        if (port->rotation == 0 || port->clock < 0)
            continue;
        lvds_findings_add_on(
            w->findings, lvds_wire(p, -1), "word-rotation",
            "the words of port %d start %d slots %s than the clock %s puts them, "
            "going by where DE is. They were read so, but a panel will not do that: "
            "shift the clock's pattern in the transmitter, or state `rotation %d` in "
            "a map file for --mapping",
            p, abs(port->rotation), port->rotation > 0 ? "later" : "earlier",
            label(w->signal, port->clock), port->rotation + link->map.rotation);
        return;
    }
}

static lvds_wires port_of(const lvds_link *link, int channel)
{
    for (int p = 0; p < link->layout->port_count; p++)
        if (lvds_wires_of_channel(link, channel) & lvds_wires_of_port(p))
            return lvds_wires_of_port(p);
    return 0;
}

static void find_port_faults(const wiring *w)
{
    const lvds_observation *seen = w->seen;
    if (seen->reframed_port >= 0)
        lvds_findings_add_on(
            w->findings, lvds_wires_of_port(seen->reframed_port), "skew",
            "port %d has a DE of its own that is out of step with port %d's by whole "
            "clocks, and the picture is clearly smoother under the latter, which was "
            "used. Send DE with the same word on both ports",
            seen->reframed_port, w->link->ports[seen->reframed_port].de_port);
    if (seen->copy >= 0)
        lvds_findings_add_on(
            w->findings, port_of(w->link, seen->copy), "duplicate-port",
            "two ports carry the same data: %s repeats %s, and so do the other "
            "lanes, in a picture too detailed for chance. The copy was left out. If "
            "the panel needs both, set the source to split its pixels, not clone them",
            label(w->signal, seen->copy), label(w->signal, seen->original));
    if (seen->idle_port >= 0)
        lvds_findings_add_on(
            w->findings, port_of(w->link, seen->idle_port), "dead-lane",
            "a whole port is dead: %s and the lanes that are named with it never move. "
            "If the panel needs that port, the picture lacks its pixels: turn it on in "
            "the source, and check its connector",
            label(w->signal, seen->idle_port));
}

static void find_floating_lane(const wiring *w)
{
    if (w->seen->floating >= 0)
        lvds_findings_add_on(
            w->findings, lvds_wires_of_channel(w->link, w->seen->floating), "noisy-lane",
            "%s floats: it changes all the time, in the blanking too, and keeps no step "
            "with the clock. Its bits are noise. Check that the pair and its probe are "
            "connected, and that the transmitter drives it",
            label(w->signal, w->seen->floating));
}

/* Then no reading is much like a picture, and the best one is no ground to rewire anything. */
static bool nothing_is_settled(const lvds_detection *detection)
{
    return lvds_findings_find(&detection->ambiguous, "mapping") &&
           lvds_findings_find(&detection->ambiguous, "lane-order") &&
           lvds_findings_find(&detection->ambiguous, "polarity");
}

void lvds_diagnose_wiring(const lvds_signal *signal, const lvds_detection *detection,
                          lvds_findings *findings)
{
    const wiring w = {
        signal,   &detection->link,           &detection->observed, &detection->declared,
        findings, detection->learnt.lines > 0};
    /* Nothing was detected of a link that was given. */
    if (!w.seen->link.layout || detection->source == LVDS_GIVEN)
        return;
    if (w.learnt)
        lvds_diagnose_learnt(signal, detection, findings);
    find_floating_lane(&w);
    find_bit_order(&w);
    find_inverted_pairs(&w);
    find_needless_inversion(&w);
    find_de_polarity(&w);
    /* Under a private map, the picture says nothing of the lanes or of a standard map. */
    if (w.seen->order != LVDS_NOT_STATED && w.seen->de_slot < 0 && !nothing_is_settled(detection))
        find_lane_order(&w);
    /* A dead port joins up with no other, wherever it is put. */
    if (w.seen->idle_port < 0 && !nothing_is_settled(detection)) {
        find_port_order(&w);
        if (!w.learnt)
            find_layout_mismatch(&w);
    }
    if (w.seen->de_slot < 0 && !w.learnt)
        find_map_mismatch(&w);
    find_word_rotation(&w);
    find_port_faults(&w);
}

void lvds_diagnose_no_video(const lvds_signal *signal, const lvds_no_video *seen,
                            lvds_findings *findings)
{
    char syncs[LIST_SIZE] = "", length[48] = "the whole capture";
    if (seen->clock < 0)
        return;
    if (seen->hsync_lane >= 0)
        lvds_append(syncs, sizeof syncs, ", and %s carries HS pulses",
                    label(signal, seen->hsync_lane));
    if (signal->tick_s > 0) {
        *length = '\0';
        lvds_append(length, sizeof length, "%.3g ms", 1e3 * seen->ticks * signal->tick_s);
    }
    lvds_findings_add(
        findings, "no-video",
        "the clock %s runs%s, but DE does not come in %s. A vertical blanking lasts up "
        "to about 2 ms: if the capture is shorter, take a longer one or trigger on DE. "
        "Otherwise the source sends no video: check that its display controller is "
        "enabled and that its input is locked",
        label(signal, seen->clock), syncs, length);
}
