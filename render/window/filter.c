#include "render/window/filter.h"

#include <stdlib.h>

#include "lvds/util.h"

unsigned window_link_value(const lvds_frame *frame, size_t pixel, int colour)
{
    unsigned top = frame->rgb[3 * pixel + (size_t)colour];
    if (frame->depth <= 8)
        return top >> (8 - frame->depth);
    return top << 2 | (frame->low_bits ? (unsigned)frame->low_bits[pixel] >> 2 * colour & 3u : 0);
}

const lvds_frame *window_compared_frame(const window_scene *scene, window_filter filter)
{
    if (filter.difference == WINDOW_NO_DIFFERENCE)
        return NULL;
    return filter.difference == WINDOW_FROM_PREVIOUS ? scene->previous : scene->reference;
}

/* Equal colours give black, and the least difference is already plain to see. A six-bit link is
 * compared on the bits that it carries. Returns whether they differ. */
static inline bool shade_difference(const lvds_frame *frame, const lvds_frame *other, size_t pixel,
                                    uint8_t rgb[3])
{
    int mask = frame->depth == 6 ? 0xfc : 0xff, any = 0;
    int low =
        frame->low_bits && other->low_bits ? frame->low_bits[pixel] ^ other->low_bits[pixel] : 0;
    for (size_t colour = 0, at = 3 * pixel; colour < 3; colour++, at++, low >>= 2) {
        int apart = abs((frame->rgb[at] & mask) - (other->rgb[at] & mask));
        int differs = apart | (low & 3);
        rgb[colour] = (uint8_t)(differs ? LVDS_MIN(96 + apart, 255) : 0);
        any |= differs;
    }
    return any;
}

static void take_difference(window_filtered *filtered, const lvds_frame *frame,
                            const lvds_frame *other)
{
    size_t width = (size_t)frame->width, pixels = width * (size_t)frame->height;
    for (size_t pixel = 0; pixel < pixels; pixel++) {
        if (!shade_difference(frame, other, pixel, filtered->picture.rgb + 3 * pixel) ||
            filtered->differing++ >= WINDOW_LISTED_DIFFERENCES)
            continue;
        filtered->listed[filtered->differing - 1].x = (uint16_t)(pixel % width);
        filtered->listed[filtered->differing - 1].y = (uint16_t)(pixel / width);
    }
}

bool window_next_difference(const lvds_frame *frame, const lvds_frame *other, int *x, int *y)
{
    if (other->width != frame->width || other->height != frame->height)
        return false;
    size_t width = (size_t)frame->width, pixels = width * (size_t)frame->height;
    size_t pixel = *x < 0 || *y < 0 ? pixels : (size_t)*y * width + (size_t)*x;
    for (size_t left = pixels; left > 0; left--) {
        uint8_t unused[3];
        pixel = pixel + 1 < pixels ? pixel + 1 : 0;
        if (shade_difference(frame, other, pixel, unused)) {
            *x = (int)(pixel % width);
            *y = (int)(pixel / width);
            return true;
        }
    }
    return false;
}

/* With `other`, it shows where that bit differs. */
static void take_plane(uint8_t *rgb, const lvds_frame *frame, const lvds_frame *other, int plane)
{
    size_t pixels = (size_t)frame->width * (size_t)frame->height;
    int colour = plane / frame->depth % 3, bit = frame->depth - 1 - plane % frame->depth;
    lvds_frame alike = other ? *other : *frame;
    alike.depth = frame->depth;
    for (size_t pixel = 0; pixel < pixels; pixel++) {
        unsigned value = window_link_value(frame, pixel, colour);
        if (other)
            value ^= window_link_value(&alike, pixel, colour);
        memset(rgb + 3 * pixel, value >> bit & 1 ? 255 : 0, 3);
    }
}

static void take_port(lvds_frame *picture, const lvds_layout *layout, int port, bool spread)
{
    int words = picture->width / layout->port_count, turn = port % layout->interleave;
    int first = lvds_layout_column(layout, picture->width, port, 0) - turn;
    int end = first + words * layout->interleave;
    for (int y = 0; y < picture->height; y++) {
        uint8_t *row = picture->rgb + (ptrdiff_t)3 * y * picture->width;
        memset(row, 0, 3 * (size_t)first);
        memset(row + 3 * end, 0, 3 * (size_t)(picture->width - end));
        for (int x = first; x < end; x += layout->interleave) {
            uint8_t kept[3] = {0};
            if (spread)
                memcpy(kept, row + 3 * (x + turn), 3);
            for (int other = 0; other < layout->interleave; other++)
                if (other != turn)
                    memcpy(row + 3 * (x + other), kept, 3);
        }
    }
}

const lvds_frame *window_filter_frame(window_filtered *filtered, const window_scene *scene,
                                      window_filter filter, bool spread)
{
    const lvds_frame *frame = scene->frame, *other = window_compared_frame(scene, filter);
    lvds_frame *picture = &filtered->picture;
    if (!filter.port && !filter.plane && !filter.difference)
        return frame;
    if (picture->rgb && filtered->serial == scene->serial && filtered->spread == spread &&
        memcmp(&filtered->filter, &filter, sizeof filter) == 0)
        return picture;
    size_t size = 3 * (size_t)frame->width * (size_t)frame->height;
    if (lvds_reserve(&picture->rgb, &filtered->capacity, size, 1, NULL) < 0)
        return NULL;
    picture->width = frame->width;
    picture->height = frame->height;
    filtered->serial = scene->serial;
    filtered->filter = filter;
    filtered->spread = spread;
    filtered->differing = 0;
    filtered->compared = other && other->width == frame->width && other->height == frame->height;

    if (filtered->compared)
        take_difference(filtered, frame, other);
    else
        memcpy(picture->rgb, frame->rgb, size);
    if (filter.plane)
        take_plane(picture->rgb, frame, filtered->compared ? other : NULL, filter.plane - 1);
    const lvds_layout *layout = scene->report->link.layout;
    if (filter.port && filter.port <= layout->port_count)
        take_port(picture, layout, filter.port - 1, spread);
    return picture;
}
