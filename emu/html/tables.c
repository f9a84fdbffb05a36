#include "emu/html/tables.h"

#include <math.h>

#include "emu/check/row_text.h"
#include "emu/html/markup.h"
#include "emu/panel/panel.h"
#include "lvds/modes.h"
#include "lvds/util.h"

#define MOST_CHANNELS 64

static void list_findings(FILE *page, const lvds_findings *findings)
{
    for (size_t i = 0; i < findings->count; i++) {
        fputs("<div class='finding'>", page);
        emu_html_element(page, "b", "%s", findings->items[i].id);
        emu_html_element(page, "p", "%s", findings->items[i].message);
        fputs("</div>\n", page);
    }
}

void emu_html_findings(FILE *page, const emu_report *report, bool linked)
{
    size_t count = report->findings.count + (report->has_i2c ? report->i2c.findings.count : 0);
    if (count || linked)
        fputs(count ? "<h2>Findings</h2>\n" : "<h2>Findings</h2><p>None.</p>\n", page);
    list_findings(page, &report->findings);
    if (report->has_i2c)
        list_findings(page, &report->i2c.findings);
    if (!linked || report->detection.ambiguous.count == 0)
        return;
    fputs("<h3>Ambiguous in this capture</h3>\n", page);
    list_findings(page, &report->detection.ambiguous);
}

static void append_wire(char *text, size_t size, const lvds_signal *signal, int channel,
                        bool inverted)
{
    lvds_append(text, size, "%s%s",
                channel < 0 ? "not probed" : lvds_signal_short_name(signal, (size_t)channel),
                channel >= 0 && inverted ? " (inverted)" : "");
}

void emu_html_link(FILE *page, const emu_report *report)
{
    const lvds_link *link = &report->detection.link;
    fputs("<h2>Link</h2>\n", page);
    emu_html_element(page, "p", "Layout %s, bit map %s, DE active %s.", link->layout->name,
                     link->map.name, link->de_active_low ? "low" : "high");
    fputs("<table><tr><th>Port<th>Clock", page);
    for (int lane = 0; lane < link->map.lane_count; lane++)
        fprintf(page, "<th>Lane %d", lane);
    for (int p = 0; p < link->layout->port_count; p++) {
        const lvds_port *port = &link->ports[p];
        fprintf(page, "\n<tr><td>%d</td>", p);
        for (int lane = -1; lane < port->lane_count; lane++) {
            char name[LVDS_NAME_SIZE] = "";
            append_wire(name, sizeof name, &report->signal,
                        lane < 0 ? port->clock : port->lanes[lane].channel,
                        lane < 0 ? port->clock_inverted : port->lanes[lane].inverted);
            emu_html_element(page, "td", "%s", name);
        }
    }
    fputs("</table>\n", page);
}

static void write_counts(FILE *page, const char *name, const int counts[5], lvds_polarity polarity)
{
    static const char *const syncs[] = {"none seen", "active low", "active high"};
    fprintf(page, "<tr><th>%s</th>", name);
    for (int i = 0; i < 5; i++)
        emu_html_element(page, "td class='figure'", counts[i] == LVDS_UNKNOWN ? "?" : "%d",
                         counts[i]);
    fprintf(page, "<td>%s\n", syncs[polarity]);
}

static void write_mode(FILE *page, const lvds_timing *t)
{
    fputs("<table><tr><th><th>Active<th>Front porch<th>Sync<th>Back porch<th>Total<th>Sync pulse\n",
          page);
    write_counts(page, "Pixels", (int[]){t->hactive, t->hfront, t->hsync, t->hback, t->htotal},
                 t->hsync_active);
    write_counts(page, "Lines", (int[]){t->vactive, t->vfront, t->vsync, t->vback, t->vtotal},
                 t->vsync_active);
    fputs("</table><p>", page);
    if (t->clock_hz > 0)
        fprintf(page, "Link clock %.3f MHz", t->clock_hz / 1e6);
    else
        fputs("The capture has no time base", page);
    if (t->refresh_hz > 0)
        fprintf(page, ", %.3f frames a second", t->refresh_hz);
    fputs(".</p>\n", page);
}

void emu_html_timing(FILE *page, const emu_report *report)
{
    const lvds_measurements *measured = &report->measurements;
    lvds_mode_list list;
    lvds_modes_list(measured, &list);
    fputs("<h2>Timing</h2>\n", page);
    if (list.count <= 1)
        write_mode(page, &report->timing);
    for (const lvds_mode *mode = list.modes; list.count > 1 && mode < list.modes + list.count;
         mode++) {
        lvds_timing timing =
            lvds_mode_timing(measured, mode, report->detection.link.layout, report->signal.tick_s);
        emu_html_element(page, "h3", "Frames %lld to %lld", (long long)mode->first_frame,
                         (long long)(mode->first_frame + mode->frames - 1));
        write_mode(page, &timing);
    }
    emu_html_element(page, "p class='aside'",
                     "Frames: %lld complete, %lld partial. Lines: %lld, of which %lld damaged.",
                     (long long)measured->complete_frames, (long long)measured->partial_frames,
                     (long long)measured->lines, (long long)measured->damaged_lines);
}

static void write_check(FILE *page, const emu_check_row *row)
{
    const char *status = lvds_verdict_name(row->status);
    fputs("<tr>", page);
    emu_html_element(page, "td class='id'", "%s", row->id);
    fprintf(page, "<td class='%s'>%s</td>", status, status);
    const double figures[] = {row->measured, row->min, row->max};
    for (size_t i = 0; i < LVDS_COUNT(figures); i++)
        emu_html_element(page, "td class='figure'", "%s", emu_check_figure(figures[i]).text);
    emu_html_element(page, "td", "%s", row->unit);
    emu_html_element(page, "td class='aside'", "%s", emu_check_detail(row).text);
    fputc('\n', page);
}

static void suggest_panels(FILE *page, const emu_report *report)
{
    char fitting[128] = "";
    emu_panel panel;
    for (size_t i = 0; emu_panel_builtin(i); i++)
        if (emu_panel_load(&panel, emu_panel_builtin(i), NULL) == 0 &&
            emu_panel_fits(&panel, &report->detection.link, &report->timing))
            lvds_append(fitting, sizeof fitting, "%s%s", fitting[0] ? " or " : " It fits ",
                        emu_panel_builtin(i));
    emu_html_element(page, "p",
                     "The link was not held against a data sheet; --panel does that.%s%s", fitting,
                     fitting[0] ? "." : "");
}

void emu_html_checks(FILE *page, const emu_report *report, const char *panel)
{
    const emu_check_table *table = &report->checks;
    fputs("<h2>Checks</h2>\n", page);
    if (!panel || table->count == 0) {
        suggest_panels(page, report);
        return;
    }
    emu_html_element(page, "p", "Against %s: %zu failed, %zu passed, %zu unmeasurable.", panel,
                     emu_check_count(table, LVDS_FAIL), emu_check_count(table, LVDS_PASS),
                     emu_check_count(table, LVDS_UNMEASURABLE));
    fputs("<table><tr><th>Check<th>Status<th>Measured<th>Min<th>Max<th>Unit<th>\n", page);
    static const lvds_verdict order[] = {LVDS_FAIL, LVDS_PASS, LVDS_UNMEASURABLE};
    for (size_t group = 0; group < LVDS_COUNT(order); group++)
        for (size_t i = 0; i < table->count; i++)
            if (table->rows[i].status == order[group])
                write_check(page, &table->rows[i]);
    fputs("</table>\n", page);
}

static void write_channel(FILE *page, const lvds_channel *channel, const int64_t *edges)
{
    fputs("<tr>", page);
    emu_html_element(page, "td", "%s", channel->name);
    if (edges)
        fprintf(page, "<td class='figure'>%lld", (long long)*edges);
    if (channel->volts)
        fprintf(page, "<td>%.3g to %.3g V\n", channel->volts->low, channel->volts->high);
    else
        fputs("<td>logic\n", page);
}

void emu_html_capture(FILE *page, const capture_info *file, const int64_t *edges, double duration_s)
{
    const lvds_signal *signal = &file->signal;
    char text[256] = "";
    if (file->samplerate_hz > 0)
        lvds_append(text, sizeof text, ", %.6g MS/s", file->samplerate_hz / 1e6);
    if (duration_s > 0)
        lvds_append(text, sizeof text, ", %.6g ms", duration_s * 1e3);
    fputs("<h2>Capture</h2>\n", page);
    emu_html_element(page, "p", "Format %s%s, %zu channel%s.", file->format, text,
                     signal->channel_count, signal->channel_count == 1 ? "" : "s");
    fprintf(page, "<table><tr><th>Channel%s<th>Levels\n", edges ? "<th>Edges" : "");
    for (size_t c = 0; c < LVDS_MIN(signal->channel_count, MOST_CHANNELS); c++)
        write_channel(page, &signal->channels[c], edges ? &edges[c] : NULL);
    fputs("</table>\n", page);
    if (signal->channel_count > MOST_CHANNELS)
        fprintf(page, "<p>And %zu more.</p>\n", signal->channel_count - MOST_CHANNELS);
}
