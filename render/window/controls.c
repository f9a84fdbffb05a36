#include "render/window/controls.h"

#include "lvds/util.h"

static bool section_applies(window_section section, const window_state *state,
                            const window_scene *scene)
{
    if (section == WINDOW_SOURCE_SECTION)
        return scene->playback.synthesised;
    if (section == WINDOW_LINK_SECTION)
        return scene->report && state->tab != WINDOW_EYE;
    return scene->report && state->tab == WINDOW_PICTURE;
}

window_value window_control_read(int control, const window_state *state, const window_scene *scene)
{
    if (!section_applies(window_controls[control].section, state, scene))
        return (window_value){0};
    window_value value = window_controls[control].read(state, scene);
    if (value.count < 2)
        return (window_value){0};
    value.position = LVDS_CLAMP(value.position, 0, value.count - 1);
    return value;
}

bool window_control_is_shown(int control, const window_state *state, const window_scene *scene)
{
    const window_control *row = &window_controls[control];
    return window_control_read(control, state, scene).count > 0 &&
           !(row->is_idle && row->is_idle(state));
}

static void move_to(const window_control *control, window_state *state, const window_scene *scene,
                    int position)
{
    if (control->set)
        control->set(state, scene, position);
    else
        memcpy((char *)state + control->field, &position, sizeof position);
}

void window_control_step(int control, window_state *state, const window_scene *scene, int direction)
{
    window_value now = window_control_read(control, state, scene);
    if (now.count == 0)
        return;
    int stride = window_controls[control].stride;
    int position = stride ? LVDS_CLAMP(now.position + direction * stride, 0, now.count - 1)
                          : (now.position + direction + now.count) % now.count;
    move_to(&window_controls[control], state, scene, position);
}

void window_control_slide(int control, window_state *state, const window_scene *scene, double share)
{
    window_value now = window_control_read(control, state, scene);
    int position = (int)(LVDS_CLAMP(share, 0, 1) * (now.count - 1) + 0.5);
    if (now.count && position != now.position)
        move_to(&window_controls[control], state, scene, position);
}

int window_control_find(char key)
{
    for (int control = 0; control < window_control_count; control++)
        if (window_controls[control].key == key)
            return control;
    return -1;
}
