#include "lvds/frame.h"

#include <stdlib.h>

#include "lvds/util.h"

/* Copies an optional array to `*next`, and moves that on. */
static void *place(uint8_t **next, const void *from, size_t size)
{
    if (!from)
        return NULL;
    void *copy = memcpy(*next, from, size);
    *next += size;
    return copy;
}

lvds_frame *lvds_frame_copy(const lvds_frame *frame)
{
    size_t pixels = (size_t)frame->width * (size_t)frame->height;
    size_t lines = (size_t)frame->height * sizeof *frame->lines;
    size_t controls = frame->control_count * sizeof *frame->controls;
    size_t bytes = (frame->low_bits ? 4 : 3) * pixels;
    lvds_frame *copy = malloc(sizeof *copy + lines + controls + bytes + LVDS_PADDING);
    if (!copy)
        return NULL;
    uint8_t *next = (uint8_t *)(copy + 1);
    *copy = *frame;
    copy->lines = place(&next, frame->lines, lines);
    copy->controls = place(&next, frame->controls, controls);
    copy->rgb = place(&next, frame->rgb, 3 * pixels);
    copy->low_bits = place(&next, frame->low_bits, pixels);
    memset(next, 0, LVDS_PADDING);
    return copy;
}
