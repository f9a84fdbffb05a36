/* The receiver: signal blocks of any kind in, the link's aligned words out. */
#ifndef LVDS_RECEIVE_RECEIVER_H
#define LVDS_RECEIVE_RECEIVER_H

#include "lvds/measure.h"
#include "lvds/receive/words.h"
#include "lvds/signal.h"

/* What it points to must outlive the receiver. */
typedef struct lvds_receiver_config {
    const lvds_signal *signal;
    const lvds_link *link;
    double period; /* roughly, in ticks; exactly 7 for packed lanes */
    lvds_isa isa;
    bool thorough; /* measure every edge */
    lvds_measurements *measurements;
    lvds_words_sink sink;
} lvds_receiver_config;

typedef struct lvds_receiver lvds_receiver;

int lvds_receiver_open(lvds_receiver **opened, const lvds_receiver_config *config,
                       lvds_error *error);

/* The words given, and their times, do not depend on where blocks are cut. */
int lvds_receiver_push(lvds_receiver *receiver, const lvds_block *block, lvds_error *error);

/* Gives the last words. */
int lvds_receiver_finish(lvds_receiver *receiver, lvds_error *error);

/* Closes and clears `*receiver`, which may be NULL. */
void lvds_receiver_close(lvds_receiver **receiver);

#endif
