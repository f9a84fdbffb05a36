/* The receiver's two front ends. */
#ifndef LVDS_RECEIVE_FRONT_END_H
#define LVDS_RECEIVE_FRONT_END_H

#include "lvds/receive/timeline.h"

typedef struct lvds_front_end {
    void *(*open)(lvds_timeline *timeline); /* NULL if memory runs out */
    /* Blocks join each other, except for the first and the one after a flush. */
    int (*push)(void *state, const lvds_block *block, lvds_error *error);
    int (*flush)(void *state, lvds_error *error);
    void (*close)(void *state);
} lvds_front_end;

/* Any signal: recovers each port's clock, then aligns the ports by time. */
extern const lvds_front_end lvds_sampled_front_end;

/* Planes at one sample a bit, which already are packed lanes: they are passed on uncopied. */
extern const lvds_front_end lvds_packed_front_end;

#endif
