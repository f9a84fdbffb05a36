#include "emu/view/rows.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "lvds/util.h"

static const struct {
    lvds_role role;
    const char *name;
} controls[] = {{LVDS_DE, "DE"}, {LVDS_HS, "HS"}, {LVDS_VS, "VS"}};

typedef struct row_list {
    const view_info *info;
    view_row *rows;
    size_t count;
    bool *listed; /* by channel */
} row_list;

view_control_bit view_find_control(const lvds_link *link, int port, lvds_role role)
{
    const lvds_port *wires = &link->ports[port];
    for (int lane = 0; lane < LVDS_MIN(link->map.lane_count, wires->lane_count); lane++) {
        for (int k = 0; k < LVDS_SLOTS && wires->lanes[lane].channel >= 0; k++) {
            lvds_slot slot = lvds_port_slot(&link->map, wires, lane, k);
            if (slot.role == role)
                return (view_control_bit){lane, k, slot.inverted != wires->lanes[lane].inverted};
        }
    }
    return (view_control_bit){.lane = -1};
}

static view_row *add_row(row_list *list, window_row_kind kind, int port, const char *name)
{
    view_row *row = &list->rows[list->count++];
    row->shown = (window_wave_row){.kind = kind, .port = port, .low = INFINITY, .high = -INFINITY};
    snprintf(row->shown.name, sizeof row->shown.name, "%s", name);
    return row;
}

/* Rows of one kind lie together, so that the ports can be compared. */
static void add_decoded(row_list *list, const lvds_link *link)
{
    for (size_t i = 0; i < LVDS_COUNT(controls); i++) {
        for (int port = 0; port < link->layout->port_count; port++) {
            view_control_bit bit = view_find_control(link, port, controls[i].role);
            if (link->ports[port].de_port == port && bit.lane >= 0)
                add_row(list, WINDOW_CONTROL_ROW, port, controls[i].name)->bit = bit;
        }
    }
    for (int port = 0; port < link->layout->port_count; port++)
        add_row(list, WINDOW_WORDS_ROW, port, "RGB");
}

static void add_channel(row_list *list, size_t channel, int port, bool clock)
{
    if (list->listed[channel])
        return;
    list->listed[channel] = true;
    const lvds_signal *signal = list->info->signal;
    /* Only the edges of a pipe are kept. */
    bool analog = signal->channels[channel].volts && !list->info->piped;
    view_row *row = add_row(list, analog ? WINDOW_ANALOG_ROW : WINDOW_LOGIC_ROW, port, "");
    row->channel = channel;
    row->shown.clock = clock;
}

static void add_wires(row_list *list, const lvds_link *link)
{
    for (int p = 0; p < link->layout->port_count; p++) {
        const lvds_port *port = &link->ports[p];
        for (int wire = 0; wire <= port->lane_count; wire++) {
            int channel = wire ? port->lanes[wire - 1].channel : port->clock;
            if (channel < 0)
                continue;
            add_channel(list, (size_t)channel, p, wire == 0);
            const lvds_volts *volts = list->info->signal->channels[channel].volts;
            if (volts && volts->partner >= 0)
                add_channel(list, (size_t)volts->partner, p, wire == 0);
        }
    }
}

void view_name_row(view_row *row, const lvds_signal *signal)
{
    if (!row->shown.name[0])
        snprintf(row->shown.name, sizeof row->shown.name, "%s",
                 lvds_signal_short_name(signal, row->channel));
}

int view_list_rows(const view_info *info, view_row **rows, size_t *count, lvds_error *error)
{
    size_t channels = info->signal->channel_count;
    size_t most = channels + LVDS_MAX_PORTS * (LVDS_COUNT(controls) + 1);
    row_list list = {info, calloc(most, sizeof(view_row)), 0, calloc(most, sizeof(bool))};
    if (!list.rows || !list.listed) {
        free(list.rows);
        free(list.listed);
        return lvds_fail_memory(error);
    }
    if (info->link)
        add_decoded(&list, info->link);
    /* The lanes of a capture of words are not among its channels. */
    if (info->link && !info->words)
        add_wires(&list, info->link);
    for (size_t channel = 0; channel < channels; channel++)
        add_channel(&list, channel, -1, false);
    free(list.listed);
    *rows = list.rows;
    *count = list.count;
    return 0;
}
