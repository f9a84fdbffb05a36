/* The arrangements of a capture's buses that the flags and the buses' own activity leave open. */
#ifndef EMU_DECODE_WORD_CANDIDATES_H
#define EMU_DECODE_WORD_CANDIDATES_H

#include "emu/decode/declare.h"
#include "lvds/receive/word_arrangement.h"

typedef struct emu_word_candidate {
    lvds_word_arrangement arrangement;
    emu_found found;
    int clock_words; /* in buses that hold other lanes too */
    bool whole;      /* it was tried on all that there is */
    double doubt;    /* the weight of what the link leaves unexplained, or needs a fault for */
    double cost;     /* with the arrangement's prior; infinite without a link */
} emu_word_candidate;

typedef struct emu_word_candidates {
    const emu_search *search;
    lvds_bus_survey survey;
    lvds_word_format slices; /* that the flags give */
    bool all_sliced;         /* the flags leave no lane's bits open */
    emu_word_candidate *candidates;
    size_t count;
} emu_word_candidates;

/* Checks the buses and slices that the flags name, before anything has been read. */
int emu_word_names_check(const emu_declarations *declarations, const lvds_signal *signal,
                         lvds_error *error);

/* Lists at least one, likeliest first, or fails with LVDS_ERR_NO_LINK. `word_ticks` is 0 unless it
 * is known already. Release it whatever the result. */
int emu_word_candidates_list(emu_word_candidates *self, const emu_search *search, double word_ticks,
                             lvds_error *error);

void emu_word_candidates_release(emu_word_candidates *self);

#endif
