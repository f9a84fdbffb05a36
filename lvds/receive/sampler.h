/* One clock and its lanes: signal blocks in, a queue of spans and their bits out. */
#ifndef LVDS_RECEIVE_SAMPLER_H
#define LVDS_RECEIVE_SAMPLER_H

#include "lvds/receive/clock.h"
#include "lvds/receive/sampling.h"
#include "lvds/receive/spread.h"
#include "lvds/receive/timed_span.h"
#include "lvds/receive/trace.h"

typedef struct lvds_sampler_config {
    const lvds_signal *signal;
    lvds_sampling sampling;
    lvds_isa isa;
    double period;                   /* roughly, in ticks; 0 if not known */
    bool thorough;                   /* measure every edge */
    bool general_only;               /* as in lvds_receiver_config */
    size_t max_spans;                /* stop once the queue holds this many; 0 for no limit */
    lvds_measurements *measurements; /* may be NULL */
    int port;                        /* whose measurements these are */
    lvds_span_observer spans;
} lvds_sampler_config;

typedef struct lvds_sampler {
    lvds_sampler_config config;
    lvds_receive_kernels kernels;
    lvds_clock clock;
    lvds_extent extent;
    bool started; /* `extent` is set */
    lvds_trace traces[LVDS_SAMPLER_LANES];
    lvds_eye eyes[LVDS_SAMPLER_LANES];
    lvds_spread spread;
    lvds_placed_edges placed; /* of the lane that is being looked at */
    int64_t spans_made;
    int64_t steady_spans; /* those of them that took the steady-state path */
    size_t batch;         /* how many spans that path tries next: few, after it has failed */

    /* The queue: span i's bits start at byte i * LVDS_SPAN_BYTES of each lane. */
    lvds_word_span *spans;
    size_t span_count, span_capacity;
    uint8_t *bits[LVDS_SAMPLER_LANES];
    size_t bits_capacity[LVDS_SAMPLER_LANES];
} lvds_sampler;

/* NULL if memory runs out. */
lvds_sampler *lvds_sampler_open(const lvds_sampler_config *config);

/* A block that does not join the last one ends the run, as lvds_sampler_flush does. */
int lvds_sampler_push(lvds_sampler *sampler, const lvds_block *block, lvds_error *error);

/* Queues the last words: nothing will join the blocks so far. */
int lvds_sampler_flush(lvds_sampler *sampler, lvds_error *error);

/* Removes the first `count` spans from the queue. */
void lvds_sampler_drop(lvds_sampler *sampler, size_t count);

/* No word yet to be queued starts before this tick. */
double lvds_sampler_earliest(const lvds_sampler *sampler);

/* `sampler` may be NULL. */
void lvds_sampler_close(lvds_sampler *sampler);

#endif
