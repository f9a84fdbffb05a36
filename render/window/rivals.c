#include "render/window/rivals.h"

#include <stdarg.h>
#include <stdio.h>

#include "render/window/wiring_fields.h"

typedef struct rival_list {
    const window_report *report;
    bool in_doubt; /* which kind is being listed */
    int count;
    window_rival *rivals;
} rival_list;

/* A copy of the link to change, or NULL if the rival is not wanted now. `question` is NULL for one
 * that detection never doubts; unless `always`, it is offered only while there is doubt. */
LVDS_PRINTF(4, 5)
static lvds_named_link *add(rival_list *list, const char *question, bool always, const char *label,
                            ...)
{
    bool in_doubt = question && lvds_findings_find(&list->report->ambiguous, question);
    if (in_doubt != list->in_doubt || !(in_doubt || always) || list->count == WINDOW_MAX_RIVALS)
        return NULL;
    window_rival *rival = &list->rivals[list->count++];
    va_list args;
    va_start(args, label);
    vsnprintf(rival->label, sizeof rival->label, label, args);
    va_end(args);
    rival->in_doubt = in_doubt;
    rival->named = list->report->named;
    return &rival->named;
}

static void exchange_ports(lvds_named_link *named, int flip)
{
    const lvds_named_link before = *named;
    for (int p = 0; p < named->link.layout->port_count; p++) {
        named->link.ports[p] = before.link.ports[p ^ flip];
        named->link.ports[p].de_port ^= flip;
        memcpy(named->wires[p], before.wires[p ^ flip], sizeof named->wires[p]);
    }
}

/* JEIDA has the two lowest of eight bits where VESA has the two highest. */
enum { RED_AND_BLUE = 0, VESA_TO_JEIDA = 2, JEIDA_TO_VESA = 6 };

static void recolour(lvds_link *link, int change)
{
    for (int p = -1; p < link->layout->port_count; p++) {
        for (int i = 0; i < link->map.lane_count * LVDS_SLOTS; i++) {
            lvds_slot *slot =
                &(p < 0 ? link->map.slots : link->ports[p].slots)[i / LVDS_SLOTS][i % LVDS_SLOTS];
            if (slot->role <= LVDS_BLUE && change == RED_AND_BLUE)
                slot->role = (uint8_t)(LVDS_BLUE - slot->role);
            else if (slot->role <= LVDS_BLUE)
                slot->bit = (uint8_t)((slot->bit + change) % 8);
        }
    }
    window_rename_map(&link->map);
}

static void add_maps_and_ports(rival_list *list)
{
    const lvds_link *link = &list->report->named.link;
    const lvds_layout *layout = link->layout;
    lvds_named_link *it;
    for (const lvds_map *map = lvds_maps; map < lvds_maps + lvds_map_count; map++)
        if (lvds_map_find(link->map.name) && map != lvds_map_find(link->map.name) &&
            map->lane_count <= link->map.lane_count &&
            (it = add(list, "mapping", map->lane_count == link->map.lane_count, "%s", map->name)))
            window_set_map(&it->link, map);
    for (const lvds_layout *other = lvds_layouts; other < lvds_layouts + lvds_layout_count; other++)
        if (other != layout && other->port_count == layout->port_count &&
            (it = add(list, "layout", true, "%s", other->name)))
            window_set_layout(&it->link, other);
    if (layout->interleave > 1 && (it = add(list, "port-order", true, "even ↔ odd")))
        exchange_ports(it, 1);
    if (layout->halves > 1 && (it = add(list, "port-order", true, "left ↔ right")))
        exchange_ports(it, layout->interleave);
    if ((it = add(list, NULL, true, "red ↔ blue")))
        recolour(&it->link, RED_AND_BLUE);
    if (link->map.depth != 8 || lvds_map_find(link->map.name))
        return;
    if ((it = add(list, "mapping", true, "VESA → JEIDA")))
        recolour(&it->link, VESA_TO_JEIDA);
    if ((it = add(list, "mapping", true, "JEIDA → VESA")))
        recolour(&it->link, JEIDA_TO_VESA);
}

/* DE has settled the control lane. */
static void add_lanes(rival_list *list)
{
    const lvds_link *link = &list->report->named.link;
    int lanes = link->map.lane_count, ports = link->layout->port_count;
    lvds_named_link *it;
    for (int i = 0; i < lanes * lanes; i++) {
        int a = i / lanes, b = i % lanes;
        if (a < b && a != LVDS_CONTROL_LANE && b != LVDS_CONTROL_LANE &&
            (it = add(list, "lane-order", false, "lane %d ↔ %d", a, b)))
            for (int p = 0; p < ports; p++)
                window_exchange_wires(it, p, 1 + a, p, 1 + b);
    }
    for (int lane = 0; lane < lanes; lane++)
        if (lane != LVDS_CONTROL_LANE &&
            (it = add(list, "polarity", false, "lane %d inverted", lane)))
            for (int p = 0; p < ports; p++)
                it->link.ports[p].lanes[lane].inverted ^= true;
}

int window_list_rivals(const window_report *report, window_rival rivals[WINDOW_MAX_RIVALS])
{
    rival_list list = {.report = report, .rivals = rivals};
    for (int pass = 0; report->named.link.layout && pass < 2; pass++) {
        list.in_doubt = pass == 0;
        add_maps_and_ports(&list);
        add_lanes(&list);
    }
    return list.count;
}

/* How one port of the rival gets its pixels: as the XOR of what each colour of a pixel of the frame
 * gives, from the port that has its wires. */
typedef struct recolouring {
    int source;
    uint32_t constant, by_value[3][256];
} recolouring;

/* The bits of 0xRRGGBB that a slot sets. */
static uint32_t pixel_bits(lvds_slot slot, int depth)
{
    int place = slot.bit + 8 - depth;
    if (slot.role > LVDS_BLUE || place < 0)
        return 0;
    return (1u << place | (depth == 6 ? 1u << place >> 6 : 0)) << (16 - 8 * slot.role);
}

static void add_slot(recolouring *self, const lvds_link *shown, lvds_slot from, uint32_t bits,
                     bool flip)
{
    int place = from.bit + 8 - shown->map.depth;
    self->constant ^= (flip != from.inverted) != (from.role == LVDS_DE) ? bits : 0;
    for (int value = 0; from.role <= LVDS_BLUE && place >= 0 && value < 256; value++)
        self->by_value[from.role][value] ^= value >> place & 1 ? bits : 0;
}

static void make_recolouring(const lvds_named_link *shown, const lvds_named_link *rival, int index,
                             recolouring *self)
{
    const lvds_port *port = &rival->link.ports[index];
    int lanes = shown->link.map.lane_count;
    *self = (recolouring){.source = index};
    for (int lane = 0; lane < rival->link.map.lane_count; lane++) {
        const char *name = rival->wires[index][1 + lane];
        for (int i = 0; *name && i < shown->link.layout->port_count * lanes; i++) {
            if (strcmp(name, shown->wires[i / lanes][1 + i % lanes]) != 0)
                continue;
            const lvds_port *source = &shown->link.ports[self->source = i / lanes];
            bool flip = source->lanes[i % lanes].inverted != port->lanes[lane].inverted;
            for (int k = 0; k < LVDS_SLOTS; k++) {
                lvds_slot to = lvds_port_slot(&rival->link.map, port, lane, k);
                add_slot(self, &shown->link, lvds_port_slot(&shown->link.map, source, i % lanes, k),
                         pixel_bits(to, rival->link.map.depth), flip != to.inverted);
            }
            break;
        }
    }
}

void window_draw_rival(window_canvas *canvas, window_rect rect, const window_scene *scene,
                       const lvds_named_link *rival)
{
    const lvds_frame *frame = scene->frame;
    const lvds_named_link *shown = &scene->report->named;
    int ports = rival->link.layout->port_count;
    if (frame->width < ports || frame->width % ports)
        return;
    recolouring recolourings[LVDS_MAX_PORTS] = {0};
    for (int p = 0; p < ports; p++)
        make_recolouring(shown, rival, p, &recolourings[p]);
    window_box box = window_visible(canvas, rect);
    for (int x = box.left; x < box.right; x++) {
        int column = (int)(((x + 0.5) / canvas->scale - rect.x) / rect.w * frame->width), port,
            word;
        lvds_layout_locate(rival->link.layout, frame->width,
                           LVDS_CLAMP(column, 0, frame->width - 1), &port, &word);
        const recolouring *it = &recolourings[port];
        column = lvds_layout_column(shown->link.layout, frame->width, it->source, word);
        for (int y = box.top; y < box.bottom; y++) {
            int row = (int)(((y + 0.5) / canvas->scale - rect.y) / rect.h * frame->height);
            row = LVDS_CLAMP(row, 0, frame->height - 1);
            const uint8_t *rgb = frame->rgb + 3 * ((ptrdiff_t)row * frame->width + column);
            canvas->pixels[y * canvas->stride + x] =
                frame->lines[row].present ? it->constant ^ it->by_value[0][rgb[0]] ^
                                                it->by_value[1][rgb[1]] ^ it->by_value[2][rgb[2]]
                                          : LVDS_MISSING_DARK;
        }
    }
}
