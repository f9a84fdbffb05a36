#include "lvds/signal.h"

#include <stdio.h>
#include <stdlib.h>

#include "lvds/util.h"

#define SEPARATORS "./|:\\"
#define NAMES_LISTED 24

enum { NOT_FOUND = -1, AMBIGUOUS = -2 };

double lvds_signal_resolution(const lvds_signal *signal)
{
    if (signal->form == LVDS_PLANES)
        return 1;
    return signal->tick_s > 0 ? signal->resolution_s / signal->tick_s : 0;
}

/* Whether the first `length` bytes of `tail` end `name`, starting at a level of its hierarchy. */
static bool ends_with(const char *name, const char *tail, size_t length)
{
    size_t whole = strlen(name);
    if (length == 0 || whole <= length || memcmp(name + whole - length, tail, length) != 0)
        return false;
    return strchr(SEPARATORS, name[whole - length - 1]) != NULL;
}

typedef const char *name_getter(const lvds_signal *signal, size_t index);

static const char *channel_name(const lvds_signal *signal, size_t index)
{
    return signal->channels[index].name;
}

static const char *bus_name(const lvds_signal *signal, size_t index)
{
    return signal->buses[index].name;
}

static int search(const lvds_signal *signal, name_getter *name_of, size_t count, const char *name,
                  size_t length)
{
    int found = NOT_FOUND;
    for (size_t i = 0; i < count; i++) {
        const char *candidate = name_of(signal, i);
        if (strncmp(candidate, name, length) == 0 && !candidate[length])
            return (int)i;
        if (ends_with(candidate, name, length))
            found = found == NOT_FOUND ? (int)i : AMBIGUOUS;
    }
    return found;
}

/* The length of `name` without a final range such as [6:0] or [6..0]. */
static size_t length_without_range(const char *name)
{
    const char *range = strrchr(name, '[');
    return range && strpbrk(range, ":.") ? (size_t)(range - name) : strlen(name);
}

static int find_channel(const lvds_signal *signal, const char *name)
{
    int found = search(signal, channel_name, signal->channel_count, name, strlen(name));
    if (found == NOT_FOUND)
        found =
            search(signal, channel_name, signal->channel_count, name, length_without_range(name));
    return found;
}

static int fail_listing(const lvds_signal *signal, const char *name, bool ambiguous,
                        lvds_error *error)
{
    char list[720] = "";
    size_t listed = 0, fitting = 0;
    for (size_t i = 0; i < signal->channel_count; i++) {
        const char *candidate = signal->channels[i].name;
        if (ambiguous && !ends_with(candidate, name, strlen(name)))
            continue;
        if (fitting++ == listed && listed < NAMES_LISTED && strlen(list) + strlen(candidate) < 660)
            lvds_append(list, sizeof list, "%s%s", listed++ ? ", " : "", candidate);
    }
    if (fitting > listed)
        lvds_append(list, sizeof list, " and %zu more (lvdsemu info lists them)", fitting - listed);
    if (ambiguous)
        return lvds_fail(error, LVDS_ERR_USAGE, "channel \"%.100s\" could be any of %s", name,
                         list);
    return lvds_fail(error, LVDS_ERR_USAGE, "there is no channel \"%.100s\"; the capture has %s",
                     name, fitting ? list : "none");
}

int lvds_signal_find(const lvds_signal *signal, const char *name, lvds_error *error)
{
    int found = find_channel(signal, name);
    if (found >= 0)
        return found;
    if (found == NOT_FOUND && *name && !name[strspn(name, "0123456789")]) {
        unsigned long long index = strtoull(name, NULL, 10);
        if (index < signal->channel_count)
            return (int)index;
    }
    return fail_listing(signal, name, found == AMBIGUOUS, error);
}

void lvds_take_name(const char **list, char name[LVDS_NAME_SIZE])
{
    const char *start = *list + strspn(*list, " ");
    size_t length = strcspn(start, ",");
    *list = start[length] ? start + length + 1 : NULL;
    while (length > 0 && start[length - 1] == ' ')
        length--;
    snprintf(name, LVDS_NAME_SIZE, "%.*s", (int)LVDS_MIN(length, LVDS_NAME_SIZE - 1), start);
}

int lvds_signal_find_list(const lvds_signal *signal, const char *list, int *channels, int most,
                          lvds_error *error)
{
    int count = 0;
    for (char name[LVDS_NAME_SIZE]; list; count++) {
        lvds_take_name(&list, name);
        int channel = lvds_signal_find(signal, name, error);
        if (channel < 0)
            return channel;
        if (count < most)
            channels[count] = channel;
    }
    return count;
}

int lvds_signal_find_bus(const lvds_signal *signal, const char *name)
{
    int found = search(signal, bus_name, signal->bus_count, name, length_without_range(name));
    return LVDS_MAX(found, -1);
}

const char *lvds_signal_short_name(const lvds_signal *signal, size_t channel)
{
    const char *name = signal->channels[channel].name;
    for (size_t at = length_without_range(name); at > 0; at--)
        if (strchr(SEPARATORS, name[at - 1]) && find_channel(signal, name + at) == (int)channel)
            return name + at;
    return name;
}
