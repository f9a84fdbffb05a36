/* The close look at one lane over one span, edge by edge: which edges put bits in doubt, which
 * pulses are glitches, and what the bits are without them. */
#ifndef LVDS_RECEIVE_PULSES_H
#define LVDS_RECEIVE_PULSES_H

#include "lvds/measure.h"
#include "lvds/receive/words.h"

/* A pulse of at most this many bit times is short: a glitch, or a bit that has nearly vanished. */
#define LVDS_SHORT_PULSE 0.5

/* Bit times a sample. With longer samples a pulse of one may be a narrow bit, and is not outvoted.
 */
#define LVDS_COARSEST_VOTE 0.33

/* The same in samples, for a clock of that period. */
static inline int lvds_longest_short_pulse(double period)
{
    return (int)(LVDS_SHORT_PULSE * (period * (1.0 / LVDS_SLOTS)));
}

/* A lane's edges in bit times from the span's start, so that bit k is sampled at k + 0.5. */
typedef struct lvds_placed_edges {
    double *at; /* with those that lie a bit or so to either side of the span */
    size_t count, capacity;
    size_t first, end; /* the span's own: from the last sampling point before it to its last */
    bool level;        /* before at[0] */
    int bits;          /* in the span */
    double delay;      /* bit times that were taken off, because the lane is sampled that late */
    double sample;     /* bit times within which an edge is known */
} lvds_placed_edges;

/* Where each of the span's words starts, in bit times after the fitted clock says; then its end. */
typedef struct lvds_wander {
    double words[LVDS_SPAN_WORDS + 1];
    double most; /* the largest size among them */
} lvds_wander;

/* Fills in `at`, for which there must be room, and the counts. `wander` may be NULL. */
void lvds_place_edges(lvds_placed_edges *edges, const lvds_word_span *span,
                      const lvds_wander *wander, const int64_t *times, size_t count);

/* The distance from the nearest bit boundary. Adding 1.5 * 2^52 rounds without a call. */
static inline double lvds_off_boundary(double bits)
{
    return bits - ((bits + 0x1.8p52) - 0x1.8p52);
}

/* Whether the pulse that edge `index` starts is short. */
static inline bool lvds_starts_short_pulse(const lvds_placed_edges *edges, size_t index)
{
    return index + 1 < edges->count && edges->at[index + 1] - edges->at[index] <= LVDS_SHORT_PULSE;
}

/* What tells a lane's faults from its ordinary jitter, in bit times. */
typedef struct lvds_pulse_limits {
    double glitch;   /* a pulse no longer than this cannot be a bit */
    double narrow;   /* nor can one of this length be a sound one */
    double marginal; /* an edge this far from the boundary may belong to the next one */
} lvds_pulse_limits;

lvds_pulse_limits lvds_pulse_limits_of(const lvds_eye *eye, double sample);

/* Adds the marginal edges and glitches from bit `from` to bit `to` to the eye's counts. */
void lvds_count_faults(lvds_eye *eye, const lvds_placed_edges *edges, const lvds_word_span *span,
                       const lvds_pulse_limits *limits, double from, double to);

/* Writes LVDS_SPAN_BYTES bytes. A bit whose sampling point lies in a glitch takes the level that
 * holds for most of its time, if there are samples enough. */
void lvds_read_placed_edges(const lvds_placed_edges *edges, const lvds_pulse_limits *limits,
                            uint8_t *bits);

#endif
