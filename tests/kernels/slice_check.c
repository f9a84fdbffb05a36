#include "lvds/kernels/slice.h"
#include "tests/kernels/check.h"

enum { MOST = 5000, SPARE = LVDS_PADDING / 8, WINDOWS = MOST / LVDS_SLICE_WINDOW + 1 };

static uint8_t codes[2 * MOST + LVDS_PADDING];
static float volts[2][MOST];
static int64_t ticks[2][MOST + SPARE];

static bool same_bits(const void *a, const void *b, size_t size)
{
    return memcmp(a, b, size) == 0;
}

/* From clean to all noise, on so few codes that many samples lie on the threshold. */
static void make_codes(uint64_t *seed)
{
    int noise = 1 + (int)(lvds_random(seed) % 4 * (lvds_random(seed) % 20));
    int run = 1 + (int)(lvds_random(seed) % 90), level = 30, value = 0;
    for (size_t i = 0; i < sizeof codes; i++) {
        level = lvds_random(seed) % run ? level : -level;
        value += (level - value) * 2 / 3;
        codes[i] = (uint8_t)(value + (int)(lvds_random(seed) % noise) - noise / 2);
    }
}

/* Leaves the codes' volts in volts[0]. */
static bool conversions_agree(const lvds_slice_kernels tiers[2], lvds_codes source, size_t count)
{
    for (int t = 0; t < 2; t++) {
        tiers[t].to_volts(source, count, volts[t]);
        tiers[t].subtract(volts[t], volts[t] + 1, count, volts[t]);
    }
    bool agree = same_bits(volts[0], volts[1], sizeof *volts);
    for (int t = 0; t < 2; t++)
        tiers[t].to_volts(source, count, volts[t]);
    return agree && same_bits(volts[0], volts[1], sizeof *volts);
}

static bool slicers_agree(const lvds_slice_kernels tiers[2], lvds_codes source, size_t count,
                          uint64_t *seed)
{
    lvds_slicer slicers[2] = {{.tick = -70000}, {.tick = -70000}};
    for (size_t at = 0, part; at < count; at += part) {
        part = 1 + lvds_random(seed) % (count - at);
        const float thresholds[] = {-0.4f, -0.4f, volts[0][at], volts[0][at] / 8 - 0.35f, 9, -9};
        slicers[0].threshold = slicers[1].threshold =
            thresholds[lvds_random(seed) % LVDS_COUNT(thresholds)];
        slicers[0].margin = slicers[1].margin = (float)lvds_random_unit(seed) * 0.2f;
        size_t expected = tiers[0].slice(&slicers[0], volts[0] + at, part, ticks[0]);
        size_t found =
            tiers[1].slice_codes && lvds_random(seed) % 3
                ? tiers[1].slice_codes(&slicers[1], lvds_codes_after(source, at), part, ticks[1])
                : tiers[1].slice(&slicers[1], volts[0] + at, part, ticks[1]);
        if (found != expected || memcmp(ticks[0], ticks[1], found * sizeof **ticks) != 0 ||
            slicers[0].level != slicers[1].level || slicers[0].crossing != slicers[1].crossing)
            return false;
    }
    return true;
}

static bool code_extremes_agree(const lvds_slice_kernels tiers[2], lvds_codes source, size_t count)
{
    float found[2][2][WINDOWS] = {0};
    if (!tiers[1].code_extremes)
        return true;
    tiers[0].extremes(volts[0], count, found[0][0], found[0][1]);
    tiers[1].code_extremes(source, count, found[1][0], found[1][1]);
    return same_bits(found[0], found[1], sizeof *found);
}

static bool extremes_agree(const lvds_slice_kernels tiers[2], size_t count, uint64_t *seed)
{
    static const float odd_ones[] = {NAN, -INFINITY, 9.9e37f, 40, -40, 0};
    volts[0][lvds_random(seed) % count] = odd_ones[lvds_random(seed) % LVDS_COUNT(odd_ones)];
    float found[2][2][WINDOWS] = {0};
    bool whole[2];
    for (int t = 0; t < 2; t++)
        whole[t] = tiers[t].extremes(volts[0], count, found[t][0], found[t][1]);
    return whole[0] == whole[1] && (!whole[0] || same_bits(found[0], found[1], sizeof *found));
}

const char *check_slice_kernels(lvds_isa isa, uint64_t seed)
{
    const lvds_slice_kernels tiers[] = {lvds_slice_kernels_for(LVDS_ISA_SCALAR),
                                        lvds_slice_kernels_for(isa)};
    size_t count = 1 + lvds_random(&seed) % (MOST - 1);
    make_codes(&seed);
    memset(volts, 0, sizeof volts);
    size_t width = 1 + lvds_random(&seed) % 2;
    lvds_codes source = {codes, width, width == 2 && lvds_random(&seed) % 2,
                         width == 1 ? 0.0137f : 0.0137f / 256, -0.4f};
    if (!conversions_agree(tiers, source, count))
        return "to_volts or subtract";
    if (!slicers_agree(tiers, source, count, &seed))
        return "slice or slice_codes";
    if (!code_extremes_agree(tiers, source, count))
        return "code_extremes";
    return extremes_agree(tiers, count, &seed) ? NULL : "extremes";
}
