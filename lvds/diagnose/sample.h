/* The evidence from the pixels, laid out for the parts of diagnosis that weigh it. */
#ifndef LVDS_DIAGNOSE_SAMPLE_H
#define LVDS_DIAGNOSE_SAMPLE_H

#include "lvds/diagnose/pixel_evidence.h"

enum { SAMPLE_MOST_STEPS = 4096, SAMPLE_LEVELS = 1024, SAMPLE_HASH_PLACES = 1 << 16 };

typedef struct pixel_sample {
    const lvds_pixel_evidence *evidence;
    const lvds_link *link;
    int segment_count;
    const lvds_pixel_segment *segments[LVDS_SEGMENTS_KEPT];
    lvds_step_code code;
    lvds_pixel slow_bits; /* those that are larger than many steps of their colour */
    int colour_count;
    bool levels[LVDS_MAX_PORTS][3][SAMPLE_LEVELS]; /* those that were seen */
    int level_count[LVDS_MAX_PORTS][3];
    /* The distinct steps from a word of a port to its next, then zeros. */
    int step_count;
    lvds_pixel from[SAMPLE_MOST_STEPS], to[SAMPLE_MOST_STEPS];
    struct {
        int port, times, group;
    } steps[SAMPLE_MOST_STEPS];
    uint16_t places[SAMPLE_HASH_PLACES]; /* of the steps by their hashes, counted from 1 */
} pixel_sample;

/* To be released with free; NULL if memory runs out. It refers to both arguments. */
pixel_sample *sample_open(const lvds_pixel_evidence *evidence, const lvds_link *link);

/* About how many colours there are if the bits in `late` are taken from the following word. */
int sample_colour_count(const pixel_sample *sample, lvds_pixel late);

/* A pixel of a segment, with the bits in `late` taken from the following word. */
static inline lvds_pixel sample_pixel(const pixel_sample *sample, int segment, int i,
                                      lvds_pixel late)
{
    const lvds_pixel *pixels = sample->segments[segment]->pixels;
    return (pixels[i] & ~late) | (pixels[i + sample->link->layout->interleave] & late);
}

/* Where a pixel holds a bit of the link's colour. */
static inline int sample_place(const pixel_sample *sample, int colour, int bit)
{
    return 10 * colour + 10 - sample->link->map.depth + bit;
}

/* The bits of a port's pixels that were seen at both levels. */
static inline lvds_pixel sample_moving(const pixel_sample *sample, int port)
{
    return sample->evidence->ones[port] & sample->evidence->zeros[port];
}

#endif
