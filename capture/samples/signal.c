#include "capture/samples/signal.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "capture/text/encoding.h"
#include "lvds/util.h"

int capture_check_channel_count(size_t count, lvds_error *error)
{
    if (count <= CAPTURE_MAX_CHANNELS)
        return 0;
    return lvds_fail(error, LVDS_ERR_LIMIT,
                     "more than this format's limit of %d channels; keep only those of the link",
                     CAPTURE_MAX_CHANNELS);
}

int capture_names_add(capture_names *channels, const char *name, lvds_error *error)
{
    if (strnlen(name, CAPTURE_MAX_NAME_BYTES + 1) > CAPTURE_MAX_NAME_BYTES)
        return lvds_fail(error, LVDS_ERR_LIMIT,
                         "the name of channel %zu is longer than the limit of %d bytes",
                         channels->count, CAPTURE_MAX_NAME_BYTES);
    int status = capture_check_channel_count(channels->count + 1, error);
    if (status == 0)
        status = lvds_reserve(&channels->items, &channels->capacity, channels->count + 1,
                              sizeof *channels->items, error);
    if (status < 0)
        return status;
    char number[24];
    snprintf(number, sizeof number, "%zu", channels->count);
    name = *name ? name : number;
    char *copy = capture_clean_name(name, strlen(name));
    if (!copy)
        return lvds_fail_memory(error);
    channels->items[channels->count++] = (lvds_channel){.name = copy};
    return 0;
}

void capture_names_free(capture_names *channels)
{
    for (size_t i = 0; i < channels->count; i++)
        free((char *)channels->items[i].name);
    free(channels->items);
    *channels = (capture_names){0};
}

static bool name_clashes(capture *const *sources, size_t count, size_t own, const char *name)
{
    for (size_t i = 0; i < count; i++) {
        const lvds_signal *signal = &sources[i]->info.signal;
        for (size_t c = 0; i != own && c < signal->channel_count; c++)
            if (strcmp(signal->channels[c].name, name) == 0)
                return true;
    }
    return false;
}

const char *capture_joined_name(capture *const *sources, size_t count, size_t own, size_t channel,
                                char room[CAPTURE_JOINED_NAME_SIZE])
{
    const lvds_signal *signal = &sources[own]->info.signal;
    const char *name = signal->channels[channel].name;
    if (!name_clashes(sources, count, own, name))
        return name;
    capture_file_stem(sources[own]->info.name, room);
    if (signal->channel_count > 1)
        lvds_append(room, CAPTURE_JOINED_NAME_SIZE, ".%s", name);
    return room;
}

void capture_set_rate(capture_info *info, double stated_hz, int ticks,
                      const capture_options *options)
{
    double rate_hz = options->rate_hz > 0 ? options->rate_hz : stated_hz;
    info->samplerate_hz = rate_hz;
    info->signal.resolution_s = rate_hz > 0 ? 1 / rate_hz : 0;
    info->signal.tick_s = info->signal.resolution_s / ticks;
}

double capture_roundest(double value, double slack)
{
    for (int digits = 0; digits < 6; digits++) {
        for (int inverse = 0; inverse < 2; inverse++) {
            double number = inverse ? 1 / value : value;
            double unit = pow(10, floor(log10(number)) - digits),
                   near = round(number / unit) * unit;
            if (fabs(near / number - 1) <= slack)
                return inverse ? 1 / near : near;
        }
    }
    return value;
}
