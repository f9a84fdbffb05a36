/* The `slice` kernel, 64 samples at a time, for a tier that first defines:
 *
 *   compare_64(volts, threshold, margin, &beyond): returns a bit for each sample above the
 *     threshold, and gives one for each that is further from it than the margin.
 *   lowest_bit(bits): the place of the lowest bit that is set; anything if none is.
 *   time_crossings(volts, at, count, threshold, tick, ticks): ticks[k] is the crossing between
 *     samples at[k] - 1 and at[k], where sample 0 lies at `tick`. It may round `count` up to 8. */
#ifndef LVDS_KERNELS_SLICE_LOOP_H
#define LVDS_KERNELS_SLICE_LOOP_H

#include "lvds/kernels/slice.h"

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
        for (int i = 0; i < LISTED_AT_ONCE; i++, bits &= bits - 1)
            at[i] = first + lowest_bit(bits);
    }
    return count;
}

/* Hysteresis is a carry chain: a sample far above sets the level, and a near one passes it on. */
static inline void find_crossings(lvds_slicer *slicer, const float *volts, size_t words,
                                  crossings *found)
{
    uint64_t was_above = slicer->above, level = slicer->level;
    size_t count = 0, flip_count = 0;
    const float threshold = slicer->threshold, margin = slicer->margin;
    for (size_t w = 0; w < words; w++) {
        uint64_t beyond, above = compare_64(volts + 64 * w, threshold, margin, &beyond);
        uint64_t sets = above & beyond, passes = ~beyond;
        uint64_t before = ((sets | passes) + sets + level) ^ passes;
        uint64_t after = sets | (passes & before);
        found->flips[w] = before ^ after;
        flip_count += (size_t)__builtin_popcountll(before ^ after);
        count += list_bits(above ^ (above << 1 | was_above), 64 * (uint32_t)w, found->at + count);
        was_above = above >> 63;
        level = after >> 63;
    }
    memset(found->at + count, 0, LISTED_AT_ONCE * sizeof *found->at);
    found->count = count;
    found->flip_count = flip_count;
    slicer->above = was_above;
    slicer->level = level;
}

/* Keeps, of the crossings' `times`, the last before each flip. times[-1] is the one before all. */
static inline void keep_confirmed(const crossings *found, size_t words, const int64_t *times,
                                  int64_t *ticks)
{
    ptrdiff_t passed = 0;
    for (size_t w = 0; w < words; w++) {
        for (uint64_t flips = found->flips[w]; flips; flips &= flips - 1) {
            while ((size_t)passed < found->count && found->at[passed] <= 64 * w + lowest_bit(flips))
                passed++;
            *ticks++ = times[passed - 1];
        }
    }
}

/* volts[-1] is the slicer's last sample. On a clean signal every crossing is an edge. */
static inline size_t slice_piece(lvds_slicer *slicer, const float *volts, size_t words,
                                 int64_t *ticks)
{
    crossings found;
    int64_t noisy[1 + PIECE_SAMPLES + LISTED_AT_ONCE];
    size_t waited = slicer->above != slicer->level;
    find_crossings(slicer, volts, words, &found);
    size_t waits = slicer->above != slicer->level;
    bool clean = waited + found.count == found.flip_count + waits;
    int64_t *all = clean ? ticks : noisy, *times = all + (clean ? waited : 1);
    all[0] = slicer->crossing;
    time_crossings(volts, found.at, found.count, slicer->threshold, slicer->tick, times);
    if (found.count)
        slicer->crossing = times[found.count - 1];
    if (!clean)
        keep_confirmed(&found, words, times, ticks);
    slicer->last = volts[64 * words - 1];
    slicer->tick += (int64_t)(64 * words) * LVDS_SLICE_TICKS;
    return found.flip_count;
}

/* The first samples are taken singly, so that each crossing has both its samples at hand. */
static size_t slice(lvds_slicer *slicer, const float *volts, size_t count, int64_t *ticks)
{
    size_t done = LVDS_MIN(count, 8);
    size_t found = lvds_scalar_slice_kernels.slice(slicer, volts, done, ticks);
    for (size_t words; (words = LVDS_MIN((count - done) / 64, PIECE_WORDS)); done += 64 * words)
        found += slice_piece(slicer, volts + done, words, ticks + found);
    return found +
           lvds_scalar_slice_kernels.slice(slicer, volts + done, count - done, ticks + found);
}

#endif
