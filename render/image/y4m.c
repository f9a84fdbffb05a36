/* YUV4MPEG2, 4:4:4. The format cannot name its matrix, so this is what readers assume without one:
 * BT.601 at limited range. */
#include <math.h>
#include <stdio.h>

#include "lvds/util.h"
#include "render/image.h"
#include "render/image/samples.h"
#include "render/kernels/image.h"

#define CHUNK_PIXELS 8192
#define DEFAULT_REFRESH_HZ 60
#define WEIGHT(codes) ((int32_t)((codes) / 255 * (1 << RENDER_WEIGHT_BITS)))

/* Y, Cb and Cr in eight-bit codes: the offset, and what full red, green and blue add. */
static const render_component components[] = {
    {16, {WEIGHT(65.481), WEIGHT(128.553), WEIGHT(24.966)}},
    {128, {WEIGHT(-37.797), WEIGHT(-74.203), WEIGHT(112.0)}},
    {128, {WEIGHT(112.0), WEIGHT(-93.786), WEIGHT(-18.214)}},
};

int render_write_y4m_header(int width, int height, double refresh_hz, int depth, lvds_sink sink,
                            lvds_error *error)
{
    /* Readers keep the rate as two 32-bit numbers. */
    double rate = refresh_hz > 0 ? LVDS_CLAMP(refresh_hz, 1e-3, 2e6) : DEFAULT_REFRESH_HZ;
    long frames = lround(rate * 1000), seconds = 1000;
    for (; frames % 10 == 0 && seconds > 1; seconds /= 10)
        frames /= 10;
    char header[128];
    int length = snprintf(header, sizeof header,
                          "YUV4MPEG2 W%d H%d F%ld:%ld Ip A1:1 C%s XCOLORRANGE=LIMITED\n", width,
                          height, frames, seconds, depth == 16 ? "444p16" : "444");
    return sink.write(sink.context, header, (size_t)length, error);
}

/* Limited range grows by 256 from eight bits to sixteen, where full range grows by 257. */
static void convert16(const lvds_frame *frame, size_t first, size_t count, render_component to,
                      uint8_t *bytes)
{
    for (size_t i = 0; i < count; i++) {
        int64_t sum = 0;
        for (int c = 0; c < 3; c++)
            sum += (int64_t)render_sample16(frame, first + i, c) * to.weight[c];
        int64_t value = to.offset * 256 + ((sum * 256 / 257 + (1 << 15)) >> RENDER_WEIGHT_BITS);
        bytes[2 * i] = (uint8_t)value;
        bytes[2 * i + 1] = (uint8_t)(value >> 8);
    }
}

int render_write_y4m_frame(const lvds_frame *frame, int depth, lvds_isa isa, lvds_sink sink,
                           lvds_error *error)
{
    static const char marker[] = "FRAME\n";
    size_t pixels = (size_t)frame->width * (size_t)frame->height;
    render_image_kernels kernels = render_image_kernels_for(isa);
    uint8_t bytes[2 * CHUNK_PIXELS];
    int status = sink.write(sink.context, marker, sizeof marker - 1, error);
    for (size_t c = 0; c < LVDS_COUNT(components); c++) {
        for (size_t first = 0; first < pixels && status >= 0; first += CHUNK_PIXELS) {
            size_t count = LVDS_MIN(CHUNK_PIXELS, pixels - first);
            if (depth == 16)
                convert16(frame, first, count, components[c], bytes);
            else
                kernels.component(frame->rgb + 3 * first, count, &components[c], bytes);
            status = sink.write(sink.context, bytes, depth == 16 ? 2 * count : count, error);
        }
    }
    return status;
}
