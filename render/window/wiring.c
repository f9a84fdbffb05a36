/* The Wiring view. */
#include <math.h>
#include <stdio.h>

#include "render/window/scale.h"
#include "render/window/views.h"
#include "render/window/wiring_layout.h"

typedef struct wiring_view {
    window_drawing *drawing;
    window_canvas *canvas;
    const window_scene *scene;
    window_draft draft;
    window_wiring_layout layout;
} wiring_view;

static bool is_pointed_at(const wiring_view *view, window_rect rect)
{
    const window_state *state = view->drawing->state;
    return !state->help && window_contains(rect, state->pointer_x, state->pointer_y);
}

/* While a list is open, nothing behind it follows the pointer. */
static bool is_hovered(const wiring_view *view, window_rect rect)
{
    return view->layout.list.box.w == 0 && is_pointed_at(view, rect);
}

static uint32_t colour_of(const wiring_view *view, window_field field, window_option value)
{
    const lvds_link *link = &view->draft.named.link;
    if (field.kind == WINDOW_SLOT_FIELD)
        return window_role_colours
            [lvds_port_slot(&link->map, &link->ports[field.port], field.wire - 1, field.slot).role];
    if (field.kind == WINDOW_POLARITY_FIELD)
        return window_field_option(&view->draft, field, 1).chosen ? WINDOW_WARNING : WINDOW_DIM;
    return value.chosen ? WINDOW_TEXT : WINDOW_FAINT;
}

static void draw_field(const wiring_view *view, window_placed_field it)
{
    window_canvas *canvas = view->canvas;
    window_option value = window_field_value(&view->draft, it.field);
    bool cell = it.field.kind == WINDOW_SLOT_FIELD || it.field.kind == WINDOW_POLARITY_FIELD;
    int style = cell ? WINDOW_SMALL | WINDOW_CENTRE : WINDOW_SMALL;
    if (it.label)
        window_text(canvas,
                    (window_rect){it.rect.x, it.rect.y - WINDOW_WIRING_LABEL_HEIGHT, it.rect.w,
                                  WINDOW_WIRING_LABEL_HEIGHT},
                    style, WINDOW_DIM, "%s", it.label);
    window_fill(canvas, it.rect, is_hovered(view, it.rect) ? WINDOW_GRID : WINDOW_RAISED);
    if (!cell) {
        it.rect = window_inset(it.rect, 5, 0);
        window_text(canvas, window_cut_right(&it.rect, 9), WINDOW_SMALL | WINDOW_RIGHT, WINDOW_DIM,
                    "▾");
        style =
            window_text_width(canvas, WINDOW_PLAIN, value.text) < it.rect.w ? WINDOW_PLAIN : style;
    }
    window_text(canvas, it.rect, style, colour_of(view, it.field, value), "%s", value.text);
}

static void draw_table(const wiring_view *view)
{
    const window_wiring_layout *layout = &view->layout;
    const lvds_link *link = &view->draft.named.link;
    for (int p = 0; p < LVDS_MAX_PORTS && layout->ports[p].w > 0; p++) {
        window_rect tab = layout->ports[p];
        bool current = p == layout->port;
        window_fill(view->canvas, tab,
                    current || is_hovered(view, tab) ? WINDOW_RAISED : WINDOW_SURFACE);
        if (current)
            window_fill(view->canvas, (window_rect){tab.x, tab.y + tab.h - 2, tab.w, 2},
                        WINDOW_ACCENT);
        window_text(view->canvas, tab, WINDOW_SMALL | WINDOW_CENTRE,
                    current ? WINDOW_TEXT : WINDOW_DIM, "Port %d: %s", p,
                    window_port_role(link->layout, p));
    }
    window_text(view->canvas, layout->wire_labels[0], WINDOW_PLAIN, WINDOW_DIM, "Clock");
    for (int lane = 0; lane < link->map.lane_count; lane++)
        window_text(view->canvas, layout->wire_labels[1 + lane], WINDOW_PLAIN, WINDOW_DIM,
                    "Lane %d", lane);
    for (int i = 0; i < layout->field_count; i++)
        draw_field(view, layout->fields[i]);
    if (view->scene->frame)
        window_draw_button(view->drawing, layout->save_button, NULL, "Save the link", false);
    const window_rewiring *rewiring = &view->drawing->state->settings.rewiring;
    if (rewiring->edition || window_changes_opened_link(rewiring))
        window_draw_button(view->drawing, layout->undo_button, NULL, "Undo all", false);
}

/* As many as there is room for; the Report view has them all. */
static void draw_notes(const wiring_view *view)
{
    const window_report *report = view->scene->report;
    window_rect rest = view->layout.notes;
    window_box body = window_clip(view->canvas, rest);
    for (int list = 0; list < 2; list++) {
        const lvds_findings *notes = list ? &report->findings : &report->ambiguous;
        for (size_t i = 0; i < notes->count && rest.h > 30; i++) {
            char text[sizeof notes->items[i].message + 64];
            snprintf(text, sizeof text, "%s %s: %s", list ? "⚠" : "?", notes->items[i].id,
                     notes->items[i].message);
            window_cut_top(
                &rest, 6 + window_paragraph(view->canvas, rest, WINDOW_SMALL, WINDOW_DIM, text));
        }
    }
    view->canvas->clip = body;
}

static void draw_frame(const wiring_view *view)
{
    window_canvas *canvas = view->canvas;
    const lvds_frame *frame = view->scene->frame;
    window_rect rect = view->layout.picture;
    double zoom = canvas->scale * fmin(rect.w / frame->width, rect.h / frame->height);
    zoom = zoom > 1 ? floor(zoom) : zoom;
    window_placement placement = {
        zoom, (int)((rect.x + rect.w / 2) * canvas->scale - zoom * frame->width / 2),
        (int)((rect.y + rect.h / 2) * canvas->scale - zoom * frame->height / 2)};
    window_box body = window_clip(canvas, rect);
    if (zoom > 0 && window_draw_scaled(canvas, frame, placement, NULL) < 0)
        window_draw_message(canvas, rect, "No picture", "out of memory");
    canvas->clip = body;
}

/* A narrow window has more room for the reason below the table. */
static void draw_reason(const wiring_view *view)
{
    const window_playback *playback = &view->scene->playback;
    char lacks[128];
    window_draft_lacks(&view->draft, lacks, sizeof lacks);
    const char *reason = playback->problem[0] ? playback->problem : "Looking for the link…";
    reason = *lacks && playback->problem[0] ? lacks : reason;
    if (view->layout.picture.w >= 240)
        window_draw_message(view->canvas, view->layout.picture, "No picture", reason);
    else
        window_paragraph(view->canvas, view->layout.notes, WINDOW_SMALL, WINDOW_TEXT, reason);
}

static void draw_rivals(const wiring_view *view)
{
    window_canvas *canvas = view->canvas;
    const lvds_frame *frame = view->scene->frame;
    window_rival rivals[WINDOW_MAX_RIVALS];
    int count = window_list_rivals(view->scene->report, rivals);
    bool doubt = count > 0 && rivals[0].in_doubt;
    window_text(canvas, window_inset(view->layout.rivals_heading, 3, 0), WINDOW_PLAIN,
                doubt ? WINDOW_WARNING : WINDOW_DIM, "%s",
                doubt ? "The capture does not rule out the marked readings. Click one to take it"
                      : "Other readings of the same wires. Click one to take it");
    for (int i = 0; i < count && view->layout.rivals[i].w > 0; i++) {
        window_rect card = view->layout.rivals[i];
        window_fill(canvas, card, is_hovered(view, card) ? WINDOW_GRID : WINDOW_SURFACE);
        if (rivals[i].in_doubt)
            window_outline(canvas, card, WINDOW_WARNING);
        window_text(canvas, window_cut_bottom(&card, 22), WINDOW_PLAIN | WINDOW_CENTRE, WINDOW_TEXT,
                    "%s", rivals[i].label);
        card = window_inset(card, 4, 4);
        double zoom = fmin(card.w / frame->width, card.h / frame->height);
        card = window_inset(card, (card.w - zoom * frame->width) / 2,
                            (card.h - fmax(zoom * frame->height, 8)) / 2);
        window_draw_rival(canvas, card, view->scene, &rivals[i].named);
    }
}

static void draw_list(const wiring_view *view)
{
    window_canvas *canvas = view->canvas;
    const window_list_layout *list = &view->layout.list;
    int end = LVDS_MIN(list->first + list->rows * list->columns, list->count);
    window_fill(canvas, window_inset(list->box, -1, -1), WINDOW_SURFACE);
    window_outline(canvas, window_inset(list->box, -1, -1), WINDOW_ACCENT);
    for (int i = list->first; i < end; i++) {
        window_option option =
            window_field_option(&view->draft, view->drawing->state->wiring.open, i);
        window_rect rect = window_option_rect(list, i);
        if (is_pointed_at(view, rect))
            window_fill(canvas, rect, WINDOW_GRID);
        window_text(canvas, window_inset(rect, 6, 0), WINDOW_PLAIN,
                    option.chosen   ? WINDOW_ACCENT
                    : option.in_use ? WINDOW_FAINT
                                    : WINDOW_TEXT,
                    "%s", option.text);
    }
    if (end - list->first < list->count) {
        double share = list->box.w / list->count;
        window_fill(canvas,
                    (window_rect){list->box.x + share * list->first, list->box.y + list->box.h - 3,
                                  share * (end - list->first), 3},
                    WINDOW_FAINT);
    }
}

void window_draw_wiring(window_drawing *drawing)
{
    wiring_view view = {.drawing = drawing,
                        .canvas = drawing->canvas,
                        .scene = drawing->scene,
                        .draft = window_draft_of(drawing->state, drawing->scene)};
    view.layout = window_lay_out_wiring(drawing->state, &view.draft, drawing->layout.body);
    draw_table(&view);
    if (view.scene->frame) {
        draw_frame(&view);
        draw_notes(&view);
    } else {
        draw_reason(&view);
    }
    if (view.layout.rivals_heading.h > 0)
        draw_rivals(&view);
    if (view.layout.list.box.w > 0)
        draw_list(&view);
}
