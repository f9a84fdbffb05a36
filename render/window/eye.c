/* The Eye view: each analog lane's voltage folded on the clock, with the receiver's mask. */
#include "render/window/eye.h"

#include <math.h>
#include <stdio.h>

#include "render/picture/eye_plot.h"

enum { HEADING_HEIGHT = 30, LEGEND_HEIGHT = 34, GAP = 10, SCALE_WIDTH = 150 };

/* A narrower or lower cell has no axes. */
enum { AXES_WIDTH = 250, AXES_HEIGHT = 150 };

/* And one that is narrower still has no figures. */
enum { FIGURES_WIDTH = 190 };

/* The lanes that are shown, in a grid. */
typedef struct grid {
    window_rect heading, legend, area;
    const lvds_eye_diagram *eyes;
    int first, count, columns, rows;
} grid;

static grid lay_out(const window_state *state, const window_report *report, window_rect body)
{
    bool alone = state->eye > 0 && state->eye <= report->eyes.count;
    grid g = {.area = window_inset(body, 12, 6),
              .first = alone ? state->eye - 1 : 0,
              .count = alone ? 1 : report->eyes.count,
              .columns = 1,
              .rows = 1};
    g.eyes = report->eyes.lanes + g.first;
    g.heading = window_cut_top(&g.area, HEADING_HEIGHT);
    g.legend = window_cut_top(&g.area, LEGEND_HEIGHT);
    double best = -1;
    for (int columns = 1; columns <= g.count; columns++) {
        int rows = (g.count + columns - 1) / columns;
        double size = fmin(g.area.w / columns, 1.6 * g.area.h / rows);
        if (size > best) {
            best = size;
            g.columns = columns;
            g.rows = rows;
        }
    }
    return g;
}

static window_rect cell_of(const grid *g, int index)
{
    double width = (g->area.w + GAP) / g->columns, height = g->area.h / g->rows;
    int column = index % g->columns, row = index / g->columns;
    return (window_rect){g->area.x + column * width, g->area.y + row * height, fmax(width - GAP, 0),
                         height};
}

static const char *name_of(const window_report *report, const lvds_eye_diagram *eye)
{
    return window_wire_name(report, eye->port, eye->lane + 1);
}

static void draw_verdict(window_canvas *canvas, const window_report *report, window_rect row)
{
    const lvds_eye_diagram *worst = NULL;
    int64_t violations = 0;
    bool sure = true;
    for (const lvds_eye_diagram *eye = report->eyes.lanes;
         eye < report->eyes.lanes + report->eyes.count; eye++) {
        sure &= eye->verdict != LVDS_UNMEASURABLE || eye->bits + eye->missed_bits == 0;
        if (eye->verdict != LVDS_FAIL)
            continue;
        violations += eye->violations;
        worst = !worst || eye->violations > worst->violations ? eye : worst;
    }
    char text[160];
    if (!worst)
        snprintf(text, sizeof text, sure ? "No bit enters the mask" : "The mask cannot be judged");
    else
        snprintf(text, sizeof text, "%lld bit%s the mask, %son %s", (long long)violations,
                 violations > 1 ? "s enter" : " enters",
                 violations > worst->violations ? "worst " : "", name_of(report, worst));
    window_draw_verdict(canvas, row, WINDOW_LARGE,
                        worst  ? LVDS_FAIL
                        : sure ? LVDS_PASS
                               : LVDS_UNMEASURABLE,
                        text);
}

static void draw_colour_scale(window_canvas *canvas, window_rect rect)
{
    window_cut_left(&rect, 6 + window_text(canvas, rect, WINDOW_SMALL, WINDOW_DIM, "rare"));
    window_cut_right(
        &rect, 6 + window_text(canvas, rect, WINDOW_SMALL | WINDOW_RIGHT, WINDOW_DIM, "common"));
    window_box box = window_visible(canvas, window_inset(rect, 0, (rect.h - 8) / 2));
    for (int x = box.left; x < box.right; x++)
        window_fill_box(canvas, (window_box){x, box.top, x + 1, box.bottom},
                        render_eye_colour((x - box.left + 0.5) / (box.right - box.left)));
}

static void draw_legend(window_canvas *canvas, const window_report *report, const grid *g)
{
    const lvds_eye_diagram *eye = g->eyes;
    while (eye < g->eyes + g->count - 1 && eye->bits == 0)
        eye++;
    char text[400];
    snprintf(text, sizeof text, "Mask: %s%s%s%s. Over %s.%s",
             lvds_eye_describe_mask(eye, report->eyes.bit_s).text,
             eye->mask.usual_window ? "" : " (", eye->mask.usual_window ? "" : report->panel.name,
             eye->mask.usual_window ? "" : ")", window_coverage(report).text,
             report->eyes.count == 1 ? ""
             : g->count == 1         ? " Click to see all the lanes."
                                     : " Click a lane to enlarge it.");
    window_paragraph(canvas, g->legend, WINDOW_SMALL, WINDOW_DIM, text);
}

/* The plot's time runs from the sample point, in the unit of `bit`; its height is in millivolts. */
typedef struct eye_plot {
    window_canvas *canvas;
    const lvds_eye_diagram *eye;
    window_plot plot;
    window_bit bit;
} eye_plot;

static double x_of(const eye_plot *p, double phase)
{
    return window_plot_x(&p->plot, (phase - 0.5) * p->bit.length);
}

static double y_of(const eye_plot *p, double volts)
{
    return window_plot_y(&p->plot, volts * 1e3);
}

static window_rect mask_rect(const eye_plot *p)
{
    const lvds_eye_mask *mask = &p->eye->mask;
    double left = x_of(p, 0.5 - mask->setup), top = y_of(p, mask->threshold_v);
    return (window_rect){left, top, x_of(p, 0.5 + mask->hold) - left,
                         y_of(p, -mask->threshold_v) - top};
}

static void draw_density(const eye_plot *p)
{
    window_canvas *canvas = p->canvas;
    window_rect area = p->plot.area;
    window_box box = window_visible(canvas, area);
    int left = (int)lround(area.x * canvas->scale), top = (int)lround(area.y * canvas->scale);
    if (box.left == box.right || box.top == box.bottom)
        return;
    render_eye_plot(p->eye, &(render_eye_area){canvas->pixels + box.top * canvas->stride + box.left,
                                               canvas->stride, (int)lround(area.w * canvas->scale),
                                               (int)lround(area.h * canvas->scale), box.left - left,
                                               box.top - top, box.right - left, box.bottom - top,
                                               p->plot.top / 1e3});
}

/* The lines along which height and width were measured. */
static void draw_opening(const eye_plot *p)
{
    const lvds_eye_diagram *eye = p->eye;
    if (!(eye->height_v > 0 && eye->width_bits > 0))
        return;
    double x = x_of(p, eye->middle), top = y_of(p, eye->lowest_one);
    double y = y_of(p, 0), bottom = y_of(p, eye->highest_zero);
    double left = x_of(p, eye->opens), right = x_of(p, eye->closes);
    window_dashes(p->canvas, x, top, x, bottom, WINDOW_DIM);
    window_dashes(p->canvas, left, y, right, y, WINDOW_DIM);
    for (int end = 0; end < 2; end++) {
        double level = end ? bottom : top, time = end ? right : left;
        window_line(p->canvas, x - 4, level, x + 4, level, 1, WINDOW_TEXT);
        window_line(p->canvas, time, y - 4, time, y + 4, 1, WINDOW_TEXT);
    }
}

static void draw_pointed_value(const eye_plot *p, const window_state *state)
{
    window_rect area = p->plot.area;
    if (!window_contains(area, state->pointer_x, state->pointer_y))
        return;
    double time = (2 * (state->pointer_x - area.x) / area.w - 1) * p->plot.right;
    double millivolts = (1 - 2 * (state->pointer_y - area.y) / area.h) * p->plot.top;
    char text[128];
    snprintf(text, sizeof text, "%s %s, %s mV", window_signed(time, p->bit.decimals).text,
             p->bit.unit, window_signed(millivolts, 0).text);
    window_draw_tag(p->canvas, area.x + 4, area.y + 10, WINDOW_TEXT, text);
}

static void draw_plot(const eye_plot *p, const window_state *state, bool axes)
{
    window_canvas *canvas = p->canvas;
    uint32_t colour = window_badges[p->eye->verdict].colour;
    window_fill(canvas, p->plot.area, RENDER_EYE_GROUND);
    if (axes) {
        window_draw_y_axis(canvas, &p->plot);
        window_draw_x_axis(canvas, &p->plot, 0, p->bit.unit);
        window_text(canvas, (window_rect){p->plot.area.x - 48, p->plot.area.y - 18, 42, 14},
                    WINDOW_SMALL | WINDOW_RIGHT, WINDOW_DIM, "mV");
    }
    window_box whole = window_clip(canvas, p->plot.area);
    if (p->eye->bits > 0) {
        window_tint(canvas, mask_rect(p), colour, 0.2);
        draw_density(p);
        draw_opening(p);
        window_outline(canvas, mask_rect(p), colour);
    }
    draw_pointed_value(p, state);
    canvas->clip = whole;
}

static void draw_figures(window_canvas *canvas, const window_report *report,
                         const lvds_eye_diagram *eye, window_rect rows)
{
    window_rect row = window_cut_top(&rows, 18);
    bool roomy = row.w >= 340;
    window_cut_left(&row, 10 + window_text(canvas, row, roomy ? WINDOW_BOLD : WINDOW_SMALL,
                                           WINDOW_TEXT, "%s", name_of(report, eye)));
    window_text(canvas, row, roomy ? WINDOW_PLAIN : WINDOW_SMALL, WINDOW_TEXT, "%s",
                lvds_eye_describe_opening(eye, report->eyes.bit_s).text);
    if (eye->bits == 0)
        return;
    char text[300];
    snprintf(text, sizeof text, "%s", lvds_eye_describe_violations(eye).text);
    if (roomy && eye->violations)
        lvds_append(text, sizeof text, ", first at %s",
                    window_time_figure(report, eye->first_violation, 4).text);
    window_badge badge = window_badges[eye->verdict];
    window_text(canvas, rows, WINDOW_SMALL, badge.colour, "%s %s", badge.mark, text);
}

static void draw_lane(window_drawing *drawing, const lvds_eye_diagram *eye, window_rect cell,
                      double top_v)
{
    const window_report *report = drawing->scene->report;
    bool axes = cell.w >= AXES_WIDTH && cell.h >= AXES_HEIGHT;
    window_cut_left(&cell, axes ? 44 : 0);
    window_cut_bottom(&cell, axes ? 26 : 4);
    window_badge badge = window_badges[eye->verdict];
    if (cell.w >= FIGURES_WIDTH)
        draw_figures(drawing->canvas, report, eye, window_cut_top(&cell, 36));
    else
        window_text(drawing->canvas, window_cut_top(&cell, 16), WINDOW_SMALL, badge.colour, "%s %s",
                    badge.mark, name_of(report, eye));
    window_bit bit = window_bit_time(report);
    eye_plot plot = {drawing->canvas,
                     eye,
                     {cell, (RENDER_EYE_FIRST_PHASE - 0.5) * bit.length,
                      (RENDER_EYE_LAST_PHASE - 0.5) * bit.length, -top_v * 1e3, top_v * 1e3},
                     bit};
    draw_plot(&plot, drawing->state, axes);
}

static bool has_eyes(const window_report *report)
{
    for (int i = 0; report && i < report->eyes.count; i++)
        if (report->eyes.lanes[i].bits > 0)
            return true;
    return false;
}

/* NULL while there may yet be some. */
static const char *why_no_eyes(const window_scene *scene)
{
    const window_playback *playback = &scene->playback;
    if (!scene->report)
        return playback->problem[0] && !playback->busy ? playback->problem : NULL;
    if (playback->synthesised)
        return "An eye diagram needs voltages. Write some with lvdsemu synth --volts, and open "
               "that file.";
    if (!scene->report->analog)
        return "This capture holds logic levels. An eye diagram needs an oscilloscope's or a "
               "simulator's voltages; the Margins view shows when the edges fall.";
    if (playback->endless)
        return "The window keeps only the edges of what comes through a pipe. Save the record as "
               "a file, and open that.";
    return scene->report->thorough ? "No lane has moved yet, or there is only one sample a bit."
                                   : NULL;
}

void window_draw_eye(window_drawing *drawing)
{
    const window_report *report = drawing->scene->report;
    if (!has_eyes(report)) {
        const char *reason = why_no_eyes(drawing->scene);
        window_draw_message(drawing->canvas, drawing->layout.body,
                            reason ? "No eye diagrams" : "Measuring…", reason ? reason : "");
        return;
    }
    grid g = lay_out(drawing->state, report, drawing->layout.body);
    if (g.heading.w > 4 * SCALE_WIDTH + 100)
        draw_colour_scale(drawing->canvas, window_cut_right(&g.heading, SCALE_WIDTH));
    draw_verdict(drawing->canvas, report, g.heading);
    draw_legend(drawing->canvas, report, &g);
    double top_v = render_eye_top(g.eyes, g.count);
    for (int i = 0; i < g.count; i++)
        draw_lane(drawing, &g.eyes[i], cell_of(&g, i), top_v);
}

bool window_eye_handle(window_state *state, const window_report *report, window_rect body,
                       window_event event)
{
    int choices = report->eyes.count + 1;
    if (event.kind == WINDOW_KEY && (event.key == WINDOW_KEY_UP || event.key == WINDOW_KEY_DOWN)) {
        state->eye = (state->eye + (event.key == WINDOW_KEY_UP ? choices - 1 : 1)) % choices;
        return true;
    }
    if (event.kind != WINDOW_PRESS)
        return false;
    grid g = lay_out(state, report, body);
    for (int i = 0; i < g.count; i++)
        if (window_contains(cell_of(&g, i), event.x, event.y))
            state->eye = g.count > 1 ? i + 1 : 0;
    return true;
}
