#include "render/window/wiring_input.h"

#include "render/window/wiring_layout.h"

static bool is_pointed_at(const window_state *state, window_rect rect)
{
    return window_contains(rect, state->pointer_x, state->pointer_y);
}

static void choose(window_state *state, window_draft *draft, window_field field, int index)
{
    window_field_choose(draft, field, index);
    window_wire_by_hand(state, &draft->named);
}

/* Any click closes the list. */
static void press_list(window_state *state, window_draft *draft, const window_list_layout *list)
{
    for (int i = list->first; i < list->count; i++)
        if (is_pointed_at(state, window_option_rect(list, i)))
            choose(state, draft, state->wiring.open, i);
    state->wiring.open = (window_field){0};
}

static void press_field(window_state *state, window_draft *draft, window_field field)
{
    if (field.kind == WINDOW_POLARITY_FIELD) {
        choose(state, draft, field, window_field_option(draft, field, 0).chosen);
        return;
    }
    state->wiring.open = field;
    state->wiring.scroll = 0;
}

static void press_rivals(window_state *state, const window_scene *scene,
                         const window_wiring_layout *layout)
{
    window_rival rivals[WINDOW_MAX_RIVALS];
    int count = scene->frame ? window_list_rivals(scene->report, rivals) : 0;
    for (int i = 0; i < count; i++)
        if (is_pointed_at(state, layout->rivals[i]))
            window_wire_by_hand(state, &rivals[i].named);
}

static void press(window_state *state, window_draft *draft, const window_wiring_layout *layout,
                  window_command *command)
{
    for (int i = 0; i < layout->field_count; i++)
        if (is_pointed_at(state, layout->fields[i].rect))
            press_field(state, draft, layout->fields[i].field);
    for (int p = 0; p < LVDS_MAX_PORTS; p++)
        if (is_pointed_at(state, layout->ports[p]))
            state->wiring.port = p;
    if (is_pointed_at(state, layout->save_button) && draft->scene->frame)
        command->kind = WINDOW_SAVE_LINK;
    if (is_pointed_at(state, layout->undo_button))
        state->settings.rewiring = state->initial.rewiring;
    press_rivals(state, draft->scene, layout);
}

bool window_wiring_handle(window_state *state, const window_scene *scene, window_rect body,
                          window_event event, window_command *command)
{
    if (event.kind == WINDOW_MOVE || event.kind == WINDOW_RELEASE)
        return false;
    window_draft draft = window_draft_of(state, scene);
    window_wiring_layout layout = window_lay_out_wiring(state, &draft, body);
    const window_list_layout *list = &layout.list;
    bool open = list->box.w > 0;
    if (event.kind == WINDOW_KEY) {
        state->wiring.open = (window_field){0};
        return open && event.key == WINDOW_KEY_ESCAPE;
    }
    if (event.kind == WINDOW_WHEEL && open)
        state->wiring.scroll = list->first / list->rows - event.direction;
    else if (event.kind == WINDOW_PRESS && open)
        press_list(state, &draft, list);
    else if (event.kind == WINDOW_PRESS && event.direction > 0)
        press(state, &draft, &layout, command);
    return true;
}
