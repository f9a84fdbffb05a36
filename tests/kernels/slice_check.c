#include "lvds/kernels/slice.h"
#include "tests/kernels/check.h"

enum { MOST = 5000, SPARE = LVDS_PADDING / 8, WINDOWS = MOST / LVDS_SLICE_WINDOW + 1 };

static uint8_t codes[2 * MOST];
static float volts[2][MOST];
static int64_t ticks[2][MOST + SPARE];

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

static bool conversions_agree(const lvds_slice_kernels tiers[2], size_t count, bool big_endian)
{
    const lvds_code_scale scale = {0.0137f, -0.4f};
    for (int t = 0; t < 2; t++)
        tiers[t].from_words(codes, count, big_endian, scale, volts[t]);
    bool agree = memcmp(volts[0], volts[1], sizeof *volts) == 0;
    for (int t = 0; t < 2; t++)
        tiers[t].subtract(volts[t], volts[t] + 1, count, volts[t]);
    agree &= memcmp(volts[0], volts[1], sizeof *volts) == 0;
    for (int t = 0; t < 2; t++)
        tiers[t].from_bytes(codes, count, scale, volts[t]);
    return agree && memcmp(volts[0], volts[1], sizeof *volts) == 0;
}

static bool slicers_agree(const lvds_slice_kernels tiers[2], size_t count, uint64_t *seed)
{
    lvds_slicer slicers[2] = {{.tick = -70000}, {.tick = -70000}};
    for (size_t at = 0, part; at < count; at += part) {
        part = 1 + lvds_random(seed) % (count - at);
        float threshold = volts[0][lvds_random(seed) % count] / 8 - 0.35f;
        float margin = (float)lvds_random_unit(seed) * 0.2f;
        size_t found[2];
        for (int t = 0; t < 2; t++) {
            slicers[t].threshold = part % 2 ? threshold : -0.4f;
            slicers[t].margin = margin;
            found[t] = tiers[t].slice(&slicers[t], volts[0] + at, part, ticks[t]);
        }
        if (found[0] != found[1] || memcmp(ticks[0], ticks[1], found[0] * sizeof **ticks) != 0 ||
            slicers[0].level != slicers[1].level || slicers[0].crossing != slicers[1].crossing)
            return false;
    }
    return true;
}

static bool extremes_agree(const lvds_slice_kernels tiers[2], size_t count, uint64_t *seed)
{
    static const float odd_ones[] = {NAN, -INFINITY, 9.9e37f, 40, -40, 0};
    volts[0][lvds_random(seed) % count] = odd_ones[lvds_random(seed) % LVDS_COUNT(odd_ones)];
    float found[2][2][WINDOWS] = {0};
    bool whole[2];
    for (int t = 0; t < 2; t++)
        whole[t] = tiers[t].extremes(volts[0], count, found[t][0], found[t][1]);
    return whole[0] == whole[1] && (!whole[0] || memcmp(found[0], found[1], sizeof *found) == 0);
}

const char *check_slice_kernels(lvds_isa isa, uint64_t seed)
{
    const lvds_slice_kernels tiers[] = {lvds_slice_kernels_for(LVDS_ISA_SCALAR),
                                        lvds_slice_kernels_for(isa)};
    size_t count = 1 + lvds_random(&seed) % (MOST - 1);
    make_codes(&seed);
    memset(volts, 0, sizeof volts);
    if (!conversions_agree(tiers, count, lvds_random(&seed) & 1))
        return "conversion to volts";
    if (!slicers_agree(tiers, count, &seed))
        return "slice";
    return extremes_agree(tiers, count, &seed) ? NULL : "extremes";
}
