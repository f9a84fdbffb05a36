#include "emu/cli/info_summary.h"

#include <math.h>

#include "lvds/flags.h"
#include "lvds/util.h"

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

static void append_channels(cli_info *info, const char *flag, const int *channels, int count)
{
    const lvds_signal *signal = &info->report.signal;
    bool settled = !lvds_findings_find(&info->report.detection.ambiguous, "mapping");
    char lane[LVDS_NAME_SIZE];
    char list[CLI_FLAGS_SIZE / 4] = "", index[LVDS_SPELLING_SIZE];
    for (int i = 0; i < count; i++) {
        int channel = channels[i];
        const char *name = lvds_channel_spelling(signal, channel, index);
        if (channel >= 0 && info->report.from_words) {
            lvds_word_lane_spell(&info->capture->signal, info->report.words.lanes[channel], settled,
                                 lane);
            name = lane;
        }
        lvds_append(list, sizeof list, "%s%s", i ? "," : "", name);
    }
    lvds_append_flag(info->flags, CLI_FLAGS_SIZE, flag, list);
}

static void write_flags(cli_info *info, const emu_link_options *given)
{
    const lvds_link *link = &info->report.detection.link;
    int channels[LVDS_MAX_WIRES];
    const lvds_detection *detection = &info->report.detection;
    bool needs_file = lvds_detection_is_fixed(detection) || !lvds_map_find(link->map.name) ||
                      (given->file && !lvds_map_is_standard(&given->file->link.map));
    if (needs_file && detection->source == LVDS_LEARNT)
        lvds_append_flag(info->flags, CLI_FLAGS_SIZE, "--learn",
                         given->learn_name ? given->learn_name : "key");
    else if (needs_file && given->file_name)
        lvds_append_flag(info->flags, CLI_FLAGS_SIZE, "--link", given->file_name);
    lvds_append_flag(info->flags, CLI_FLAGS_SIZE, "--layout", link->layout->name);
    if (given->mapping || !needs_file)
        lvds_append_flag(info->flags, CLI_FLAGS_SIZE, "--mapping",
                         given->mapping ? given->mapping : link->map.name);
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
        lvds_append_flag(info->flags, CLI_FLAGS_SIZE, "--de-active", "low");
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
