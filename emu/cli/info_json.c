#include <math.h>

#include "emu/cli/i2c.h"
#include "emu/cli/info_eyes.h"
#include "emu/cli/info_print.h"
#include "emu/cli/json.h"
#include "lvds/diagnose/unprobed.h"
#include "lvds/modes.h"

static void add_capture(cJSON *root, const cli_info *info)
{
    const lvds_signal *signal = &info->capture->signal;
    cJSON *object = cli_json_add(root, "capture", cJSON_CreateObject());
    cli_json_string(object, "format", info->capture->format);
    cli_json_positive(object, "samplerate_hz", info->capture->samplerate_hz);
    cli_json_number(object, "duration_s", cli_info_duration_s(info));
    cJSON *channels = cli_json_add(object, "channels", cJSON_CreateArray());
    for (size_t i = 0; i < signal->channel_count; i++) {
        cJSON *channel = cli_json_add(channels, NULL, cJSON_CreateObject());
        cli_json_string(channel, "name", signal->channels[i].name);
        cli_json_number(channel, "edges", (double)info->edge_counts.edges[i]);
        const lvds_volts *volts = signal->channels[i].volts;
        if (!volts)
            continue;
        cli_json_add(channel, "analog", cJSON_CreateTrue());
        cli_json_number(channel, "low_v", volts->low);
        cli_json_number(channel, "high_v", volts->high);
        cli_json_number(channel, "min_v", volts->min);
        cli_json_number(channel, "max_v", volts->max);
    }
}

static void add_advice(cJSON *link, const emu_report *report)
{
    lvds_probe_advice advice;
    bool any = lvds_advise_probe(&report->detection.link, &report->findings, &advice);
    cJSON *next = cli_json_add(link, "probe_next", any ? cJSON_CreateObject() : cJSON_CreateNull());
    if (!any)
        return;
    cli_json_number(next, "port", advice.port);
    cli_json_number(next, "lane", advice.lane < 0 ? NAN : (double)advice.lane);
    cli_json_string(next, "message", advice.text);
}

static void add_link(cJSON *root, const cli_info *info)
{
    const emu_report *report = &info->report;
    cJSON *link = cli_json_link(root, &report->detection.link, &report->signal,
                                report->timing.clock_hz, &report->detection.ambiguous);
    cli_json_string(link, "de_active", report->detection.link.de_active_low ? "low" : "high");
    cli_json_positive(link, "samples_per_bit", cli_info_samples_per_bit(info));
    cJSON *panels = cli_json_add(link, "panels", cJSON_CreateArray());
    for (const char *const *name = info->fitting_panels; *name; name++)
        cli_json_string(panels, NULL, *name);
    cli_json_string(link, "flags", info->flags);
    add_advice(link, report);
    cli_info_add_learnt(link, report);
}

static void add_modes(cJSON *root, const emu_report *report)
{
    lvds_mode_list list;
    lvds_modes_list(&report->measurements, &list);
    cJSON *modes = cli_json_add(root, "modes", cJSON_CreateArray());
    for (const lvds_mode *mode = list.modes; mode < list.modes + list.count && mode->frames;
         mode++) {
        lvds_timing timing = lvds_mode_timing(&report->measurements, mode,
                                              report->detection.link.layout, report->signal.tick_s);
        cJSON *entry = cli_json_add(modes, NULL, cJSON_CreateObject());
        cli_json_number(entry, "first_frame", (double)mode->first_frame);
        cli_json_number(entry, "frames", (double)mode->frames);
        cli_json_positive(entry, "clock_hz", timing.clock_hz);
        cli_json_timing(entry, &timing);
    }
}

static void add_range(cJSON *parent, const char *key, const lvds_stat *stat, double scale)
{
    if (stat->count == 0 || isnan(scale)) {
        cli_json_string(parent, key, NULL);
        return;
    }
    cJSON *range = cli_json_add(parent, key, cJSON_CreateObject());
    cli_json_number(range, "min", stat->min * scale);
    cli_json_number(range, "mean", lvds_stat_mean(stat) * scale);
    cli_json_number(range, "max", stat->max * scale);
}

static void add_skew(cJSON *root, const cli_info *info)
{
    const lvds_measurements *measured = &info->report.measurements;
    const lvds_link *link = &info->report.detection.link;
    int pairs = link->layout->interleave > 1 ? link->layout->port_count / 2 : 0;
    double ns = cli_info_ticks_to_ns(info, 1);
    cJSON *skew = cli_json_add(root, "skew", cJSON_CreateObject());
    cli_json_number(skew, "left_right_clocks", lvds_stat_mean(&measured->stats[LVDS_SKEW_LR]));
    cJSON *means =
        cli_json_add(skew, "even_odd_ns", pairs ? cJSON_CreateArray() : cJSON_CreateNull());
    add_range(skew, "left_right_range_clocks", &measured->stats[LVDS_SKEW_LR], 1);
    cJSON *ranges =
        cli_json_add(skew, "even_odd_range_ns", pairs ? cJSON_CreateArray() : cJSON_CreateNull());
    for (int pair = 0; pair < pairs; pair++) {
        const lvds_stat *stat = &measured->stats[LVDS_SKEW_EO_LEFT + pair];
        cli_json_number(means, NULL, lvds_stat_mean(stat) * ns);
        add_range(ranges, NULL, stat, ns);
    }
    double bit_ps = 1000 * ns * lvds_stat_mean(&measured->stats[LVDS_PERIOD]) / LVDS_SLOTS;
    cJSON *ports = cli_json_add(skew, "lanes_ps", cJSON_CreateArray());
    for (int p = 0; p < link->layout->port_count; p++) {
        cJSON *lanes = cli_json_add(ports, NULL, cJSON_CreateArray());
        for (int lane = 0; lane < link->ports[p].lane_count; lane++)
            add_range(lanes, NULL, &measured->ports[p].lane_delays[lane], bit_ps);
    }
}

int cli_info_print_json(const cli_info *info, lvds_error *error)
{
    const emu_report *report = &info->report;
    cJSON *root = cli_json_root();
    add_capture(root, info);
    if (info->linked) {
        add_link(root, info);
        cli_json_timing(root, &report->timing);
        add_modes(root, report);
    } else {
        cli_json_string(root, "link", NULL);
        cli_json_string(root, "no_link", info->no_link.message);
        cli_json_string(root, "timing", NULL);
        cli_json_string(root, "modes", NULL);
    }
    cJSON *frames = cli_json_add(root, "frames", cJSON_CreateObject());
    cli_json_number(frames, "complete", (double)report->measurements.complete_frames);
    cli_json_number(frames, "partial", (double)report->measurements.partial_frames);
    if (info->linked)
        add_skew(root, info);
    else
        cli_json_string(root, "skew", NULL);
    cli_eyes_json(root, report);
    cJSON *findings = cli_json_add(root, "findings", cJSON_CreateArray());
    cli_json_findings(findings, &report->findings);
    if (info->i2c) {
        cli_json_findings(findings, &report->i2c.findings);
        cJSON *bus = cli_json_add(root, "i2c", cli_i2c_summary_json(&report->i2c));
        cJSON *list = cli_json_add(bus, "transactions", cJSON_CreateArray());
        for (size_t i = 0; i < info->i2c->count; i++)
            cli_json_add(list, NULL, cli_i2c_transaction_json(&info->i2c->first[i]));
    }
    return cli_json_print(root, error);
}
