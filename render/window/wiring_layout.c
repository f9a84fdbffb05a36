#include "render/window/wiring_layout.h"

#include <math.h>

enum {
    GAP = 12,
    FIELD_HEIGHT = 23,
    OPTION_HEIGHT = 20,
    MOST_ROWS = 17,
    TABLE_WIDTH = 560,
    RIVALS_HEIGHT = 150,
    ROOM_FOR_RIVALS = 440,
    RIVAL_WIDTH = 168
};

static void place(window_wiring_layout *layout, window_field field, window_rect rect,
                  const char *label)
{
    layout->fields[layout->field_count++] =
        (window_placed_field){field, window_inset(rect, 1.5, 1), label};
}

static void lay_out_choices(window_wiring_layout *layout, window_rect row)
{
    static const struct {
        window_field_kind kind;
        const char *label;
        double share;
    } choices[] = {{WINDOW_LAYOUT_FIELD, "Layout", 0.24},
                   {WINDOW_MAP_FIELD, "Map", 0.16},
                   {WINDOW_ORDER_FIELD, "Bit order", 0.18},
                   {WINDOW_DE_FIELD, "DE", 0.2},
                   {WINDOW_START_FIELD, "Word start", 0.22}};
    double width = row.w;
    for (size_t i = 0; i < LVDS_COUNT(choices); i++)
        place(layout, (window_field){.kind = choices[i].kind, .port = layout->port},
              window_cut_left(&row, floor(width * choices[i].share)), choices[i].label);
}

static void lay_out_wire(window_wiring_layout *layout, int wire, window_rect row)
{
    static const char *const slots[LVDS_SLOTS] = {"slot 0", "1", "2", "3", "4", "5", "6"};
    window_field field = {WINDOW_CHANNEL_FIELD, layout->port, wire, 0};
    double slot_width = floor(row.w * 0.083);
    layout->wire_labels[wire] = window_cut_left(&row, 48);
    window_rect cells = window_cut_right(&row, LVDS_SLOTS * slot_width);
    window_cut_right(&row, 6);
    window_rect polarity = window_cut_right(&row, 38);
    place(layout, field, row, wire ? NULL : "Channel");
    field.kind = WINDOW_POLARITY_FIELD;
    place(layout, field, polarity, wire ? NULL : "Pair");
    field.kind = WINDOW_SLOT_FIELD;
    for (; wire && field.slot < LVDS_SLOTS; field.slot++)
        place(layout, field, window_cut_left(&cells, slot_width),
              wire == 1 ? slots[field.slot] : NULL);
}

static void lay_out_table(window_wiring_layout *layout, const lvds_link *link, window_rect table)
{
    int ports = link->layout->port_count;
    window_cut_top(&table, WINDOW_WIRING_LABEL_HEIGHT);
    lay_out_choices(layout, window_cut_top(&table, FIELD_HEIGHT + 2));
    window_cut_top(&table, 8);
    window_rect tabs = window_cut_top(&table, ports > 1 ? FIELD_HEIGHT + 2 : 0);
    for (int p = 0; ports > 1 && p < ports; p++)
        layout->ports[p] = window_inset(window_cut_left(&tabs, tabs.w / (ports - p)), 1.5, 1);
    window_cut_top(&table, WINDOW_WIRING_LABEL_HEIGHT + 2);
    for (int wire = 0; wire <= link->map.lane_count; wire++)
        lay_out_wire(layout, wire, window_cut_top(&table, FIELD_HEIGHT));
    window_cut_top(&table, 8);
    window_rect buttons = window_cut_top(&table, FIELD_HEIGHT + 3);
    layout->save_button = window_inset(window_cut_left(&buttons, 130), 1.5, 1);
    layout->undo_button = window_inset(window_cut_left(&buttons, 130), 1.5, 1);
    layout->notes = window_inset(table, 2, 6);
}

static void lay_out_list(window_wiring_layout *layout, const window_state *state,
                         const window_draft *draft, window_rect body, window_placed_field open)
{
    window_list_layout *list = &layout->list;
    window_field_kind kind = open.field.kind;
    double width = kind == WINDOW_SLOT_FIELD
                       ? 96
                       : fmax(open.rect.w, kind == WINDOW_CHANNEL_FIELD ? 150 : 120);
    list->count = window_field_count(draft, open.field);
    int room = LVDS_CLAMP((int)(body.h / OPTION_HEIGHT), 1, MOST_ROWS);
    list->rows =
        LVDS_MIN(kind == WINDOW_SLOT_FIELD ? draft->named.link.map.depth : list->count, room);
    int columns = (list->count + list->rows - 1) / list->rows;
    list->columns = LVDS_CLAMP((int)(body.w / width), 1, columns);
    list->first = list->rows * LVDS_CLAMP(state->wiring.scroll, 0, columns - list->columns);
    window_rect box = {open.rect.x, open.rect.y + open.rect.h + 2, width * list->columns,
                       OPTION_HEIGHT * list->rows};
    box.x = fmax(fmin(box.x, body.x + body.w - box.w), body.x);
    box.y = fmax(fmin(box.y, body.y + body.h - box.h), body.y);
    list->box = box;
}

window_wiring_layout window_lay_out_wiring(const window_state *state, const window_draft *draft,
                                           window_rect body)
{
    const lvds_link *link = &draft->named.link;
    window_wiring_layout layout = {.port =
                                       LVDS_MIN(state->wiring.port, link->layout->port_count - 1)};
    window_rect rest = body = window_inset(body, GAP, 6);
    if (draft->scene->frame && rest.h >= ROOM_FOR_RIVALS) {
        window_rect strip = window_cut_bottom(&rest, RIVALS_HEIGHT);
        layout.rivals_heading = window_cut_top(&strip, 26);
        for (int i = 0; i < WINDOW_MAX_RIVALS && strip.w >= RIVAL_WIDTH; i++)
            layout.rivals[i] = window_inset(window_cut_left(&strip, RIVAL_WIDTH), 3, 0);
    }
    lay_out_table(&layout, link, window_cut_left(&rest, fmin(TABLE_WIDTH, floor(0.78 * rest.w))));
    window_cut_left(&rest, GAP);
    layout.picture = window_inset(rest, 0, 4);
    for (int i = 0; i < layout.field_count; i++)
        if (memcmp(&layout.fields[i].field, &state->wiring.open, sizeof(window_field)) == 0)
            lay_out_list(&layout, state, draft, body, layout.fields[i]);
    return layout;
}

window_rect window_option_rect(const window_list_layout *list, int index)
{
    int shown = index - list->first;
    if (list->box.w == 0 || shown < 0 || shown >= list->rows * list->columns)
        return (window_rect){0};
    int column = shown / list->rows;
    double width = list->box.w / list->columns;
    return (window_rect){list->box.x + column * width,
                         list->box.y + (double)(shown % list->rows) * OPTION_HEIGHT, width,
                         OPTION_HEIGHT};
}
