/* The Margins view: where each lane's edges fall between two sample points. */
#include <math.h>
#include <stdio.h>

#include "render/window/axis.h"
#include "render/window/verdict.h"
#include "render/window/views.h"

typedef struct margins_view {
    window_canvas *canvas;
    const window_report *report;
    double bit; /* a bit time, in `unit` */
    const char *unit;
    int decimals;
    bool limited; /* the panel's setup and hold window is known */
} margins_view;

static void draw_heading(const margins_view *view, window_rect rect)
{
    const window_report *report = view->report;
    lvds_verdict worst = LVDS_PASS;
    double spare = INFINITY;
    const char *name = NULL;
    for (int port = 0; port < report->link.layout->port_count; port++) {
        for (int lane = 0; lane < report->link.ports[port].lane_count; lane++) {
            window_margin margin =
                window_lane_margin(report, &report->measurements.ports[port].eyes[lane]);
            if (margin.spare < spare) {
                spare = margin.spare;
                worst = margin.status;
                name = window_wire_name(report, port, lane + 1);
            }
        }
    }
    window_rect row = window_cut_top(&rect, 30);
    if (name) {
        window_badge badge = window_badges[worst];
        window_text(view->canvas, window_cut_left(&row, 22), WINDOW_LARGE, badge.colour, "%s",
                    badge.mark);
        window_text(view->canvas, row, WINDOW_LARGE, worst == LVDS_FAIL ? WINDOW_BAD : WINDOW_TEXT,
                    worst == LVDS_PASS   ? "Every lane keeps clear; %s by %.0f ps"
                    : worst == LVDS_FAIL ? "Edges of %s come %.0f ps into the window"
                    : spare < 0          ? "Too coarse to tell: %s seems %.0f ps into the window"
                                         : "Too coarse to be sure: %s seems %.0f ps clear",
                    name, fabs(spare) * view->bit);
    } else {
        window_text(view->canvas, row, WINDOW_LARGE, WINDOW_TEXT, "Where each lane's edges fall");
    }
    char text[400] = "", coverage[64];
    if (view->limited)
        lvds_append(text, sizeof text, "Hatched: %s's hold, %.0f ps, and setup, %.0f ps. ",
                    report->panel.name, report->panel.hold_s * 1e12, report->panel.setup_s * 1e12);
    else
        lvds_append(text, sizeof text, "--panel gives a setup and hold window. ");
    window_coverage(report, coverage, sizeof coverage);
    lvds_append(text, sizeof text, "Sample points lie at both ends. %s edge of %s",
                report->thorough ? "Every" : "Not yet every", coverage);
    if (report->resolution_s >= 2e-12)
        lvds_append(text, sizeof text, ", each known to ±%.0f ps", report->resolution_s * 0.5e12);
    lvds_append(text, sizeof text, ".");
    window_paragraph(view->canvas, rect, WINDOW_SMALL, WINDOW_DIM, text);
}

/* Heights go by the logarithm of the count, since it is the rare edge that does the harm. */
static void draw_histogram(const margins_view *view, const lvds_eye *eye, window_rect area)
{
    window_canvas *canvas = view->canvas;
    window_fill(canvas, area, WINDOW_SURFACE);
    if (view->limited) {
        const window_panel *panel = &view->report->panel;
        window_rect rest = area;
        window_hatch(canvas, window_cut_left(&rest, area.w * panel->hold_s * 1e12 / view->bit),
                     WINDOW_BAD);
        window_hatch(canvas, window_cut_right(&rest, area.w * panel->setup_s * 1e12 / view->bit),
                     WINDOW_BAD);
    }
    double middle = area.x + area.w / 2;
    window_line(canvas, middle, area.y, middle, area.y + area.h - 1, 1, WINDOW_GRID);
    int64_t most = 1;
    for (int bin = 0; bin < LVDS_EYE_BINS; bin++)
        most = LVDS_MAX(most, eye->bins[bin]);
    double width = area.w / LVDS_EYE_BINS;
    for (int bin = 0; bin < LVDS_EYE_BINS; bin++) {
        if (eye->bins[bin] == 0)
            continue;
        double height = fmax((area.h - 2) * log1p((double)eye->bins[bin]) / log1p((double)most), 2);
        window_rect bar = {area.x + bin * width, area.y + area.h - height, width, height};
        window_fill(canvas, window_cut_top(&bar, 2), WINDOW_ACCENT);
        window_tint(canvas, bar, WINDOW_ACCENT, 0.4);
    }
}

static void draw_lane(const margins_view *view, int port, int lane, window_rect cell)
{
    window_canvas *canvas = view->canvas;
    const lvds_eye *eye = &view->report->measurements.ports[port].eyes[lane];
    const char *name = window_wire_name(view->report, port, lane + 1);
    window_margin margin = window_lane_margin(view->report, eye);
    window_rect label = window_cut_top(&cell, fmin(cell.h / 2, 20));
    bool roomy = label.w >= 200;
    draw_histogram(view, eye, cell);
    if (isfinite(margin.spare)) {
        window_badge badge = window_badges[margin.status];
        window_cut_right(&label,
                         6 + window_text(canvas, label, WINDOW_SMALL | WINDOW_RIGHT, badge.colour,
                                         roomy ? "%s margin %s" : "%s", badge.mark,
                                         window_signed(margin.spare * view->bit, 0).text));
    }
    window_cut_left(&label, 8 + window_text(canvas, label, WINDOW_MONO, WINDOW_TEXT, "%s",
                                            name[0] ? name : "absent"));
    if (margin.seen)
        window_text(canvas, label, WINDOW_SMALL, WINDOW_DIM, "%s %s",
                    window_signed(eye->delay * view->bit, view->decimals).text, view->unit);
    else
        window_text(canvas, label, WINDOW_SMALL, WINDOW_DIM, "no edges");
}

static void draw_port(const margins_view *view, int port, window_rect column)
{
    const lvds_link *link = &view->report->link;
    int lanes = link->ports[port].lane_count;
    if (link->layout->port_count > 1)
        window_text(view->canvas, window_cut_top(&column, 18), WINDOW_SMALL, WINDOW_ACCENT,
                    "Port %d, %s", port, window_port_role(link->layout, port));
    window_cut_bottom(&column, 20);
    window_plot plot = {.area = column, .left = -view->bit / 2, .right = view->bit / 2};
    for (int lane = 0; lane < lanes; lane++)
        draw_lane(view, port, lane, window_cut_top(&column, plot.area.h / lanes));
    window_draw_x_axis(view->canvas, &plot, 0, view->unit);
}

void window_draw_margins(window_drawing *drawing)
{
    const window_report *report = drawing->scene->report;
    if (report->measurements.packed) {
        window_draw_message(
            drawing->canvas, drawing->layout.body, "One sample a bit: edges cannot be timed",
            drawing->scene->playback.synthesised
                ? "A faultless link is sent at one sample a bit. Add some jitter, or give "
                  "--oversample."
                : "This capture holds the bits but not their timing. Margins need an analyzer or "
                  "oscilloscope at several samples a bit, or a simulation.");
        return;
    }
    bool timed = report->tick_s > 0;
    margins_view view = {.canvas = drawing->canvas,
                         .report = report,
                         .bit = timed ? report->period * report->tick_s * 1e12 / LVDS_SLOTS : 1,
                         .unit = timed ? "ps" : "bits",
                         .decimals = timed ? 0 : 2,
                         .limited = timed && isfinite(report->panel.setup_s) &&
                                    isfinite(report->panel.hold_s)};
    window_rect body = window_inset(drawing->layout.body, 12, 6);
    draw_heading(&view, window_cut_top(&body, 66));
    for (int port = 0, ports = report->link.layout->port_count; port < ports; port++) {
        draw_port(&view, port, window_cut_left(&body, (body.w + 16) / (ports - port) - 16));
        window_cut_left(&body, 16);
    }
}
