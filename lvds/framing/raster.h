/* The length of a line and of its active part, learnt from DE alone. */
#ifndef LVDS_FRAMING_RASTER_H
#define LVDS_FRAMING_RASTER_H

#include "lvds/framing/collector.h"

/* Bit errors may move an edge of DE by this many words. */
#define LVDS_EDGE_SLACK 2

/* So many equal lines in a row change the raster. */
#define LVDS_REGULAR_LINES 3

/* A figure that changes only once a new value has come several times running. */
typedef struct lvds_debounced {
    int64_t value, candidate;
    int streak;
} lvds_debounced;

/* In words. All zero knows nothing; `total` stays 0 in a capture too short to show it. */
typedef struct lvds_raster {
    lvds_debounced width, total;
} lvds_raster;

/* Learns from the first segments if they agree, or if it `must`. Returns whether it did. A first
 * segment that is too short is marked as partial: the transmitter started in the middle of it. */
bool lvds_raster_learn(lvds_raster *raster, lvds_segment *segments, int count, bool must);

/* Takes the raster of the first of `count` segments at once, if enough equal lines start with it.
 * Returns whether that changed the width. */
bool lvds_raster_adopt(lvds_raster *raster, const lvds_segment *segments, int count);

void lvds_debounce(lvds_debounced *figure, int64_t value);

/* Whether all of the segment was seen, and it is at most half as long as a line of `width` words.
 */
bool lvds_segment_is_short(const lvds_segment *segment, int64_t width);

/* Whether the first of `count` segments starts a run of equal ones at equal distances, as the lines
 * of a narrower mode do and bit errors do not. */
bool lvds_segments_are_regular(const lvds_segment *segments, int count);

/* Whether the first of `count` segments is no line, but a pulse in the blanking or what follows a
 * dropout in a line. It starts `after` words after the last line, whose frame may be `full`. */
bool lvds_raster_is_glitch(const lvds_raster *raster, const lvds_segment *segments, int count,
                           int64_t after, bool full);

/* Where the segment's line began, seen or not. */
int64_t lvds_raster_line_start(const lvds_raster *raster, const lvds_segment *segment);

/* Whether DE inactive for this long is vertical blanking. A stretch `truncated` by a loss or by the
 * capture need only outlast a line's blanking. */
bool lvds_raster_is_vblank(const lvds_raster *raster, int64_t words, bool truncated);

#endif
