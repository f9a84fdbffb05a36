/* Telling image formats apart, and the writers that are a header at most and then plain samples. */
#include "render/image.h"

#include <stdio.h>
#include <stdlib.h>

#include "lvds/util.h"
#include "render/image/samples.h"

#define CHUNK_PIXELS 4096

int render_image_decode(const uint8_t *data, size_t size, lvds_frame **image, lvds_error *error)
{
    *image = NULL;
    if (size == 0)
        return lvds_fail(error, LVDS_ERR_INPUT, "the file is empty");
    bool png = size >= 4 && memcmp(data, "\x89PNG", 4) == 0;
    bool ppm = size >= 2 && data[0] == 'P' && data[1] && strchr("2356", data[1]);
    if (!png && !ppm)
        return lvds_fail(error, LVDS_ERR_INPUT,
                         "not a PNG or PPM image; convert it to one of those");
    int status = (png ? render_png_decode : render_ppm_decode)(data, size, image, error);
    if (status < 0) {
        free(*image);
        *image = NULL;
    }
    return status;
}

static int write_samples(const lvds_frame *frame, int depth, render_wide_form form, lvds_sink sink,
                         lvds_error *error)
{
    size_t pixels = (size_t)frame->width * (size_t)frame->height;
    if (depth != 16)
        return sink.write(sink.context, frame->rgb, 3 * pixels, error);
    uint8_t bytes[6 * CHUNK_PIXELS];
    int status = 0;
    for (size_t first = 0; first < pixels && status >= 0; first += CHUNK_PIXELS) {
        size_t count = LVDS_MIN(CHUNK_PIXELS, pixels - first);
        render_pack_wide(frame, first, count, form, bytes);
        status = sink.write(sink.context, bytes, 6 * count, error);
    }
    return status;
}

int render_write_raw(const lvds_frame *frame, int depth, lvds_sink sink, lvds_error *error)
{
    return write_samples(frame, depth, RENDER_LITTLE_16, sink, error);
}

int render_write_ppm(const lvds_frame *frame, int depth, lvds_sink sink, lvds_error *error)
{
    unsigned wide_max = frame->low_bits ? RENDER_MAX_10_BITS : RENDER_MAX_16_BITS;
    char header[48];
    int length = snprintf(header, sizeof header, "P6\n%d %d\n%u\n", frame->width, frame->height,
                          depth == 16 ? wide_max : RENDER_MAX_8_BITS);
    int status = sink.write(sink.context, header, (size_t)length, error);
    if (status < 0)
        return status;
    render_wide_form form = frame->low_bits ? RENDER_BIG_10 : RENDER_BIG_16;
    return write_samples(frame, depth, form, sink, error);
}
