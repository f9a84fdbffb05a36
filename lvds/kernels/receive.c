#include "lvds/kernels/receive.h"

#include "lvds/bits.h"

#define SEVEN_BYTES ((UINT64_C(1) << 56) - 1)

static bool sum_regular(const int64_t *times, size_t count, int64_t low, int64_t high, int64_t *sum)
{
    uint64_t total = 0;
    for (const int64_t *time = times; time < times + count; time++) {
        int64_t period = time[0] - time[-2];
        if (period < low || period > high)
            return false;
        total += (uint64_t)(*time - times[0]);
    }
    *sum = (int64_t)total;
    return true;
}

static void sample(const lvds_tap *taps, size_t tap_count, const lvds_comb *combs, size_t count,
                   int64_t offset)
{
    for (const lvds_tap *tap = taps; tap < taps + tap_count; tap++) {
        for (size_t c = 0; c < count; c++) {
            uint64_t word = 0;
            for (uint32_t j = 0; j < 64; j++) {
                int64_t at = (combs[c].position + offset + (j * combs[c].step >> 5)) >> 7;
                word |= (uint64_t)(tap->plane[at >> 3] >> (at & 7) & 1) << j;
            }
            lvds_store64(tap->bits + 8 * c, word);
        }
    }
}

static size_t match(const uint8_t *bytes, size_t size, uint64_t mask, uint64_t expected)
{
    for (size_t i = 0; i < size; i += 7) {
        uint64_t wrong = (lvds_load64(bytes + i) & mask) ^ expected;
        if (wrong)
            return i + (size_t)__builtin_ctzll(wrong) / 8;
    }
    return size;
}

/* Windows overlap by half. In each, the edges are smeared over `longest` samples by doubling, and
 * another edge under the smear ends a short pulse. */
static bool has_short_pulse(const uint8_t *bytes, size_t size, int longest)
{
    uint64_t found = 0;
    for (size_t i = 0; i < size - 4; i += 4) {
        uint64_t window = lvds_load64(bytes + LVDS_MIN(i, size - 8));
        uint64_t edges = (window ^ window >> 1) << 1, smear = edges << 1;
        for (int done = 1; done < longest; done *= 2)
            smear |= smear << LVDS_MIN(done, longest - done);
        found |= edges & smear;
    }
    return found != 0;
}

lvds_receive_kernels lvds_receive_kernels_for(lvds_isa isa)
{
    lvds_receive_kernels kernels = {.find_edges = lvds_find_edges_by_bit,
                                    .sum_regular = sum_regular,
                                    .sample = sample,
                                    .match = match,
                                    .has_short_pulse = has_short_pulse,
                                    .count_edges = lvds_count_edges_by_word,
                                    .tally_edges = lvds_tally_edges_scalar,
                                    .steady = lvds_steady_kernels_for(isa)};
    LVDS_USE_TIER(lvds_receive_kernels, isa, &kernels);
    return kernels;
}

/* The seven-byte pattern as it looks from `bits` bits further on. */
static uint64_t advance_pattern(uint64_t pattern, size_t bits)
{
    return (pattern >> bits | pattern << (56 - bits)) & SEVEN_BYTES;
}

size_t lvds_count_matching_words(const lvds_receive_kernels *kernels, const uint8_t *bytes,
                                 size_t at, size_t count, unsigned mask, unsigned expected)
{
    uint64_t masks = lvds_bits_repeat(mask), expecteds = lvds_bits_repeat(expected);
    size_t word = 0;
    uint64_t wrong = (lvds_bits_peek(bytes, at) & masks) ^ expecteds;
    if (!wrong && count > 8) {
        /* Whole bytes are compared from the next byte boundary; the word is then found by bit. */
        size_t lead = 8 - at % 8;
        size_t matched =
            kernels->match(bytes + at / 8 + 1, (7 * count - lead + 7) / 8,
                           advance_pattern(masks, lead), advance_pattern(expecteds, lead));
        word = (lead + 8 * matched) / 7;
        if (word >= count)
            return count;
        wrong = (lvds_bits_peek(bytes, at + 7 * word) & masks) ^ expecteds;
    }
    return wrong ? LVDS_MIN(count, word + (size_t)__builtin_ctzll(wrong) / 7) : count;
}
