/* The Skew view's charts of skew against line number, and against frame number for the whole
 * capture. */
#include <math.h>
#include <stdio.h>

#include "render/window/verdict.h"
#include "render/window/views.h"

#define SECOND_COLOUR 0xe6a8ffu
#define CLICK_REACH 6 /* points within which a click finds a peak */

/* Either a skew between ports, or with a `lane` of 0 or more that lane against its clock. */
typedef struct series {
    window_skew skew;
    int port, lane;
    const char *name;
    bool faint; /* drawn behind the others, and not named */
    lvds_stat stat;
} series;

typedef struct chart {
    const window_scene *scene;
    const char *title, *unit;
    lvds_limit limit;
    double per_scanned; /* the chart's units in one of the scan's */
    double least_reach; /* of the axis, so that noise does not look like skew */
    int decimals;
    int count;
    series series[LVDS_MAX_PORTS * LVDS_MAX_LANES];
} chart;

static double value_at(const window_scene *scene, const series *s, int y)
{
    const lvds_line *line = &scene->frame->lines[y];
    if (s->lane < 0)
        return window_line_skew(scene->report, line, s->skew);
    return line->present
               ? line->lane_delay[s->port][s->lane] * window_bit_time(scene->report).length
               : NAN;
}

static void add_series(chart *c, series s)
{
    for (int y = 0; y < c->scene->frame->height; y++) {
        double value = value_at(c->scene, &s, y);
        if (isfinite(value))
            lvds_stat_add(&s.stat, value);
    }
    if (s.stat.count)
        c->series[c->count++] = s;
}

static double reach_of(const series *s)
{
    return fmax(s->stat.max, -s->stat.min);
}

static void fill_left_right(chart *c)
{
    c->title = "Left/right skew";
    c->unit = "clocks";
    c->limit = window_skew_result(c->scene->report, WINDOW_LEFT_RIGHT).limit;
    add_series(c, (series){.skew = WINDOW_LEFT_RIGHT, .lane = -1, .name = ""});
}

static void fill_even_odd(chart *c)
{
    const window_report *report = c->scene->report;
    bool halves = report->link.layout->halves > 1, pairs = report->link.layout->port_count > 2;
    c->title = "Even/odd skew";
    c->unit = window_short_unit(report).name;
    c->per_scanned = window_short_unit(report).per_tick;
    c->limit = window_skew_result(report, WINDOW_EVEN_ODD_LEFT).limit;
    add_series(c, (series){.skew = WINDOW_EVEN_ODD_LEFT,
                           .lane = -1,
                           .name = halves  ? "left"
                                   : pairs ? "port 1"
                                           : ""});
    add_series(
        c,
        (series){.skew = WINDOW_EVEN_ODD_RIGHT, .lane = -1, .name = halves ? "right" : "port 3"});
}

/* Only the lane that strays furthest is named. */
static void fill_lanes(chart *c)
{
    const window_report *report = c->scene->report;
    c->title = "Lane delay after clock";
    window_bit bit = window_bit_time(report);
    c->unit = bit.unit;
    c->decimals = bit.decimals;
    c->per_scanned = bit.length;
    c->least_reach = 0.1 * bit.length;
    for (int port = 0; port < report->link.layout->port_count; port++)
        for (int lane = 0; lane < report->link.ports[port].lane_count; lane++)
            add_series(c, (series){.port = port,
                                   .lane = lane,
                                   .name = window_wire_name(report, port, lane + 1),
                                   .faint = true});
    int furthest = 0;
    for (int i = 1; i < c->count; i++)
        if (reach_of(&c->series[i]) > reach_of(&c->series[furthest]))
            furthest = i;
    c->series[furthest].faint = false;
}

/* Each line is a horizontal stroke, joined to the last, so that a slip of one line stays visible.
 */
static void draw_series(window_canvas *canvas, const window_plot *plot, const window_scene *scene,
                        const series *s, uint32_t colour)
{
    double last = NAN;
    for (int line = 0; line < scene->frame->height; line++) {
        double x = window_plot_x(plot, line), y = window_plot_y(plot, value_at(scene, s, line));
        if (isfinite(y))
            window_line(canvas, x, y, window_plot_x(plot, line + 1), y, s->faint ? 1 : 2, colour);
        if (isfinite(y) && isfinite(last))
            window_line(canvas, x, last, x, y, 1, colour);
        last = y;
    }
}

static void draw_band(window_canvas *canvas, const window_plot *plot, const lvds_limit *limit)
{
    window_rect area = plot->area;
    double top = window_plot_y(plot, fmin(limit->max, plot->top));
    double bottom = window_plot_y(plot, fmax(limit->min, plot->bottom));
    window_tint(canvas, (window_rect){area.x, top, area.w, bottom - top}, WINDOW_GOOD, 0.07);
    window_dashes(canvas, area.x, top, area.x + area.w, top, WINDOW_GOOD);
    window_dashes(canvas, area.x, bottom, area.x + area.w, bottom, WINDOW_GOOD);
    char text[32] = "limit";
    if (limit->min == -limit->max)
        lvds_append(text, sizeof text, " ±%.3g", limit->max);
    window_draw_tag(canvas, area.x + area.w - window_text_width(canvas, WINDOW_SMALL, text) - 10,
                    bottom, WINDOW_GOOD, text);
}

/* Adds to the heading as much as there is room for: the mean alone, or between its extremes. */
static void add_figures(window_canvas *canvas, window_rect *heading, double room, uint32_t colour,
                        const char *name, const lvds_stat *stat, int decimals)
{
    window_figure min = window_signed(stat->min, decimals),
                  max = window_signed(stat->max, decimals);
    window_figure mean = window_signed(lvds_stat_mean(stat), decimals);
    char texts[3][256];
    snprintf(texts[0], sizeof texts[0], "%s  min %s  mean %s  max %s", name, min.text, mean.text,
             max.text);
    snprintf(texts[1], sizeof texts[1], "%s %s (%s to %s)", name, mean.text, min.text, max.text);
    snprintf(texts[2], sizeof texts[2], "%s %s", name, mean.text);
    for (size_t i = 0; i < LVDS_COUNT(texts); i++) {
        if (window_text_width(canvas, WINDOW_SMALL, texts[i]) + 12 <= room) {
            window_cut_left(heading, 12);
            window_cut_left(heading,
                            window_text(canvas, *heading, WINDOW_SMALL, colour, "%s", texts[i]));
            return;
        }
    }
}

static void draw_all_series(window_canvas *canvas, const window_plot *plot, const chart *c,
                            window_rect *heading)
{
    int named = 0;
    for (const series *s = c->series; s < c->series + c->count; s++) {
        named += !s->faint;
        if (s->faint)
            draw_series(canvas, plot, c->scene, s, WINDOW_FAINT);
    }
    double room = heading->w / LVDS_MAX(named, 1), x = plot->area.x + 8;
    for (const series *s = c->series; s < c->series + c->count; s++) {
        uint32_t colour = s->skew == WINDOW_EVEN_ODD_RIGHT ? SECOND_COLOUR : WINDOW_ACCENT;
        if (!s->faint) {
            draw_series(canvas, plot, c->scene, s, colour);
            add_figures(canvas, heading, room, colour, s->name, &s->stat, c->decimals);
        }
    }
    for (const series *s = c->series; s < c->series + c->count; s++)
        if (!s->faint && s->name[0])
            x += 8 + window_draw_tag(canvas, x, window_plot_y(plot, lvds_stat_mean(&s->stat)),
                                     WINDOW_TEXT, s->name);
}

/* The first and last of the scan's quantities that each chart shows. */
static const window_scanned scanned_by_chart[WINDOW_CHART_COUNT][2] = {
    {WINDOW_SCANNED_LEFT_RIGHT, WINDOW_SCANNED_LEFT_RIGHT},
    {WINDOW_SCANNED_EVEN_ODD_LEFT, WINDOW_SCANNED_EVEN_ODD_RIGHT},
    {WINDOW_SCANNED_LANES, WINDOW_SCANNED_LANES}};

/* Replaces `*worst`, which may be NULL, if a line in that column of the scan is further from 0. */
static void find_worse(const window_scan *scan, window_chart which, int column,
                       const window_extreme **worst)
{
    for (window_scanned i = scanned_by_chart[which][0]; i <= scanned_by_chart[which][1]; i++) {
        const window_range *range = &scan->ranges[column][i];
        const window_extreme *end =
            -range->low.value > range->high.value ? &range->low : &range->high;
        if (isfinite(end->value) && (!*worst || fabsf(end->value) > fabsf((*worst)->value)))
            *worst = end;
    }
}

const window_extreme *window_charted_extreme(const window_scan *scan, window_chart which,
                                             window_rect plot, double x)
{
    double per_point = (double)scan->frame_count / (double)scan->column_frames / plot.w;
    int columns = window_scan_columns(scan), pointed = (int)((x - plot.x) * per_point);
    int first = (int)fmax((x - plot.x - CLICK_REACH) * per_point, 0);
    int last = (int)fmin((x - plot.x + CLICK_REACH) * per_point, columns - 1);
    const window_extreme *worst = NULL;
    if (pointed < columns)
        find_worse(scan, which, pointed, &worst);
    for (int column = first; column <= last; column++)
        find_worse(scan, which, column, &worst);
    return worst;
}

/* Each column is a bar from its least value to its greatest, so that a single line shows. */
static void draw_ranges(window_canvas *canvas, const window_plot *plot, const chart *c,
                        window_scanned which)
{
    const window_scan *scan = c->scene->scan;
    for (int column = 0; column < window_scan_columns(scan); column++) {
        const window_range *range = &scan->ranges[column][which];
        if (range->low.value > range->high.value)
            continue;
        double low = range->low.value * c->per_scanned, high = range->high.value * c->per_scanned;
        int64_t first = column * scan->column_frames;
        double left = window_plot_x(plot, (double)first), top = window_plot_y(plot, high);
        double right =
            window_plot_x(plot, (double)LVDS_MIN(first + scan->column_frames, scan->frames));
        window_fill(
            canvas,
            (window_rect){left, top - 1, fmax(right - left, 2), window_plot_y(plot, low) - top + 2},
            which == WINDOW_SCANNED_EVEN_ODD_RIGHT ? SECOND_COLOUR : WINDOW_ACCENT);
    }
}

static void draw_capture_chart(window_drawing *drawing, const chart *c, window_chart which,
                               double reach)
{
    window_canvas *canvas = drawing->canvas;
    const window_scan *scan = c->scene->scan;
    const window_extreme *worst = NULL;
    for (int column = 0; column < window_scan_columns(scan); column++)
        find_worse(scan, which, column, &worst);
    reach = fmax(reach, worst ? fabsf(worst->value) * c->per_scanned : 0);
    window_plot plot = {drawing->layout.skew.capture_plots[which], 0, (double)scan->frame_count,
                        -1.25 * reach, 1.25 * reach};
    window_rect heading = drawing->layout.skew.capture_charts[which];
    heading.h = 22;
    window_cut_left(&heading, 12 + window_text(canvas, heading, WINDOW_PLAIN, WINDOW_DIM,
                                               scan->done ? "Whole capture" : "Scanning…"));
    if (worst && heading.w > 250)
        window_text(canvas, heading, WINDOW_SMALL, WINDOW_ACCENT, "worst %s: frame %lld, line %d",
                    window_signed(worst->value * c->per_scanned, c->decimals).text,
                    (long long)worst->frame, worst->line);
    window_fill(canvas, plot.area, WINDOW_SURFACE);
    window_draw_y_axis(canvas, &plot);
    window_draw_x_axis(canvas, &plot, 1, "frame");
    if (isfinite(fmin(c->limit.min, c->limit.max)))
        draw_band(canvas, &plot, &c->limit);
    for (window_scanned i = scanned_by_chart[which][0]; i <= scanned_by_chart[which][1]; i++)
        draw_ranges(canvas, &plot, c, i);
    double x = window_plot_x(&plot, fmin((double)c->scene->frame->index + 0.5, plot.right));
    window_dashes(canvas, x, plot.area.y, x, plot.area.y + plot.area.h, WINDOW_DIM);
}

void window_draw_chart(window_drawing *drawing, window_chart which, int line)
{
    static void (*const fill[WINDOW_CHART_COUNT])(chart *) = {fill_left_right, fill_even_odd,
                                                              fill_lanes};
    window_canvas *canvas = drawing->canvas;
    const window_report *report = drawing->scene->report;
    chart c = {.scene = drawing->scene,
               .limit = {NAN, NAN},
               .per_scanned = 1,
               .least_reach = 0.5,
               .decimals = 2};
    fill[which](&c);
    double reach = fmax(fmax(-c.limit.min, c.limit.max), c.least_reach);
    for (int i = 0; i < c.count; i++)
        reach = fmax(reach, reach_of(&c.series[i]));
    window_plot plot = {drawing->layout.skew.plots[which], 0, drawing->scene->frame->height,
                        -1.25 * reach, 1.25 * reach};
    window_rect heading = drawing->layout.skew.charts[which];
    heading.h = 22;
    window_cut_left(&heading, window_text(canvas, heading, WINDOW_PLAIN, WINDOW_DIM, "%s, %s",
                                          c.title, c.unit));
    window_fill(canvas, plot.area, WINDOW_SURFACE);
    window_draw_y_axis(canvas, &plot);
    window_draw_x_axis(canvas, &plot, 1, "line");
    double x = window_plot_x(&plot, line + 0.5);
    window_dashes(canvas, x, plot.area.y, x, plot.area.y + plot.area.h, WINDOW_DIM);
    if (isfinite(fmin(c.limit.min, c.limit.max)))
        draw_band(canvas, &plot, &c.limit);
    draw_all_series(canvas, &plot, &c, &heading);

    /* A slip in another frame shows here. */
    const lvds_stat *overall = &report->measurements.stats[LVDS_SKEW_LR];
    window_cut_left(&heading, 24);
    if (drawing->layout.skew.capture_charts[which].w > 0)
        draw_capture_chart(drawing, &c, which, reach);
    else if (which == WINDOW_LEFT_RIGHT_CHART && overall->count && heading.w > 320)
        add_figures(canvas, &heading, heading.w, WINDOW_DIM, window_coverage(report).text, overall,
                    2);
}
