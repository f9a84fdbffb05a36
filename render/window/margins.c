/* The Margins view: where each lane's edges fall between two sample points. */
#include <math.h>
#include <stdio.h>

#include "render/window/views.h"

typedef struct margins_view {
    window_canvas *canvas;
    const window_report *report;
    window_bit bit;
    double setup_ps, hold_ps; /* the panel's; NaN where there are none */
} margins_view;

static lvds_result lane_result(const window_report *report, int port, int lane)
{
    const lvds_lane_results *results = &report->results.lanes[port][lane];
    return lvds_result_worse(results->setup, results->hold);
}

/* Not finite without a limit, or until every edge is measured. */
static double margin_ps(const window_report *report, lvds_result result)
{
    return lvds_limit_margin(&result.limit, result.worst) * report->tick_s * 1e12;
}

static void draw_verdict(const margins_view *view, window_rect row)
{
    const window_report *report = view->report;
    lvds_result worst = {.worst = NAN};
    const char *name = "";
    for (int port = 0; port < report->link.layout->port_count; port++) {
        for (int lane = 0; lane < report->link.ports[port].lane_count; lane++) {
            lvds_result worse = lvds_result_worse(worst, lane_result(report, port, lane));
            if (worse.worst != worst.worst)
                name = window_wire_name(report, port, lane + 1);
            worst = worse;
        }
    }
    double margin = margin_ps(report, worst);
    if (!isfinite(margin)) {
        window_text(view->canvas, row, WINDOW_LARGE, WINDOW_TEXT, "Where each lane's edges fall");
        return;
    }
    static const char *const words[] = {[LVDS_PASS] = "Setup and hold are met",
                                        [LVDS_FAIL] = "Setup or hold is violated",
                                        [LVDS_UNMEASURABLE] = "Too few samples to tell"};
    char text[160];
    snprintf(text, sizeof text, "%s: margin %s ps on %s", words[worst.verdict],
             window_signed(margin, 0).text, name);
    window_draw_verdict(view->canvas, row, WINDOW_LARGE, worst.verdict, text);
}

static void draw_legend(const margins_view *view, window_rect rect)
{
    const window_report *report = view->report;
    char text[400] = "";
    if (isfinite(view->setup_ps + view->hold_ps))
        lvds_append(text, sizeof text, "Hatched: %s's hold, %.0f ps, and setup, %.0f ps. ",
                    report->panel.name, view->hold_ps, view->setup_ps);
    else
        lvds_append(text, sizeof text, "--panel gives a setup and hold window. ");
    lvds_append(text, sizeof text, "Sample points lie at both ends. %s edge of %s",
                report->thorough ? "Every" : "Not yet every", window_coverage(report).text);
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
    window_rect rest = area;
    double per_ps = area.w / view->bit.length;
    window_hatch(canvas, window_cut_left(&rest, fmax(view->hold_ps * per_ps, 0)), WINDOW_BAD);
    window_hatch(canvas, window_cut_right(&rest, fmax(view->setup_ps * per_ps, 0)), WINDOW_BAD);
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
    const lvds_port_measurements *measured = &view->report->measurements.ports[port];
    const char *name = window_wire_name(view->report, port, lane + 1);
    lvds_result result = lane_result(view->report, port, lane);
    double margin = margin_ps(view->report, result);
    double delay = lvds_stat_mean(&measured->lane_delays[lane]) * view->bit.length;
    bool skewed = view->report->results.lanes[port][lane].skew.verdict == LVDS_FAIL;
    window_rect label = window_cut_top(&cell, fmin(cell.h / 2, 20));
    bool roomy = label.w >= 200;
    draw_histogram(view, &measured->eyes[lane], cell);
    if (isfinite(margin)) {
        window_badge badge = window_badges[result.verdict];
        window_cut_right(&label, 6 + window_text(canvas, label, WINDOW_SMALL | WINDOW_RIGHT,
                                                 badge.colour, roomy ? "%s margin %s" : "%s",
                                                 badge.mark, window_signed(margin, 0).text));
    }
    window_cut_left(&label, 8 + window_text(canvas, label, WINDOW_MONO, WINDOW_TEXT, "%s",
                                            name[0] ? name : "absent"));
    if (isfinite(delay))
        window_text(canvas, label, WINDOW_SMALL, skewed ? WINDOW_BAD : WINDOW_DIM, "%s %s",
                    window_signed(delay, view->bit.decimals).text, view->bit.unit);
    else
        window_text(canvas, label, WINDOW_SMALL, WINDOW_DIM,
                    measured->eyes[lane].edges ? "clock not probed" : "no edges");
}

static void draw_port(const margins_view *view, int port, window_rect column)
{
    const lvds_link *link = &view->report->link;
    int lanes = link->ports[port].lane_count;
    if (link->layout->port_count > 1)
        window_text(view->canvas, window_cut_top(&column, 18), WINDOW_SMALL, WINDOW_ACCENT,
                    "Port %d, %s", port, window_port_role(link->layout, port));
    window_cut_bottom(&column, 20);
    window_plot plot = {
        .area = column, .left = -view->bit.length / 2, .right = view->bit.length / 2};
    for (int lane = 0; lane < lanes; lane++)
        draw_lane(view, port, lane, window_cut_top(&column, plot.area.h / lanes));
    window_draw_x_axis(view->canvas, &plot, 0, view->bit.unit);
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
    const lvds_lane_results *any = &report->results.lanes[0][0];
    margins_view view = {drawing->canvas, report, window_bit_time(report),
                         any->setup.limit.min * report->tick_s * 1e12,
                         any->hold.limit.min * report->tick_s * 1e12};
    window_rect body = window_inset(drawing->layout.body, 12, 6);
    draw_verdict(&view, window_cut_top(&body, 30));
    draw_legend(&view, window_cut_top(&body, 36));
    for (int port = 0, ports = report->link.layout->port_count; port < ports; port++) {
        draw_port(&view, port, window_cut_left(&body, (body.w + 16) / (ports - port) - 16));
        window_cut_left(&body, 16);
    }
}
