/* YUV4MPEG2, 4:4:4. The format cannot name its matrix, so this is what readers assume without one:
 * BT.601 at limited range. */
#include <math.h>
#include <stdio.h>

#include "lvds/util.h"
#include "render/image.h"
#include "render/image/samples.h"

#define CHUNK_PIXELS 8192
#define DEFAULT_REFRESH_HZ 60
#define WEIGHT_BITS 16
#define WEIGHT(codes) ((int32_t)((codes) / 255 * (1 << WEIGHT_BITS)))

/* Y, Cb and Cr in eight-bit codes: the offset, and what full red, green and blue add. */
static const struct component {
    int32_t offset, weight[3];
} components[] = {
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

static size_t convert8(const uint8_t *rgb, size_t count, struct component to, uint8_t *bytes)
{
    int32_t start = (to.offset << WEIGHT_BITS) + (1 << (WEIGHT_BITS - 1));
    for (size_t i = 0; i < count; i++, rgb += 3) {
        int32_t sum = rgb[0] * to.weight[0] + rgb[1] * to.weight[1] + rgb[2] * to.weight[2];
        bytes[i] = (uint8_t)((start + sum) >> WEIGHT_BITS);
    }
    return count;
}

/* Limited range grows by 256 from eight bits to sixteen, where full range grows by 257. */
static size_t convert16(const lvds_frame *frame, size_t first, size_t count, struct component to,
                        uint8_t *bytes)
{
    for (size_t i = 0; i < count; i++) {
        int64_t sum = 0;
        for (int c = 0; c < 3; c++)
            sum += (int64_t)render_sample16(frame, first + i, c) * to.weight[c];
        int64_t value = to.offset * 256 + ((sum * 256 / 257 + (1 << 15)) >> WEIGHT_BITS);
        bytes[2 * i] = (uint8_t)value;
        bytes[2 * i + 1] = (uint8_t)(value >> 8);
    }
    return 2 * count;
}

int render_write_y4m_frame(const lvds_frame *frame, int depth, lvds_sink sink, lvds_error *error)
{
    static const char marker[] = "FRAME\n";
    size_t pixels = (size_t)frame->width * (size_t)frame->height;
    uint8_t bytes[2 * CHUNK_PIXELS];
    int status = sink.write(sink.context, marker, sizeof marker - 1, error);
    for (size_t c = 0; c < LVDS_COUNT(components); c++) {
        for (size_t first = 0; first < pixels && status >= 0; first += CHUNK_PIXELS) {
            size_t count = LVDS_MIN(CHUNK_PIXELS, pixels - first);
            size_t size = depth == 16
                              ? convert16(frame, first, count, components[c], bytes)
                              : convert8(frame->rgb + 3 * first, count, components[c], bytes);
            status = sink.write(sink.context, bytes, size, error);
        }
    }
    return status;
}
