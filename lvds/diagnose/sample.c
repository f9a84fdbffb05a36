#include "lvds/diagnose/sample.h"

#include "lvds/diagnose/thresholds.h"

static size_t hash_place(uint64_t key)
{
    return lvds_random(&key) % SAMPLE_HASH_PLACES;
}

int sample_colour_count(const pixel_sample *sample, lvds_pixel late)
{
    uint64_t seen[SAMPLE_HASH_PLACES / 64] = {0};
    int count = 0;
    for (int s = 0; s < sample->segment_count; s++) {
        for (int i = 0; i < LVDS_SEGMENT_STEPS; i++) {
            size_t place = hash_place(sample_pixel(sample, s, i, late));
            count += !(seen[place / 64] >> place % 64 & 1);
            seen[place / 64] |= UINT64_C(1) << place % 64;
        }
    }
    return count;
}

static void add_levels(pixel_sample *sample, int port, lvds_pixel pixel)
{
    for (int colour = 0; colour < 3; colour++) {
        bool *seen = &sample->levels[port][colour][lvds_pixel_colour(pixel, colour)];
        sample->level_count[port][colour] += !*seen;
        *seen = true;
    }
}

/* A step whose place is taken by another is left out. */
static void add_step(pixel_sample *sample, int port, lvds_pixel from, lvds_pixel to,
                     uint32_t colours_seen[LVDS_COLOUR_GROUPS])
{
    uint16_t *place = &sample->places[hash_place((uint64_t)from << 34 | (uint64_t)port << 32 | to)];
    if (!*place && sample->step_count < SAMPLE_MOST_STEPS) {
        int added = sample->step_count++;
        *place = (uint16_t)sample->step_count;
        sample->from[added] = from;
        sample->to[added] = to;
        sample->steps[added].port = port;
        sample->steps[added].group = lvds_step_group(colours_seen, from, to);
    }
    if (*place && sample->from[*place - 1] == from && sample->to[*place - 1] == to)
        sample->steps[*place - 1].times++;
}

static unsigned slow_bits_of(const pixel_sample *sample, int colour)
{
    enum { TOP_BIT = 9, GENTLE_BIT = 6 };
    int smaller[TOP_BIT + 2] = {0}, word = sample->link->layout->interleave;
    for (int s = 0; s < sample->segment_count; s++) {
        const lvds_pixel *pixels = sample->segments[s]->pixels;
        for (int i = 0; i < LVDS_SEGMENT_STEPS; i++) {
            int size = abs(lvds_pixel_colour(pixels[i + word], colour) -
                           lvds_pixel_colour(pixels[i], colour));
            smaller[31 - __builtin_clz(2 * (unsigned)size + 1)]++;
        }
    }
    int steps = sample->segment_count * LVDS_SEGMENT_STEPS;
    unsigned slow = 0;
    for (int bit = 0; bit <= TOP_BIT; bit++) {
        slow |= (unsigned)(100 * smaller[bit] >= SLOW_PERCENT * steps) << bit;
        smaller[bit + 1] += smaller[bit];
    }
    return 100 * smaller[GENTLE_BIT] >= GENTLE_PERCENT * steps ? slow : 0;
}

pixel_sample *sample_open(const lvds_pixel_evidence *evidence, const lvds_link *link)
{
    pixel_sample *sample = calloc(1, sizeof *sample);
    if (!sample)
        return NULL;
    sample->evidence = evidence;
    sample->link = link;
    for (int i = 0; i < LVDS_SEGMENTS_KEPT; i++)
        if (evidence->ranks[i])
            sample->segments[sample->segment_count++] = &evidence->segments[i];
    uint32_t colours_seen[LVDS_COLOUR_GROUPS] = {0};
    int word = link->layout->interleave;
    /* Each round takes one step of every segment, and the segments start on different ports. */
    for (int round = 0; round < LVDS_SEGMENT_STEPS; round++) {
        for (int s = 0; s < sample->segment_count; s++) {
            const lvds_pixel_segment *segment = sample->segments[s];
            int i = (round + s) % LVDS_SEGMENT_STEPS, port = segment->half * word + i % word;
            add_levels(sample, port, segment->pixels[i]);
            if (segment->pixels[i] != segment->pixels[i + word])
                add_step(sample, port, segment->pixels[i], segment->pixels[i + word], colours_seen);
        }
    }
    sample->code = lvds_step_code_for(sample->to, (size_t)sample->step_count);
    for (int colour = 0; colour < 3; colour++)
        sample->slow_bits |= slow_bits_of(sample, colour) << 10 * colour;
    sample->colour_count = sample_colour_count(sample, 0);
    return sample;
}
