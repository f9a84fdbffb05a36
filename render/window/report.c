/* The Report view: the findings, the link, its timing, and the panel's check table. */
#include <math.h>
#include <stdarg.h>
#include <stdio.h>

#include "render/window/views.h"

#define ROW_HEIGHT 19
#define LABEL_WIDTH 112
#define TWO_COLUMNS_FROM 900

/* A column of text that grows downwards. */
typedef struct page {
    window_canvas *canvas;
    const window_report *report;
    window_rect rest;
} page;

static void add_heading(page *p, const char *heading, const char *aside)
{
    window_cut_top(&p->rest, 8);
    window_rect row = window_cut_top(&p->rest, 24);
    window_line(p->canvas, row.x, row.y + row.h, row.x + row.w, row.y + row.h, 1, WINDOW_GRID);
    window_cut_left(&row,
                    12 + window_text(p->canvas, row, WINDOW_BOLD, WINDOW_TEXT, "%s", heading));
    window_text(p->canvas, row, WINDOW_SMALL | WINDOW_RIGHT, WINDOW_DIM, "%s", aside);
    window_cut_top(&p->rest, 5);
}

static void add_paragraph(page *p, double indent, int face, uint32_t colour, const char *text)
{
    window_rect rect = p->rest;
    window_cut_left(&rect, indent);
    window_cut_top(&p->rest, window_paragraph(p->canvas, rect, face, colour, text));
}

LVDS_PRINTF(3, 4) static void add_fact(page *p, const char *label, const char *format, ...)
{
    char text[512];
    va_list args;
    va_start(args, format);
    vsnprintf(text, sizeof text, format, args);
    va_end(args);
    window_text(p->canvas, (window_rect){p->rest.x, p->rest.y, LABEL_WIDTH, ROW_HEIGHT},
                WINDOW_PLAIN, WINDOW_DIM, "%s", label);
    add_paragraph(p, LABEL_WIDTH, WINDOW_PLAIN, WINDOW_TEXT, text);
}

static void add_findings(page *p, const lvds_findings *findings, const char *mark)
{
    for (size_t i = 0; i < findings->count; i++) {
        window_rect row = window_cut_top(&p->rest, ROW_HEIGHT);
        window_text(p->canvas, window_cut_left(&row, 20), WINDOW_PLAIN, WINDOW_WARNING, "%s", mark);
        window_text(p->canvas, row, WINDOW_BOLD, WINDOW_WARNING, "%s", findings->items[i].id);
        add_paragraph(p, 20, WINDOW_PLAIN, WINDOW_TEXT, findings->items[i].message);
        window_cut_top(&p->rest, 4);
    }
}

static void add_link(page *p)
{
    const window_report *report = p->report;
    const lvds_link *link = &report->link;
    add_heading(p, "Link", report->format);
    add_fact(p, "Layout, map", "%s, %s%s", link->layout->name, link->map.name,
             link->de_active_low ? ", DE active low" : "");
    if (report->timing.clock_hz > 0)
        add_fact(p, "Clock", "%.3f MHz", report->timing.clock_hz / 1e6);
    else
        add_fact(p, "Clock", "not known: no time base; give --clock");
    if (report->measurements.samples_per_bit > 0)
        add_fact(p, "Sampling", "%.4g per bit", report->measurements.samples_per_bit);
    for (int index = 0; index < link->layout->port_count; index++) {
        const lvds_port *port = &link->ports[index];
        char label[24], wires[512] = "";
        for (int wire = 0; wire <= port->lane_count; wire++) {
            const char *name = window_wire_name(report, index, wire);
            bool inverted = wire ? port->lanes[wire - 1].inverted : port->clock_inverted;
            lvds_append(wires, sizeof wires, "%s%s%s", wire ? ", " : "", name[0] ? name : "none",
                        inverted ? " (inverted)" : "");
        }
        snprintf(label, sizeof label, "Port %d", index);
        add_fact(p, label, "%s", wires);
    }
}

static void add_counts(page *p, const char *label, const int counts[5], lvds_polarity polarity)
{
    static const char *const polarities[] = {"none", "low", "high"};
    static const char *const headings[] = {"active", "front", "sync", "back", "total", "pulse"};
    window_rect row = window_cut_top(&p->rest, ROW_HEIGHT);
    window_text(p->canvas, window_cut_left(&row, LABEL_WIDTH - 12), WINDOW_PLAIN, WINDOW_DIM, "%s",
                label);
    double width = fmin(row.w / 6, 64);
    for (int i = 0; i < 6; i++) {
        window_rect cell = window_cut_left(&row, width);
        const int style = WINDOW_MONO | WINDOW_RIGHT;
        if (!counts)
            window_text(p->canvas, cell, WINDOW_SMALL | WINDOW_RIGHT, WINDOW_DIM, "%s",
                        headings[i]);
        else if (i == 5)
            window_text(p->canvas, cell, style, WINDOW_TEXT, "%s", polarities[polarity]);
        else
            window_text(p->canvas, cell, style, WINDOW_TEXT, counts[i] < 0 ? "?" : "%d", counts[i]);
    }
}

static void add_skew(page *p, const char *label, lvds_quantity quantity, window_unit unit)
{
    const lvds_stat *stat = &p->report->measurements.stats[quantity];
    if (stat->count)
        add_fact(p, label, "%s %s (%s to %s)",
                 window_signed(lvds_stat_mean(stat) * unit.per_tick, 2).text, unit.name,
                 window_signed(stat->min * unit.per_tick, 2).text,
                 window_signed(stat->max * unit.per_tick, 2).text);
}

static void add_timing(page *p)
{
    const lvds_timing *t = &p->report->timing;
    const lvds_measurements *measured = &p->report->measurements;
    add_heading(p, "Timing", "");
    add_counts(p, "", NULL, LVDS_ABSENT);
    add_counts(p, "Pixels", (int[]){t->hactive, t->hfront, t->hsync, t->hback, t->htotal},
               t->hsync_active);
    add_counts(p, "Lines", (int[]){t->vactive, t->vfront, t->vsync, t->vback, t->vtotal},
               t->vsync_active);
    if (t->refresh_hz > 0)
        add_fact(p, "Refresh", "%.3f Hz", t->refresh_hz);
    add_fact(p, "Frames", "%lld complete, %lld partial; %lld damaged lines",
             (long long)measured->complete_frames, (long long)measured->partial_frames,
             (long long)measured->damaged_lines);
    bool halves = p->report->link.layout->halves > 1;
    add_skew(p, "Left/right", LVDS_SKEW_LR, (window_unit){1, "clocks"});
    add_skew(p, halves ? "Even/odd, left" : "Even/odd", LVDS_SKEW_EO_LEFT,
             window_short_unit(p->report));
    add_skew(p, "Even/odd, right", LVDS_SKEW_EO_RIGHT, window_short_unit(p->report));
}

/* Cuts a row of the check table into its mark, id, three figures and unit. */
static void cut_check_row(window_rect row, window_rect cells[6])
{
    cells[0] = window_cut_left(&row, 20);
    cells[5] = window_cut_right(&row, 70);
    window_cut_right(&row, 10);
    for (int i = 4; i >= 2; i--)
        cells[i] = window_cut_right(&row, i == 2 ? 76 : 62);
    cells[1] = row;
}

static void add_check(page *p, const window_check *check)
{
    window_rect cells[6];
    cut_check_row(window_cut_top(&p->rest, ROW_HEIGHT - 1), cells);
    window_badge badge = window_badges[check->status];
    uint32_t colour = check->status == LVDS_FAIL ? WINDOW_BAD : WINDOW_TEXT;
    window_text(p->canvas, cells[0], WINDOW_PLAIN, badge.colour, "%s", badge.mark);
    window_text(p->canvas, cells[1], WINDOW_MONO, colour, "%s", check->id);
    const double figures[] = {check->measured, check->min, check->max};
    for (int i = 0; i < 3; i++)
        window_text(p->canvas, cells[2 + i], WINDOW_MONO | WINDOW_RIGHT, i ? WINDOW_DIM : colour,
                    isnan(figures[i]) ? "–" : "%.5g", round(figures[i] * 1e3) / 1e3 + 0.0);
    window_text(p->canvas, cells[5], WINDOW_SMALL, WINDOW_DIM, "%s", check->unit);
    if (check->status != LVDS_PASS)
        add_paragraph(p, 20, WINDOW_SMALL, WINDOW_DIM, check->note);
}

static void add_checks(page *p)
{
    const window_panel *panel = &p->report->panel;
    if (!panel->name[0]) {
        add_heading(p, "Panel", "");
        add_paragraph(p, 0, WINDOW_PLAIN, WINDOW_DIM,
                      "No built-in panel fits this link. Give --panel to check it against one.");
        return;
    }
    size_t counts[3] = {0};
    for (size_t i = 0; i < panel->check_count; i++)
        counts[panel->checks[i].status]++;
    char heading[96], summary[128] = "measuring…";
    snprintf(heading, sizeof heading, "%s%s", panel->name, panel->declared ? "" : " (fits)");
    if (panel->check_count)
        snprintf(summary, sizeof summary, "✗ %zu fail    ? %zu unmeasurable    ✓ %zu pass",
                 counts[LVDS_FAIL], counts[LVDS_UNMEASURABLE], counts[LVDS_PASS]);
    add_heading(p, heading, summary);
    window_rect cells[6];
    cut_check_row(window_cut_top(&p->rest, ROW_HEIGHT), cells);
    static const char *const figures[] = {"measured", "min", "max"};
    for (int i = 0; i < 3; i++)
        window_text(p->canvas, cells[2 + i], WINDOW_SMALL | WINDOW_RIGHT, WINDOW_DIM, "%s",
                    figures[i]);
    static const lvds_verdict order[] = {LVDS_FAIL, LVDS_PASS, LVDS_UNMEASURABLE};
    for (size_t group = 0; group < LVDS_COUNT(order); group++)
        for (size_t i = 0; i < panel->check_count; i++)
            if (panel->checks[i].status == order[group])
                add_check(p, &panel->checks[i]);
}

void window_draw_report(window_drawing *drawing)
{
    const window_report *report = drawing->scene->report;
    window_rect body = drawing->layout.body;
    double overflow = fmax(drawing->state->report_height - body.h, 0);
    double top = body.y - fmin(drawing->state->report_scroll, overflow);
    page left = {drawing->canvas, report, {body.x + 16, top, body.w - 32, INFINITY}}, right = left;
    bool wide = body.w >= TWO_COLUMNS_FROM && report->panel.name[0];
    if (wide) {
        right.rest = window_cut_right(&left.rest, fmin(left.rest.w * 0.46, 560));
        window_cut_right(&left.rest, 28);
    }
    char coverage[80];
    snprintf(coverage, sizeof coverage, "over %s", window_coverage(report).text);
    add_heading(&left, "Findings", coverage);
    if (report->findings.count == 0)
        add_paragraph(&left, 0, WINDOW_PLAIN, WINDOW_TEXT, "None");
    add_findings(&left, &report->findings, "⚠");
    if (drawing->scene->playback.warning[0])
        add_paragraph(&left, 0, WINDOW_PLAIN, WINDOW_WARNING, drawing->scene->playback.warning);
    if (report->ambiguous.count)
        add_heading(&left, "Ambiguous in this capture", "");
    add_findings(&left, &report->ambiguous, "?");
    add_link(&left);
    add_timing(&left);
    add_checks(wide ? &right : &left);
    drawing->report_height = fmax(left.rest.y, right.rest.y) + 12 - top;
    window_draw_scrollbar(drawing->canvas, body, drawing->state->report_scroll,
                          drawing->report_height - body.h);
}
