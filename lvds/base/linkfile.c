#include "lvds/linkfile.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "lvds/mapfile.h"
#include "lvds/signal.h"
#include "lvds/util.h"

#define HEADING "lvdsemu-link"
#define VERSION 1
#define BLANKS " \t"

enum { LINE_SIZE = 4096, MOST_SHIFT = 4096, MOST_DELAY = 64, WHOLE_LINK = LVDS_MAX_PORTS };

/* A map's statements go to the reader of map files, on the lines that they have here. */
typedef struct map_text {
    char text[LVDS_LINK_TEXT_SIZE];
    int line;
    bool used;
} map_text;

typedef struct parser {
    lvds_named_link named;
    int line, port_count;
    const lvds_map *standard;
    map_text maps[WHOLE_LINK + 1];
    bool has_de_port[LVDS_MAX_PORTS];
    char inverted[LINE_SIZE];
    int inverted_line;
    int layout_line, mapping_line, de_line; /* where each was given, or 0 */
    lvds_error *error;
} parser;

#define refuse(p, format, ...)                                                                     \
    lvds_fail((p)->error, LVDS_ERR_INPUT, "line %d: " format, (p)->line, __VA_ARGS__)

static lvds_port *current_port(parser *p)
{
    return &p->named.link.ports[LVDS_MAX(p->port_count - 1, 0)];
}

static void add_to_map(parser *p, int which, const char *keyword, const char *value)
{
    map_text *map = &p->maps[which];
    if (map->line == 0) {
        strcpy(map->text, "lvdsemu-map 1");
        map->line = 1;
    }
    for (; map->line < p->line; map->line++)
        lvds_append(map->text, sizeof map->text, "\n");
    lvds_append(map->text, sizeof map->text, "%s %s", keyword, value);
    map->used = true;
}

static int read_integer(parser *p, const char *what, const char *value, int low, int high,
                        int *number)
{
    char *end;
    long read = strtol(value, &end, 10);
    if (end == value || *end || read < low || read > high)
        return refuse(p, "%s must be a number from %d to %d, not \"%.40s\"", what, low, high,
                      value);
    *number = (int)read;
    return 0;
}

static int note_once(parser *p, const char *keyword, int *line)
{
    if (*line)
        return refuse(p, "%s was already given on line %d", keyword, *line);
    *line = p->line;
    return 0;
}

static int read_layout(parser *p, const char *value)
{
    lvds_error cause;
    if (lvds_layout_choose(value, &p->named.link.layout, &cause) < 0)
        return refuse(p, "%.900s", cause.message);
    return note_once(p, "layout", &p->layout_line);
}

static int read_mapping(parser *p, const char *value)
{
    char names[128] = "";
    for (size_t i = 0; i < lvds_map_count; i++)
        lvds_append(names, sizeof names, " %s", lvds_maps[i].name);
    if (!(p->standard = lvds_map_find(value)))
        return refuse(p, "\"%.40s\" is no standard map; there are%s", value, names);
    return note_once(p, "mapping", &p->mapping_line);
}

static int read_de_active(parser *p, const char *value)
{
    p->named.link.de_active_low = strcasecmp(value, "low") == 0;
    if (!p->named.link.de_active_low && strcasecmp(value, "high") != 0)
        return refuse(p, "de-active is low or high, not \"%.40s\"", value);
    return note_once(p, "de-active", &p->de_line);
}

static int read_timing(parser *p, const char *value)
{
    if (strcasecmp(value, "fixed") != 0)
        return refuse(p, "timing is fixed or left out, not \"%.40s\"", value);
    p->named.fixed = true;
    return 0;
}

static int read_invert(parser *p, const char *value)
{
    if (strcasecmp(value, "none") != 0)
        lvds_append(p->inverted, sizeof p->inverted, "%s%s", *p->inverted ? "," : "", value);
    p->inverted_line = p->line;
    return 0;
}

static int read_port(parser *p, const char *value)
{
    if (p->port_count == LVDS_MAX_PORTS)
        return refuse(p, "a link has at most %d ports", LVDS_MAX_PORTS);
    int wire = 0, port = p->port_count++;
    for (char name[LVDS_NAME_SIZE]; value && wire <= LVDS_MAX_LANES; wire++) {
        lvds_take_name(&value, name);
        if (!*name || strlen(name) >= LVDS_WIRE_NAME_SIZE)
            return refuse(p, "a channel's name has 1 to %d characters; none stands for no channel",
                          LVDS_WIRE_NAME_SIZE - 1);
        if (strcmp(name, "none") != 0)
            memcpy(p->named.wires[port][wire], name, strlen(name) + 1);
    }
    if (value || wire < 4)
        return refuse(p, "a port is a clock and 3 to %d lanes, with commas between them",
                      LVDS_MAX_LANES);
    current_port(p)->lane_count = wire - 1;
    return 0;
}

static int read_rotation(parser *p, const char *value)
{
    return read_integer(p, "the rotation", value, -3, 3, &current_port(p)->rotation);
}

static int read_de_port(parser *p, const char *value)
{
    p->has_de_port[p->port_count - 1] = true;
    return read_integer(p, "de-port", value, 0, LVDS_MAX_PORTS - 1, &current_port(p)->de_port);
}

static int read_shift(parser *p, const char *value)
{
    return read_integer(p, "the shift", value, -MOST_SHIFT, MOST_SHIFT,
                        &current_port(p)->word_shift);
}

static int read_delay(parser *p, const char *value)
{
    lvds_port *port = current_port(p);
    bool sound = true;
    for (int lane = 0; sound && lane < port->lane_count; lane++) {
        const char *start = value + strspn(value, BLANKS);
        port->lanes[lane].delay = lvds_strtod(start, &value);
        sound = value != start && fabs(port->lanes[lane].delay) <= MOST_DELAY;
    }
    if (!sound || *value)
        return refuse(p,
                      "delay needs a number of bit times, within %d either way, for each of the "
                      "port's %d lanes, as in 0 -0.5 1",
                      MOST_DELAY, port->lane_count);
    return 0;
}

/* Before the first port, a statement of a map file describes the link's map. After it, `of_port`
 * ones describe the port above them. Those without a reader are a map's there too. */
static const struct statement {
    const char *keyword;
    int (*read)(parser *p, const char *value);
    bool of_map, of_port;
} statements[] = {
    {"layout", read_layout, false, false},
    {"mapping", read_mapping, false, false},
    {"de-active", read_de_active, false, false},
    {"port", read_port, false, false},
    {"invert", read_invert, false, false},
    {"timing", read_timing, false, false},
    {"name", NULL, true, false},
    {"depth", NULL, true, false},
    {"base", NULL, true, true},
    {"lane", NULL, true, true},
    {"set", NULL, true, true},
    {"rotation", read_rotation, true, true},
    {"delay", read_delay, false, true},
    {"de-port", read_de_port, false, true},
    {"shift", read_shift, false, true},
};

static int read_statement(parser *p, const char *keyword, const char *value)
{
    char known[160] = "";
    for (const struct statement *it = statements; it < statements + LVDS_COUNT(statements); it++) {
        lvds_append(known, sizeof known, "%s%s", *known ? ", " : "", it->keyword);
        if (strcasecmp(keyword, it->keyword) != 0)
            continue;
        bool of_port = it->of_port && p->port_count > 0;
        if (it->of_port && !of_port && !it->of_map)
            return refuse(p, "%s must come after the port that it describes", it->keyword);
        p->named.fixed |= of_port;
        if (it->read && (of_port || !it->of_map))
            return it->read(p, value);
        add_to_map(p, of_port ? p->port_count - 1 : WHOLE_LINK, it->keyword, value);
        return 0;
    }
    return refuse(p, "\"%.40s\" is none of %s", keyword, known);
}

static int read_heading(parser *p, const char *keyword, const char *value)
{
    if (strcasecmp(keyword, HEADING) != 0)
        return refuse(p, "this is not a link file: one begins with \"%s %d\"%s", HEADING, VERSION,
                      strcasecmp(keyword, "lvdsemu-map") == 0 ? ". Give a map to --mapping" : "");
    int version = 0, status = read_integer(p, "the version", value, 1, 999, &version);
    if (status == 0 && version != VERSION)
        return refuse(p, "the file has version %d, but this program reads version %d", version,
                      VERSION);
    return status;
}

/* Copies a line without its comment and its outer blanks, and moves `*text` to the next. */
static int take_line(parser *p, const char **text, char line[LINE_SIZE])
{
    const char *at = *text + strspn(*text, BLANKS), *end = at + strcspn(at, "\r\n");
    size_t length = 0;
    p->line++;
    for (; at < end && *at != '#' && length < LINE_SIZE - 1; at++) {
        at += at[0] == '\\' && at[1] == '#';
        line[length++] = (char)((unsigned char)*at < ' ' ? ' ' : *at);
    }
    if (length == LINE_SIZE - 1)
        return refuse(p, "a line has at most %d characters", LINE_SIZE - 2);
    while (length > 0 && line[length - 1] == ' ')
        length--;
    line[length] = '\0';
    *text = end + (end[0] == '\r' && end[1] == '\n' ? 2 : *end != '\0');
    return 0;
}

static int read_lines(parser *p, const char *text)
{
    bool headed = false;
    int status = 0;
    for (char line[LINE_SIZE]; status == 0 && *text;) {
        if ((status = take_line(p, &text, line)) < 0 || !*line)
            continue;
        char *value = line + strcspn(line, " =:");
        size_t gap = strspn(value, " =:");
        *value = '\0';
        status = headed ? read_statement(p, line, value + gap) : read_heading(p, line, value + gap);
        headed = true;
    }
    p->line = LVDS_MAX(p->line, 1);
    return status == 0 && !headed ? read_heading(p, "", "") : status;
}

static int finish_maps(parser *p)
{
    lvds_link *link = &p->named.link;
    const map_text *whole = &p->maps[WHOLE_LINK];
    if (whole->used == (p->standard != NULL))
        return refuse(p, "the file needs either a %s line or a map's lanes before its first port",
                      "mapping");
    if (p->standard)
        link->map = *p->standard;
    int status = whole->used ? lvds_map_parse(whole->text, &link->map, p->error) : 0;
    for (int port = 0; status == 0 && port < p->port_count; port++) {
        lvds_map own;
        if (!p->maps[port].used ||
            (status = lvds_map_parse_port(p->maps[port].text, &own, p->error)) < 0)
            continue;
        p->line = p->maps[port].line;
        if (own.lane_count != link->map.lane_count || own.depth > link->map.depth)
            return refuse(p, "port %d must have the map's %d lanes, and no more than its %d bits",
                          port, link->map.lane_count, link->map.depth);
        link->ports[port].has_own_slots = true;
        memcpy(link->ports[port].slots, own.slots, sizeof own.slots);
    }
    return status;
}

static int finish_ports(parser *p)
{
    lvds_link *link = &p->named.link;
    if (!link->layout)
        return refuse(p, "the file ends without a %s line", "layout");
    if (p->port_count != link->layout->port_count)
        return refuse(p, "the layout %s needs %d port line%s, but the file has %d",
                      link->layout->name, link->layout->port_count,
                      link->layout->port_count == 1 ? "" : "s", p->port_count);
    for (int port = 0; port < p->port_count; port++)
        if (!p->has_de_port[port])
            link->ports[port].de_port = port - port % link->layout->interleave;
    for (int port = 0; port < p->port_count; port++) {
        int framing = link->ports[port].de_port;
        if (framing >= p->port_count || link->ports[framing].de_port != framing)
            return refuse(p, "the de-port of port %d must be a port that is its own de-port", port);
    }
    return 0;
}

static int finish_polarity(parser *p)
{
    char name[LVDS_NAME_SIZE];
    for (const char *list = *p->inverted ? p->inverted : NULL; list;) {
        bool found = false;
        lvds_take_name(&list, name);
        for (int port = 0; *name && port < p->port_count; port++) {
            for (int wire = 0; wire <= LVDS_MAX_LANES; wire++) {
                if (strcmp(name, p->named.wires[port][wire]) != 0)
                    continue;
                found = *lvds_port_polarity(&p->named.link.ports[port], wire) = true;
            }
        }
        p->line = p->inverted_line;
        if (!found)
            return refuse(p, "\"%.100s\" is inverted, but is in no port", name);
    }
    return 0;
}

int lvds_link_parse(const char *text, lvds_named_link *named, lvds_error *error)
{
    parser *p = calloc(1, sizeof *p);
    if (!p)
        return lvds_fail_memory(error);
    p->error = error;
    int status = read_lines(p, text);
    if (status == 0 && (status = finish_ports(p)) == 0 && (status = finish_maps(p)) == 0 &&
        (status = finish_polarity(p)) == 0)
        *named = p->named;
    free(p);
    return status;
}

#define put(...) lvds_append(text, LVDS_LINK_TEXT_SIZE, __VA_ARGS__)

static void put_name(const char *before, const char *name, char *text)
{
    put("%s%s", before, *name ? "" : "none");
    for (; *name; name++)
        put("%s%c", *name == '#' ? "\\" : "", *name);
}

static void put_map(const lvds_map *map, char *text)
{
    char lines[LVDS_MAP_TEXT_SIZE];
    lvds_map_format(map, lines);
    if (lvds_map_is_standard(map))
        put("mapping %s\n", map->name);
    else
        put("%s", strchr(lines, '\n') + 1);
}

/* The delays are written digit by digit, so that no locale can change the decimal point. */
static void put_timing(const lvds_link *link, int index, int lanes, char *text)
{
    const lvds_port *port = &link->ports[index];
    char delays[LVDS_MAX_LANES * 16] = "";
    bool delayed = false;
    for (int lane = 0; lane < lanes; lane++) {
        long tenths = lround(10 * port->lanes[lane].delay);
        delayed |= labs(tenths) > 1;
        lvds_append(delays, sizeof delays, " %s%ld.%ld", tenths < 0 ? "-" : "", labs(tenths) / 10,
                    labs(tenths) % 10);
    }
    if (port->rotation)
        put("    rotation %d\n", port->rotation);
    if (delayed)
        put("    delay%s\n", delays);
    if (port->de_port != index - index % link->layout->interleave)
        put("    de-port %d\n", port->de_port);
    if (port->word_shift)
        put("    shift %d\n", port->word_shift);
}

static void put_port(const lvds_named_link *named, int index, char *text)
{
    const lvds_link *link = &named->link;
    lvds_port port = link->ports[index];
    int lanes = LVDS_MAX(port.lane_count, 3), inverted = 0;
    for (int wire = 0; wire <= lanes; wire++)
        put_name(wire ? "," : "\nport ", named->wires[index][wire], text);
    for (int wire = 0; wire <= lanes; wire++)
        if (*lvds_port_polarity(&port, wire) && *named->wires[index][wire])
            put_name(inverted++ ? "," : "\n    invert ", named->wires[index][wire], text);
    put("\n");
    if (named->fixed)
        put_timing(link, index, lanes, text);
    for (int lane = 0; port.has_own_slots && lane < link->map.lane_count; lane++) {
        put("    lane %d", lane);
        lvds_map_append_slots(port.slots[lane], text, LVDS_LINK_TEXT_SIZE);
        put("\n");
    }
}

void lvds_link_format(const lvds_named_link *named, char text[LVDS_LINK_TEXT_SIZE])
{
    const lvds_link *link = &named->link;
    snprintf(text, LVDS_LINK_TEXT_SIZE, "%s %d\nlayout %s\n", HEADING, VERSION, link->layout->name);
    put_map(&link->map, text);
    put("de-active %s\n%s", link->de_active_low ? "low" : "high",
        named->fixed ? "timing fixed\n" : "");
    for (int port = 0; port < link->layout->port_count; port++)
        put_port(named, port, text);
}
