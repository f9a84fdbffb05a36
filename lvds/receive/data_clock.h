/* Recovers a clock lane that was not probed: data lanes in, the edges that it would have out. */
#ifndef LVDS_RECEIVE_DATA_CLOCK_H
#define LVDS_RECEIVE_DATA_CLOCK_H

#include "lvds/receive/bit_tracker.h"
#include "lvds/receive/word_phase.h"

typedef struct lvds_data_clock_config {
    double period; /* ticks per word, within a few percent */
    int lane_count;
    lvds_lane lanes[LVDS_MAX_LANES]; /* the clock is in step with the first */
    bool delays_known;               /* otherwise they are learnt */
    lvds_word_marks marks;           /* of the first lane; without any, words start anywhere */
    bool
        aligns_bursts; /* but then at least in the same slot on every line, if lines open with DE */
} lvds_data_clock_config;

/* For a port whose clock is LVDS_CLOCK_RECOVERED. */
lvds_data_clock_config lvds_data_clock_of(const lvds_port *port, double period);

/* That bit starts at that tick, and bits last so long there. */
typedef struct lvds_bit_time {
    double bit, time, bit_ticks;
} lvds_bit_time;

typedef struct lvds_data_clock {
    lvds_data_clock_config config;
    lvds_form form;
    lvds_receive_kernels kernels;
    lvds_bit_tracker tracker;
    lvds_word_phase phase;
    bool in_run;  /* blocks have come since the last flush */
    int64_t end;  /* of the last of them */
    double floor; /* no clock starts before this tick */
    bool skipped; /* it has been moved past a burst of edges that the capture cuts */

    lvds_bit_step step; /* the last */
    bool level;         /* of the first lane after it */
    int64_t shift;      /* makes the tracker's numbers multiples of seven where words start */
    bool deciding;      /* the shift is not known yet, so the steps wait */
    lvds_bit_time *waiting;
    size_t waiting_count, waiting_capacity;
    /* With no marks: where the burst of edges that is going on began, and how long the rest before
     * it was; and the shifted number of some bit at which a line began. */
    int64_t burst_bit, rest_bits, line_bit;
    bool line_seen;

    bool running;
    lvds_bit_time reached; /* the clock's edges are made up to here */
    int64_t next_edge;     /* two to a word */

    lvds_edges edges; /* the result; the caller drops those that it has used */
} lvds_data_clock;

void lvds_data_clock_init(lvds_data_clock *self, const lvds_data_clock_config *config,
                          const lvds_signal *signal, lvds_isa isa);

/* Blocks join each other, except for the first and the one after a flush, which empties `edges`. */
int lvds_data_clock_push(lvds_data_clock *self, const lvds_block *block, lvds_error *error);

/* Completes the edges up to the end of the last block. */
int lvds_data_clock_flush(lvds_data_clock *self, lvds_error *error);

/* All the edges before this tick have been made. It lags the blocks by a bounded time. */
double lvds_data_clock_known_until(const lvds_data_clock *self);

void lvds_data_clock_release(lvds_data_clock *self);

#endif
