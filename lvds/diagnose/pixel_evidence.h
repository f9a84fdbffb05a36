/* What is kept of a capture's pixels for diagnosis: a bounded sample of its distinct segments, and
 * a few counts that need whole lines. The same capture always gives the same evidence. */
#ifndef LVDS_DIAGNOSE_PIXEL_EVIDENCE_H
#define LVDS_DIAGNOSE_PIXEL_EVIDENCE_H

#include "lvds/frame.h"
#include "lvds/picture/description_length.h"

enum {
    LVDS_SEGMENT_STEPS = 8,
    /* Both ends of each step, and the word after them on every port. */
    LVDS_SEGMENT_PIXELS = LVDS_SEGMENT_STEPS + 1 + LVDS_MAX_PORTS,
    LVDS_SEGMENTS_KEPT = 2048,
};

/* Neighbouring pixels of one half of a line, from a pixel of that half's first port. */
typedef struct lvds_pixel_segment {
    int half;
    lvds_pixel pixels[LVDS_SEGMENT_PIXELS];
} lvds_pixel_segment;

/* Plain data that starts zeroed. */
typedef struct lvds_pixel_evidence {
    int64_t examined; /* lines */
    int64_t effort;   /* spent so far; the more it is, the more lines are passed over */
    int to_skip;
    lvds_pixel ones[LVDS_MAX_PORTS], zeros[LVDS_MAX_PORTS]; /* the bits seen at each level */
    /* For two ports, the lower first: lines that differ, and detailed lines that do not. */
    int64_t differing[LVDS_MAX_PORTS][LVDS_MAX_PORTS], copied[LVDS_MAX_PORTS][LVDS_MAX_PORTS];
    int64_t varied, periodic; /* lines that are not flat; those that repeat as counters do */
    int64_t fourfold_ramps;   /* lines that look like one ramp without its top two bits */
    uint32_t
        ranks[LVDS_SEGMENTS_KEPT]; /* from the hashes; the highest keeps the place, and 0 is none */
    lvds_pixel_segment segments[LVDS_SEGMENTS_KEPT];
} lvds_pixel_evidence;

/* Counts the next line as passed over and returns true, unless it is one to examine. */
bool lvds_pixel_evidence_skip(lvds_pixel_evidence *evidence, const lvds_link *link, int width);

/* Takes one merged line, before any picture processing. It examines ever fewer of them. */
void lvds_pixel_evidence_add(lvds_pixel_evidence *evidence, const lvds_link *link,
                             const lvds_planes *planes, int width);

#endif
