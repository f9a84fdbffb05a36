#include "lvds/receive/word_format.h"

#include <stdio.h>
#include <stdlib.h>

#include "lvds/map.h"
#include "lvds/util.h"

enum { LAST_SLOT = LVDS_SLOTS - 1, LONGEST_SPELLING = 64, SLICE_SIZE = 72 };

typedef struct slice {
    long first, last, step;
} slice;

static bool same_lane(lvds_word_lane a, lvds_word_lane b)
{
    return a.bus == b.bus && a.first == b.first && a.step == b.step;
}

int lvds_word_format_find(const lvds_word_format *format, lvds_word_lane lane)
{
    for (size_t i = 0; i < format->count; i++)
        if (same_lane(format->lanes[i], lane))
            return (int)i;
    return -1;
}

bool lvds_word_lane_shares_bus(const lvds_word_format *format, size_t lane)
{
    int bus = format->lanes[lane].bus;
    return (lane > 0 && format->lanes[lane - 1].bus == bus) ||
           (lane + 1 < format->count && format->lanes[lane + 1].bus == bus);
}

bool lvds_word_lane_is_plain(const lvds_signal *signal, lvds_word_lane lane)
{
    return signal->buses[lane.bus].width == LVDS_SLOTS && lane.step == -1;
}

/* The number in the name of the bit's channel: a bus may be declared as [0:6] or [13:7]. */
static long bit_number(const lvds_signal *signal, const lvds_bus *bus, int bit)
{
    const char *index = strrchr(signal->channels[lvds_bus_channel(bus, bit)].name, '[');
    return index ? strtol(index + 1, NULL, 10) : bit;
}

static int find_bit(const lvds_signal *signal, const lvds_bus *bus, long number)
{
    for (int bit = 0; bit < (int)bus->width; bit++)
        if (bit_number(signal, bus, bit) == number)
            return bit;
    return -1;
}

static bool take_number(const char **text, const char *before, long *number)
{
    size_t length = strlen(before);
    if (strncmp(*text, before, length) != 0)
        return false;
    char *end;
    *number = strtol(*text + length, &end, 10);
    bool taken = end > *text + length;
    *text = end;
    return taken;
}

static bool read_slice(const char *text, slice *read)
{
    read->step = 1;
    return take_number(&text, "[", &read->first) &&
           take_number(&text, *text == '.' ? ".." : ":", &read->last) &&
           (*text != ':' || take_number(&text, ":", &read->step)) && strcmp(text, "]") == 0;
}

static bool select_bits(const lvds_signal *signal, int bus, slice wanted, lvds_word_lane *lane)
{
    int first = find_bit(signal, &signal->buses[bus], wanted.first);
    int last = find_bit(signal, &signal->buses[bus], wanted.last);
    *lane = (lvds_word_lane){bus, first, (last - first) / LAST_SLOT};
    return first >= 0 && last >= 0 && first != last && (last - first) % LAST_SLOT == 0 &&
           abs(lane->step) == wanted.step;
}

int lvds_word_lane_parse(const lvds_signal *signal, const char *text, lvds_word_lane *lane,
                         lvds_error *error)
{
    const char *range = strrchr(text, '[');
    slice wanted;
    if (!range || range == text || !read_slice(range, &wanted))
        return 0;
    int bus = lvds_signal_find_bus(signal, text);
    bool named = bus >= 0;
    if (!named && text + strspn(text, "0123456789") == range &&
        strtoull(text, NULL, 10) < signal->bus_count)
        bus = (int)strtoull(text, NULL, 10);
    if (bus < 0)
        return 0;
    /* Parts of one vector may have been probed as buses of their own. */
    const lvds_bus *found = &signal->buses[bus];
    for (int i = bus; i < (named ? (int)signal->bus_count : bus + 1); i++)
        if (strcmp(signal->buses[i].name, found->name) == 0 && select_bits(signal, i, wanted, lane))
            return 1;
    return lvds_fail(error, LVDS_ERR_USAGE,
                     "%.100s is not seven bits of the bus %.100s[%ld:%ld]. Write a lane as "
                     "BUS[FIRST:LAST] or BUS[FIRST:LAST:STEP], from its first bit on the wire",
                     text, found->name, bit_number(signal, found, (int)found->width - 1),
                     bit_number(signal, found, 0));
}

static void write_slice(const lvds_signal *signal, lvds_word_lane lane, char text[SLICE_SIZE])
{
    const lvds_bus *bus = &signal->buses[lane.bus];
    snprintf(text, SLICE_SIZE, "[%ld:%ld", bit_number(signal, bus, lane.first),
             bit_number(signal, bus, lane.first + LAST_SLOT * lane.step));
    if (abs(lane.step) > 1)
        lvds_append(text, SLICE_SIZE, ":%d", abs(lane.step));
    lvds_append(text, SLICE_SIZE, "]");
}

void lvds_word_lane_name(const lvds_signal *signal, lvds_word_lane lane, char name[LVDS_NAME_SIZE])
{
    char bits[SLICE_SIZE] = "";
    if (!lvds_word_lane_is_plain(signal, lane))
        write_slice(signal, lane, bits);
    snprintf(name, LVDS_NAME_SIZE, "%.900s%s", signal->buses[lane.bus].name, bits);
}

static bool can_be_typed(const char *name)
{
    size_t length = strlen(name);
    for (const char *c = name; *c; c++)
        if ((unsigned char)*c < ' ' || (unsigned char)*c > '~' || *c == ',')
            return false;
    return length > 0 && length <= LONGEST_SPELLING && *name != ' ' && name[length - 1] != ' ' &&
           strcmp(name, "none") != 0;
}

static bool leads_back(const lvds_signal *signal, const char *text, lvds_word_lane lane)
{
    lvds_word_lane found;
    return lvds_word_lane_parse(signal, text, &found, NULL) > 0 && same_lane(found, lane);
}

void lvds_word_lane_spell(const lvds_signal *signal, lvds_word_lane lane, bool bare,
                          char text[LVDS_NAME_SIZE])
{
    const char *name = signal->buses[lane.bus].name;
    char bits[SLICE_SIZE];
    write_slice(signal, lane, bits);
    bare &= lvds_word_lane_is_plain(signal, lane);
    for (size_t at = strlen(name); at-- > 0;) {
        if (!can_be_typed(name + at))
            continue;
        snprintf(text, LVDS_NAME_SIZE, "%.64s%s", name + at, bits);
        if (lvds_signal_find_bus(signal, text) < 0 || !leads_back(signal, text, lane))
            continue;
        if (bare && lvds_signal_find_bus(signal, name + at) == lane.bus)
            text[strlen(name + at)] = 0;
        return;
    }
    /* Leading zeros set the index apart from a bus that is named by a number. */
    for (int digits = 1; digits < LONGEST_SPELLING; digits++) {
        snprintf(text, LVDS_NAME_SIZE, "%0*d%s", digits, lane.bus, bits);
        if (leads_back(signal, text, lane))
            return;
    }
}
