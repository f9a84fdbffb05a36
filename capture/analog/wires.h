/* What is known of all the channels of a record: their levels, which are pairs, and where their
 * thresholds lie in the current block. */
#ifndef CAPTURE_ANALOG_WIRES_H
#define CAPTURE_ANALOG_WIRES_H

#include "capture/analog/pair.h"

/* One signal: a channel's samples, or the difference of a pair's. */
typedef struct capture_analog {
    capture_envelope block;
    capture_swing swing;
    capture_baseline baseline;
} capture_analog;

typedef struct capture_wire {
    capture_analog own;
    capture_analog difference; /* on the first leg of a pair */
    float *subtracted;         /* its samples */
    int partner;               /* -1 for none */
    bool is_logic;
    bool resting_level; /* while it is still */

    bool rests;         /* at a level of the busiest lane */
    bool like_busiest;  /* it has been at both of that lane's levels */
    int pairing_blocks; /* in how many more a partner is looked for */
    bool pairing_due;   /* and has not been yet in this one */
} capture_wire;

typedef struct capture_wires {
    lvds_slice_kernels kernels;
    size_t count;
    capture_wire *list;
    float *scratch[2];
    bool begun;
} capture_wires;

/* `self` needs capture_wires_free whatever the result. */
int capture_wires_init(capture_wires *self, size_t count, lvds_isa isa, lvds_error *error);

/* Learns from the block that each wire's `own.block` describes. With `anew`, it does not follow on
 * from the block before. */
int capture_wires_learn(capture_wires *self, bool anew, lvds_error *error);

/* Forgets all that it has learnt, but not which wires are logic. */
void capture_wires_forget(capture_wires *self);

/* What gives the channel's edges: NULL for the second leg of a pair, and for a still channel. */
const capture_analog *capture_wires_signal(const capture_wires *self, size_t channel);

/* The pair whose first leg this is. */
capture_legs capture_wires_legs(const capture_wires *self, size_t channel);

void capture_wires_free(capture_wires *self);

#endif
