/* The receiver's clock, span by span, for those who look at the signal behind the bits. */
#ifndef LVDS_RECEIVE_TIMED_SPAN_H
#define LVDS_RECEIVE_TIMED_SPAN_H

#include "lvds/receive/pulses.h"
#include "lvds/receive/sampling.h"

typedef struct lvds_timed_span {
    const lvds_word_span *span;
    const lvds_wander *wander; /* or NULL */
    const lvds_sampling *sampling;
    const lvds_eye *eyes; /* of its lanes */
    /* The span's bits, and perhaps more, that lie clear of both ends of the clock's run. */
    double from, to;
} lvds_timed_span;

/* Gets each port's spans in order. `take` may be NULL. */
typedef struct lvds_span_observer {
    void (*take)(void *context, const lvds_timed_span *timed);
    void *context;
} lvds_span_observer;

/* The tick at which a word of the span starts, or for `count` at which the last ends. */
static inline double lvds_timed_span_word(const lvds_timed_span *timed, int word)
{
    double late = timed->wander ? timed->wander->words[word] / LVDS_SLOTS : 0;
    return lvds_span_time(timed->span, word + late);
}

#endif
