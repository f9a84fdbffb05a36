/* Finds the period of a clock that was not probed, from the edges of data lanes. */
#ifndef LVDS_DETECT_BIT_RATE_H
#define LVDS_DETECT_BIT_RATE_H

#include "lvds/detect/channels.h"

typedef struct detect_word_rate {
    int channel;
    double period; /* ticks per word */
    /* Up to 1, as the channel's edges recur a period apart and lie on a grid of sevenths of it. */
    double fit;
} detect_word_rate;

/* The period that suits the channel best. `fit` is 0 if none does. */
detect_word_rate detect_word_rate_of(const detect_input *input, const detect_channels *channels,
                                     int channel);

/* Whether what passes for a clock stops or changes its duty again and again, as a lane of a plain
 * picture does from line to line. */
bool detect_clock_may_be_lane(const detect_input *input, const detect_channels *channels,
                              const detect_clock *clock);

#endif
