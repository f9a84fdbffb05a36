#include "lvds/kernels/pixel.h"

#include "lvds/bits.h"

/* Eight words come from one load. */
static void deserialise(const lvds_unmap *unmap, const lvds_cursor *lanes, size_t count,
                        const lvds_planes *out)
{
    for (size_t x = 0; x < count; x += 8) {
        uint32_t pixels[8] = {0};
        for (int lane = 0; lane < unmap->lane_count; lane++) {
            uint64_t words = lvds_bits_peek(lanes[lane].bytes, lanes[lane].at + 7 * x);
            LVDS_UNROLL
            for (int i = 0; i < 8; i++, words >>= 7)
                pixels[i] ^= unmap->by_word[lane][words & 127];
        }
        for (int plane = 0; plane < unmap->plane_count; plane++) {
            uint8_t *bytes = out->plane[plane] + x, constant = unmap->constant[plane];
            LVDS_UNROLL
            for (int i = 0; i < 8; i++)
                bytes[i] = (uint8_t)(pixels[i] >> 8 * plane) ^ constant;
        }
    }
}

static void merge(const uint8_t *even, const uint8_t *odd, size_t count, uint8_t *out)
{
    for (size_t i = 0; i < count; i++) {
        out[2 * i] = even[i];
        out[2 * i + 1] = odd[i];
    }
}

static void pack(const lvds_planes *line, size_t count, uint8_t *rgb)
{
    const uint8_t *red = line->plane[0], *green = line->plane[1], *blue = line->plane[2];
    for (size_t x = 0; x < count; x++) {
        *rgb++ = red[x];
        *rgb++ = green[x];
        *rgb++ = blue[x];
    }
}

static bool matches(lvds_cursor lane, const uint8_t *expected, const uint8_t *mask, size_t size)
{
    for (size_t i = 0; i < size; i++)
        if ((lvds_bits_peek(lane.bytes + i, lane.at) ^ expected[i]) & mask[i])
            return false;
    return true;
}

lvds_pixel_kernels lvds_pixel_kernels_for(lvds_isa isa)
{
    lvds_pixel_kernels kernels = {deserialise, merge, pack, NULL, matches};
    LVDS_USE_TIER(lvds_pixel_kernels, isa, &kernels);
    return kernels;
}
