/* What a receiver is given. */
#ifndef LVDS_RECEIVE_CONFIG_H
#define LVDS_RECEIVE_CONFIG_H

#include "lvds/measure.h"
#include "lvds/receive/timed_span.h"
#include "lvds/signal.h"

typedef struct lvds_receiver_config {
    const lvds_signal *signal;
    const lvds_link *link;
    double period; /* roughly, in ticks; exactly 7 for packed lanes */
    lvds_isa isa;
    bool thorough;     /* measure every edge */
    bool general_only; /* take no steady-state path, so that tests can compare the two */
    lvds_measurements *measurements;
    lvds_words_sink sink;
    lvds_span_observer spans; /* gets none for packed lanes */
} lvds_receiver_config;

#endif
