#include "emu/cli/info_summary.h"

#include <math.h>
#include <stdio.h>

#include "lvds/util.h"

#define LONGEST_NAME 64

double cli_info_duration_s(const cli_info *info)
{
    double tick_s = info->capture->signal.tick_s;
    if (info->linked && info->report.signal.tick_s > 0)
        tick_s = info->report.signal.tick_s / info->report.tick_scale;
    return tick_s > 0 ? tick_s * (double)(info->edge_counts.end - info->edge_counts.start) : NAN;
}

double cli_info_ticks_to_ns(const cli_info *info, double ticks)
{
    return info->report.signal.tick_s > 0 ? 1e9 * ticks * info->report.signal.tick_s : NAN;
}

double cli_info_samples_per_bit(const cli_info *info)
{
    const capture_info *file = info->capture;
    double bit_s = info->report.detection.period * file->signal.tick_s / LVDS_SLOTS;
    return file->samplerate_hz > 0 && !info->report.from_words
               ? file->samplerate_hz * bit_s
               : info->report.measurements.samples_per_bit;
}

static void append_quoted(char *flags, const char *flag, const char *value)
{
    static const char plain[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-.,/:";
    const char *quote = value[strspn(value, plain)] ? "'" : "";
    lvds_append(flags, CLI_FLAGS_SIZE, "%s%s %s", *flags ? " " : "", flag, quote);
    for (const char *c = value; *c; c++)
        lvds_append(flags, CLI_FLAGS_SIZE, "%.*s", *c == '\'' ? 4 : 1, *c == '\'' ? "'\\''" : c);
    lvds_append(flags, CLI_FLAGS_SIZE, "%s", quote);
}

/* Whether a list of channels, pasted from a terminal, would take this name back to its channel. */
static bool leads_back(const lvds_signal *signal, const char *name, int channel)
{
    for (const char *c = name; *c; c++)
        if ((unsigned char)*c < ' ' || (unsigned char)*c > '~')
            return false;
    int found;
    return *name && strlen(name) <= LONGEST_NAME && strcmp(name, "none") != 0 &&
           lvds_signal_find_bus(signal, name) < 0 &&
           lvds_signal_find_list(signal, name, &found, 1, NULL) == 1 && found == channel;
}

/* Any other name gives way to the index, with leading zeros if that is some channel's name. */
static void append_channels(cli_info *info, const char *flag, const int *channels, int count)
{
    const lvds_signal *signal = &info->report.signal;
    bool settled = !lvds_findings_find(&info->report.detection.ambiguous, "mapping");
    char lane[LVDS_NAME_SIZE];
    char list[CLI_FLAGS_SIZE / 4] = "", index[LONGEST_NAME];
    for (int i = 0; i < count; i++) {
        int channel = channels[i];
        const char *name = channel < 0 ? "none" : lvds_signal_short_name(signal, (size_t)channel);
        for (int digits = 1;
             channel >= 0 && digits < LONGEST_NAME && !leads_back(signal, name, channel);
             digits++) {
            snprintf(index, sizeof index, "%0*d", digits, channel);
            name = index;
        }
        if (channel >= 0 && info->report.from_words) {
            lvds_word_lane_spell(&info->capture->signal, info->report.words.lanes[channel], settled,
                                 lane);
            name = lane;
        }
        lvds_append(list, sizeof list, "%s%s", i ? "," : "", name);
    }
    append_quoted(info->flags, flag, list);
}

static void write_flags(cli_info *info, const emu_link_options *given)
{
    const lvds_link *link = &info->report.detection.link;
    int channels[LVDS_MAX_WIRES];
    append_quoted(info->flags, "--layout", link->layout->name);
    append_quoted(info->flags, "--mapping", given->mapping ? given->mapping : link->map.name);
    for (int p = 0; p < link->layout->port_count; p++) {
        const lvds_port *port = &link->ports[p];
        int count = 0;
        channels[count++] = port->clock;
        for (int lane = 0; lane < port->lane_count && port->lanes[lane].channel >= 0; lane++)
            channels[count++] = port->lanes[lane].channel;
        append_channels(info, "--port", channels, count);
    }
    int inverted = lvds_link_inverted(link, channels);
    if (inverted)
        append_channels(info, "--invert", channels, inverted);
    if (link->de_active_low)
        append_quoted(info->flags, "--de-active", "low");
}

int cli_info_describe_link(cli_info *info, const emu_link_options *given, lvds_error *error)
{
    write_flags(info, given);
    size_t count = 0;
    for (size_t i = 0; emu_panel_builtin(i) && count + 1 < LVDS_COUNT(info->fitting_panels); i++) {
        emu_panel panel;
        int status = emu_panel_load(&panel, emu_panel_builtin(i), error);
        if (status < 0)
            return status;
        if (emu_panel_fits(&panel, &info->report.detection.link, &info->report.timing))
            info->fitting_panels[count++] = emu_panel_builtin(i);
    }
    return 0;
}
