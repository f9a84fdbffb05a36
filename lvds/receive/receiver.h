/* The receiver: signal blocks of any kind in, the link's aligned words out. */
#ifndef LVDS_RECEIVE_RECEIVER_H
#define LVDS_RECEIVE_RECEIVER_H

#include "lvds/receive/config.h"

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
