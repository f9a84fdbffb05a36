#include "emu/view/channels.h"

#include <stdio.h>
#include <stdlib.h>

#include "lvds/flags.h"
#include "lvds/util.h"

enum { MOST_CHANNELS = 2048 };

static void add_name(window_channels *list, const char *name)
{
    snprintf(list->names[list->count++], LVDS_WIRE_NAME_SIZE, "%.*s", LVDS_WIRE_NAME_SIZE - 1,
             name);
}

static void add_lane(window_channels *list, const lvds_signal *signal, lvds_word_lane lane)
{
    char name[LVDS_NAME_SIZE];
    lvds_word_lane_spell(signal, lane, false, name);
    if (list->count < LVDS_MAX_WORD_LANES)
        add_name(list, name);
}

window_channels *view_list_channels(const lvds_signal *signal, const lvds_word_format *words)
{
    size_t singles = LVDS_MIN(signal->channel_count, MOST_CHANNELS);
    window_channels *list =
        calloc(1, sizeof *list + (singles + LVDS_MAX_WORD_LANES) * sizeof *list->names);
    if (!list)
        return NULL;
    for (size_t i = 0; words && i < words->count; i++)
        add_lane(list, signal, words->lanes[i]);
    for (int bus = 0; !words && bus < (int)signal->bus_count; bus++)
        for (int top = LVDS_SLOTS - 1;
             signal->buses[bus].width % LVDS_SLOTS == 0 && top < (int)signal->buses[bus].width;
             top += LVDS_SLOTS)
            add_lane(list, signal, (lvds_word_lane){bus, top, -1});
    list->has_words = words || (signal->clocked && list->count > 0);
    for (size_t c = 0; !list->has_words && c < singles; c++) {
        char index[LVDS_SPELLING_SIZE];
        add_name(list, lvds_channel_spelling(signal, (int)c, index));
    }
    return list;
}
