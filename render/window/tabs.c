#include "render/window/tabs.h"

#include "render/window/eye.h"

const window_view window_views[WINDOW_TAB_COUNT] = {
    [WINDOW_PICTURE] = {"Picture", .draw = window_draw_picture},
    [WINDOW_SKEW] = {"Skew", .draw = window_draw_skew},
    [WINDOW_WIRE] = {"Wire", .draw = window_draw_wire, .pauses = true},
    [WINDOW_MARGINS] = {"Margins", .draw = window_draw_margins, .thorough = true},
    [WINDOW_REPORT] = {"Report", .draw = window_draw_report, .thorough = true},
    [WINDOW_EYE] = {"Eye", .draw = window_draw_eye, .handle = window_handle_eye, .thorough = true},
};

window_command window_show_tab(window_state *state, window_tab tab)
{
    state->tab = tab;
    if (state->drag == WINDOW_VIEW_DRAG)
        state->drag = WINDOW_NO_DRAG;
    return (window_command){.kind = window_views[tab].pauses ? WINDOW_PAUSE : WINDOW_NOTHING};
}
