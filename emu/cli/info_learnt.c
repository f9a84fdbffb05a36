/* What `info` says of a wiring that was learnt from a picture. */
#include <stdio.h>

#include "emu/cli/info_print.h"
#include "emu/cli/json.h"
#include "lvds/util.h"

enum { INDENT = 12, SLOT_SIZE = 16 };

static const char *slot_text(lvds_slot slot, char text[SLOT_SIZE])
{
    lvds_slot_name(slot, text);
    lvds_append(text, SLOT_SIZE, "%s", slot.late ? "+1" : "");
    return text;
}

void cli_info_describe_learning(const lvds_learnt *learnt, char *text, size_t size)
{
    snprintf(text, size, "from %d line%s of the %s; ", learnt->lines, learnt->lines == 1 ? "" : "s",
             learnt->from_key ? "key" : "picture");
    if (learnt->differing > 0)
        lvds_append(text, size, "%.2g %% of the bits of %d pixels differ from it",
                    100 * learnt->differing, learnt->pixels);
    else
        lvds_append(text, size, "the bits below agree with it in all %d pixels compared",
                    learnt->pixels);
    lvds_append(text, size, ". The nearest map is %s; * marks a slot that differs from it",
                learnt->nearest.name);
    if (!learnt->vs_seen)
        lvds_append(text, size, ". VS was not seen, so its slot is not known for sure");
}

void cli_info_print_slots(const emu_report *report)
{
    const lvds_link *link = &report->detection.observed.link;
    for (int p = 0; p < link->layout->port_count; p++) {
        const lvds_port *port = &link->ports[p];
        for (int lane = 0; lane < link->map.lane_count; lane++) {
            printf("%*sport %d lane %d ", INDENT, "", p, lane);
            for (int k = 0; k < LVDS_SLOTS; k++) {
                lvds_slot slot = lvds_port_slot(&link->map, port, lane, k);
                char text[SLOT_SIZE];
                slot_text(slot, text);
                if (memcmp(&slot, &report->detection.learnt.nearest.slots[lane][k], sizeof slot) !=
                    0)
                    lvds_append(text, sizeof text, "*");
                printf(" %-6s", text);
            }
            int channel = port->lanes[lane].channel;
            printf(" %s\n",
                   channel < 0 ? "none" : lvds_signal_short_name(&report->signal, (size_t)channel));
        }
    }
}

void cli_info_add_learnt(cJSON *parent, const emu_report *report)
{
    const lvds_learnt *learnt = &report->detection.learnt;
    const lvds_link *link = &report->detection.observed.link;
    cJSON *object =
        cli_json_add(parent, "learnt", learnt->lines ? cJSON_CreateObject() : cJSON_CreateNull());
    if (!learnt->lines)
        return;
    cli_json_string(object, "from", learnt->from_key ? "key" : "picture");
    cli_json_number(object, "lines", learnt->lines);
    cli_json_number(object, "pixels", learnt->pixels);
    cli_json_number(object, "differing", learnt->differing);
    cli_json_string(object, "nearest_mapping", learnt->nearest.name);
    cJSON *ports = cli_json_add(object, "slots", cJSON_CreateArray());
    for (int p = 0; p < link->layout->port_count; p++) {
        cJSON *lanes = cli_json_add(ports, NULL, cJSON_CreateArray());
        for (int lane = 0; lane < link->map.lane_count; lane++) {
            cJSON *slots = cli_json_add(lanes, NULL, cJSON_CreateArray());
            char text[SLOT_SIZE];
            for (int k = 0; k < LVDS_SLOTS; k++)
                cli_json_string(
                    slots, NULL,
                    slot_text(lvds_port_slot(&link->map, &link->ports[p], lane, k), text));
        }
    }
}
