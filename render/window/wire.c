/* The Wire view: the captured waveforms that carry one pixel. */
#include <math.h>
#include <stdio.h>

#include "render/window/views.h"

#define MOST_NAMES_WIDTH 200
#define SLOT_LABELS_FROM 21 /* points to a slot */

const uint32_t window_role_colours[] = {
    [LVDS_RED] = 0xff8f8f,       [LVDS_GREEN] = 0x7fe0a0,    [LVDS_BLUE] = 0x8fb8ff,
    [LVDS_DE] = WINDOW_WARNING,  [LVDS_HS] = WINDOW_WARNING, [LVDS_VS] = WINDOW_WARNING,
    [LVDS_SPARE] = WINDOW_FAINT,
};

typedef struct wire_view {
    window_canvas *canvas;
    const window_report *report;
    const window_wire *wire;
    const lvds_port *port;
    window_plot plot; /* in the short unit, from the start of the pixel's word */
    double per_tick, names_width;
    int half_width; /* pixels */
    int first, end; /* the words in sight */
} wire_view;

static double x_of(const wire_view *view, double tick)
{
    return window_plot_x(&view->plot,
                         (tick - view->wire->times[view->wire->focus]) * view->per_tick);
}

/* The tick that lies `slots` into a word. */
static double slot_time(const window_wire *wire, int word, double slots)
{
    return wire->times[word] + slots * (wire->times[word + 1] - wire->times[word]) / LVDS_SLOTS;
}

unsigned window_wire_value(const window_report *report, const window_wire *wire, int colour)
{
    const lvds_link *link = &report->link;
    const lvds_port *port = &link->ports[wire->port];
    unsigned value = 0;
    for (int lane = 0; lane < LVDS_MIN(link->map.lane_count, port->lane_count); lane++) {
        for (int k = 0; k < LVDS_SLOTS; k++) {
            lvds_slot slot = lvds_port_slot(&link->map, port, lane, k);
            int word = wire->focus + slot.late;
            if (slot.role != colour || word >= wire->word_count || port->lanes[lane].channel < 0)
                continue;
            bool level = wire->traces[lane + 1].words[word] >> k & 1;
            value |= (unsigned)(level ^ slot.inverted ^ port->lanes[lane].inverted) << slot.bit;
        }
    }
    return value;
}

static void draw_magnifier(window_drawing *drawing, int x, int y)
{
    const lvds_frame *frame = drawing->scene->frame;
    window_rect magnifier = drawing->layout.wire.magnifier;
    const int reach = WINDOW_MAGNIFIER_REACH;
    double cell = magnifier.w / (2 * reach + 1);
    for (int row = LVDS_MAX(y - reach, 0); row <= LVDS_MIN(y + reach, frame->height - 1); row++)
        for (int at = LVDS_MAX(x - reach, 0); at <= LVDS_MIN(x + reach, frame->width - 1); at++)
            window_fill(drawing->canvas,
                        (window_rect){magnifier.x + (at - x + reach) * cell,
                                      magnifier.y + (row - y + reach) * cell, cell, cell},
                        window_pixel(frame, at, row));
    window_outline(drawing->canvas, magnifier, WINDOW_GRID);
    window_rect middle = window_inset(magnifier, reach * cell, reach * cell);
    window_outline(drawing->canvas, window_inset(middle, -1, -1), 0);
    window_outline(drawing->canvas, middle, 0xffffff);
}

static void draw_facts(const wire_view *view, const lvds_frame *frame, window_rect rect)
{
    const window_wire *wire = view->wire;
    const lvds_link *link = &view->report->link;
    int port, word;
    lvds_layout_locate(link->layout, frame->width, wire->x, &port, &word);
    const char *role = window_port_role(link->layout, port);
    window_text(view->canvas, window_cut_top(&rect, rect.h / 2), WINDOW_PLAIN, WINDOW_DIM,
                "Port %d%s%s, word %d of the line, at %s in the capture", port, *role ? ", " : "",
                role, word, window_time_figure(view->report, wire->times[wire->focus], 6).text);
    for (int colour = 0; colour < 3; colour++) {
        unsigned value = window_wire_value(view->report, wire, colour);
        char bits[16] = "";
        for (int bit = link->map.depth - 1; bit >= 0; bit--)
            lvds_append(bits, sizeof bits, "%u", value >> bit & 1);
        window_cut_left(&rect, 20 + window_text(view->canvas, rect, WINDOW_MONO,
                                                window_role_colours[colour], "%c %s = %u",
                                                "RGB"[colour], bits, value));
    }
}

static void draw_words(const wire_view *view)
{
    const window_wire *wire = view->wire;
    window_rect area = view->plot.area;
    int step = view->report->link.layout->interleave;
    for (int word = view->first; word < view->end; word++) {
        double left = x_of(view, wire->times[word]), right = x_of(view, wire->times[word + 1]);
        window_rect column = {left, area.y - 18, right - left, area.h + 18};
        bool focus = word == wire->focus;
        if (focus)
            window_fill(view->canvas, column, WINDOW_SURFACE);
        for (int k = 1; k < LVDS_SLOTS; k++) {
            double x = x_of(view, slot_time(wire, word, k));
            window_line(view->canvas, x, area.y, x, area.y + area.h, 1, 0x1f2630);
        }
        window_line(view->canvas, left, column.y, left, area.y + area.h, 1, WINDOW_FAINT);
        window_line(view->canvas, right, column.y, right, area.y + area.h, 1, WINDOW_FAINT);
        column.h = 18;
        int x = wire->x + (word - wire->focus) * step, half = view->half_width;
        bool active = x >= 0 && x / half == wire->x / half;
        window_text(view->canvas, column, WINDOW_SMALL | WINDOW_CENTRE,
                    focus ? WINDOW_TEXT : WINDOW_DIM, active ? "x %d" : "blanking", x);
    }
}

static void draw_waveform(const wire_view *view, const window_trace *trace, window_rect band,
                          uint32_t colour)
{
    double levels[2] = {band.y + band.h, band.y}, x = x_of(view, view->wire->start);
    bool level = trace->level;
    for (size_t i = 0; i <= trace->edge_count; i++, level = !level) {
        double next = x_of(view, i < trace->edge_count ? trace->edges[i] : view->wire->end);
        window_line(view->canvas, x, levels[level], next, levels[level], 1.6, colour);
        if (i < trace->edge_count)
            window_line(view->canvas, next, levels[0], next, levels[1], 1.6, colour);
        x = next;
    }
}

/* The sampling points on the waveform, and each slot's name below it. */
static void draw_slots(const wire_view *view, int lane, window_rect band)
{
    const window_wire *wire = view->wire;
    const window_trace *trace = &wire->traces[lane + 1];
    const lvds_map *map = &view->report->link.map;
    const lvds_port *port = &view->report->link.ports[wire->port];
    double width =
        x_of(view, slot_time(wire, wire->focus, 1)) - x_of(view, wire->times[wire->focus]);
    for (int word = view->first; word < view->end; word++) {
        for (int k = 0; k < LVDS_SLOTS; k++) {
            double x = x_of(view, slot_time(wire, word, k + 0.5 + trace->delay));
            lvds_slot slot = lane < map->lane_count ? lvds_port_slot(map, port, lane, k)
                                                    : (lvds_slot){.role = LVDS_SPARE};
            bool ours = word == wire->focus + slot.late;
            uint32_t colour = ours ? window_role_colours[slot.role] : WINDOW_FAINT;
            window_disc(view->canvas, x, trace->words[word] >> k & 1 ? band.y : band.y + band.h,
                        ours ? 3.5 : 2.5, ours ? colour : WINDOW_DIM);
            char name[8];
            lvds_slot_name(slot, name);
            if (width >= SLOT_LABELS_FROM)
                window_text(view->canvas, (window_rect){x - 20, band.y + band.h + 4, 40, 14},
                            (ours && width > 30 ? WINDOW_BOLD : WINDOW_SMALL) | WINDOW_CENTRE,
                            colour, "%s", name);
        }
    }
}

static void draw_trace(const wire_view *view, int index, window_rect row)
{
    window_canvas *canvas = view->canvas;
    const char *name = window_wire_name(view->report, view->wire->port, index);
    bool inverted = index ? view->port->lanes[index - 1].inverted : view->port->clock_inverted;
    double height = fmin(fmax(row.h - 24, 6), 44);
    window_rect band = {row.x, row.y + fmax((row.h - 16 - height) / 2, 4), row.w, height};
    window_rect label = {row.x - view->names_width, band.y + band.h / 2 - 7, view->names_width - 8,
                         14};
    if (!name[0]) {
        window_text(canvas, label, WINDOW_SMALL, WINDOW_FAINT,
                    index ? "no lane %d" : "no clock lane", index - 1);
        return;
    }
    window_text(canvas, label, WINDOW_MONO, WINDOW_TEXT, "%s", name);
    label.y += 14;
    if (inverted)
        window_text(canvas, label, WINDOW_SMALL, WINDOW_WARNING, "inverted");
    window_box body = window_clip(canvas, view->plot.area);
    draw_waveform(view, &view->wire->traces[index], band, index ? WINDOW_TEXT : WINDOW_ACCENT);
    if (index)
        draw_slots(view, index - 1, band);
    canvas->clip = body;
}

static wire_view make_view(const window_drawing *drawing)
{
    const window_wire *wire = drawing->scene->wire;
    const window_report *report = drawing->scene->report;
    int reach = drawing->state->wire_words / 2;
    wire_view view = {.canvas = drawing->canvas,
                      .report = report,
                      .wire = wire,
                      .port = &report->link.ports[wire->port],
                      .plot.area = drawing->layout.wire.traces,
                      .per_tick = window_short_unit(report).per_tick,
                      .half_width =
                          LVDS_MAX(drawing->scene->frame->width / report->link.layout->halves, 1),
                      .first = LVDS_MAX(wire->focus - reach, 0),
                      .end = LVDS_MIN(wire->focus + reach + 1, wire->word_count)};
    double word = (wire->times[wire->focus + 1] - wire->times[wire->focus]) * view.per_tick;
    view.plot.left = -(reach + 0.05) * word;
    view.plot.right = (reach + 1.05) * word;
    view.names_width = 84;
    for (int index = 0; index <= view.port->lane_count; index++)
        view.names_width = fmax(
            view.names_width, 10 + window_text_width(view.canvas, WINDOW_MONO,
                                                     window_wire_name(report, wire->port, index)));
    view.names_width = window_cut_left(&view.plot.area, fmin(view.names_width, MOST_NAMES_WIDTH)).w;
    window_cut_top(&view.plot.area, 18);
    window_cut_bottom(&view.plot.area, 18);
    return view;
}

void window_draw_wire(window_drawing *drawing)
{
    const window_scene *scene = drawing->scene;
    const window_wire *wire = scene->wire;
    const window_wire_layout *layout = &drawing->layout.wire;
    int x, y;
    window_followed_pixel(drawing->state, scene->frame, &x, &y);
    draw_magnifier(drawing, x, y);
    /* The last waveforms stay until the next have been read, under their own heading. */
    window_rect heading = layout->heading, title = window_cut_top(&heading, heading.h * 0.4);
    window_cut_left(&title,
                    16 + window_text(drawing->canvas, title, WINDOW_LARGE, WINDOW_TEXT,
                                     "Pixel x %d, y %d of frame %lld", wire ? wire->x : x,
                                     wire ? wire->y : y,
                                     (long long)(wire ? wire->frame : scene->frame->index)));
    window_text(drawing->canvas, title, WINDOW_SMALL | WINDOW_RIGHT, WINDOW_DIM, "● sampled here%s",
                title.w > 300 ? "     arrows move, wheel zooms" : "");
    if (!wire || wire->problem[0]) {
        window_draw_message(drawing->canvas, layout->traces,
                            wire ? "No waveforms" : "Reading the capture…",
                            wire ? wire->problem : "");
        return;
    }
    wire_view view = make_view(drawing);
    draw_facts(&view, scene->frame, heading);
    draw_words(&view);
    window_draw_x_axis(view.canvas, &view.plot, 0, window_short_unit(view.report).name);
    window_rect rest = view.plot.area;
    int count = view.port->lane_count + 1;
    for (int index = 0; index < count; index++)
        draw_trace(&view, index, window_cut_top(&rest, view.plot.area.h / count));
}
