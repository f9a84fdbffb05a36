#include "render/window/marks.h"

#include <math.h>
#include <stdio.h>

#define MARK_WIDTH 3
#define MARK_REACH 7 /* points within which the pointer is at a mark */
#define DIFFERENCE_COLOUR 0xe6a8ffu

/* The marks lie above the knob's track, which is left for dragging. */
static window_rect marks_area(const window_layout *layout)
{
    window_rect travel = window_travel(layout->timeline);
    return (window_rect){travel.x, travel.y + 2, travel.w, travel.h / 2 - 5};
}

static double frame_x(const window_scan *scan, window_rect area, int64_t frame)
{
    return area.x + area.w * fmin((double)frame / (double)LVDS_MAX(scan->frame_count - 1, 1), 1);
}

const window_mark *window_pointed_mark(const window_state *state, const window_scene *scene,
                                       const window_layout *layout)
{
    const window_scan *scan = scene->scan;
    window_rect area = marks_area(layout);
    if (!scan ||
        !window_contains(window_inset(area, -MARK_REACH, -2), state->pointer_x, state->pointer_y))
        return NULL;
    const window_mark *nearest = NULL;
    double least = MARK_REACH;
    for (const window_mark *mark = scan->marks; mark < scan->marks + scan->mark_count; mark++) {
        double before = frame_x(scan, area, mark->frame) - state->pointer_x;
        double after = state->pointer_x - frame_x(scan, area, mark->last_frame);
        /* A long mark gives way to any that starts near the pointer. */
        double distance =
            after <= 0 && before < 0 ? fmin(-before, MARK_REACH - 0.5) : fmax(before, after);
        if (distance < least) {
            least = distance;
            nearest = mark;
        }
    }
    return nearest;
}

/* While its frame is on the way, the place that was gone to counts as reached. */
static bool is_at_goal(const window_state *state, const window_scene *scene)
{
    return state->goal.frame >= 0 && state->goal.line == state->pixel_y &&
           (scene->playback.busy || state->goal.frame == scene->frame->index);
}

const window_mark *window_current_mark(const window_state *state, const window_scene *scene)
{
    const window_scan *scan = scene->scan;
    const window_mark *found = NULL;
    for (size_t i = 0; scan && scene->frame && i < scan->mark_count; i++) {
        const window_mark *mark = &scan->marks[i];
        int64_t frame = scene->frame->index;
        if (mark->frame > frame)
            break;
        if (mark->frame == frame && mark->line == state->pixel_y)
            return mark;
        if (mark->last_frame >= frame && (!found || mark->frame > found->frame))
            found = mark;
    }
    return found;
}

const window_mark *window_next_mark(const window_state *state, const window_scene *scene,
                                    int direction)
{
    const window_scan *scan = scene->scan;
    if (!scan || !scene->frame || scan->mark_count == 0)
        return NULL;
    bool at_goal = is_at_goal(state, scene);
    int64_t frame = at_goal ? state->goal.frame : scene->frame->index;
    size_t last = scan->mark_count - 1;
    for (size_t i = 0; i <= last; i++) {
        const window_mark *mark = &scan->marks[direction > 0 ? i : last - i];
        if (mark->frame != frame ? (mark->frame - frame) * direction > 0
                                 : !at_goal || (mark->line - state->goal.line) * direction > 0)
            return mark;
    }
    return &scan->marks[direction > 0 ? 0 : last];
}

window_command window_go_to(window_state *state, int64_t frame, int x, int line)
{
    state->goal.frame = frame;
    state->goal.line = state->pixel_y = line;
    state->pixel_x = x;
    state->centre_x = x + 0.5;
    state->centre_y = line + 0.5;
    return (window_command){.kind = WINDOW_GO_TO, .amount = (double)frame};
}

void window_describe_mark(const window_mark *mark, char *text, size_t size)
{
    long long first = mark->frame, last = mark->last_frame, count = mark->count;
    if (mark->id)
        snprintf(text, size, "%s: frame %lld, line %d", mark->id, first, mark->line);
    else if (count == 0)
        snprintf(text, size, "not the size of the reference: frame %lld", first);
    else
        snprintf(text, size, "%lld wrong pixel%s: frame %lld, x %d, y %d", count,
                 count > 1 ? "s" : "", first, mark->x, mark->line);
    if (last > first)
        lvds_append(text, size, ", until frame %lld", last);
    if (mark->id && count > 1)
        lvds_append(text, size, " (%lld times)", count);
}

static uint32_t colour_of(const window_mark *mark)
{
    return mark->id ? WINDOW_WARNING : DIFFERENCE_COLOUR;
}

/* A mark of many frames is a thin bar after its start. What has been drawn is not drawn again. */
static void draw_kind(window_canvas *canvas, const window_scan *scan, window_rect area,
                      bool findings)
{
    double ticked = -INFINITY, barred = -INFINITY;
    for (const window_mark *mark = scan->marks; mark < scan->marks + scan->mark_count; mark++) {
        if ((mark->id != NULL) != findings)
            continue;
        double left = frame_x(scan, area, mark->frame);
        double right = frame_x(scan, area, mark->last_frame), bottom = area.y + area.h;
        if (left >= ticked + 1)
            window_line(canvas, left, area.y + 2, left, bottom - 2, MARK_WIDTH, colour_of(mark));
        if (right > left && right >= barred + 1) {
            window_line(canvas, left, bottom - 1, right, bottom - 1, 2, colour_of(mark));
            barred = right;
        }
        ticked = left >= ticked + 1 ? left : ticked;
    }
}

static void draw_description(window_drawing *drawing, const window_mark *mark)
{
    window_rect whole = drawing->layout.whole;
    char text[128];
    window_describe_mark(mark, text, sizeof text);
    window_rect box = {0, drawing->layout.transport.y - 24,
                       window_text_width(drawing->canvas, WINDOW_PLAIN, text) + 16, 22};
    box.x = fmax(fmin(drawing->state->pointer_x - box.w / 2, whole.w - box.w), 0);
    window_fill(drawing->canvas, box, WINDOW_RAISED);
    window_outline(drawing->canvas, box, colour_of(mark));
    window_text(drawing->canvas, box, WINDOW_PLAIN | WINDOW_CENTRE, WINDOW_TEXT, "%s", text);
}

void window_draw_marks(window_drawing *drawing)
{
    const window_scan *scan = drawing->scene->scan;
    const window_layout *layout = &drawing->layout;
    if (!scan)
        return;
    window_rect area = marks_area(layout);
    if (!scan->done) {
        double y = layout->timeline.y + layout->timeline.h - 7;
        window_line(drawing->canvas, area.x, y, frame_x(scan, area, scan->frames - 1), y, 1,
                    WINDOW_FAINT);
    }
    draw_kind(drawing->canvas, scan, area, true);
    /* Shorter, so that a finding in the same frame still shows. */
    window_cut_top(&area, 4);
    draw_kind(drawing->canvas, scan, area, false);
    if (scan->mark_count) {
        window_draw_button(drawing, layout->previous_mark_button, "[", "◂⚠", false);
        window_draw_button(drawing, layout->next_mark_button, "]", "⚠▸", false);
    }
    const window_mark *pointed = window_pointed_mark(drawing->state, drawing->scene, layout);
    if (pointed && drawing->state->drag == WINDOW_NO_DRAG)
        draw_description(drawing, pointed);
}
