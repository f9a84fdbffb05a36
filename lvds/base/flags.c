#include "lvds/flags.h"

#include <stdio.h>

#include "lvds/util.h"

/* Whether a list of channels, pasted from a terminal, would take this name back to its channel. */
static bool leads_back(const lvds_signal *signal, const char *name, int channel)
{
    for (const char *c = name; *c; c++)
        if ((unsigned char)*c < ' ' || (unsigned char)*c > '~')
            return false;
    int found;
    return *name && strlen(name) < LVDS_SPELLING_SIZE && strcmp(name, "none") != 0 &&
           lvds_signal_find_bus(signal, name) < 0 &&
           lvds_signal_find_list(signal, name, &found, 1, NULL) == 1 && found == channel;
}

const char *lvds_channel_spelling(const lvds_signal *signal, int channel,
                                  char index[LVDS_SPELLING_SIZE])
{
    if (channel < 0)
        return "none";
    const char *name = lvds_signal_short_name(signal, (size_t)channel);
    /* The index gets leading zeros while it is some channel's name. */
    for (int digits = 1; digits < LVDS_SPELLING_SIZE && !leads_back(signal, name, channel);
         digits++) {
        snprintf(index, LVDS_SPELLING_SIZE, "%0*d", digits, channel);
        name = index;
    }
    return name;
}

void lvds_append_flag(char *text, size_t size, const char *flag, const char *value)
{
    static const char plain[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-.,/:";
    const char *quote = value[strspn(value, plain)] ? "'" : "";
    lvds_append(text, size, "%s%s %s", *text ? " " : "", flag, quote);
    for (const char *c = value; *c; c++)
        lvds_append(text, size, "%.*s", *c == '\'' ? 4 : 1, *c == '\'' ? "'\\''" : c);
    lvds_append(text, size, "%s", quote);
}
