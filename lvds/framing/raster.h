/* The length of a line and of its active part, learnt from DE alone. */
#ifndef LVDS_FRAMING_RASTER_H
#define LVDS_FRAMING_RASTER_H

#include "lvds/framing/collector.h"

/* A figure that changes only once a new value has come several times running. */
typedef struct lvds_habit {
    int64_t value, rival;
    int streak;
} lvds_habit;

/* In words. All zero knows nothing; `total` stays 0 in a capture too short to show it. */
typedef struct lvds_raster {
    lvds_habit width, total;
} lvds_raster;

/* Learns from the first pieces if they agree, or if it `must`. Returns whether it did. A first
 * piece that is too short is marked as cut: the transmitter started in the middle of it. */
bool lvds_raster_learn(lvds_raster *raster, lvds_piece *pieces, int count, bool must);

void lvds_habit_note(lvds_habit *habit, int64_t value);

/* Where the piece's line began, seen or not. */
int64_t lvds_raster_line_start(const lvds_raster *raster, const lvds_piece *piece);

/* Whether DE inactive for this long is vertical blanking. A stretch `cut` short by a loss or by the
 * capture need only outlast a line's blanking. */
bool lvds_raster_is_vblank(const lvds_raster *raster, int64_t words, bool cut);

#endif
