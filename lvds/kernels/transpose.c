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
    *kernels = (lvds_transpose_kernels){pick, place, extract, deposit, NULL};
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

/* The lines of the next tile that have yet to be asked for. */
typedef struct next_tile {
    const uint8_t *samples;
    size_t fetched, end;
} next_tile;

/* A tile is read once for each plane; meanwhile the next comes in from memory. */
static void prefetch_some(next_tile *next)
{
    enum { LINES_A_PLANE = TILE / 64 / 4 };
    for (int line = 0; line < LINES_A_PLANE && next->fetched < next->end; line++) {
        __builtin_prefetch(next->samples + next->fetched);
        next->fetched += 64;
    }
}

static bool any_is_wanted(uint8_t *const planes[8])
{
    for (int bit = 0; bit < 8; bit++)
        if (planes[bit])
            return true;
    return false;
}

/* Fills a column's eight planes, from byte `at` on. */
static void extract_planes(const lvds_transpose_kernels *kernels, const uint8_t *column,
                           size_t length, uint8_t *const *planes, size_t at, next_tile *next)
{
    uint8_t *to[8];
    for (unsigned bit = 0; bit < 8; bit++)
        to[bit] = planes[bit] ? planes[bit] + at : NULL;
    size_t done = kernels->extract_all ? length - length % LVDS_EXTRACT_ALL_GROUP : 0;
    if (done)
        kernels->extract_all(column, done, to);
    /* That kernel reads ahead by itself, where the column is the samples. */
    if (done == length && column == next->samples + 8 * at)
        return;
    for (unsigned bit = 0; bit < 8; bit++) {
        if (!to[bit])
            continue;
        prefetch_some(next);
        if (done < length)
            kernels->extract(column + done, bit, round_to_groups(length - done),
                             to[bit] + done / 8);
    }
}

void lvds_samples_to_planes(const lvds_transpose_kernels *kernels, const uint8_t *samples,
                            size_t unit, size_t count, uint8_t *const *planes)
{
    alignas(64) uint8_t picked[TILE];
    for (size_t first = 0; first < count; first += TILE) {
        size_t length = LVDS_MIN(count - first, TILE);
        next_tile next = {samples, (first + TILE) * unit, (first + 2 * TILE) * unit};
        for (size_t byte = 0; byte < unit; byte++) {
            if (!any_is_wanted(planes + 8 * byte))
                continue;
            const uint8_t *column =
                pick_column(kernels, samples + first * unit + byte, unit, length, picked);
            extract_planes(kernels, column, length, planes + 8 * byte, first / 8, &next);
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
