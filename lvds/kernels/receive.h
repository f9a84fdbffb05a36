/* Kernels from bit planes to lane bits. Inputs and outputs have LVDS_PADDING bytes to spare. */
#ifndef LVDS_KERNELS_RECEIVE_H
#define LVDS_KERNELS_RECEIVE_H

#include "lvds/kernels/receive_steady.h"
#include "lvds/kernels/receive_tally.h"

/* The vector kernels take 64 bits from a window of 512 samples, which bounds the step. */
#define LVDS_MAX_VECTOR_STEP (15u << 11)

/* The bounds of has_short_pulse: a pulse and its neighbours fit in half of a 64-bit window. */
#define LVDS_LONGEST_SHORT_PULSE 30
#define LVDS_FEWEST_PULSE_BYTES 36

/* Where 64 consecutive bits are sampled: bit j at position + (j * step >> 5). */
typedef struct lvds_comb {
    int64_t position; /* 1/128 samples */
    uint32_t step;    /* 1/4096 samples per bit, at most LVDS_MAX_VECTOR_STEP */
} lvds_comb;

typedef struct lvds_receive_kernels {
    /* Stores base + i for each bit i of `words` 64-bit words that differs from the bit before it,
     * which for the first is `previous`. Returns how many. */
    size_t (*find_edges)(const uint8_t *bits, size_t words, bool previous, int64_t base,
                         int64_t *times);

    /* Whether every times[i] - times[i - 2] lies in [low, high], for i below `count`, a multiple of
     * 8. If so, `*sum` is the sum of times[i] - times[0]. */
    bool (*sum_regular)(const int64_t *times, size_t count, int64_t low, int64_t high,
                        int64_t *sum);

    /* Writes 8 bytes to each tap for each comb, moved by `offset`. No position may be negative. */
    void (*sample)(const lvds_tap *taps, size_t tap_count, const lvds_comb *combs, size_t count,
                   int64_t offset);

    /* How many leading bytes have (byte & mask) == expected, where both are patterns of 7 bytes
     * that repeat. The result may exceed `size`, which then means all. */
    size_t (*match)(const uint8_t *bytes, size_t size, uint64_t mask, uint64_t expected);

    /* Whether the samples hold a pulse, with both its edges, of at most `longest` samples. */
    bool (*has_short_pulse)(const uint8_t *bytes, size_t size, int longest);

    /* How many of the samples after `first`, up to `last`, differ from the one before. */
    size_t (*count_edges)(const uint8_t *plane, size_t first, size_t last);

    lvds_tally_edges *tally_edges;
    lvds_steady_kernels steady;
} lvds_receive_kernels;

lvds_receive_kernels lvds_receive_kernels_for(lvds_isa isa);

/* How many of the `count` seven-bit words from bit `at` on have (word & mask) == expected before
 * the first that does not. */
size_t lvds_count_matching_words(const lvds_receive_kernels *kernels, const uint8_t *bytes,
                                 size_t at, size_t count, unsigned mask, unsigned expected);

void lvds_receive_kernels_avx2(lvds_receive_kernels *kernels);
void lvds_receive_kernels_avx512(lvds_receive_kernels *kernels);
void lvds_receive_kernels_neon(lvds_receive_kernels *kernels);

/* The AVX-512 tier leaves short ranges and longer pulses to this. */
bool lvds_has_short_pulse_avx2(const uint8_t *bytes, size_t size, int longest);

/* The scalar find_edges, for tiers that only recompile it with better bit instructions. Six stores
 * go out whether or not there are six edges, so that the branch is predictable. */
static inline size_t lvds_find_edges_by_bit(const uint8_t *bits, size_t words, bool previous,
                                            int64_t base, int64_t *times)
{
    size_t found = 0;
    uint64_t carry = previous;
    for (size_t w = 0; w < words; w++, base += 64) {
        uint64_t word = lvds_load64(bits + 8 * w);
        uint64_t edges = word ^ (word << 1 | carry);
        carry = word >> 63;
        int64_t *next = times + found;
        found += (size_t)__builtin_popcountll(edges);
        while (edges) {
#pragma GCC unroll 6
            for (int i = 0; i < 6; i++) {
                *next++ = base + __builtin_ctzll(edges | UINT64_C(1) << 63);
                edges &= edges - 1;
            }
        }
    }
    return found;
}

/* The scalar count_edges, likewise. Each step takes seven bytes and the sample after them. */
static inline size_t lvds_count_edges_by_word(const uint8_t *plane, size_t first, size_t last)
{
    const uint8_t *at = plane + first / 8, *end = at + (last - first / 8 * 8) / 56 * 7;
    uint64_t word = lvds_load64(at);
    size_t count = -(size_t)__builtin_popcountll((word ^ word >> 1) & ((1u << first % 8) - 1));
    for (; at < end; at += 7) {
        word = lvds_load64(at);
        count += (size_t)__builtin_popcountll((word ^ word >> 1) << 8);
    }
    word = lvds_load64(end);
    uint64_t rest = (UINT64_C(1) << (last - 8 * (size_t)(end - plane))) - 1;
    return count + (size_t)__builtin_popcountll((word ^ word >> 1) & rest);
}

#endif
