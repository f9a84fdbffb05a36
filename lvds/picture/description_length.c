#include "lvds/picture/description_length.h"

#include <math.h>

enum { FEWEST_SOURCE_BITS = 5, CHANGE_LENGTH = 2 * LVDS_LENGTH_PER_BIT };

#define BITS_PER_DEVIATION 2.0

/* The bits of all three colours that rest, or always equal a higher bit of their colour. */
static lvds_pixel redundant_bits(const lvds_pixel *pixels, size_t count)
{
    const lvds_pixel each_colour = 1 | 1 << 10 | 1 << 20;
    lvds_pixel moves = 0, differ[10] = {0};
    for (size_t i = 0; i < count; i++) {
        moves |= pixels[i] ^ pixels[0];
#pragma GCC unroll 9
        for (int apart = 1; apart < 10; apart++)
            differ[apart] |= pixels[i] ^ pixels[i] >> apart;
    }
    lvds_pixel redundant = ~moves & 1023 * each_colour;
    for (int apart = 1; apart < 10; apart++)
        redundant |= ~differ[apart] & (1023u >> apart) * each_colour;
    return redundant;
}

lvds_step_code lvds_step_code_for(const lvds_pixel *pixels, size_t count)
{
    lvds_pixel own_bits = ~redundant_bits(pixels, count);
    lvds_step_code code;
    for (int colour = 0; colour < 3; colour++)
        code.padding[colour] =
            __builtin_ctz(own_bits >> 10 * colour | 1u << (10 - FEWEST_SOURCE_BITS));
    return code;
}

/* 2 log2(1 + levels). A float's bits are its logarithm, in straight pieces between powers of 2. */
static inline int32_t size_length(int32_t step, int padding)
{
    _Static_assert(2 * LVDS_LENGTH_PER_BIT == 1 << 7, "the shift below gives 128ths");
    float levels = (float)(1 + ((abs(step) + (1 << padding >> 1)) >> padding));
    int32_t bits;
    memcpy(&bits, &levels, sizeof bits);
    return (bits >> 16) - (127 << 7);
}

/* An edge mostly moves all three colours alike, so red and blue may be told from green's step. */
static inline int32_t chroma_length(int32_t step, int32_t green, int padding, int green_padding)
{
    int32_t alone = size_length(step, padding);
    int32_t with_green = size_length(step - green, LVDS_MAX(padding, green_padding));
    return LVDS_MIN(alone, with_green);
}

void lvds_step_lengths(const lvds_step_code *code, const lvds_pixel *restrict from,
                       const lvds_pixel *restrict to, int32_t *restrict lengths)
{
    const lvds_step_code own = *code;
    for (int i = 0; i < LVDS_STEP_BATCH; i++) {
        int32_t red = lvds_pixel_colour(to[i], 0) - lvds_pixel_colour(from[i], 0);
        int32_t green = lvds_pixel_colour(to[i], 1) - lvds_pixel_colour(from[i], 1);
        int32_t blue = lvds_pixel_colour(to[i], 2) - lvds_pixel_colour(from[i], 2);
        lengths[i] = (to[i] != from[i]) * CHANGE_LENGTH + size_length(green, own.padding[1]) +
                     chroma_length(red, green, own.padding[0], own.padding[1]) +
                     chroma_length(blue, green, own.padding[2], own.padding[1]);
    }
}

double lvds_evidence_bits(const lvds_evidence *evidence)
{
    if (evidence->squares == 0)
        return 0;
    double deviations = fabs(evidence->sum) / sqrt(evidence->squares);
    return copysign(
        fmin(fabs(evidence->sum) / LVDS_LENGTH_PER_BIT, BITS_PER_DEVIATION * deviations),
        evidence->sum);
}

static int group_of(lvds_pixel pixel)
{
    return (int)((pixel * UINT64_C(0x9e3779b97f4a7c15) >> 32) * LVDS_COLOUR_GROUPS >> 32);
}

int lvds_step_group(uint32_t seen[LVDS_COLOUR_GROUPS], lvds_pixel from, lvds_pixel to)
{
    int first = group_of(from), second = group_of(to);
    seen[first]++;
    seen[second]++;
    return seen[first] <= seen[second] ? first : second;
}

int lvds_step_level_group(uint32_t seen[LVDS_COLOUR_GROUPS], lvds_pixel from, lvds_pixel to)
{
    int rarest = lvds_pixel_colour(from, 0);
    for (int i = 0; i < 6; i++) {
        int level = lvds_pixel_colour(i < 3 ? from : to, i % 3);
        seen[level]++;
        rarest = seen[level] < seen[rarest] ? level : rarest;
    }
    return rarest;
}

lvds_evidence lvds_colour_tally_evidence(const lvds_colour_tally *tally)
{
    lvds_evidence evidence = {0};
    for (int group = 0; group < LVDS_COLOUR_GROUPS; group++)
        if (tally->savings[group])
            lvds_evidence_add(&evidence, (double)tally->savings[group] / tally->steps[group]);
    return evidence;
}
