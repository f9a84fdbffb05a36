#include "render/window/layout.h"

#include <math.h>

#include "lvds/doubt.h"

enum {
    BAR_HEIGHT = 34,
    STATUS_HEIGHT = 24,
    BANNER_HEIGHT = 44,
    SIDEBAR_WIDTH = 232,
    ROOM_FOR_SIDEBAR = 960, /* in a narrower window the sidebar starts hidden */
    HEADING_HEIGHT = 26,
    CHOICE_HEIGHT = 21,
    SLIDER_HEIGHT = 30,
    LEAST_CHART_HEIGHT = 100,
    GAP = 12
};

static bool has_controls(const window_state *state, const window_scene *scene)
{
    for (int control = 0; control < window_control_count; control++)
        if (window_control_is_shown(control, state, scene))
            return true;
    return false;
}

static void lay_out_top(window_layout *layout, window_rect bar)
{
    layout->top = bar;
    bool keyed = bar.w >= ROOM_FOR_SIDEBAR; /* else the buttons leave their keys out */
    layout->help_button = window_inset(window_cut_right(&bar, keyed ? 76 : 48), keyed ? 4 : 2, 5);
    layout->menu_button = window_inset(window_cut_right(&bar, keyed ? 72 : 52), keyed ? 4 : 2, 5);
    layout->sidebar_button =
        window_inset(window_cut_right(&bar, keyed ? 100 : 68), keyed ? 4 : 2, 5);
    double tab_width = fmin(floor(bar.w / WINDOW_TAB_COUNT), 88);
    for (int tab = 0; tab < WINDOW_TAB_COUNT; tab++)
        layout->tabs[tab] = window_cut_left(&bar, tab_width);
    layout->title = window_inset(bar, GAP, 0);
}

static void lay_out_transport(window_layout *layout, window_rect bar, const window_scan *scan)
{
    layout->transport = bar;
    window_cut_left(&bar, 6);
    layout->back_button = window_inset(window_cut_left(&bar, 36), 2, 5);
    layout->play_button = window_inset(window_cut_left(&bar, 44), 2, 5);
    layout->forward_button = window_inset(window_cut_left(&bar, 36), 2, 5);
    layout->position = window_inset(window_cut_right(&bar, 290), GAP, 0);
    if (scan && scan->mark_count) {
        layout->next_mark_button = window_inset(window_cut_right(&bar, 52), 2, 5);
        layout->previous_mark_button = window_inset(window_cut_right(&bar, 52), 2, 5);
    }
    layout->timeline = bar;
}

static void lay_out_sidebar(window_layout *layout, const window_state *state,
                            const window_scene *scene)
{
    window_rect rest = {layout->sidebar.x, layout->sidebar.y, layout->sidebar.w, INFINITY};
    for (int control = 0; control < window_control_count; control++) {
        if (!window_control_is_shown(control, state, scene))
            continue;
        window_rect *heading = &layout->headings[window_controls[control].section];
        if (heading->h == 0)
            *heading = window_cut_top(&rest, HEADING_HEIGHT);
        layout->rows[control] =
            window_cut_top(&rest, window_controls[control].stride ? SLIDER_HEIGHT : CHOICE_HEIGHT);
    }
    layout->sidebar_overflow = fmax(rest.y + 4 - layout->sidebar.y - layout->sidebar.h, 0);
    double scroll = LVDS_CLAMP(state->sidebar_scroll, 0, layout->sidebar_overflow);
    for (int section = 0; section < WINDOW_SECTION_COUNT; section++)
        layout->headings[section].y -= scroll;
    for (int control = 0; control < window_control_count; control++)
        layout->rows[control].y -= scroll;
}

static void lay_out_picture(window_layout *layout, const window_state *state,
                            const window_report *report)
{
    window_rect body = layout->body, bar = window_cut_bottom(&body, 28);
    lvds_doubt doubt = lvds_doubt_of(&report->ambiguous, &report->findings);
    int doubts = (doubt.guess[0] != 0) + (doubt.bits[0] != 0);
    if (doubts > 0)
        layout->doubt = window_cut_top(&body, doubts * WINDOW_DOUBT_ROW_HEIGHT);
    layout->viewport = body;
    window_cut_right(&bar, 6);
    layout->actual_button = window_inset(window_cut_right(&bar, 62), 2, 4);
    layout->fit_button = window_inset(window_cut_right(&bar, 62), 2, 4);
    if (state->filter.difference)
        layout->difference_button = window_inset(window_cut_right(&bar, 68), 2, 4);
    layout->caption = window_inset(bar, GAP, 0);
}

static window_rect plot_within(window_rect chart)
{
    window_cut_top(&chart, 24);
    window_cut_bottom(&chart, 20);
    window_cut_left(&chart, 48);
    return chart;
}

static void lay_out_chart(window_skew_layout *skew, window_chart which, window_rect chart)
{
    window_cut_top(&chart, 6);
    skew->charts[which] = chart;
    skew->plots[which] = plot_within(chart);
}

/* A row for each chart, as far as the height allows, with the whole capture at its right. */
static void lay_out_scanned_charts(window_skew_layout *skew, window_rect body,
                                   const window_chart *charts, int count)
{
    count = LVDS_CLAMP((int)(body.h / LEAST_CHART_HEIGHT), 1, count);
    for (int i = 0; i < count; i++) {
        window_rect row = window_cut_top(&body, body.h / (count - i));
        lay_out_chart(skew, charts[i], window_cut_left(&row, row.w * 0.58));
        window_cut_left(&row, GAP);
        window_cut_top(&row, 6);
        skew->capture_charts[charts[i]] = row;
        skew->capture_plots[charts[i]] = plot_within(row);
    }
}

static void lay_out_ports(window_skew_layout *skew, window_rect strip)
{
    window_rect seams = window_cut_left(&strip, strip.w * 0.5);
    for (int i = 0; i < 2; i++) {
        skew->seams[i] = window_cut_left(&seams, seams.w / (2 - i));
        window_cut_right(&skew->seams[i], GAP);
    }
    skew->edges = strip;
}

/* Given the height, the first chart has a row to itself; the rest share one, two at most. */
static void lay_out_skew(window_skew_layout *skew, window_rect body, const window_scene *scene)
{
    const window_report *report = scene->report;
    const lvds_layout *ports = report->link.layout;
    const bool wanted[] = {ports->halves > 1, ports->interleave > 1, !report->measurements.packed};
    window_chart charts[WINDOW_CHART_COUNT];
    int count = 0, next = 0;
    for (window_chart chart = 0; chart < WINDOW_CHART_COUNT; chart++)
        if (wanted[chart])
            charts[count++] = chart;
    if (count == 0)
        return;
    body = window_inset(body, GAP, 6);
    skew->verdict = window_cut_top(&body, 56);
    bool two_rows = body.h >= 400 && count > 1;
    bool scanned = scene->scan && scene->scan->frame_count > 1;
    double share = !two_rows ? 0.5 : scanned && count > 2 ? 0.32 : 0.4;
    if (ports->port_count > 1)
        lay_out_ports(skew, window_cut_top(&body, body.h * share));
    if (scanned) {
        lay_out_scanned_charts(skew, body, charts, count);
        return;
    }
    if (two_rows)
        lay_out_chart(skew, charts[next++], window_cut_top(&body, body.h / 2));
    if (count - next > 1) {
        lay_out_chart(skew, charts[next++], window_cut_left(&body, body.w * 0.55));
        window_cut_left(&body, GAP);
    }
    lay_out_chart(skew, charts[next], body);
}

static void lay_out_wire(window_wire_layout *wire, window_rect body)
{
    body = window_inset(body, GAP, 8);
    double side = (2 * WINDOW_MAGNIFIER_REACH + 1) * (body.h >= 400 ? 12 : 9);
    wire->heading = window_cut_top(&body, side);
    wire->magnifier = window_cut_left(&wire->heading, side);
    window_cut_left(&wire->heading, GAP);
    window_cut_top(&body, 6);
    wire->traces = body;
}

window_layout window_lay_out(const window_state *state, const window_scene *scene)
{
    window_layout layout = {.whole = {0, 0, state->width, state->height}};
    window_rect rest = layout.whole;
    lay_out_top(&layout, window_cut_top(&rest, BAR_HEIGHT));
    if (!has_controls(state, scene))
        layout.sidebar_button = (window_rect){0};
    layout.status = window_cut_bottom(&rest, STATUS_HEIGHT);
    lay_out_transport(&layout, window_cut_bottom(&rest, BAR_HEIGHT), scene->scan);
    if ((state->width >= ROOM_FOR_SIDEBAR) != state->sidebar_toggled &&
        has_controls(state, scene)) {
        layout.sidebar = window_cut_right(&rest, SIDEBAR_WIDTH);
        lay_out_sidebar(&layout, state, scene);
    }
    if (scene->frame && scene->playback.problem[0])
        layout.banner = window_cut_top(&rest, BANNER_HEIGHT);
    layout.body = rest;
    if (!scene->frame || !scene->report)
        return layout;
    if (state->tab == WINDOW_PICTURE)
        lay_out_picture(&layout, state, scene->report);
    else if (state->tab == WINDOW_SKEW)
        lay_out_skew(&layout.skew, rest, scene);
    else if (state->tab == WINDOW_WIRE)
        lay_out_wire(&layout.wire, rest);
    return layout;
}

window_rect window_travel(window_rect row)
{
    return window_inset(row, 14, 0);
}

window_rect window_raster(const window_state *state, const window_scene *scene)
{
    window_rect raster = {0, 0, scene->frame->width, scene->frame->height};
    if (!state->blanking)
        return raster;
    const lvds_timing *timing = &scene->report->timing;
    int ports = scene->report->link.layout->port_count;
    if (timing->htotal <= raster.w)
        return raster;
    raster.x = raster.w - timing->htotal;
    raster.w = timing->htotal;
    /* Without a whole frame period, as much as the capture holds before the frame. */
    if (timing->vtotal > raster.h)
        raster.y = raster.h - timing->vtotal;
    else if (scene->frame->control_count && scene->frame->lines[0].present)
        raster.y = fmin(ceil(scene->frame->controls[0].word * (double)ports / timing->htotal), 0);
    raster.h -= raster.y;
    return raster;
}

double window_fit_zoom(const window_state *state, const window_scene *scene, window_rect viewport)
{
    window_rect raster = window_raster(state, scene);
    viewport = window_inset(viewport, 4, 4);
    double zoom = state->scale * fmin(fmax(viewport.w, 1) / fmax(raster.w, 1),
                                      fmax(viewport.h, 1) / fmax(raster.h, 1));
    /* Enlarged by anything but a whole number, pixels would differ in size. */
    return zoom > 1 ? floor(zoom) : zoom;
}

/* Where pixel 0 lies along one axis: a raster that fits is centred, and one that does not leaves no
 * empty border. The first three are device pixels. */
static int place_axis(double start, double room, double zoom, double first, double size,
                      double centre)
{
    double reach = room / zoom / 2;
    centre = size <= 2 * reach ? first + size / 2
                               : LVDS_CLAMP(centre, first + reach, first + size - reach);
    return (int)lround(start + room / 2 - centre * zoom);
}

window_placement window_place(const window_state *state, const window_scene *scene,
                              window_rect viewport)
{
    window_rect raster = window_raster(state, scene);
    double zoom = state->zoom > 0 ? state->zoom : window_fit_zoom(state, scene, viewport);
    double scale = state->scale;
    return (window_placement){zoom,
                              place_axis(viewport.x * scale, viewport.w * scale, zoom, raster.x,
                                         raster.w, state->centre_x),
                              place_axis(viewport.y * scale, viewport.h * scale, zoom, raster.y,
                                         raster.h, state->centre_y)};
}

bool window_pointed_pixel(const window_state *state, const window_scene *scene,
                          window_rect viewport, int *x, int *y)
{
    if (!window_contains(viewport, state->pointer_x, state->pointer_y))
        return false;
    window_placement placement = window_place(state, scene, viewport);
    *x = (int)floor((state->pointer_x * state->scale + 0.5 - placement.left) / placement.zoom);
    *y = (int)floor((state->pointer_y * state->scale + 0.5 - placement.top) / placement.zoom);
    return window_contains(window_raster(state, scene), *x, *y);
}
