/* How many bits it takes to describe a picture, step by step from pixel to pixel. The right way to
 * read a link gives a shorter description than a wrong one. Detection and diagnosis both compare
 * readings with this, and with nothing else.
 *
 * A step between equal pixels is free, so flat areas and few colours are cheap. Any other step
 * costs about twice the logarithm of its size in each colour, so smooth pictures are cheap. Low
 * bits that rest, or only repeat the top ones, are not described at all. */
#ifndef LVDS_PICTURE_DESCRIPTION_LENGTH_H
#define LVDS_PICTURE_DESCRIPTION_LENGTH_H

#include <stdlib.h>

#include "lvds/util.h"

/* Ten bits each of red, green and blue, from bit 0. Fewer bits are the top ones, over zeros. */
typedef uint32_t lvds_pixel;

static inline int lvds_pixel_colour(lvds_pixel pixel, int colour)
{
    return (int)(pixel >> 10 * colour & 1023);
}

/* Lengths are whole numbers of this fraction of a bit. */
enum { LVDS_LENGTH_PER_BIT = 64 };

/* How many of each colour's ten bits hold nothing of their own. */
typedef struct lvds_step_code {
    int padding[3];
} lvds_step_code;

/* Finds the padding of a source of five bits or more that was widened. A hundred different
 * pixels are enough. */
lvds_step_code lvds_step_code_for(const lvds_pixel *pixels, size_t count);

/* The lengths of LVDS_STEP_BATCH steps. */
enum { LVDS_STEP_BATCH = 64 };
void lvds_step_lengths(const lvds_step_code *code, const lvds_pixel *restrict from,
                       const lvds_pixel *restrict to, int32_t *restrict lengths);

/* What it costs more that a colour turns back at the middle one of three pixels in a row. */
static inline int32_t lvds_reversal_length(lvds_pixel before, lvds_pixel middle, lvds_pixel after)
{
    enum { REVERSAL_BITS = 5 };
    int reversals = 0;
    for (int colour = 0; colour < 3; colour++) {
        int level = lvds_pixel_colour(middle, colour);
        reversals += (level - lvds_pixel_colour(before, colour)) *
                         (level - lvds_pixel_colour(after, colour)) >
                     0;
    }
    return reversals * REVERSAL_BITS * LVDS_LENGTH_PER_BIT;
}

/* Evidence that one reading is shorter than another, from independent observations. It starts
 * zeroed. */
typedef struct lvds_evidence {
    double sum, squares;
} lvds_evidence;

/* `saving` is the length that the second reading saves on this observation; it may be negative. */
static inline void lvds_evidence_add(lvds_evidence *evidence, double saving)
{
    evidence->sum += saving;
    evidence->squares += saving * saving;
}

/* The bits saved, but at most two for each standard deviation of that sum. No code fits every
 * picture, so a few observations must not count for much however large their savings are. Noise
 * gives about two bits either way. */
double lvds_evidence_bits(const lvds_evidence *evidence);

/* Where two readings only give each pixel another colour, all steps of one colour say the same.
 * The steps in which a colour is the rarer of the two are then one group, and one observation. */
enum { LVDS_COLOUR_GROUPS = 1024 };

/* Counts the step's two colours in `seen`, which starts zeroed, and returns its group. */
int lvds_step_group(uint32_t seen[LVDS_COLOUR_GROUPS], lvds_pixel from, lvds_pixel to);

/* Smoothed screen text makes many colours of a few levels, so it is more cautious to group a step
 * by the rarest level of any colour in it. */
int lvds_step_level_group(uint32_t seen[LVDS_COLOUR_GROUPS], lvds_pixel from, lvds_pixel to);

/* It starts zeroed. */
typedef struct lvds_colour_tally {
    int32_t savings[LVDS_COLOUR_GROUPS], steps[LVDS_COLOUR_GROUPS];
} lvds_colour_tally;

static inline void lvds_colour_tally_add(lvds_colour_tally *tally, int group, int32_t before,
                                         int32_t after)
{
    tally->savings[group] += before - after;
    tally->steps[group] += (before | after) != 0;
}

lvds_evidence lvds_colour_tally_evidence(const lvds_colour_tally *tally);

#endif
