#include <inttypes.h>
#include <math.h>

#include "emu/cli/help.h"
#include "emu/cli/i2c.h"
#include "emu/cli/info_eyes.h"
#include "emu/cli/info_print.h"
#include "lvds/diagnose/unprobed.h"
#include "lvds/modes.h"
#include "lvds/util.h"

enum { LABEL = 12, MOST_CHANNELS = 64, UNKNOWNS_SIZE = 512 };

static void label(const char *text)
{
    printf("%-*s", LABEL, text);
}

static void paragraph(const char *title, const char *text)
{
    label(title);
    cli_print_wrapped(stdout, text, LABEL, LABEL);
}

/* With an SI prefix. */
static void print_quantity(double value, const char *unit)
{
    static const char *const prefixes[] = {"f", "p", "n", "u", "m", "", "k", "M", "G", "T"};
    int step = value > 0 ? (int)LVDS_CLAMP(floor(log10(value) / 3 + 1e-9), -5, 4) : 0;
    printf("%.6g %s%s", value / pow(1000, step), prefixes[step + 5], unit);
}

static void print_capture(const cli_info *info)
{
    const lvds_signal *signal = &info->capture->signal;
    label("Capture");
    printf("%s, %zu channel%s, ", info->capture->format, signal->channel_count,
           signal->channel_count == 1 ? "" : "s");
    if (info->capture->samplerate_hz > 0)
        print_quantity(info->capture->samplerate_hz, "S/s, ");
    if (isnan(cli_info_duration_s(info)))
        printf("%" PRId64 " samples with no time base",
               info->edge_counts.end - info->edge_counts.start);
    else
        print_quantity(cli_info_duration_s(info), "s");
    putchar('\n');
    for (size_t i = 0; i < LVDS_MIN(signal->channel_count, MOST_CHANNELS); i++) {
        const lvds_channel *channel = &signal->channels[i];
        printf("%*zu  %-24s %10" PRId64 " edges", LABEL + 2, i, channel->name,
               info->edge_counts.edges[i]);
        if (channel->volts)
            printf(", analog, %.3g to %.3g V", channel->volts->low, channel->volts->high);
        putchar('\n');
    }
    if (signal->channel_count > MOST_CHANNELS)
        printf("%*sand %zu more; --json lists them all\n", LABEL, "",
               signal->channel_count - MOST_CHANNELS);
}

static void print_wire(const lvds_signal *signal, int channel, bool inverted)
{
    printf(" %s%s", channel < 0 ? "none" : lvds_signal_short_name(signal, (size_t)channel),
           inverted ? " (inverted)" : "");
}

static void print_link(const cli_info *info)
{
    const emu_report *report = &info->report;
    const lvds_link *link = &report->detection.link;
    label("Link");
    printf("%s, %s", link->layout->name, link->map.name);
    if (report->timing.clock_hz > 0)
        printf(", %.3f MHz", report->timing.clock_hz / 1e6);
    if (report->measurements.packed)
        printf(", %s", report->from_words ? "deserialised words" : "one sample per bit");
    else if (cli_info_samples_per_bit(info) > 0)
        printf(", %.2f samples per bit", cli_info_samples_per_bit(info));
    putchar('\n');
    for (int p = 0; p < link->layout->port_count; p++) {
        const lvds_port *port = &link->ports[p];
        printf("%*sport %d: clock", LABEL, "", p);
        print_wire(&report->signal, port->clock, port->clock_inverted);
        printf("%s, lanes", port->clock_source == LVDS_CLOCK_RECOVERED ? " (recovered)" : "");
        for (int lane = 0; lane < port->lane_count; lane++)
            print_wire(&report->signal, port->lanes[lane].channel, port->lanes[lane].inverted);
        putchar('\n');
    }
    for (const char *const *name = info->fitting_panels; *name; name++)
        printf("%*sfits panel %s\n", LABEL, "", *name);
    if (report->detection.learnt.lines) {
        char text[512];
        cli_info_describe_learning(&report->detection.learnt, text, sizeof text);
        paragraph("Learnt", text);
        cli_info_print_slots(report);
    }
    label("Flags");
    puts(info->flags);
}

static void print_axis(const char *name, const int counts[5], lvds_polarity polarity)
{
    static const char *const syncs[] = {"none seen", "active low", "active high"};
    printf("%*s%-8s", LABEL, "", name);
    for (int i = 0; i < 5; i++) {
        if (counts[i] == LVDS_UNKNOWN)
            printf("%7s", "?");
        else
            printf("%7d", counts[i]);
    }
    printf("  %s\n", syncs[polarity]);
}

static void print_mode(const char *title, const lvds_timing *t)
{
    label(title);
    printf("%8s%7s%7s%7s%7s%7s  sync\n", "", "active", "front", "sync", "back", "total");
    print_axis("pixels", (int[]){t->hactive, t->hfront, t->hsync, t->hback, t->htotal},
               t->hsync_active);
    print_axis("lines", (int[]){t->vactive, t->vfront, t->vsync, t->vback, t->vtotal},
               t->vsync_active);
    if (t->refresh_hz > 0)
        printf("%*s%.3f Hz\n", LABEL, "", t->refresh_hz);
}

static void print_modes(const emu_report *report, const lvds_mode_list *list)
{
    for (int i = 0; i < list->count; i++) {
        const lvds_mode *mode = &list->modes[i];
        lvds_timing timing = lvds_mode_timing(&report->measurements, mode,
                                              report->detection.link.layout, report->signal.tick_s);
        printf("Mode %-*" PRId64 "frames %" PRId64 " to %" PRId64, LABEL - (int)strlen("Mode "),
               1 + (i + 1 < list->count ? i : list->changes), mode->first_frame,
               mode->first_frame + mode->frames - 1);
        if (timing.clock_hz > 0)
            printf(", %.3f MHz", timing.clock_hz / 1e6);
        putchar('\n');
        print_mode("", &timing);
    }
}

static void print_timing(const emu_report *report)
{
    lvds_mode_list list;
    lvds_modes_list(&report->measurements, &list);
    if (list.count > 1)
        print_modes(report, &list);
    else
        print_mode("Timing", &report->timing);
    label("Frames");
    printf("%" PRId64 " complete, %" PRId64 " partial; %" PRId64 " lines\n",
           report->measurements.complete_frames, report->measurements.partial_frames,
           report->measurements.lines);
}

/* Returns the label for the next line. */
static const char *print_range(const char *title, const char *what, const lvds_stat *stat,
                               double scale, const char *unit)
{
    if (stat->count == 0 || isnan(scale))
        return title;
    label(title);
    printf("%-28s %+.2f %s (%+.2f to %+.2f)\n", what, lvds_stat_mean(stat) * scale, unit,
           stat->min * scale, stat->max * scale);
    return "";
}

static void print_skew(const cli_info *info)
{
    const lvds_measurements *measured = &info->report.measurements;
    const lvds_link *link = &info->report.detection.link;
    const lvds_stat *stats = measured->stats;
    double ns = cli_info_ticks_to_ns(info, 1);
    double bit_ps = 1000 * ns * lvds_stat_mean(&stats[LVDS_PERIOD]) / LVDS_SLOTS;
    const char *title =
        print_range("Skew", "right half after left", &stats[LVDS_SKEW_LR], 1, "clocks");
    title = print_range(title, "port 1 after port 0", &stats[LVDS_SKEW_EO_LEFT], ns, "ns");
    title = print_range(title, "port 3 after port 2", &stats[LVDS_SKEW_EO_RIGHT], ns, "ns");
    for (int p = 0; p < link->layout->port_count && !measured->packed; p++) {
        if (!lvds_lanes_are_timed(link, p))
            continue;
        label(title);
        title = "";
        printf("port %d lanes after clock    ", p);
        for (int lane = 0; lane < link->ports[p].lane_count; lane++) {
            double bits = lvds_stat_mean(&measured->ports[p].lane_delays[lane]);
            if (isnan(bits))
                printf(" ?");
            else if (isnan(bit_ps))
                printf(" %+.2f", bits);
            else
                printf(" %+d", (int)lround(bits * bit_ps));
        }
        puts(isnan(bit_ps) ? " bits" : " ps");
    }
}

static void append_unknown_counts(const lvds_timing *timing, char text[UNKNOWNS_SIZE])
{
    if (timing->hactive == LVDS_UNKNOWN)
        lvds_append(text, UNKNOWNS_SIZE, "The width: the capture holds no whole line.\n");
    if (timing->htotal == LVDS_UNKNOWN)
        lvds_append(text, UNKNOWNS_SIZE,
                    "The line's length: that takes a whole line with its blanking.\n");
    if (timing->vactive == LVDS_UNKNOWN)
        lvds_append(text, UNKNOWNS_SIZE,
                    "The height and the frame rate: the capture holds no whole frame.\n");
    else if (timing->vtotal == LVDS_UNKNOWN)
        lvds_append(text, UNKNOWNS_SIZE,
                    "The frame rate: the capture holds no whole vertical blanking.\n");
}

static void print_unknowns(const emu_report *report)
{
    const lvds_timing *timing = &report->timing;
    char text[UNKNOWNS_SIZE] = "";
    if (timing->clock_hz == 0)
        lvds_append(text, sizeof text,
                    "Rates and times: the file has no time base; give --clock.\n");
    if (lvds_link_has_de(&report->detection.link))
        append_unknown_counts(timing, text);
    else
        lvds_append(text, sizeof text,
                    "The picture and the rest of the timing: the lane with DE was not probed.\n");
    if (report->detection.link.stitched)
        lvds_append(text, sizeof text, "Skew: the lanes were stitched from several captures.\n");
    if (!*text)
        return;
    text[strlen(text) - 1] = '\0';
    paragraph("Not known", text);
}

static void print_advice(const emu_report *report)
{
    lvds_probe_advice advice;
    if (lvds_advise_probe(&report->detection.link, &report->findings, &advice))
        paragraph("Probe next", advice.text);
}

static void print_findings(const char *title, const lvds_findings *findings)
{
    for (size_t i = 0; i < findings->count; i++) {
        char text[sizeof findings->items[i].message + 64];
        snprintf(text, sizeof text, "%s: %s", findings->items[i].id, findings->items[i].message);
        paragraph(i ? "" : title, text);
    }
}

static void print_i2c(const cli_i2c_watch *watch, const emu_i2c_summary *summary)
{
    puts(watch->count ? "\nI2C transactions" : "");
    for (size_t i = 0; i < watch->count; i++)
        cli_i2c_transaction_print(stdout, &watch->first[i]);
    if (summary->transactions > watch->count)
        printf("  and %" PRIu64 " more, which lvdsemu i2c lists\n",
               summary->transactions - watch->count);
    cli_i2c_summary_print(stdout, summary);
}

void cli_info_print_text(const cli_info *info)
{
    print_capture(info);
    if (info->linked) {
        print_link(info);
        print_timing(&info->report);
        print_skew(info);
        cli_eyes_print(&info->report, LABEL);
        print_unknowns(&info->report);
        print_advice(&info->report);
        print_findings("Ambiguous", &info->report.detection.ambiguous);
        print_findings("Findings", &info->report.findings);
        if (info->report.findings.count == 0)
            paragraph("Findings", "none");
    } else {
        paragraph("No link", info->no_link.message);
        print_findings("Findings", &info->report.findings);
    }
    if (info->i2c)
        print_i2c(info->i2c, &info->report.i2c);
}
