#include "lvds/mapfile.h"

#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "lvds/util.h"

#define HEADING "lvdsemu-map"
#define VERSION 1
#define WORD_SIZE 64

typedef struct parser {
    const char *at;
    int line;
    char word[WORD_SIZE];
    lvds_map map;
    int lane_lines[LVDS_MAX_LANES]; /* where each was given, negative if by `base`; else 0 */
    bool needs_de;
    lvds_error *error;
} parser;

#define refuse(p, format, ...)                                                                     \
    lvds_fail((p)->error, LVDS_ERR_INPUT, "line %d: " format, (p)->line, __VA_ARGS__)

static bool ends_line(char c)
{
    return c == '\0' || c == '\n' || c == '\r' || c == '#';
}

static bool parts_words(char c)
{
    return c == ' ' || c == '\t' || c == ',' || c == ':' || c == '=';
}

/* Reads the line's next word; false, with an empty word, if there is none. */
static bool next_word(parser *p)
{
    size_t length = 0;
    while (parts_words(*p->at))
        p->at++;
    for (; !ends_line(*p->at) && !parts_words(*p->at); p->at++)
        if (length < WORD_SIZE - 1)
            p->word[length++] = (char)(*p->at > ' ' && *p->at < 127 ? *p->at : '?');
    p->word[length] = '\0';
    return length > 0;
}

static bool next_line(parser *p)
{
    p->at += strcspn(p->at, "\r\n");
    if (!*p->at)
        return false;
    p->at += p->at[0] == '\r' && p->at[1] == '\n' ? 2 : 1;
    p->line++;
    return true;
}

static int read_number(parser *p, const char *what, int low, int high, int *number)
{
    char *end;
    next_word(p);
    long value = strtol(p->word, &end, 10);
    if (end == p->word || *end || value < low || value > high)
        return refuse(p, "%s must be a number from %d to %d, not \"%s\"", what, low, high, p->word);
    *number = (int)value;
    return 0;
}

static int read_slot(parser *p, lvds_slot *slot)
{
    const char *name = p->word + (p->word[0] == '~');
    size_t length = strcspn(name, "+");
    *slot = (lvds_slot){.inverted = name != p->word, .late = strcmp(name + length, "+1") == 0};
    for (int i = 0; i < (LVDS_SPARE + 1) * 10 && (slot->late || !name[length]); i++) {
        char known[8];
        lvds_slot_name((lvds_slot){.role = (uint8_t)(i / 10), .bit = (uint8_t)(i % 10)}, known);
        if (strlen(known) != length || strncasecmp(known, name, length) != 0)
            continue;
        slot->role = (uint8_t)(i / 10);
        slot->bit = (uint8_t)(i % 10);
        if (slot->late && slot->role > LVDS_BLUE)
            return refuse(p, "\"%s\": only a colour bit can be a word late", p->word);
        return 0;
    }
    return refuse(
        p,
        "\"%s\" is no signal; expected R, G or B with a bit from 0 to 9, DE, HS, VS or X, "
        "with ~ before it if inverted and +1 after it if a word late",
        p->word);
}

static lvds_slot *find_slot(lvds_map *map, lvds_slot wanted, int first)
{
    for (int i = first; i < map->lane_count * LVDS_SLOTS; i++) {
        lvds_slot *slot = &map->slots[i / LVDS_SLOTS][i % LVDS_SLOTS];
        if (slot->role == wanted.role && slot->bit == wanted.bit && slot->role != LVDS_SPARE)
            return slot;
    }
    return NULL;
}

static int read_name(parser *p)
{
    if (!next_word(p))
        return refuse(p, "%s needs a word after it", "name");
    memcpy(p->map.name, p->word, sizeof p->map.name);
    return 0;
}

static int read_base(parser *p)
{
    next_word(p);
    const lvds_map *base = lvds_map_find(p->word);
    if (!base) {
        char names[128] = "";
        for (size_t i = 0; i < lvds_map_count; i++)
            lvds_append(names, sizeof names, " %s", lvds_maps[i].name);
        return refuse(p, "\"%s\" is no standard map; there are%s", p->word, names);
    }
    if (p->map.lane_count)
        return refuse(p, "base %s must come once, before any lane", base->name);
    memcpy(p->map.slots, base->slots, sizeof base->slots);
    p->map.lane_count = base->lane_count;
    for (int lane = 0; lane < base->lane_count; lane++)
        p->lane_lines[lane] = -p->line;
    return 0;
}

static int read_depth(parser *p)
{
    int status = read_number(p, "the depth", 6, 10, &p->map.depth);
    if (status == 0 && p->map.depth % 2)
        return refuse(p, "the depth must be 6, 8 or 10, not %d", p->map.depth);
    return status;
}

static int read_rotation(parser *p)
{
    return read_number(p, "the rotation", -3, 3, &p->map.rotation);
}

static int read_lane(parser *p)
{
    int lane = 0, status = read_number(p, "the lane", 0, LVDS_MAX_LANES - 1, &lane);
    if (status == 0 && p->lane_lines[lane] > 0)
        return refuse(p, "lane %d was already given on line %d", lane, p->lane_lines[lane]);
    for (int slot = 0; status == 0 && slot < LVDS_SLOTS; slot++)
        status = next_word(p) ? read_slot(p, &p->map.slots[lane][slot])
                              : refuse(p, "lane %d has %d slots, but needs 7", lane, slot);
    p->lane_lines[lane] = p->line;
    p->map.lane_count = LVDS_MAX(p->map.lane_count, lane + 1);
    return status;
}

static int read_set(parser *p)
{
    next_word(p);
    do {
        lvds_slot wanted;
        int status = read_slot(p, &wanted);
        if (status < 0)
            return status;
        lvds_slot *slot = find_slot(&p->map, wanted, 0);
        if (!slot)
            return refuse(p, "\"%s\" is in none of the lanes given so far", p->word);
        *slot = wanted;
    } while (next_word(p));
    return 0;
}

static int read_statement(parser *p)
{
    static const struct {
        const char *keyword;
        int (*read)(parser *p);
    } statements[] = {{"name", read_name},         {"base", read_base}, {"depth", read_depth},
                      {"rotation", read_rotation}, {"lane", read_lane}, {"set", read_set}};
    for (size_t i = 0; i < LVDS_COUNT(statements); i++)
        if (strcasecmp(p->word, statements[i].keyword) == 0)
            return statements[i].read(p);
    return refuse(p, "expected name, base, depth, rotation, lane or set, not \"%s\"", p->word);
}

static int read_heading(parser *p)
{
    if (strcasecmp(p->word, HEADING) != 0)
        return refuse(p, "this is not a map file: one begins with \"%s %d\"", HEADING, VERSION);
    int version = 0, status = read_number(p, "the version", 1, 999, &version);
    if (status == 0 && version != VERSION)
        return refuse(p, "the file has version %d, but this program reads version %d", version,
                      VERSION);
    return status;
}

static int check_slot(parser *p, int index, int *depth)
{
    int lane = index / LVDS_SLOTS;
    lvds_slot slot = p->map.slots[lane][index % LVDS_SLOTS];
    char name[8];
    lvds_slot_name((lvds_slot){.role = slot.role, .bit = slot.bit}, name);
    p->line = abs(p->lane_lines[lane]);
    if (find_slot(&p->map, slot, index + 1))
        return refuse(p, "%s is in lane %d and again later; write X for a copy", name, lane);
    if (p->map.depth && slot.bit >= p->map.depth)
        return refuse(p, "%s does not fit a depth of %d bits", name, p->map.depth);
    *depth = LVDS_MAX(*depth, slot.bit / 2 * 2 + 2);
    return 0;
}

static int check_map(parser *p)
{
    for (int lane = 0; lane < LVDS_MAX(p->map.lane_count, 1); lane++)
        if (p->lane_lines[lane] == 0)
            return refuse(p, "the file ends without lane %d", lane);
    if (p->needs_de && !find_slot(&p->map, (lvds_slot){.role = LVDS_DE}, 0))
        return refuse(p, "the file ends without a slot for %s, which marks out the lines", "DE");
    int status = 0, depth = LVDS_MAX(p->map.depth, 6);
    for (int i = 0; status == 0 && i < p->map.lane_count * LVDS_SLOTS; i++)
        status = check_slot(p, i, &depth);
    p->map.depth = depth;
    return status;
}

static int parse(const char *text, bool needs_de, lvds_map *map, lvds_error *error)
{
    parser p = {
        .at = text, .line = 1, .map = {.name = "custom"}, .needs_de = needs_de, .error = error};
    while (!next_word(&p) && next_line(&p))
        continue;
    int status = read_heading(&p);
    while (status == 0) {
        if (next_word(&p))
            return refuse(&p, "\"%s\" is one word too many", p.word);
        if (!next_line(&p))
            break;
        if (next_word(&p))
            status = read_statement(&p);
    }
    if (status == 0)
        status = check_map(&p);
    if (status == 0)
        *map = p.map;
    return status;
}

int lvds_map_parse(const char *text, lvds_map *map, lvds_error *error)
{
    return parse(text, true, map, error);
}

int lvds_map_parse_port(const char *text, lvds_map *map, lvds_error *error)
{
    return parse(text, false, map, error);
}

void lvds_map_append_slots(const lvds_slot slots[LVDS_SLOTS], char *text, size_t size)
{
    for (int slot = 0; slot < LVDS_SLOTS; slot++) {
        char name[8];
        lvds_slot_name(slots[slot], name);
        lvds_append(text, size, " %s%s", name, slots[slot].late ? "+1" : "");
    }
}

void lvds_map_format(const lvds_map *map, char text[LVDS_MAP_TEXT_SIZE])
{
    snprintf(text, LVDS_MAP_TEXT_SIZE, "%s %d\nname %s\ndepth %d\nrotation %d\n", HEADING, VERSION,
             map->name, map->depth, map->rotation);
    for (int lane = 0; lane < map->lane_count; lane++) {
        lvds_append(text, LVDS_MAP_TEXT_SIZE, "lane %d", lane);
        lvds_map_append_slots(map->slots[lane], text, LVDS_MAP_TEXT_SIZE);
        lvds_append(text, LVDS_MAP_TEXT_SIZE, "\n");
    }
}
