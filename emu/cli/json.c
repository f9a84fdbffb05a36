#include "emu/cli/json.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "lvds/util.h"

static bool memory_ran_out;

static void *watched_malloc(size_t size)
{
    void *memory = malloc(size);
    memory_ran_out |= !memory;
    return memory;
}

cJSON *cli_json_root(void)
{
    memory_ran_out = false;
    cJSON_InitHooks(&(cJSON_Hooks){watched_malloc, free});
    return cJSON_CreateObject();
}

int cli_json_print(cJSON *root, lvds_error *error)
{
    char *text = memory_ran_out ? NULL : cJSON_Print(root);
    cJSON_Delete(root);
    if (!text)
        return lvds_fail_memory(error);
    puts(text);
    free(text);
    return 0;
}

cJSON *cli_json_add(cJSON *parent, const char *key, cJSON *item)
{
    if (key ? cJSON_AddItemToObject(parent, key, item) : cJSON_AddItemToArray(parent, item))
        return item;
    cJSON_Delete(item);
    memory_ran_out = true;
    return NULL;
}

void cli_json_number(cJSON *parent, const char *key, double value)
{
    /* Ten digits are more than any capture gives, and hide the noise of binary fractions. */
    char rounded[32];
    snprintf(rounded, sizeof rounded, "%.10g", value);
    if (value != floor(value))
        value = lvds_strtod(rounded, NULL);
    cli_json_add(parent, key,
                 isfinite(value) ? cJSON_CreateNumber(value + 0.0) : cJSON_CreateNull());
}

void cli_json_positive(cJSON *parent, const char *key, double value)
{
    cli_json_number(parent, key, value > 0 ? value : NAN);
}

void cli_json_string(cJSON *parent, const char *key, const char *value)
{
    cli_json_add(parent, key, value ? cJSON_CreateString(value) : cJSON_CreateNull());
}

/* `lane` is -1 for the clock. */
static void add_channel(cJSON *parent, const char *key, const lvds_signal *signal, int channel,
                        int port, int lane)
{
    char plain[32];
    snprintf(plain, sizeof plain, lane < 0 ? "p%d_clk" : "p%d_d%d", port, lane);
    cli_json_string(parent, key,
                    channel < 0 ? NULL
                    : signal    ? signal->channels[channel].name
                                : plain);
}

static void add_ports(cJSON *object, const lvds_link *link, const lvds_signal *signal)
{
    cJSON *ports = cli_json_add(object, "ports", cJSON_CreateArray());
    for (int p = 0; p < link->layout->port_count; p++) {
        const lvds_port *port = &link->ports[p];
        cJSON *entry = cli_json_add(ports, NULL, cJSON_CreateObject());
        add_channel(entry, "clock", signal, port->clock, p, -1);
        cJSON *lanes = cli_json_add(entry, "lanes", cJSON_CreateArray());
        for (int lane = 0; lane < port->lane_count; lane++)
            add_channel(lanes, NULL, signal, port->lanes[lane].channel, p, lane);
    }
}

cJSON *cli_json_link(cJSON *parent, const lvds_link *link, const lvds_signal *signal,
                     double clock_hz, const lvds_findings *ambiguous)
{
    cJSON *object = cli_json_add(parent, "link", cJSON_CreateObject());
    cli_json_string(object, "layout", link->layout->name);
    cli_json_string(object, "mapping", link->map.name);
    cli_json_positive(object, "clock_hz", clock_hz);
    add_ports(object, link, signal);
    int channels[LVDS_MAX_WIRES], count = signal ? lvds_link_inverted(link, channels) : 0;
    cJSON *inverted = cli_json_add(object, "inverted", cJSON_CreateArray());
    for (int i = 0; i < count; i++)
        cli_json_string(inverted, NULL, signal->channels[channels[i]].name);
    cJSON *questions = cli_json_add(object, "ambiguous", cJSON_CreateArray());
    for (size_t i = 0; ambiguous && i < ambiguous->count; i++)
        cli_json_string(questions, NULL, ambiguous->items[i].id);
    return object;
}

void cli_json_timing(cJSON *parent, const lvds_timing *timing)
{
    static const char *const polarities[] = {NULL, "low", "high"};
    const struct {
        const char *key;
        int value;
    } counts[] = {{"hactive", timing->hactive}, {"hfront", timing->hfront},
                  {"hsync", timing->hsync},     {"hback", timing->hback},
                  {"htotal", timing->htotal},   {"vactive", timing->vactive},
                  {"vfront", timing->vfront},   {"vsync", timing->vsync},
                  {"vback", timing->vback},     {"vtotal", timing->vtotal}};
    cJSON *object = cli_json_add(parent, "timing", cJSON_CreateObject());
    for (size_t i = 0; i < LVDS_COUNT(counts); i++)
        cli_json_number(object, counts[i].key,
                        counts[i].value == LVDS_UNKNOWN ? NAN : (double)counts[i].value);
    cli_json_string(object, "hsync_active", polarities[timing->hsync_active]);
    cli_json_string(object, "vsync_active", polarities[timing->vsync_active]);
    cli_json_positive(object, "refresh_hz", timing->refresh_hz);
}

static void add_place(cJSON *entry, const lvds_finding *finding)
{
    const lvds_occurrence *where = &finding->where;
    bool placed = where->count > 0;
    cli_json_number(entry, "frame", placed && where->frame >= 0 ? (double)where->frame : NAN);
    cli_json_number(entry, "line", placed && where->line >= 0 ? (double)where->line : NAN);
    cli_json_number(entry, "time_s", placed ? finding->time_s : NAN);
    cli_json_positive(entry, "count", (double)where->count);
}

void cli_json_findings(cJSON *array, const lvds_findings *findings)
{
    for (size_t i = 0; i < findings->count; i++) {
        cJSON *entry = cli_json_add(array, NULL, cJSON_CreateObject());
        cli_json_string(entry, "id", findings->items[i].id);
        cli_json_string(entry, "message", findings->items[i].message);
        add_place(entry, &findings->items[i]);
    }
}
