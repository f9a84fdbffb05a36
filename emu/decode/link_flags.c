#include "emu/decode/link_flags.h"

#include "lvds/flags.h"
#include "lvds/util.h"

static void append_channels(char *flags, const emu_report *report, const lvds_signal *captured,
                            const char *flag, const int *channels, int count)
{
    const lvds_signal *signal = &report->signal;
    bool settled = !lvds_findings_find(&report->detection.ambiguous, "mapping");
    char lane[LVDS_NAME_SIZE];
    char list[EMU_FLAGS_SIZE / 4] = "", index[LVDS_SPELLING_SIZE];
    for (int i = 0; i < count; i++) {
        int channel = channels[i];
        const char *name = lvds_channel_spelling(signal, channel, index);
        if (channel >= 0 && report->from_words) {
            lvds_word_lane_spell(captured, report->words.lanes[channel], settled, lane);
            name = lane;
        }
        lvds_append(list, sizeof list, "%s%s", i ? "," : "", name);
    }
    lvds_append_flag(flags, EMU_FLAGS_SIZE, flag, list);
}

void emu_append_link_flags(char flags[EMU_FLAGS_SIZE], const emu_report *report,
                           const lvds_signal *captured, const emu_link_options *given)
{
    const lvds_link *link = &report->detection.link;
    int channels[LVDS_MAX_WIRES];
    const lvds_detection *detection = &report->detection;
    bool needs_file = lvds_detection_is_fixed(detection) || !lvds_map_find(link->map.name) ||
                      (given->file && !lvds_map_is_standard(&given->file->link.map));
    if (needs_file && detection->source == LVDS_LEARNT)
        lvds_append_flag(flags, EMU_FLAGS_SIZE, "--learn",
                         given->learn_name ? given->learn_name : "key");
    else if (needs_file && given->file_name)
        lvds_append_flag(flags, EMU_FLAGS_SIZE, "--link", given->file_name);
    lvds_append_flag(flags, EMU_FLAGS_SIZE, "--layout", link->layout->name);
    if (given->mapping || !needs_file)
        lvds_append_flag(flags, EMU_FLAGS_SIZE, "--mapping",
                         given->mapping ? given->mapping : link->map.name);
    for (int p = 0; p < link->layout->port_count; p++) {
        const lvds_port *port = &link->ports[p];
        int count = 0, lanes = port->lane_count;
        channels[count++] = port->clock;
        while (!detection->observed.partial && lanes > 3 && port->lanes[lanes - 1].channel < 0)
            lanes--;
        for (int lane = 0; lane < lanes; lane++)
            channels[count++] = port->lanes[lane].channel;
        append_channels(flags, report, captured, "--port", channels, count);
    }
    int inverted = lvds_link_inverted(link, channels);
    if (inverted)
        append_channels(flags, report, captured, "--invert", channels, inverted);
    if (link->de_active_low)
        lvds_append_flag(flags, EMU_FLAGS_SIZE, "--de-active", "low");
}
