/* Rectangles in points: device pixels divided by the window's scale. */
#ifndef RENDER_WINDOW_RECT_H
#define RENDER_WINDOW_RECT_H

#include "lvds/util.h"

typedef struct window_rect {
    double x, y, w, h;
} window_rect;

/* Each takes a strip off one side of `*from`, as much as there is, and returns the strip. */
static inline window_rect window_cut_left(window_rect *from, double width)
{
    window_rect strip = {from->x, from->y, LVDS_CLAMP(width, 0, from->w), from->h};
    from->x += strip.w;
    from->w -= strip.w;
    return strip;
}

static inline window_rect window_cut_top(window_rect *from, double height)
{
    window_rect strip = {from->x, from->y, from->w, LVDS_CLAMP(height, 0, from->h)};
    from->y += strip.h;
    from->h -= strip.h;
    return strip;
}

static inline window_rect window_cut_right(window_rect *from, double width)
{
    double taken = LVDS_CLAMP(width, 0, from->w);
    from->w -= taken;
    return (window_rect){from->x + from->w, from->y, taken, from->h};
}

static inline window_rect window_cut_bottom(window_rect *from, double height)
{
    double taken = LVDS_CLAMP(height, 0, from->h);
    from->h -= taken;
    return (window_rect){from->x, from->y + from->h, from->w, taken};
}

static inline window_rect window_inset(window_rect rect, double across, double down)
{
    return (window_rect){rect.x + across, rect.y + down, LVDS_MAX(rect.w - 2 * across, 0),
                         LVDS_MAX(rect.h - 2 * down, 0)};
}

static inline bool window_contains(window_rect rect, double x, double y)
{
    return x >= rect.x && x < rect.x + rect.w && y >= rect.y && y < rect.y + rect.h;
}

#endif
