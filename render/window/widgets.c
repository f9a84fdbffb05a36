/* Small parts that several views use, and the sidebar of controls. */
#include <math.h>
#include <stdio.h>

#include "render/window/views.h"

const window_badge window_badges[] = {
    [LVDS_PASS] = {"✓", WINDOW_GOOD},
    [LVDS_FAIL] = {"✗", WINDOW_BAD},
    [LVDS_UNMEASURABLE] = {"?", WINDOW_WARNING},
};

static bool pointed_at(const window_state *state, window_rect rect)
{
    return !state->help && !state->menu && state->drag == WINDOW_NO_DRAG &&
           window_contains(rect, state->pointer_x, state->pointer_y);
}

void window_draw_button(window_drawing *drawing, window_rect rect, const char *key,
                        const char *label, bool on)
{
    window_canvas *canvas = drawing->canvas;
    window_fill(canvas, rect, pointed_at(drawing->state, rect) ? WINDOW_GRID : WINDOW_RAISED);
    if (on)
        window_outline(canvas, rect, WINDOW_FAINT);
    if (key) {
        window_cut_left(&rect, 4);
        window_text(canvas, window_cut_left(&rect, 14), WINDOW_MONO | WINDOW_CENTRE, WINDOW_DIM,
                    "%s", key);
    }
    window_text(canvas, rect, WINDOW_PLAIN | WINDOW_CENTRE, WINDOW_TEXT, "%s", label);
}

void window_draw_slider(window_canvas *canvas, window_rect travel, double share)
{
    double y = travel.y + travel.h / 2;
    window_line(canvas, travel.x, y, travel.x + travel.w, y, 2, WINDOW_GRID);
    window_disc(canvas, travel.x + share * travel.w, y, 4.5, WINDOW_ACCENT);
}

void window_draw_scrollbar(window_canvas *canvas, window_rect rect, double offset, double overflow)
{
    if (overflow <= 0)
        return;
    double share = rect.h / (rect.h + overflow);
    window_fill(canvas,
                (window_rect){rect.x + rect.w - 5, rect.y + LVDS_CLAMP(offset, 0, overflow) * share,
                              3, rect.h * share},
                WINDOW_FAINT);
}

void window_draw_message(window_canvas *canvas, window_rect rect, const char *heading,
                         const char *detail)
{
    rect = window_inset(rect, fmax((rect.w - 680) / 2, 16), 0);
    window_cut_top(&rect, rect.h * 0.25);
    window_text(canvas, window_cut_top(&rect, 36), WINDOW_LARGE | WINDOW_CENTRE, WINDOW_TEXT, "%s",
                heading);
    window_paragraph(canvas, rect, WINDOW_PLAIN | WINDOW_CENTRE, WINDOW_DIM, detail);
}

double window_draw_tag(window_canvas *canvas, double x, double y, uint32_t colour, const char *text)
{
    window_rect tag = {x, y - 6, window_text_width(canvas, WINDOW_SMALL, text) + 6, 13};
    window_fill(canvas, tag, WINDOW_SURFACE);
    window_text(canvas, tag, WINDOW_SMALL | WINDOW_CENTRE, colour, "%s", text);
    return tag.w;
}

void window_draw_verdict(window_canvas *canvas, window_rect row, int face, lvds_verdict verdict,
                         const char *text)
{
    window_badge badge = window_badges[verdict];
    window_text(canvas, window_cut_left(&row, 22), face, badge.colour, "%s", badge.mark);
    window_text(canvas, row, face, verdict == LVDS_FAIL ? WINDOW_BAD : WINDOW_TEXT, "%s", text);
}

window_figure window_coverage(const window_report *report)
{
    window_figure figure = {"the whole capture"};
    long long first = report->first_frame, last = report->last_frame;
    if (!report->whole && first == last)
        snprintf(figure.text, sizeof figure.text, "frame %lld", first);
    else if (!report->whole)
        snprintf(figure.text, sizeof figure.text, "frames %lld to %lld", first, last);
    return figure;
}

const char *window_port_role(const lvds_layout *layout, int port)
{
    static const char *const halves[] = {"left", "right"}, *const turns[] = {"even", "odd"};
    static const char *const both[] = {"left even", "left odd", "right even", "right odd"};
    static const char *const fours[] = {"pixel 4n", "pixel 4n+1", "pixel 4n+2", "pixel 4n+3"};
    if (layout->port_count == 4)
        return (layout->halves > 1 ? both : fours)[port];
    return layout->port_count == 2 ? (layout->halves > 1 ? halves : turns)[port] : "";
}

static void draw_control(window_drawing *drawing, int index)
{
    window_canvas *canvas = drawing->canvas;
    const window_control *control = &window_controls[index];
    window_value value = window_control_read(index, drawing->state, drawing->scene);
    window_rect row = drawing->layout.rows[index];
    if (pointed_at(drawing->state, row))
        window_fill(canvas, row, WINDOW_RAISED);
    if (control->stride)
        window_draw_slider(canvas, window_travel(window_cut_bottom(&row, 11)),
                           value.position / (value.count - 1.0));
    row = window_inset(row, 10, 0);
    window_text(canvas, window_cut_left(&row, 16), WINDOW_MONO, WINDOW_FAINT, "%c", control->key);
    window_cut_left(&row,
                    6 + window_text(canvas, row, WINDOW_PLAIN, WINDOW_DIM, "%s", control->label));
    window_text(canvas, row, WINDOW_PLAIN | WINDOW_RIGHT, WINDOW_TEXT, "%s", value.text);
}

void window_draw_sidebar(window_drawing *drawing)
{
    window_canvas *canvas = drawing->canvas;
    const window_layout *layout = &drawing->layout;
    window_box whole = window_clip(canvas, layout->sidebar);
    window_fill(canvas, layout->sidebar, WINDOW_SURFACE);
    for (int section = 0; section < WINDOW_SECTION_COUNT; section++) {
        window_rect heading = window_inset(layout->headings[section], 10, 0);
        if (window_cut_top(&heading, 8).h == 0)
            continue;
        window_cut_left(&heading, 8 + window_text(canvas, heading, WINDOW_SMALL, WINDOW_ACCENT,
                                                  "%s", window_section_names[section]));
        double y = heading.y + heading.h / 2;
        window_line(canvas, heading.x, y, heading.x + heading.w, y, 1, WINDOW_GRID);
    }
    for (int control = 0; control < window_control_count; control++)
        if (layout->rows[control].h > 0)
            draw_control(drawing, control);
    window_draw_scrollbar(canvas, layout->sidebar, drawing->state->sidebar_scroll,
                          layout->sidebar_overflow);
    canvas->clip = whole;
}
