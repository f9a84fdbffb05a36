/* Measures the video timing from the lines and the syncs. Places are word numbers. */
#ifndef LVDS_FRAMING_TIMING_H
#define LVDS_FRAMING_TIMING_H

#include "lvds/framing/collector.h"
#include "lvds/measure.h"

#define LVDS_HS_EDGES_KEPT 64
#define LVDS_VS_EDGES_KEPT 8

typedef struct lvds_sync_edge {
    int64_t at;
    bool level; /* after it */
} lvds_sync_edge;

/* Which edge of HS leads is not known until there is a line, so both kinds are kept. */
typedef struct lvds_vs_edge {
    lvds_sync_edge edge;
    int64_t hs_before[2], hs_after[2]; /* the nearest HS edges to each level, or -1 */
} lvds_vs_edge;

/* Fill with lvds_timing_meter_restart. */
typedef struct lvds_timing_meter {
    lvds_measurements *measurements;
    unsigned levels;
    bool fresh;                            /* `levels` is not set */
    lvds_sync_edge hs[LVDS_HS_EDGES_KEPT]; /* a ring */
    uint64_t hs_count;
    int64_t last_hs[2];
    lvds_vs_edge vs[LVDS_VS_EDGES_KEPT]; /* not yet measured */
    int vs_count;
    int hs_high, vs_high; /* the lead of "high" as the level during active lines */

    bool has_line, has_frame;  /* the next two are set */
    lvds_segment line;         /* the last */
    lvds_segment frame_top;    /* the first line of its frame */
    int64_t lines;             /* since then */
    lvds_place place;          /* of the last line */
    lvds_repeats repeats;      /* of that line */
    int64_t total;             /* words in a line, or 0 */
    int64_t vs_lead, vs_trail; /* since the last line, or -1 */
    int64_t unbroken_from;     /* the word after the last loss */
} lvds_timing_meter;

void lvds_timing_meter_restart(lvds_timing_meter *meter, lvds_measurements *measurements);

/* The lead port's controls read `levels` from word `at` on. */
void lvds_timing_meter_levels(lvds_timing_meter *meter, int64_t at, unsigned levels);

/* Words were lost; the next to come is `resume`. */
void lvds_timing_meter_interrupt(lvds_timing_meter *meter, int64_t resume);

/* The edges from word `from` on were noise. */
void lvds_timing_meter_take_back(lvds_timing_meter *meter, int64_t from);

/* Lines have another width from here on, so nothing is measured from the last one. */
void lvds_timing_meter_new_mode(lvds_timing_meter *meter);

/* The next line. `top` says that vertical blanking came before it. Lines that repeat it
 * are measured with it; the meter must not be told of their syncs, among which is no edge of VS. */
void lvds_timing_meter_line(lvds_timing_meter *meter, const lvds_segment *line, bool top,
                            int64_t total, const lvds_place *place, lvds_repeats repeats);

/* Measures the syncs after the last line. */
void lvds_timing_meter_finish(lvds_timing_meter *meter);

#endif
