#include "render/window/state.h"

#include "lvds/util.h"

/* One digit a port. The orders that miswiring gives come first: halves, then pairs, then both. */
static const char *const orders_of_four[] = {
    "0123", "2301", "1032", "3210", "1023", "0132", "0213", "0231", "0312", "0321", "1203", "1230",
    "1302", "1320", "2013", "2031", "2103", "2130", "2310", "3012", "3021", "3102", "3120", "3201"};

window_state window_state_initial(const window_settings *settings)
{
    return (window_state){.width = 1280,
                          .height = 720,
                          .scale = 1,
                          .pixel_x = -1,
                          .pixel_y = -1,
                          .wire_words = 3,
                          .goal.frame = -1,
                          .settings = *settings,
                          .initial = *settings,
                          .lane = 1,
                          .pointer_x = -1,
                          .pointer_y = -1};
}

void window_followed_pixel(const window_state *state, const lvds_frame *frame, int *x, int *y)
{
    *x = state->pixel_x < 0 ? frame->width / 2 : LVDS_MIN(state->pixel_x, frame->width - 1);
    *y = LVDS_MIN(state->pixel_y, frame->height - 1);
    if (*y >= 0)
        return;
    /* A partial frame may lack its middle. */
    int middle = frame->height / 2;
    for (int reach = 0; reach <= middle; reach++) {
        *y = LVDS_MIN(middle + reach, frame->height - 1);
        if (frame->lines[*y].present)
            return;
        *y = middle - reach;
        if (frame->lines[*y].present)
            return;
    }
}

int window_port_order(int count, int order, int from[LVDS_MAX_PORTS])
{
    int orders = count == 4 ? (int)LVDS_COUNT(orders_of_four) : count;
    for (int place = 0; place < count; place++)
        from[place] =
            count == 4 ? orders_of_four[order % orders][place] - '0' : (place + order) % count;
    return orders;
}
