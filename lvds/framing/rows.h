/* Turns each line's segments into a row of the right frame, and measures it. */
#ifndef LVDS_FRAMING_ROWS_H
#define LVDS_FRAMING_ROWS_H

#include "lvds/framing/assembler.h"
#include "lvds/framing/merge.h"
#include "lvds/framing/raster.h"
#include "lvds/framing/timing.h"

typedef struct lvds_rows {
    const lvds_framer_config *config;
    lvds_line_buffers buffers;
    lvds_raster raster;
    lvds_merger merger;
    lvds_assembler assembler;
    lvds_timing_meter meter;
    lvds_prefetch no_prefetch;

    bool has_last; /* a line has come since the start or the last break */
    int64_t last_start;
    int64_t shortfall; /* words by which that line ended too soon; they are no blanking */
} lvds_rows;

/* `rows` starts zeroed; release it whatever the result. */
int lvds_rows_init(lvds_rows *rows, const lvds_framer_config *config, lvds_error *error);

/* Whether the segment comes after vertical blanking or a loss, where the mode may change. */
bool lvds_rows_may_change_mode(const lvds_rows *rows, const lvds_segment *lead);

/* Follows a change of mode that starts with the first of the lead port's `count` segments. */
int lvds_rows_follow_mode(lvds_rows *rows, const lvds_segment *segments, int count,
                          lvds_error *error);

/* Whether the first of the lead port's `count` waiting segments is no line. */
bool lvds_rows_is_glitch(const lvds_rows *rows, const lvds_segment *segments, int count);

/* `segments` has, for each port, the segment of the DE that the link gives it, or NULL. The lead
 * port's is never NULL. */
int lvds_rows_add(lvds_rows *rows, const lvds_segment *const *segments, lvds_error *error);

/* Adds `count` whole lines of a steady clock that are like the last, each a raster's line after the
 * one before. `segments` are the first line's. */
int lvds_rows_add_alike(lvds_rows *rows, const lvds_segment *const *segments, int count,
                        lvds_error *error);

/* Ends the frame being built. With `last`, time does not go on from here. */
int lvds_rows_end_frame(lvds_rows *rows, bool bottom_seen, bool last, lvds_error *error);

void lvds_rows_release(lvds_rows *rows);

#endif
