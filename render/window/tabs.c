#include "render/window/tabs.h"

#include "render/window/eye.h"
#include "render/window/waves_input.h"
#include "render/window/wiring_input.h"

static bool handle_eye(window_input *input, window_event event, window_command *command)
{
    (void)command;
    return input->scene->report &&
           window_eye_handle(input->state, input->scene->report, input->layout.body, event);
}

static bool handle_waves(window_input *input, window_event event, window_command *command)
{
    (void)command;
    return window_waves_handle(input->state, input->scene, input->layout.body, event);
}

static bool handle_wiring(window_input *input, window_event event, window_command *command)
{
    return window_wiring_handle(input->state, input->scene, input->layout.body, event, command);
}

const window_view window_views[WINDOW_TAB_COUNT] = {
    [WINDOW_PICTURE] = {"Picture", .draw = window_draw_picture},
    [WINDOW_SKEW] = {"Skew", .draw = window_draw_skew},
    [WINDOW_WIRE] = {"Wire", .draw = window_draw_wire, .pauses = true},
    [WINDOW_MARGINS] = {"Margins", .draw = window_draw_margins, .thorough = true},
    [WINDOW_REPORT] = {"Report", .draw = window_draw_report, .thorough = true},
    [WINDOW_EYE] = {"Eye", .draw = window_draw_eye, .handle = handle_eye, .thorough = true,
                    .needs_no_frame = true},
    [WINDOW_WAVES] = {"Waves", .draw = window_draw_waves, .handle = handle_waves, .pauses = true,
                      .needs_no_frame = true},
    [WINDOW_WIRING] = {"Wiring", .draw = window_draw_wiring, .handle = handle_wiring,
                       .pauses = true, .needs_no_frame = true},
};

window_command window_show_tab(window_state *state, window_tab tab)
{
    state->tab = tab;
    state->wiring.open = (window_field){0};
    if (state->drag == WINDOW_VIEW_DRAG)
        state->drag = WINDOW_NO_DRAG;
    return (window_command){.kind = window_views[tab].pauses ? WINDOW_PAUSE : WINDOW_NOTHING};
}
