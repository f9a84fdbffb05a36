#include "lvds/bits.h"
#include "lvds/kernels/receive.h"
#include "tests/kernels/check.h"

enum { WORDS = 80, BYTES = 8 * WORDS };

/* Runs of random length, short or long. */
static void random_plane(uint8_t *plane, size_t size, uint64_t *seed)
{
    uint64_t odds = 1 + lvds_random(seed) % 30;
    unsigned level = 0;
    memset(plane, 0, size);
    for (size_t i = 0; i < 8 * size; i++) {
        level ^= lvds_random(seed) % odds == 0;
        plane[i / 8] |= level << i % 8;
    }
}

static bool edges_agree(const lvds_receive_kernels *tiers, const uint8_t *plane, uint64_t *seed)
{
    static _Thread_local int64_t times[2][64 * WORDS + LVDS_PADDING / 8];
    size_t words = lvds_random(seed) % WORDS, found[2];
    bool previous = lvds_random(seed) % 2;
    for (int t = 0; t < 2; t++)
        found[t] = tiers[t].find_edges(plane, words, previous, -1000, times[t]);
    return found[0] == found[1] && memcmp(times[0], times[1], 8 * found[0]) == 0;
}

static bool sums_agree(const lvds_receive_kernels *tiers, uint64_t *seed)
{
    int64_t times[66], sums[2] = {0};
    for (int i = 0; i < 66; i++)
        times[i] = (INT64_C(1) << 61) + 100 * i + (int64_t)(lvds_random(seed) % 10);
    int64_t slack = 6 + (int64_t)(lvds_random(seed) % 5);
    size_t count = 8 * (1 + lvds_random(seed) % 8);
    bool regular[2];
    for (int t = 0; t < 2; t++)
        regular[t] = tiers[t].sum_regular(times + 2, count, 200 - slack, 200 + slack, &sums[t]);
    return regular[0] == regular[1] && (!regular[0] || sums[0] == sums[1]);
}

static bool samples_agree(const lvds_receive_kernels *tiers, const uint8_t *plane, uint64_t *seed)
{
    lvds_comb combs[7];
    uint8_t bits[2][2 * 56];
    for (int c = 0; c < 7; c++) {
        combs[c].position = (int64_t)(lvds_random(seed) % (BYTES << 9));
        combs[c].step = c ? lvds_random(seed) % LVDS_MAX_VECTOR_STEP : LVDS_MAX_VECTOR_STEP;
    }
    for (int t = 0; t < 2; t++)
        tiers[t].sample((lvds_tap[]){{plane, bits[t]}, {plane + 9, bits[t] + 56}}, 2, combs, 7, 77);
    return memcmp(bits[0], bits[1], sizeof bits[0]) == 0;
}

/* The answer is planted, so this holds the scalar tier to it too. */
static bool matches_planted(const lvds_receive_kernels *tiers, uint8_t *plane, uint64_t *seed)
{
    size_t at = lvds_random(seed) % 30, run = lvds_random(seed) % 600;
    size_t count = lvds_random(seed) % 600;
    unsigned mask = 1 + lvds_random(seed) % 127, expected = lvds_random(seed) & mask;
    for (size_t w = 0; w <= run; w++) {
        unsigned word = w < run ? expected : expected ^ (mask & -mask);
        uint8_t bytes[16] = {word | (lvds_random(seed) & ~mask)};
        lvds_bits_copy(plane, at + 7 * w, bytes, 0, 7);
    }
    for (int t = 0; t < 2; t++)
        if (lvds_count_matching_words(&tiers[t], plane, at, count, mask, expected) !=
            LVDS_MIN(run, count))
            return false;
    return true;
}

/* One pulse is planted among longer ones, so this too holds the scalar tier to the answer. */
static bool finds_planted_pulse(const lvds_receive_kernels *tiers, uint8_t *plane, uint64_t *seed)
{
    int longest =
        1 + (int)(lvds_random(seed) % (lvds_random(seed) % 2 ? 3 : LVDS_LONGEST_SHORT_PULSE));
    size_t size = LVDS_FEWEST_PULSE_BYTES + lvds_random(seed) % 100;
    size_t from = lvds_random(seed) % (8 * size), length = 1 + lvds_random(seed) % (longest + 1);
    memset(plane, 0, BYTES);
    for (size_t i = from; i < from + length; i++)
        plane[i / 8] |= 1 << i % 8;
    for (size_t i = from + length + longest + 1; i < 8 * size + 64; i++)
        plane[i / 8] |= 1 << i % 8;
    bool there = from > 0 && from + length < 8 * size && length <= (size_t)longest;
    return tiers[0].has_short_pulse(plane, size, longest) == there &&
           tiers[1].has_short_pulse(plane, size, longest) == there;
}

const char *check_receive_kernels(lvds_isa isa, uint64_t seed)
{
    lvds_receive_kernels tiers[2] = {lvds_receive_kernels_for(LVDS_ISA_SCALAR),
                                     lvds_receive_kernels_for(isa)};
    uint8_t plane[BYTES + LVDS_PADDING];
    random_plane(plane, sizeof plane, &seed);
    if (!edges_agree(tiers, plane, &seed))
        return "find_edges";
    if (!sums_agree(tiers, &seed))
        return "sum_regular";
    if (!samples_agree(tiers, plane, &seed))
        return "sample";
    if (!finds_planted_pulse(tiers, plane, &seed))
        return "has_short_pulse";
    return matches_planted(tiers, plane, &seed) ? NULL : "match";
}
