/* Every tier, the scalar one too, is held to the layout read one bit at a time. Buffers are sized
 * exactly, so that a sanitizer sees any access past the padding. */
#include <stdlib.h>

#include "lvds/kernels/transpose.h"
#include "lvds/util.h"
#include "tests/kernels/check.h"

enum { MAX_UNIT = LVDS_TRANSPOSE_MAX_STRIDE + 2, MAX_COUNT = 4500 };

static unsigned bit_at(const uint8_t *bytes, size_t index)
{
    return bytes[index / 8] >> index % 8 & 1;
}

static uint8_t *noise(size_t size, uint64_t *seed)
{
    uint8_t *bytes = malloc(size + LVDS_PADDING);
    if (!bytes)
        abort();
    for (size_t i = 0; i < size + LVDS_PADDING; i++)
        bytes[i] = (uint8_t)lvds_random(seed);
    return bytes;
}

const char *check_transpose_kernels(lvds_isa isa, uint64_t seed)
{
    lvds_transpose_kernels kernels;
    lvds_transpose_init(&kernels, isa);
    size_t unit = 1 + lvds_random(&seed) % MAX_UNIT;
    size_t longest = lvds_random(&seed) % 4 ? 300 : MAX_COUNT;
    size_t count = lvds_random(&seed) % longest;
    uint8_t *samples = noise(count * unit, &seed), *back = noise(count * unit, &seed);
    uint8_t *planes[MAX_UNIT * 8] = {0};
    unsigned quarters_wanted = 1 + lvds_random(&seed) % 3;
    for (size_t b = 0; b < unit * 8; b++)
        planes[b] = lvds_random(&seed) % 4 < quarters_wanted ? noise((count + 7) / 8, &seed) : NULL;

    lvds_samples_to_planes(&kernels, samples, unit, count, planes);
    lvds_planes_to_samples(&kernels, (const uint8_t *const *)planes, unit, count, back);

    const char *wrong = NULL;
    for (size_t b = 0; b < unit * 8; b++) {
        for (size_t i = 0; i < count && !wrong; i++) {
            unsigned expected = planes[b] ? bit_at(samples + i * unit, b) : 0;
            if (planes[b] && bit_at(planes[b], i) != expected)
                wrong = "pick or extract";
            else if (bit_at(back + i * unit, b) != expected)
                wrong = "deposit or place";
        }
        free(planes[b]);
    }
    free(samples);
    free(back);
    return wrong;
}
