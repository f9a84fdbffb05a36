#include "render/window/controls.h"

#include "lvds/util.h"
#include "render/window/control_values.h"

const char *const window_section_names[WINDOW_SECTION_COUNT] = {"SOURCE", "LINK", "VIEW", "PANEL"};

#define SOURCE WINDOW_SOURCE_SECTION
#define LINK WINDOW_LINK_SECTION
#define VIEW WINDOW_VIEW_SECTION
#define PANEL WINDOW_PANEL_SECTION
#define ACCESS(name) window_read_##name, window_set_##name

const window_control window_controls[] = {
    {SOURCE, 'y', "Pattern", "Pattern", 0, ACCESS(pattern)},
    {SOURCE, 'x', "Left/right", "Left/right skew", LVDS_SLOTS, ACCESS(skew_lr)},
    {SOURCE, 'e', "Even/odd", "Even/odd skew", 5, ACCESS(skew_eo)},
    {SOURCE, 'j', "Jitter", "Jitter", 10, ACCESS(jitter)},
    {SOURCE, 'u', "Bit errors", "Bit error rate", 1, ACCESS(ber)},
    {LINK, 'm', "Map", "Bit map", 0, ACCESS(map)},
    {LINK, 'l', "Layout", "Layout", 0, ACCESS(layout)},
    {LINK, 'o', "Port order", "Port order", 0, ACCESS(order)},
    {LINK, 'n', "Lane", "Choose a lane, or DE", 0, ACCESS(lane)},
    {LINK, 'i', "Polarity", "Invert it", 0, ACCESS(polarity)},
    {LINK, 'k', "Deskew", "Deskew", 0, ACCESS(deskew)},
    {VIEW, 'b', "Blanking", "Blanking, with DE, HS and VS", 0, ACCESS(blanking)},
    {VIEW, 'p', "Port", "One port alone", 0, ACCESS(port)},
    {VIEW, 'z', "Bit plane", "One bit plane alone", 0, ACCESS(plane)},
    {VIEW, 'd', "Difference", "Difference", 0, ACCESS(difference)},
    {PANEL, 't', "Dither", "Dither to six bits", 0, ACCESS(dither)},
    {PANEL, 'g', "Optics", "LCD response", 0, ACCESS(optics)},
    {PANEL, 'a', "Adjust", "Colour adjustment mode", 0, ACCESS(adjust)},
    {PANEL, 'h', "Half", "Choose a half's registers", 0, ACCESS(half)},
    {PANEL, 'r', "Register", "Choose a register", 0, ACCESS(register)},
    {PANEL, 'v', "Value", "Its value", 1, ACCESS(level)},
    {PANEL, 'w', "White point", "White point", 1, ACCESS(white)},
};
const int window_control_count = (int)LVDS_COUNT(window_controls);
_Static_assert(LVDS_COUNT(window_controls) <= WINDOW_MAX_CONTROLS, "the layout holds every row");

static bool section_applies(window_section section, const window_state *state,
                            const window_scene *scene)
{
    if (section == SOURCE)
        return scene->playback.synthesised;
    return scene->report && (section == LINK || state->tab == WINDOW_PICTURE);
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

void window_control_step(int control, window_state *state, const window_scene *scene, int direction)
{
    window_value now = window_control_read(control, state, scene);
    if (now.count == 0)
        return;
    int stride = window_controls[control].stride;
    int position = stride ? LVDS_CLAMP(now.position + direction * stride, 0, now.count - 1)
                          : (now.position + direction + now.count) % now.count;
    window_controls[control].set(state, scene, position);
}

void window_control_slide(int control, window_state *state, const window_scene *scene, double share)
{
    window_value now = window_control_read(control, state, scene);
    int position = (int)(LVDS_CLAMP(share, 0, 1) * (now.count - 1) + 0.5);
    if (now.count && position != now.position)
        window_controls[control].set(state, scene, position);
}

int window_control_find(char key)
{
    for (int control = 0; control < window_control_count; control++)
        if (window_controls[control].key == key)
            return control;
    return -1;
}
