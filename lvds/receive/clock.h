/* Clock recovery: the edges of a clock lane in, the start times of words out. */
#ifndef LVDS_RECEIVE_CLOCK_H
#define LVDS_RECEIVE_CLOCK_H

#include "lvds/receive/lock.h"
#include "lvds/receive/pulses.h"

/* All zero but for `lock.config` and `rotation` is a clock that has seen nothing. */
typedef struct lvds_clock {
    lvds_lock lock;
    int rotation;
    int64_t word;       /* the first of the next span, within the run */
    double last_start;  /* of the last span given */
    double last_jitter; /* within it */
    bool last_centred;  /* it had a full window of knots on both sides */
    /* Its fit may be off by much of a sample, because the edges fell on too few phases of one. */
    bool last_unsure;
    /* Above 0 while the clock moves faster than the fit can follow. `wander` then holds the rest.
     */
    int wandering_spans;
    lvds_wander wander;
} lvds_clock;

/* Gives the next span, or false if it needs more edges. The result does not depend on how the edges
 * were fed. */
bool lvds_clock_next(lvds_clock *clock, const lvds_receive_kernels *kernels,
                     const lvds_extent *extent, lvds_word_span *span);

/* The steady state: writes up to `most` of the spans that lvds_clock_next would give, for as long
 * as the clock was tracked and keeps to its fit, and returns how many. */
size_t lvds_clock_peek_steady(lvds_clock *clock, const lvds_receive_kernels *kernels,
                              lvds_word_span *spans, size_t most);

/* Moves on past the next of those. */
void lvds_clock_take(lvds_clock *clock, const lvds_word_span *span);

/* No word yet to be given starts before this tick. */
double lvds_clock_earliest(const lvds_clock *clock, const lvds_extent *extent);

#endif
