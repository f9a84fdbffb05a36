#include "emu/panel/link_description.h"

#include <ini.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "emu/panel/text.h"
#include "lvds/mapfile.h"
#include "lvds/util.h"

/* Version 2 adds fixed links and unprobed wires, and is written only for them. */
#define DESCRIPTION_VERSION 1
#define LATEST_VERSION 2
#define MAP_FILE_LIMIT 65536
#define STITCHED_LINE "stitched = yes\n"

static void describe_lines(const char *key, char *lines, char *text)
{
    char *rest = NULL;
    for (char *line = strtok_r(lines, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest))
        lvds_append(text, EMU_DESCRIPTION_SIZE, "%s = %s\n", key, line);
}

static void describe_size(const lvds_timing *timing, char *text)
{
    if (timing && timing->hactive > 0 && timing->vactive > 0)
        lvds_append(text, EMU_DESCRIPTION_SIZE, "hactive = %d\nvactive = %d\n", timing->hactive,
                    timing->vactive);
}

static void describe_map(const lvds_map *map, char *text)
{
    if (lvds_map_is_standard(map)) {
        lvds_append(text, EMU_DESCRIPTION_SIZE, "mapping = %s\n", map->name);
        return;
    }
    char lines[LVDS_MAP_TEXT_SIZE];
    lvds_map_format(map, lines);
    describe_lines("map-line", lines, text);
}

static void describe_wire(const char *before, int channel, char *text)
{
    if (channel < 0)
        lvds_append(text, EMU_DESCRIPTION_SIZE, "%snone", before);
    else
        lvds_append(text, EMU_DESCRIPTION_SIZE, "%s%d", before, channel);
}

static bool states_ports(const lvds_link *link)
{
    return link->ports[0].clock >= 0 || link->ports[0].clock_source != LVDS_CLOCK_CAPTURED;
}

static bool lacks_a_wire(const lvds_link *link)
{
    bool lacks = false;
    for (const lvds_port *port = link->ports; port < link->ports + link->layout->port_count; port++)
        for (int wire = 0; wire <= port->lane_count; wire++)
            lacks |= (wire ? port->lanes[wire - 1].channel : port->clock) < 0;
    return lacks && states_ports(link);
}

void emu_describe_stitched_lanes(char text[EMU_DESCRIPTION_SIZE])
{
    snprintf(text, EMU_DESCRIPTION_SIZE, "[link]\nversion = %d\n" STITCHED_LINE,
             DESCRIPTION_VERSION);
}

void emu_describe_link(const lvds_link *link, const lvds_timing *timing,
                       char text[EMU_DESCRIPTION_SIZE])
{
    snprintf(text, EMU_DESCRIPTION_SIZE, "[link]\nversion = %d\nlayout = %s\n%s",
             lacks_a_wire(link) ? LATEST_VERSION : DESCRIPTION_VERSION, link->layout->name,
             link->stitched ? STITCHED_LINE : "");
    describe_map(&link->map, text);
    for (int p = 0; p < link->layout->port_count && states_ports(link); p++) {
        describe_wire("port = ", link->ports[p].clock, text);
        for (int lane = 0; lane < link->ports[p].lane_count; lane++)
            describe_wire(",", link->ports[p].lanes[lane].channel, text);
        lvds_append(text, EMU_DESCRIPTION_SIZE, "\n");
    }
    describe_size(timing, text);
}

void emu_describe_fixed_link(const lvds_named_link *named, const lvds_timing *timing,
                             char text[EMU_DESCRIPTION_SIZE])
{
    char lines[LVDS_LINK_TEXT_SIZE];
    lvds_link_format(named, lines);
    snprintf(text, EMU_DESCRIPTION_SIZE, "[link]\nversion = %d\n", LATEST_VERSION);
    describe_lines("link-line", lines, text);
    describe_size(timing, text);
}

void emu_describe_polarity(const lvds_link *link, char text[EMU_DESCRIPTION_SIZE])
{
    lvds_append(text, EMU_DESCRIPTION_SIZE, "invert = none\nde-active = %s\n",
                link->de_active_low ? "low" : "high");
}

typedef struct parser {
    emu_description *description;
    size_t channel_count;
    char map_text[LVDS_MAP_TEXT_SIZE];
    char link_text[EMU_DESCRIPTION_SIZE];
    long version;
} parser;

static bool read_port(parser *self, const char *value)
{
    emu_description *description = self->description;
    if (description->port_count == LVDS_MAX_PORTS)
        return false;
    lvds_declared_port *port = &description->ports[description->port_count++];
    const char *end = NULL;
    for (int wire = 0; wire <= LVDS_MAX_LANES; wire++, value = end + 1) {
        bool unprobed = strncmp(value, "none", strlen("none")) == 0;
        char *after_number = NULL;
        long channel = unprobed ? -1 : strtol(value, &after_number, 10);
        end = unprobed ? value + strlen("none") : after_number;
        if (!unprobed && (end == value || channel < 0 || (size_t)channel >= self->channel_count))
            return false;
        *(wire ? &port->lanes[wire - 1] : &port->clock) = (int)channel;
        port->lane_count = wire;
        if (*end != ',')
            break;
    }
    return *end == '\0' && port->lane_count >= 3;
}

/* Keys that it does not know are skipped, so that later versions can add some. */
static int read_entry(void *context, const char *section, const char *key, const char *value)
{
    parser *self = context;
    emu_description *description = self->description;
    if (strcmp(section, "link") != 0)
        return true;
    if (strcmp(key, "port") == 0)
        return read_port(self, value);
    if (strcmp(key, "layout") == 0)
        return (description->layout = lvds_layout_find(value)) != NULL;
    if (strcmp(key, "mapping") == 0) {
        const lvds_map *map = lvds_map_find(value);
        description->map = map ? *map : description->map;
        return map != NULL;
    }
    if (strcmp(key, "stitched") == 0)
        return description->stitched = strcmp(value, "yes") == 0;
    if (strcmp(key, "invert") == 0)
        return description->none_inverted = strcmp(value, "none") == 0;
    if (strcmp(key, "de-active") == 0) {
        description->de_active = strcmp(value, "low") == 0 ? LVDS_ACTIVE_LOW : LVDS_ACTIVE_HIGH;
        return strcmp(value, "low") == 0 || strcmp(value, "high") == 0;
    }
    long number = LVDS_CLAMP(strtol(value, NULL, 10), 0, LVDS_MAX_WIDTH);
    if (strcmp(key, "map-line") == 0)
        lvds_append(self->map_text, sizeof self->map_text, "%s\n", value);
    else if (strcmp(key, "link-line") == 0)
        lvds_append(self->link_text, sizeof self->link_text, "%s\n", value);
    else if (strcmp(key, "version") == 0)
        self->version = number;
    else if (strcmp(key, "hactive") == 0)
        description->timing.hactive = (int)number;
    else if (strcmp(key, "vactive") == 0)
        description->timing.vactive = (int)number;
    return true;
}

int emu_description_parse(const char *text, size_t channel_count, emu_description *description,
                          lvds_error *error)
{
    *description = (emu_description){.timing = lvds_timing_unknown()};
    if (!text || !*text)
        return 0;
    parser self = {.description = description, .channel_count = channel_count};
    int bad_line = ini_parse_string(text, read_entry, &self);
    if (self.version > LATEST_VERSION)
        return lvds_fail(error, LVDS_ERR_INPUT,
                         "the link's description is version %ld; a newer lvdsemu is needed",
                         self.version);
    if (bad_line < 0)
        return lvds_fail_memory(error);
    if (bad_line > 0)
        return lvds_fail(error, LVDS_ERR_INPUT,
                         "line %d of the link's description is damaged; record the file again",
                         bad_line);
    if (*self.link_text)
        return lvds_link_parse(self.link_text, &description->named, error);
    return *self.map_text ? lvds_map_parse(self.map_text, &description->map, error) : 0;
}

static int fail_unknown_map(const char *name, lvds_error *error)
{
    char names[128] = "";
    for (size_t i = 0; i < lvds_map_count; i++)
        lvds_append(names, sizeof names, "%s, ", lvds_maps[i].name);
    return lvds_fail(error, LVDS_ERR_USAGE,
                     "\"%s\" is no bit map: give %sor the path of a map file", name, names);
}

int emu_map_load(const char *name, lvds_map *map, lvds_error *error)
{
    const lvds_map *standard = lvds_map_find(name);
    if (standard) {
        *map = *standard;
        return 0;
    }
    if (!strpbrk(name, "./") && access(name, F_OK) != 0)
        return fail_unknown_map(name, error);
    char *text = NULL;
    int status = emu_read_text_file(name, MAP_FILE_LIMIT, &text, error);
    if (status < 0)
        return status;
    status = lvds_map_parse(text, map, error);
    free(text);
    return emu_error_at(error, status, "%s", name);
}
