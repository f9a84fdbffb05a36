#include "render/window/wiring_fields.h"

#include <stdarg.h>
#include <stdio.h>

#include "lvds/util.h"

/* A slot's options: the colour bits, the other roles, then two switches. */
enum { OTHER_ROLES = 4, INVERTED_SWITCH = OTHER_ROLES, LATE_SWITCH, SLOT_EXTRAS };
enum { MOST_ROTATION = 3 };

window_draft window_draft_of(const window_state *state, const window_scene *scene)
{
    const window_rewiring *rewiring = &state->settings.rewiring;
    window_draft draft = {.scene = scene};
    if (rewiring->edition && !(window_changes_opened_link(rewiring) && scene->report))
        draft.named = rewiring->wired;
    else if (scene->report && scene->report->named.link.layout)
        draft.named = scene->report->named;
    else
        draft.named.link = lvds_link_plain(&lvds_layouts[0], lvds_map_find("vesa-24"));
    return draft;
}

void window_wire_by_hand(window_state *state, const lvds_named_link *named)
{
    state->settings.rewiring = (window_rewiring){.edition = ++state->wiring.edits, .wired = *named};
}

LVDS_PRINTF(2, 3) static window_option option_of(bool chosen, const char *format, ...)
{
    window_option option = {.chosen = chosen};
    va_list args;
    va_start(args, format);
    vsnprintf(option.text, sizeof option.text, format, args);
    va_end(args);
    return option;
}

void window_set_layout(lvds_link *link, const lvds_layout *layout)
{
    int before = link->layout->port_count;
    link->layout = layout;
    for (int p = 0; p < layout->port_count && layout->port_count != before; p++) {
        link->ports[p].lane_count = link->map.lane_count;
        link->ports[p].de_port = p - p % layout->interleave;
        link->ports[p].word_shift = 0;
    }
}

/* A mirrored link stays so. */
void window_set_map(lvds_link *link, const lvds_map *standard)
{
    bool mirrored = lvds_map_is_mirrored(&link->map);
    link->map = *standard;
    if (mirrored)
        lvds_map_mirror(&link->map);
    for (int p = 0; p < LVDS_MAX_PORTS; p++) {
        link->ports[p].lane_count = standard->lane_count;
        link->ports[p].has_own_slots = false;
    }
}

void window_rename_map(lvds_map *map)
{
    for (size_t i = 0; i < lvds_map_count; i++) {
        memcpy(map->name, lvds_maps[i].name, sizeof map->name);
        if (lvds_map_is_standard(map) || lvds_map_is_mirrored(map))
            return;
    }
    strcpy(map->name, "custom");
}

static void mirror(lvds_link *link)
{
    lvds_map_mirror(&link->map);
    for (int p = 0; p < link->layout->port_count; p++) {
        lvds_map own = {.lane_count = link->map.lane_count};
        memcpy(own.slots, link->ports[p].slots, sizeof own.slots);
        lvds_map_mirror(&own);
        memcpy(link->ports[p].slots, own.slots, sizeof own.slots);
    }
}

/* A channel takes its polarity along, and a lane its delay. */
void window_exchange_wires(lvds_named_link *named, int port, int wire, int other_port,
                           int other_wire)
{
    lvds_port *a = &named->link.ports[port], *b = &named->link.ports[other_port];
    char name[LVDS_WIRE_NAME_SIZE];
    memcpy(name, named->wires[port][wire], sizeof name);
    memmove(named->wires[port][wire], named->wires[other_port][other_wire], sizeof name);
    memcpy(named->wires[other_port][other_wire], name, sizeof name);
    bool inverted = *lvds_port_polarity(a, wire);
    *lvds_port_polarity(a, wire) = *lvds_port_polarity(b, other_wire);
    *lvds_port_polarity(b, other_wire) = inverted;
    if (wire && other_wire) {
        double delay = a->lanes[wire - 1].delay;
        a->lanes[wire - 1].delay = b->lanes[other_wire - 1].delay;
        b->lanes[other_wire - 1].delay = delay;
    }
}

/* Where else the channel is, as WINDOW_WIRES * port + wire, or -1. Ports may share a clock. */
static int find_elsewhere(const lvds_named_link *named, window_field field, const char *name)
{
    for (int i = 0; *name && i < WINDOW_WIRES * named->link.layout->port_count; i++) {
        int port = i / WINDOW_WIRES, wire = i % WINDOW_WIRES;
        bool same_place = wire == field.wire && (port == field.port || wire == 0);
        if (!same_place && strcmp(named->wires[port][wire], name) == 0)
            return i;
    }
    return -1;
}

static const char *channel_at(const window_draft *draft, int index)
{
    return index ? draft->scene->channels->names[index - 1] : "";
}

static void choose_channel(window_draft *draft, window_field field, int index)
{
    const char *name = channel_at(draft, index);
    int other = find_elsewhere(&draft->named, field, name);
    lvds_port *port = &draft->named.link.ports[field.port];
    if (other >= 0) {
        window_exchange_wires(&draft->named, field.port, field.wire, other / WINDOW_WIRES,
                              other % WINDOW_WIRES);
    } else if (strcmp(draft->named.wires[field.port][field.wire], name) != 0) {
        snprintf(draft->named.wires[field.port][field.wire], LVDS_WIRE_NAME_SIZE, "%s", name);
        *lvds_port_polarity(port, field.wire) = false;
        if (field.wire)
            port->lanes[field.wire - 1].delay = 0;
    }
}

/* From here on the timing stays as it was last measured, so that no slot moves by itself. */
static void fix_timing(window_draft *draft)
{
    const window_report *report = draft->scene->report;
    lvds_link *link = &draft->named.link;
    bool measured = report && report->link.layout->port_count == link->layout->port_count;
    for (int p = 0; !draft->named.fixed && measured && p < link->layout->port_count; p++) {
        const lvds_port *from = &report->link.ports[p];
        link->ports[p].rotation = from->rotation;
        link->ports[p].de_port = from->de_port;
        link->ports[p].word_shift = from->word_shift;
        for (int lane = 0; lane < LVDS_MAX_LANES; lane++)
            link->ports[p].lanes[lane].delay = from->lanes[lane].delay;
    }
    draft->named.fixed = true;
}

static lvds_slot slot_of(const lvds_link *link, window_field field)
{
    return lvds_port_slot(&link->map, &link->ports[field.port], field.wire - 1, field.slot);
}

static lvds_slot signal_at(int depth, int index)
{
    if (index >= 3 * depth)
        return (lvds_slot){.role = (uint8_t)(LVDS_DE + index - 3 * depth)};
    return (lvds_slot){.role = (uint8_t)(index / depth), .bit = (uint8_t)(index % depth)};
}

static window_option slot_option(const lvds_link *link, window_field field, int index)
{
    lvds_slot now = slot_of(link, field), signal = signal_at(link->map.depth, index);
    if (index == 3 * link->map.depth + INVERTED_SWITCH)
        return option_of(now.inverted, "inverted");
    if (index == 3 * link->map.depth + LATE_SWITCH)
        return option_of(now.late, "a clock late");
    window_option option = {.chosen = now.role == signal.role && now.bit == signal.bit};
    lvds_slot_name(signal, option.text);
    return option;
}

/* A signal changes places with the one that was in the slot, so none is lost or doubled. */
static void put_signal(lvds_slot slots[][LVDS_SLOTS], int lanes, lvds_slot *slot, lvds_slot signal)
{
    for (int i = 0; i < lanes * LVDS_SLOTS; i++) {
        lvds_slot *other = &slots[i / LVDS_SLOTS][i % LVDS_SLOTS];
        if (other->role == signal.role && other->bit == signal.bit) {
            signal = *other;
            *other = *slot;
            *slot = signal;
            return;
        }
    }
    if (slot->role != LVDS_DE)
        *slot = signal;
}

/* Ports that share the map change together. */
static void choose_slot(window_draft *draft, window_field field, int index)
{
    lvds_link *link = &draft->named.link;
    lvds_port *port = &link->ports[field.port];
    lvds_slot(*slots)[LVDS_SLOTS] = port->has_own_slots ? port->slots : link->map.slots;
    lvds_slot *slot = &slots[field.wire - 1][field.slot];
    if (index == 3 * link->map.depth + INVERTED_SWITCH)
        slot->inverted = !slot->inverted;
    else if (index == 3 * link->map.depth + LATE_SWITCH)
        slot->late = !slot->late && slot->role <= LVDS_BLUE;
    else
        put_signal(slots, link->map.lane_count, slot, signal_at(link->map.depth, index));
    window_rename_map(&link->map);
    fix_timing(draft);
}

static window_option start_option(const lvds_named_link *named, int port, int index)
{
    int rotation = index - 1 - MOST_ROTATION;
    bool chosen = named->fixed && named->link.ports[port].rotation == rotation;
    if (index == 0)
        return option_of(!named->fixed, "as measured");
    if (rotation == 0)
        return option_of(chosen, "standard");
    return option_of(chosen, "%d %s", rotation < 0 ? -rotation : rotation,
                     rotation < 0 ? "earlier" : "later");
}

static void choose_start(window_draft *draft, int port, int index)
{
    fix_timing(draft);
    if (index > 0)
        draft->named.link.ports[port].rotation = index - 1 - MOST_ROTATION;
    else
        draft->named.fixed = lvds_link_ports_differ(&draft->named.link);
}

int window_field_count(const window_draft *draft, window_field field)
{
    switch (field.kind) {
    case WINDOW_LAYOUT_FIELD:
        return (int)lvds_layout_count;
    case WINDOW_MAP_FIELD:
        return (int)lvds_map_count;
    case WINDOW_START_FIELD:
        return 1 + LVDS_SLOTS;
    case WINDOW_CHANNEL_FIELD:
        return 1 + (draft->scene->channels ? draft->scene->channels->count : 0);
    case WINDOW_SLOT_FIELD:
        return 3 * draft->named.link.map.depth + SLOT_EXTRAS;
    default:
        return 2;
    }
}

window_option window_field_option(const window_draft *draft, window_field field, int index)
{
    const lvds_link *link = &draft->named.link;
    lvds_port port = link->ports[field.port];
    window_option option;
    switch (field.kind) {
    case WINDOW_LAYOUT_FIELD:
        return option_of(link->layout == &lvds_layouts[index], "%s", lvds_layouts[index].name);
    case WINDOW_MAP_FIELD:
        return option_of(strcmp(link->map.name, lvds_maps[index].name) == 0, "%s",
                         lvds_maps[index].name);
    case WINDOW_ORDER_FIELD:
        return option_of(lvds_map_is_mirrored(&link->map) == index,
                         index ? "mirrored" : "standard");
    case WINDOW_DE_FIELD:
        return option_of(link->de_active_low == index, index ? "active low" : "active high");
    case WINDOW_START_FIELD:
        return start_option(&draft->named, field.port, index);
    case WINDOW_POLARITY_FIELD:
        return option_of(*lvds_port_polarity(&port, field.wire) == index, index ? "N P" : "P N");
    case WINDOW_SLOT_FIELD:
        return slot_option(link, field, index);
    default:
        option = option_of(
            strcmp(draft->named.wires[field.port][field.wire], channel_at(draft, index)) == 0, "%s",
            index ? channel_at(draft, index) : "none");
        option.in_use = find_elsewhere(&draft->named, field, channel_at(draft, index)) >= 0;
        return option;
    }
}

window_option window_field_value(const window_draft *draft, window_field field)
{
    const lvds_link *link = &draft->named.link;
    const char *channel = draft->named.wires[field.port][field.wire];
    if (field.kind == WINDOW_MAP_FIELD)
        return option_of(true, "%s", link->map.name);
    if (field.kind == WINDOW_CHANNEL_FIELD)
        return option_of(*channel, "%s", *channel ? channel : "none");
    if (field.kind == WINDOW_SLOT_FIELD) {
        char name[8];
        lvds_slot_name(slot_of(link, field), name);
        return option_of(true, "%s%s", name, slot_of(link, field).late ? "+1" : "");
    }
    int index = window_field_count(draft, field) - 1;
    while (index > 0 && !window_field_option(draft, field, index).chosen)
        index--;
    return window_field_option(draft, field, index);
}

void window_field_choose(window_draft *draft, window_field field, int index)
{
    lvds_link *link = &draft->named.link;
    switch (field.kind) {
    case WINDOW_LAYOUT_FIELD:
        window_set_layout(link, &lvds_layouts[index]);
        break;
    case WINDOW_MAP_FIELD:
        window_set_map(link, &lvds_maps[index]);
        break;
    case WINDOW_ORDER_FIELD:
        if (lvds_map_is_mirrored(&link->map) != index)
            mirror(link);
        window_rename_map(&link->map);
        break;
    case WINDOW_DE_FIELD:
        link->de_active_low = index;
        break;
    case WINDOW_START_FIELD:
        choose_start(draft, field.port, index);
        break;
    case WINDOW_POLARITY_FIELD:
        *lvds_port_polarity(&link->ports[field.port], field.wire) = index;
        break;
    case WINDOW_SLOT_FIELD:
        choose_slot(draft, field, index);
        break;
    default:
        choose_channel(draft, field, index);
    }
}

void window_draft_lacks(const window_draft *draft, char *text, size_t size)
{
    const lvds_link *link = &draft->named.link;
    bool has_words = draft->scene->channels && draft->scene->channels->has_words;
    int lead = link->ports[0].de_port;
    *text = '\0';
    for (int p = 0; p < link->layout->port_count && !*text && !has_words; p++)
        if (!*draft->named.wires[p][0])
            snprintf(text, size, "Choose the clock of port %d. It is high for four bits in seven.",
                     p);
    for (int i = 0; i < link->map.lane_count * LVDS_SLOTS && !*text; i++)
        if (lvds_port_slot(&link->map, &link->ports[lead], i / LVDS_SLOTS, i % LVDS_SLOTS).role ==
                LVDS_DE &&
            !*draft->named.wires[lead][1 + i / LVDS_SLOTS])
            snprintf(text, size, "Choose lane %d of port %d, which carries DE.", i / LVDS_SLOTS,
                     lead);
}
