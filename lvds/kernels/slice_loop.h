/* Slicing, 64 samples at a time, for a tier that first includes slice.h and defines a type
 * `source`, which holds the samples, the threshold and the margin, and these functions:
 *
 * compare_64(source, first, &beyond) returns a bit for each sample above the threshold, and gives
 * one for each that is further from it than the margin.
 *
 * time_crossings(source, at, count, tick, ticks) makes ticks[k] the crossing between samples
 * at[k] - 1 and at[k], where sample 0 lies at `tick`. It may round `count` up to 8.
 *
 * load_volts(source, first, count, volts) copies some samples.
 *
 * lowest_bit(bits) gives the place of the lowest bit that is set, or anything if none is. */
#ifndef LVDS_KERNELS_SLICE_LOOP_H
#define LVDS_KERNELS_SLICE_LOOP_H

#include "lvds/kernels/slicer.h"

/* Compiled anew for each kind of source. */
#define SPECIALISED static inline __attribute__((always_inline))

enum { PIECE_WORDS = 32, PIECE_SAMPLES = PIECE_WORDS * 64, LISTED_AT_ONCE = 8 };

typedef struct crossings {
    size_t count, flip_count;
    uint32_t at[PIECE_SAMPLES + LISTED_AT_ONCE]; /* the first sample on the other side */
    uint64_t flips[PIECE_WORDS];                 /* the samples at which the level changes */
} crossings;

/* Writes whole groups, since a loop over each bit would be mispredicted in every word. */
static inline size_t list_bits(uint64_t bits, uint32_t first, uint32_t *at)
{
    size_t count = (size_t)__builtin_popcountll(bits);
    for (; bits; at += LISTED_AT_ONCE) {
#pragma GCC unroll 8
        for (int i = 0; i < LISTED_AT_ONCE; i++, bits &= bits - 1) {
            uint32_t place = first + lowest_bit(bits);
            __asm__(""
                    : "+r"(place)); /* or the compiler builds a vector of them, which is slower */
            at[i] = place;
        }
    }
    return count;
}

/* Hysteresis is a carry chain: a sample far above sets the level, and a near one passes it on. */
SPECIALISED void find_crossings(lvds_slicer *slicer, const source *from, size_t first, size_t words,
                                crossings *found)
{
    uint64_t was_above = slicer->above, level = slicer->level;
    size_t count = 0, flip_count = 0;
    for (size_t w = 0; w < words; w++) {
        uint64_t beyond, above = compare_64(from, first + 64 * w, &beyond);
        uint64_t sets = above & beyond, passes = ~beyond;
        uint64_t before = ((sets | passes) + sets + level) ^ passes;
        uint64_t after = sets | (passes & before);
        found->flips[w] = before ^ after;
        flip_count += (size_t)__builtin_popcountll(before ^ after);
        count += list_bits(above ^ (above << 1 | was_above), (uint32_t)(first + 64 * w),
                           found->at + count);
        was_above = above >> 63;
        level = after >> 63;
    }
    for (size_t i = 0; i < LISTED_AT_ONCE; i++)
        found->at[count + i] = (uint32_t)first;
    found->count = count;
    found->flip_count = flip_count;
    slicer->above = was_above;
    slicer->level = level;
}

/* Keeps, of the crossings' `times`, the last before each flip. times[-1] is the one before all. */
static inline void keep_confirmed(const crossings *found, size_t first, size_t words,
                                  const int64_t *times, int64_t *ticks)
{
    ptrdiff_t passed = 0;
    for (size_t w = 0; w < words; w++) {
        for (uint64_t flips = found->flips[w]; flips; flips &= flips - 1) {
            while ((size_t)passed < found->count &&
                   found->at[passed] <= first + 64 * w + lowest_bit(flips))
                passed++;
            *ticks++ = times[passed - 1];
        }
    }
}

/* On a clean signal every crossing is an edge. */
SPECIALISED size_t slice_piece(lvds_slicer *slicer, const source *from, size_t first, size_t words,
                               int64_t *ticks)
{
    crossings found;
    int64_t noisy[1 + PIECE_SAMPLES + LISTED_AT_ONCE];
    size_t waited = slicer->above != slicer->level;
    find_crossings(slicer, from, first, words, &found);
    size_t waits = slicer->above != slicer->level;
    bool clean = waited + found.count == found.flip_count + waits;
    int64_t *all = clean ? ticks : noisy, *times = all + (clean ? waited : 1);
    all[0] = slicer->crossing;
    time_crossings(from, found.at, found.count, slicer->tick - (int64_t)first * LVDS_SLICE_TICKS,
                   times);
    if (found.count)
        slicer->crossing = times[found.count - 1];
    if (!clean)
        keep_confirmed(&found, first, words, times, ticks);
    slicer->tick += (int64_t)(64 * words) * LVDS_SLICE_TICKS;
    return found.flip_count;
}

/* The first samples are taken singly, so that each later crossing has both its samples at hand. */
SPECIALISED size_t slice_source(lvds_slicer *slicer, const source *from, size_t count,
                                int64_t *ticks)
{
    float few[64];
    size_t done = LVDS_MIN(count, 32);
    load_volts(from, 0, done, few);
    size_t found = lvds_scalar_slice_kernels.slice(slicer, few, done, ticks);
    for (size_t words; (words = LVDS_MIN((count - done) / 64, PIECE_WORDS)); done += 64 * words)
        found += slice_piece(slicer, from, done, words, ticks + found);
    if (done)
        load_volts(from, done - 1, 1, &slicer->last);
    load_volts(from, done, count - done, few);
    return found + lvds_scalar_slice_kernels.slice(slicer, few, count - done, ticks + found);
}

#endif
