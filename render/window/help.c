/* The list of keys. */
#include <math.h>

#include "render/window/menu.h"

static const struct {
    const char *keys, *help;
} general[] = {
    {"1 2 … Tab", "Views"},
    {"Space", "Play or pause"},
    {", .", "Frame back, forward"},
    {"← →", "The same; Wire: pixel"},
    {"↑ ↓", "Line, or scroll"},
    {"Home End", "First, last frame"},
    {"[ ]", "Previous, next fault"},
    {"+ - Wheel", "Zoom"},
    {"f 0", "Fit, 1:1"},
    {"!", "Next differing pixel"},
    {"Drag", "Pan"},
    {"Click", "Follow a pixel"},
    {"Esc", "Back to Picture"},
    {"c F10", "Controls, menu"},
    {"Backspace", "Undo all changes"},
    {"s", "Save a screenshot"},
    {"F11", "Full screen"},
    {"Drop", "Capture, or reference"},
    {"q", "Quit"},
};

static void draw_key(window_canvas *canvas, window_rect row, double key_width, window_face face,
                     const char *keys, const char *help)
{
    window_text(canvas, window_cut_left(&row, key_width), WINDOW_MONO, WINDOW_ACCENT, "%s", keys);
    window_text(canvas, row, (int)face, WINDOW_TEXT, "%s", help);
}

/* The controls from the View section on, and the keys for files, each section with its heading. */
static size_t last_column_rows(void)
{
    size_t rows = WINDOW_SECTION_COUNT - WINDOW_VIEW_SECTION + 1;
    for (int i = 0; i < window_control_count; i++)
        rows += window_controls[i].section >= WINDOW_VIEW_SECTION;
    for (const window_action *action = window_actions; action->key >= WINDOW_KEY_OPEN; action++)
        rows++;
    return rows;
}

void window_draw_help(window_drawing *drawing)
{
    window_canvas *canvas = drawing->canvas;
    window_rect whole = drawing->layout.whole;
    window_tint(canvas, whole, 0, 0.6);
    window_rect card =
        window_inset(whole, fmax((whole.w - 780) / 2, 6), fmax((whole.h - 460) / 2, 6));
    window_fill(canvas, card, WINDOW_SURFACE);
    window_outline(canvas, card, WINDOW_FAINT);
    card = window_inset(card, 18, 10);
    window_text(canvas, window_cut_top(&card, 34), WINDOW_LARGE, WINDOW_TEXT, "Keys");
    window_text(canvas, window_cut_bottom(&card, 24), WINDOW_SMALL, WINDOW_DIM,
                "A letter steps its control, as a click does; with Shift, or a right click, back.");

    window_face face = card.w < 720 ? WINDOW_SMALL : WINDOW_PLAIN;
    const size_t rows = LVDS_COUNT(general);
    double pitch = card.h / (double)LVDS_MAX(rows, last_column_rows());
    window_rect columns[3];
    columns[0] = window_cut_left(&card, card.w * 0.37);
    columns[1] = window_cut_left(&card, card.w * 0.46);
    columns[2] = card;
    for (size_t i = 0; i < rows; i++)
        draw_key(canvas, window_cut_top(&columns[0], pitch), 80, face, general[i].keys,
                 general[i].help);
    for (int i = 0; i < window_control_count; i++) {
        const window_control *control = &window_controls[i];
        window_rect *column = &columns[control->section < WINDOW_VIEW_SECTION ? 1 : 2];
        if (i == 0 || control->section != control[-1].section)
            window_text(canvas, window_cut_top(column, pitch), WINDOW_SMALL, WINDOW_DIM, "%s",
                        window_section_names[control->section]);
        draw_key(canvas, window_cut_top(column, pitch), 20, face, (char[]){control->key, 0},
                 control->help);
    }
    window_text(canvas, window_cut_top(&columns[2], pitch), WINDOW_SMALL, WINDOW_DIM, "FILES");
    for (const window_action *action = window_actions; action->key >= WINDOW_KEY_OPEN; action++)
        draw_key(canvas, window_cut_top(&columns[2], pitch), 52, face, action->key_name,
                 action->label);
}
