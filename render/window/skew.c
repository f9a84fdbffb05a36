/* The Skew view. Its frame is always the deskewed one. */
#include <math.h>
#include <stdio.h>

#include "render/window/verdict.h"
#include "render/window/views.h"

static void draw_verdicts(window_drawing *drawing)
{
    const window_report *report = drawing->scene->report;
    const lvds_layout *layout = report->link.layout;
    window_rect second = drawing->layout.skew.verdict, first = window_cut_top(&second, 30);
    if (layout->port_count == 1) {
        window_text(drawing->canvas, first, WINDOW_LARGE, WINDOW_TEXT,
                    "One port: no skew between ports");
        window_text(drawing->canvas, second, WINDOW_PLAIN, WINDOW_DIM,
                    "The Margins view holds its lanes against the setup and hold window.");
        return;
    }
    window_verdict even_odd = window_even_odd_verdict(report);
    window_verdict headline = layout->halves > 1 ? window_left_right_verdict(report) : even_odd;
    window_draw_verdict(drawing->canvas, first, WINDOW_LARGE, headline.status, headline.text);
    window_cut_right(&second,
                     12 + window_text(drawing->canvas, second, WINDOW_SMALL | WINDOW_RIGHT,
                                      WINDOW_DIM, "over %s", window_coverage(report).text));
    if (layout->halves > 1 && layout->interleave > 1)
        window_draw_verdict(drawing->canvas, second, WINDOW_PLAIN, even_odd.status, even_odd.text);
}

/* Clocks by which a port's first word comes after port 0's. */
static double port_lag(const lvds_line *line, int port)
{
    double lag = line->present ? (line->time[port] - line->time[0]) / line->period : 0;
    return fabs(lag) < LVDS_MAX_WIDTH ? lag : 0;
}

/* A receiver that frames every port by port 0's DE takes a late port's words too early. Returns
 * the column whose pixel it shows at `x`, or -1 where it gets that port's blanking. */
static int raw_column(const lvds_layout *layout, const lvds_frame *frame, int x, int y)
{
    int port, word;
    lvds_layout_locate(layout, frame->width, x, &port, &word);
    word -= (int)lround(port_lag(&frame->lines[y], port));
    if (word < 0 || word >= frame->width / layout->port_count)
        return -1;
    return lvds_layout_column(layout, frame->width, port, word);
}

static void draw_seam(window_drawing *drawing, window_rect pane, bool raw, int line)
{
    window_canvas *canvas = drawing->canvas;
    const lvds_frame *frame = drawing->scene->frame;
    const lvds_layout *layout = drawing->scene->report->link.layout;
    window_text(canvas, window_cut_top(&pane, 22), WINDOW_PLAIN, WINDOW_DIM,
                raw ? "Raw: one DE for all" : "Deskewed");
    window_rect labels = window_cut_bottom(&pane, 20);
    double lag = fabs(port_lag(&frame->lines[line], layout->port_count - 1));
    double cell = LVDS_CLAMP(floor(pane.w / (3 * lag * layout->interleave + 12)), 2, 5);
    int reach = (int)(pane.w / 2 / cell) + 1, rows = (int)(pane.h / cell) + 1;
    int seam = frame->width / 2;
    int first = LVDS_CLAMP(line - rows / 2, 0, LVDS_MAX(frame->height - rows, 0));
    double middle = round(pane.x + pane.w / 2);

    window_box body = window_clip(canvas, pane);
    for (int y = first; y < LVDS_MIN(first + rows, frame->height); y++) {
        for (int x = LVDS_MAX(seam - reach, 0); x < LVDS_MIN(seam + reach, frame->width); x++) {
            window_rect square = {middle + (x - seam) * cell, pane.y + (y - first) * cell, cell,
                                  cell};
            int column = raw ? raw_column(layout, frame, x, y) : x;
            window_fill(canvas, square, column < 0 ? 0 : window_pixel(frame, column, y));
            if (column < 0)
                window_hatch(canvas, square, WINDOW_DIM);
        }
    }
    canvas->clip = body;
    window_outline(canvas, pane, WINDOW_GRID);
    window_line(canvas, middle, pane.y + pane.h, middle, pane.y + pane.h + 4, 1, WINDOW_TEXT);
    window_cut_top(&labels, 4);
    window_text(canvas, labels, WINDOW_SMALL | WINDOW_CENTRE, WINDOW_DIM,
                layout->halves > 1 ? "seam, x %d" : "x %d", seam);
}

static void draw_port_edge(window_drawing *drawing, const window_plot *plot, window_rect row,
                           const lvds_line *line, int port)
{
    window_canvas *canvas = drawing->canvas;
    const window_report *report = drawing->scene->report;
    window_text(canvas, (window_rect){row.x - 80, row.y, 76, row.h}, WINDOW_SMALL, WINDOW_DIM,
                "%d %s", port, window_port_role(report->link.layout, port));
    if (!lvds_port_is_timed(&report->link, port)) {
        window_text(canvas, window_inset(row, 6, 0), WINDOW_SMALL, WINDOW_DIM, "not measured");
        return;
    }
    row = window_inset(row, 0, fmax(row.h * 0.5 - 10, 2));
    double lag = port_lag(line, port), x = window_plot_x(plot, lag), low = row.y + row.h;
    /* A port without a DE of its own has only a first word, which is drawn fainter and thinner. */
    bool own = report->link.ports[port].de_port == port;
    uint32_t colour = own ? WINDOW_ACCENT : WINDOW_DIM;
    window_line(canvas, row.x, low, x, low, 1 + own, colour);
    window_line(canvas, x, low, x, row.y, 1 + own, colour);
    window_line(canvas, x, row.y, row.x + row.w, row.y, 1 + own, colour);
    char text[64];
    snprintf(text, sizeof text, "%s %s", own ? "DE" : "data", window_signed(lag, 2).text);
    double width = window_text_width(canvas, WINDOW_SMALL, text) + 10;
    window_draw_tag(canvas, x + width > row.x + row.w ? x - width : x + 4, row.y + row.h / 2,
                    WINDOW_TEXT, text);
}

static void draw_edges(window_drawing *drawing, int y)
{
    window_canvas *canvas = drawing->canvas;
    const window_report *report = drawing->scene->report;
    const lvds_line *line = &drawing->scene->frame->lines[y];
    int ports = report->link.layout->port_count;
    window_plot plot = {.area = drawing->layout.skew.edges};
    window_text(canvas, window_cut_top(&plot.area, 22), WINDOW_PLAIN, WINDOW_DIM,
                line->present ? "Where each port starts line %d" : "Line %d is not in the capture",
                y);
    if (!line->present)
        return;
    window_cut_bottom(&plot.area, 20);
    window_cut_left(&plot.area, 80);
    const lvds_limit *limit = &report->results.skew_lr.limit;
    bool halves = report->link.layout->halves > 1;
    const double marks[] = {halves ? limit->min : NAN, 0, halves ? limit->max : NAN};
    double reach = fmax(fmax(-marks[0], marks[2]), 0.5);
    for (int port = 0; port < ports; port++)
        reach = fmax(reach, fabs(port_lag(line, port)));
    plot.left = -(plot.right = 1.3 * reach);
    window_fill(canvas, plot.area, WINDOW_SURFACE);
    for (int side = -1; side <= 1; side++) {
        double x = window_plot_x(&plot, marks[1 + side]);
        if (isfinite(x))
            window_dashes(canvas, x, plot.area.y, x, plot.area.y + plot.area.h,
                          side ? WINDOW_GOOD : WINDOW_GRID);
    }
    window_draw_x_axis(canvas, &plot, 0, "clocks");
    window_rect rest = plot.area;
    for (int port = 0; port < ports; port++)
        draw_port_edge(drawing, &plot, window_cut_top(&rest, plot.area.h / ports), line, port);
}

void window_draw_skew(window_drawing *drawing)
{
    const window_skew_layout *layout = &drawing->layout.skew;
    if (layout->verdict.w == 0) {
        window_draw_message(drawing->canvas, drawing->layout.body, "No skew to show",
                            "There is one port, and at one sample a bit its lanes cannot be timed "
                            "against its clock.");
        return;
    }
    int x, line;
    window_followed_pixel(drawing->state, drawing->scene->frame, &x, &line);
    draw_verdicts(drawing);
    if (layout->edges.w > 0) {
        draw_seam(drawing, layout->seams[0], true, line);
        draw_seam(drawing, layout->seams[1], false, line);
        draw_edges(drawing, line);
    }
    for (window_chart chart = 0; chart < WINDOW_CHART_COUNT; chart++)
        if (layout->charts[chart].w > 0)
            window_draw_chart(drawing, chart, line);
}
