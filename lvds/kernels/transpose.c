#include "lvds/kernels/transpose.h"

#include <stdalign.h>

#include "lvds/util.h"

/* Samples are worked on in tiles that stay in the first-level cache through every pass. */
enum { TILE = 8192 };

#define LOW_BITS 0x0101010101010101u

static void pick(const uint8_t *samples, size_t stride, size_t count, uint8_t *column)
{
    for (size_t i = 0; i < count; i++)
        column[i] = samples[i * stride];
}

static void place(const uint8_t *column, size_t stride, size_t count, uint8_t *samples)
{
    for (size_t i = 0; i < count; i++)
        samples[i * stride] = column[i];
}

/* The multiplication moves the low bit of byte n to bit 56 + n, with no carries. */
static void extract(const uint8_t *column, unsigned bit, size_t count, uint8_t *plane)
{
    for (size_t i = 0; i < count / 8; i++) {
        uint64_t bits = lvds_load64(column + i * 8) >> bit & LOW_BITS;
        plane[i] = (uint8_t)(bits * 0x0102040810204080u >> 56);
    }
}

/* Byte n of the product keeps its own bit n, which the addition carries up to the byte's top. */
static void deposit(const uint8_t *plane, unsigned bit, size_t count, uint8_t *column)
{
    for (size_t i = 0; i < count / 8; i++) {
        uint64_t own = plane[i] * LOW_BITS & 0x8040201008040201u;
        uint64_t bits = (own + 0x7f * LOW_BITS) >> 7 & LOW_BITS;
        lvds_store64(column + i * 8, lvds_load64(column + i * 8) | bits << bit);
    }
}

void lvds_transpose_init(lvds_transpose_kernels *kernels, lvds_isa isa)
{
    *kernels = (lvds_transpose_kernels){pick, place, extract, deposit};
    LVDS_USE_TIER(lvds_transpose_init, isa, kernels);
}

static size_t round_to_groups(size_t count)
{
    return (count + LVDS_TRANSPOSE_GROUP - 1) / LVDS_TRANSPOSE_GROUP * LVDS_TRANSPOSE_GROUP;
}

/* How many samples `pick` or `place` may take: a last group of wide ones could outrun the padding.
 */
static size_t vector_share(size_t unit, size_t count)
{
    return unit <= LVDS_TRANSPOSE_MAX_STRIDE ? count - count % LVDS_TRANSPOSE_GROUP : 0;
}

static const uint8_t *pick_column(const lvds_transpose_kernels *kernels, const uint8_t *samples,
                                  size_t unit, size_t count, uint8_t *column)
{
    if (unit == 1)
        return samples;
    size_t quick = vector_share(unit, count);
    if (quick)
        kernels->pick(samples, unit, quick, column);
    pick(samples + quick * unit, unit, count - quick, column + quick);
    memset(column + count, 0, round_to_groups(count) - count);
    return column;
}

void lvds_samples_to_planes(const lvds_transpose_kernels *kernels, const uint8_t *samples,
                            size_t unit, size_t count, uint8_t *const *planes)
{
    enum { LINES_A_PLANE = TILE / 64 / 4 };
    alignas(64) uint8_t picked[TILE];
    for (size_t first = 0; first < count; first += TILE) {
        size_t length = LVDS_MIN(count - first, TILE), fetched = (first + TILE) * unit;
        for (size_t byte = 0; byte < unit; byte++) {
            const uint8_t *column = NULL;
            for (unsigned bit = 0; bit < 8; bit++) {
                uint8_t *plane = planes[byte * 8 + bit];
                if (!plane)
                    continue;
                if (!column)
                    column =
                        pick_column(kernels, samples + first * unit + byte, unit, length, picked);
                /* A tile is read once for each plane; meanwhile the next comes in from memory. */
                for (int line = 0; line < LINES_A_PLANE && fetched < (first + 2 * TILE) * unit;
                     line++, fetched += 64)
                    __builtin_prefetch(samples + fetched);
                kernels->extract(column, bit, round_to_groups(length), plane + first / 8);
            }
        }
    }
}

void lvds_planes_to_samples(const lvds_transpose_kernels *kernels, const uint8_t *const *planes,
                            size_t unit, size_t count, uint8_t *samples)
{
    alignas(64) uint8_t built[TILE];
    for (size_t first = 0; first < count; first += TILE) {
        size_t length = LVDS_MIN(count - first, TILE);
        size_t quick = vector_share(unit, length);
        for (size_t byte = 0; byte < unit; byte++) {
            uint8_t *to = samples + first * unit + byte;
            uint8_t *column = unit == 1 ? to : built;
            memset(column, 0, round_to_groups(length));
            for (unsigned bit = 0; bit < 8; bit++) {
                const uint8_t *plane = planes[byte * 8 + bit];
                if (plane)
                    kernels->deposit(plane + first / 8, bit, round_to_groups(length), column);
            }
            if (unit == 1)
                continue;
            if (quick)
                kernels->place(column, unit, quick, to);
            place(column + quick, unit, length - quick, to + quick * unit);
        }
    }
}
