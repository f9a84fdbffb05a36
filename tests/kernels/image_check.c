#include "lvds/util.h"
#include "render/kernels/image.h"
#include "tests/kernels/check.h"

#define MOST_PIXELS 150

/* A narrow range makes ties, which the Paeth filter must break in its own order; the ends of the
 * range make overflows. */
static void fill(uint8_t *bytes, size_t size, int range, uint64_t *seed)
{
    for (size_t i = 0; i < size; i++)
        bytes[i] = (uint8_t)(lvds_random(seed) % (uint64_t)range - (uint64_t)range / 2);
}

static render_component random_component(uint64_t *seed)
{
    bool luma = lvds_random(seed) % 2;
    render_component to = {.offset = luma ? 16 : 128};
    for (int c = 0; c < 3; c++) {
        int32_t weight = (int32_t)(lvds_random(seed) % 10000);
        to.weight[c] = luma ? weight + (c == 1 ? 30000 : 0) : 2 * weight - 10000;
    }
    return to;
}

/* Whole buffers are compared, so that writing past the end shows too. */
const char *check_image_kernels(lvds_isa isa, uint64_t seed)
{
    static const int ranges[] = {256, 256, 4, 16};
    render_image_kernels scalar = render_image_kernels_for(LVDS_ISA_SCALAR);
    render_image_kernels tier = render_image_kernels_for(isa);
    uint8_t row[6 * MOST_PIXELS], above[sizeof row];
    uint8_t expected[sizeof row + 64] = {0}, got[sizeof expected] = {0};
    size_t count = 1 + lvds_random(&seed) % MOST_PIXELS;
    size_t pixel_size = lvds_random(&seed) % 2 ? 3 : 6;
    int range = ranges[lvds_random(&seed) % LVDS_COUNT(ranges)];
    fill(row, sizeof row, range, &seed);
    fill(above, sizeof above, range, &seed);

    render_component to = random_component(&seed);
    scalar.component(row, count, &to, expected);
    tier.component(row, count, &to, got);
    if (memcmp(expected, got, sizeof got) != 0)
        return "component";

    scalar.paeth(row, above, count * pixel_size, pixel_size, expected);
    tier.paeth(row, above, count * pixel_size, pixel_size, got);
    return memcmp(expected, got, sizeof got) != 0 ? "paeth" : NULL;
}
