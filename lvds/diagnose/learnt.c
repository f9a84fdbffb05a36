#include "lvds/diagnose/learnt.h"

#include <ctype.h>
#include <stdio.h>

#include "lvds/util.h"

enum { LIST_SIZE = 340, ITEM_SIZE = 200, MOST_CELLS = LVDS_MAX_LANES * LVDS_SLOTS };

static const char *const colour_names[] = {"red", "green", "blue"};

/* One port's slots, numbered lane by lane, against the nearest map's. */
typedef struct comparison {
    const lvds_signal *signal;
    const lvds_port *port;
    const lvds_learnt *learnt;
    char where[48];  /* "on port 1, " or empty */
    bool many_ports; /* it speaks for several ports, so no channel can be named */
    int count;
    lvds_slot found[MOST_CELLS], usual[MOST_CELLS];
    lvds_findings *findings;
} comparison;

typedef struct list {
    char text[LIST_SIZE];
    int left_out;
} list;

static void add_item(list *self, const char *separator, const char *item)
{
    if (self->left_out || strlen(self->text) + strlen(item) > LIST_SIZE - 48)
        self->left_out++;
    else
        lvds_append(self->text, LIST_SIZE, "%s%s", *self->text ? separator : "", item);
}

static const char *finish(list *self)
{
    if (self->left_out)
        lvds_append(self->text, LIST_SIZE, "; and %d more, which info's table shows",
                    self->left_out);
    return self->text;
}

static const char *signal_name(lvds_slot slot, char name[8])
{
    lvds_slot_name((lvds_slot){.role = slot.role, .bit = slot.bit}, name);
    return name;
}

static const char *lane_name(const comparison *self, int lane, char name[64])
{
    int channel = self->port->lanes[lane].channel;
    const char *own = channel < 0 ? "" : lvds_signal_short_name(self->signal, (size_t)channel);
    if (self->many_ports || channel < 0)
        snprintf(name, 64, "lane %d", lane);
    else
        snprintf(name, 64, "%s%.50s", isdigit((unsigned char)*own) ? "channel " : "", own);
    return name;
}

static bool same_signal(lvds_slot a, lvds_slot b)
{
    return a.role == b.role && a.bit == b.bit;
}

static int find_signal(const comparison *self, const lvds_slot *slots, lvds_slot wanted)
{
    for (int i = 0; i < self->count; i++)
        if (same_signal(slots[i], wanted))
            return i;
    return -1;
}

static int count_agreeing(const comparison *self, const lvds_slot *usual)
{
    int count = 0;
    for (int i = 0; i < self->count; i++)
        count += usual[i].role <= LVDS_BLUE && same_signal(usual[i], self->found[i]);
    return count;
}

/* Takes `changed` as the usual map from now on, if it puts most of `affected` slots right. */
static bool adopt(comparison *self, const lvds_slot *changed, int affected)
{
    if (3 * (count_agreeing(self, changed) - count_agreeing(self, self->usual)) < 2 * affected)
        return false;
    memcpy(self->usual, changed, sizeof self->usual);
    return true;
}

static void find_exchanged_colours(comparison *self, list *moves)
{
    static const uint8_t orders[][3] = {{1, 2, 0}, {2, 0, 1}, {2, 1, 0}, {1, 0, 2}, {0, 2, 1}};
    static const char *const words[] = {
        "green is on red's inputs, blue on green's and red on blue's",
        "blue is on red's inputs, red on green's and green on blue's", "red and blue are exchanged",
        "red and green are exchanged", "green and blue are exchanged"};
    for (size_t order = 0; order < LVDS_COUNT(orders); order++) {
        lvds_slot changed[MOST_CELLS];
        memcpy(changed, self->usual, sizeof changed);
        for (int i = 0; i < self->count; i++)
            if (changed[i].role <= LVDS_BLUE)
                changed[i].role = orders[order][changed[i].role];
        if (adopt(self, changed, (order < 2 ? 3 : 2) * self->learnt->nearest.depth)) {
            add_item(moves, "; ", words[order]);
            return;
        }
    }
}

static void find_reversed_colours(comparison *self, list *moves)
{
    int depth = self->learnt->nearest.depth;
    for (int colour = 0; colour < 3; colour++) {
        lvds_slot changed[MOST_CELLS];
        char item[ITEM_SIZE];
        memcpy(changed, self->usual, sizeof changed);
        for (int i = 0; i < self->count; i++)
            if (changed[i].role == colour)
                changed[i].bit = (uint8_t)(depth - 1 - changed[i].bit);
        snprintf(item, sizeof item, "the %s bus is reversed (%c0 is on %c%d's input)",
                 colour_names[colour], "RGB"[colour], "RGB"[colour], depth - 1);
        if (adopt(self, changed, depth))
            add_item(moves, "; ", item);
    }
}

static void find_moved_signals(const comparison *self, list *moves)
{
    for (int i = 0; i < self->count; i++) {
        lvds_slot found = self->found[i], usual = self->usual[i];
        if (found.role == LVDS_SPARE || same_signal(found, usual) ||
            (found.role == LVDS_VS && !self->learnt->vs_seen))
            continue;
        char item[ITEM_SIZE], names[2][8], lanes[2][64];
        int home = find_signal(self, self->usual, found);
        bool exchanged =
            home >= 0 && usual.role != LVDS_SPARE && same_signal(self->found[home], usual);
        signal_name(found, names[0]);
        signal_name(usual, names[1]);
        lane_name(self, i / LVDS_SLOTS, lanes[0]);
        if (exchanged)
            snprintf(item, sizeof item, "%s and %s are exchanged (%s slot %d, %s slot %d)",
                     names[0], names[1], lanes[0], i % LVDS_SLOTS,
                     lane_name(self, home / LVDS_SLOTS, lanes[1]), home % LVDS_SLOTS);
        else
            snprintf(item, sizeof item, "%s is on %s%s input (%s slot %d)", names[0],
                     usual.role == LVDS_SPARE ? "the spare" : names[1],
                     usual.role == LVDS_SPARE ? "" : "'s", lanes[0], i % LVDS_SLOTS);
        if (!exchanged || home > i)
            add_item(moves, "; ", item);
    }
}

/* The signals that are inverted, or else late, and are not so in the nearest map. */
static int list_altered(const comparison *self, bool late, list *names)
{
    int count = 0;
    for (int i = 0; i < self->count; i++) {
        lvds_slot found = self->found[i];
        int home = find_signal(self, self->usual, found);
        lvds_slot usual = home < 0 ? (lvds_slot){0} : self->usual[home];
        char name[8];
        if (found.role > LVDS_DE ||
            (late ? found.late <= usual.late : found.inverted == usual.inverted))
            continue;
        add_item(names, " ", signal_name(found, name));
        count++;
    }
    return count;
}

static void compare_slots(comparison *self)
{
    const char *doubt = self->learnt->doubtful ? ", as far as this picture tells" : "";
    list moves = {"", 0}, inverted = {"", 0}, late = {"", 0};
    find_exchanged_colours(self, &moves);
    find_reversed_colours(self, &moves);
    find_moved_signals(self, &moves);
    if (*moves.text)
        lvds_findings_add(
            self->findings, "bit-order",
            "%sagainst %s%s, %s. Rewire the transmitter's inputs, or keep this wiring "
            "with info --save-link",
            self->where, self->learnt->nearest.name, doubt, finish(&moves));
    int count = list_altered(self, false, &inverted);
    if (count)
        lvds_findings_add(self->findings, "bit-order",
                          "%s%s %s inverted%s, unlike the rest of the lane. Look for an inverter "
                          "before the transmitter's input",
                          self->where, inverted.text, count > 1 ? "are" : "is", doubt);
    if ((count = list_altered(self, true, &late)))
        lvds_findings_add(self->findings, "late-bit",
                          "%s%s %s one clock after DE%s, and so with the next pixel. Look for an "
                          "extra register, or an input that is latched on the wrong clock edge",
                          self->where, late.text, count > 1 ? "come" : "comes", doubt);
}

static comparison comparison_of(const lvds_signal *signal, const lvds_detection *detection,
                                int port, lvds_findings *findings)
{
    const lvds_link *link = &detection->observed.link;
    comparison self = {.signal = signal,
                       .port = &link->ports[port],
                       .learnt = &detection->learnt,
                       .count = link->map.lane_count * LVDS_SLOTS,
                       .findings = findings};
    for (int i = 0; i < self.count; i++) {
        self.found[i] = lvds_port_slot(&link->map, self.port, i / LVDS_SLOTS, i % LVDS_SLOTS);
        self.usual[i] = self.learnt->nearest.slots[i / LVDS_SLOTS][i % LVDS_SLOTS];
    }
    if (link->layout->port_count > 1)
        snprintf(self.where, sizeof self.where, "on port %d, ", port);
    return self;
}

static bool is_missing(const uint16_t missing[3], lvds_slot slot)
{
    return slot.role <= LVDS_BLUE && missing[slot.role] >> slot.bit & 1;
}

/* Whether the lane's missing bits may be on an unprobed one, since their own slots hold others. */
static bool may_be_on_unprobed_lane(const comparison *self, const uint16_t missing[3], int lane)
{
    bool unprobed = false, displaced = false;
    for (int other = 0; other < self->count / LVDS_SLOTS; other++)
        unprobed |= self->port->lanes[other].channel < 0;
    for (int i = lane * LVDS_SLOTS; i < (lane + 1) * LVDS_SLOTS; i++)
        displaced |=
            is_missing(missing, self->usual[i]) && (self->found[i].role != self->usual[i].role ||
                                                    self->found[i].bit != self->usual[i].bit);
    return unprobed && displaced;
}

/* A lane that lacks all its moving bits is dead or unprobed; single bits are stuck. */
static void find_missing_bits(const comparison *self, const uint16_t missing[3])
{
    list stuck = {"", 0};
    for (int lane = 0; lane < self->count / LVDS_SLOTS; lane++) {
        list bits = {"", 0};
        int count = 0, colours = 0;
        char name[8], channel[64];
        for (const lvds_slot *it = &self->usual[lane * LVDS_SLOTS];
             it < &self->usual[(lane + 1) * LVDS_SLOTS]; it++) {
            colours += it->role <= LVDS_BLUE;
            count += is_missing(missing, *it);
            if (is_missing(missing, *it))
                add_item(&bits, " ", signal_name(*it, name));
        }
        if (count && self->port->lanes[lane].channel < 0)
            lvds_findings_add(self->findings, "unprobed-lane",
                              "%sno channel carries %s, which %s has on lane %d. Probe that pair; "
                              "if it is probed, it is dead",
                              self->where, bits.text, self->learnt->nearest.name, lane);
        else if (may_be_on_unprobed_lane(self, missing, lane))
            lvds_findings_add(self->findings, "unprobed-lane",
                              "%sno channel carries %s. The wiring is not standard, so a lane that "
                              "was not probed may. Probe the other pairs",
                              self->where, bits.text);
        else if (count && count == colours && colours > 4)
            lvds_findings_add(self->findings, "dead-lane",
                              "%s%s should carry %s, but no wire does. Check the pair, its "
                              "connector and its probe",
                              self->where, lane_name(self, lane, channel), bits.text);
        else if (count)
            add_item(&stuck, " ", bits.text);
    }
    if (*stuck.text)
        lvds_findings_add(
            self->findings, "stuck-bit",
            "%sthe picture needs %s, but no wire carries that. Unless the source has "
            "fewer bits, check those inputs of the transmitter for an open or a short",
            self->where, stuck.text);
}

static void compare_with_declared(const lvds_detection *detection, lvds_findings *findings)
{
    const lvds_learnt *learnt = &detection->learnt;
    const lvds_map *declared = lvds_map_find(learnt->declared_map);
    const lvds_layout *layout = detection->declared.layout, *seen = detection->observed.link.layout;
    if (declared && strcmp(declared->name, learnt->nearest.name) != 0)
        lvds_findings_add(findings,
                          declared->depth == learnt->nearest.depth ? "mapping-mismatch"
                                                                   : "depth-mismatch",
                          "the map was declared as %s, but the known picture shows %s. Set the "
                          "source's data-mapping to the panel's, or use --mapping %s",
                          declared->name, learnt->nearest.name, learnt->nearest.name);
    if (layout && layout != seen)
        lvds_findings_add(findings, "layout-mismatch",
                          "the layout was declared as %s, but the known picture shows %s. Set the "
                          "source to what the panel expects, or use --layout %s",
                          layout->name, seen->name, seen->name);
}

void lvds_diagnose_learnt(const lvds_signal *signal, const lvds_detection *detection,
                          lvds_findings *findings)
{
    const lvds_link *link = &detection->observed.link;
    int ports = link->layout->port_count;
    bool alike = ports > 1 && !lvds_link_ports_differ(link);
    compare_with_declared(detection, findings);
    for (int p = 0; p < ports; p++) {
        comparison self = comparison_of(signal, detection, p, findings);
        find_missing_bits(&self, detection->learnt.missing[p]);
        self.many_ports = alike;
        if (alike)
            snprintf(self.where, sizeof self.where, "on every port, ");
        if (!alike || p == 0)
            compare_slots(&self);
    }
}
