/* Finds where words start in a lane's bits, with no clock lane to say so. Each of the seven phases
 * is charged for the words and pulses that the lane's marks rule out. */
#ifndef LVDS_RECEIVE_WORD_PHASE_H
#define LVDS_RECEIVE_WORD_PHASE_H

#include "lvds/link.h"

/* Phase n has words that start at the bits whose numbers are n modulo seven. */
typedef struct lvds_word_phase {
    lvds_word_marks marks;
    bool ruled_out[1 << LVDS_SLOTS];
    int64_t at; /* the next bit */
    unsigned recent;
    struct lvds_phase_tally {
        int cost;
        unsigned word;
        int64_t de_changed, vs_changed, hs_changed; /* bits; INT64_MIN before the first change */
    } phases[LVDS_SLOTS];
    int64_t counted_from;
    int64_t timed_from; /* a change before this bit may not be one */
} lvds_word_phase;

void lvds_word_phase_init(lvds_word_phase *self, const lvds_word_marks *marks);

/* Starts afresh on a lane that has `level` at that bit. Unless the capture begins there, so that a
 * pulse may be `cut`, the lane has rested until then. */
void lvds_word_phase_restart(lvds_word_phase *self, int64_t bit, bool level, bool cut);

/* The lane has `level` up to that bit. */
void lvds_word_phase_feed(lvds_word_phase *self, int64_t until, bool level);

/* The phase that is clearly the best so far, or -1. */
int lvds_word_phase_clear_best(lvds_word_phase *self);

/* The best phase; among equals, the nearest to `expected`. */
int lvds_word_phase_best(const lvds_word_phase *self, int expected);

/* Whether some other phase has lately been far better than `phase`. */
bool lvds_word_phase_has_slipped(lvds_word_phase *self, int phase);

#endif
