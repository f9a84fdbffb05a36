#include "render/image/samples.h"

#include <stdlib.h>

#include "lvds/util.h"

int render_image_new(lvds_frame **image, uint32_t width, uint32_t height, unsigned maxval,
                     lvds_error *error)
{
    if (width == 0 || height == 0)
        return lvds_fail(error, LVDS_ERR_INPUT, "the image is empty: %ux%u pixels", width, height);
    if (width > LVDS_MAX_WIDTH || height > LVDS_MAX_HEIGHT || width * height > LVDS_MAX_PIXELS)
        return lvds_fail(error, LVDS_ERR_LIMIT,
                         "the image is %ux%u, past the limit of %dx%d and %d pixels; scale it down",
                         width, height, LVDS_MAX_WIDTH, LVDS_MAX_HEIGHT, LVDS_MAX_PIXELS);
    size_t pixels = (size_t)width * height;
    bool deep = maxval > RENDER_MAX_8_BITS;
    lvds_frame *frame = calloc(1, sizeof *frame + pixels * (deep ? 4 : 3) + LVDS_PADDING);
    if (!frame)
        return lvds_fail_memory(error);
    frame->width = (int)width;
    frame->height = (int)height;
    frame->depth = deep ? 10 : 8;
    frame->rgb = (uint8_t *)(frame + 1);
    frame->low_bits = deep ? frame->rgb + 3 * pixels : NULL;
    frame->complete = true;
    *image = frame;
    return 0;
}

static unsigned rescale(unsigned value, unsigned from, unsigned to)
{
    return from == to ? value : (value * to + from / 2) / from;
}

void render_image_put(lvds_frame *image, size_t pixel, const unsigned rgb[3], unsigned maxval)
{
    uint8_t *top = image->rgb + 3 * pixel;
    if (!image->low_bits) {
        for (int c = 0; c < 3; c++)
            top[c] = (uint8_t)rescale(rgb[c], maxval, RENDER_MAX_8_BITS);
        return;
    }
    unsigned low = 0;
    for (int c = 0; c < 3; c++) {
        unsigned value = rescale(rgb[c], maxval, RENDER_MAX_10_BITS);
        top[c] = (uint8_t)(value >> 2);
        low |= (value & 3) << 2 * c;
    }
    image->low_bits[pixel] = (uint8_t)low;
}

void render_pack_wide(const lvds_frame *frame, size_t first, size_t count, render_wide_form form,
                      uint8_t *bytes)
{
    int shift = form == RENDER_BIG_10 ? 6 : 0;
    int high = form == RENDER_LITTLE_16;
    for (size_t pixel = first; pixel < first + count; pixel++) {
        for (int c = 0; c < 3; c++, bytes += 2) {
            unsigned value = render_sample16(frame, pixel, c) >> shift;
            bytes[high] = (uint8_t)(value >> 8);
            bytes[1 - high] = (uint8_t)value;
        }
    }
}
