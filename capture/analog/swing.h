/* The two levels of one signal, learnt block by block.
 *
 * A record may hold more than two: 0 V while the transmitter is off, or the common-mode voltage
 * before it starts. So the levels are taken from where the signal switches, if it does anywhere,
 * and are learnt again if it later switches between others. */
#ifndef CAPTURE_ANALOG_SWING_H
#define CAPTURE_ANALOG_SWING_H

#include "capture/analog/envelope.h"
#include "capture/analog/levels.h"

/* The least swing that an LVDS receiver must answer to. */
#define CAPTURE_RECEIVER_SWING_V 0.1

typedef enum capture_activity {
    CAPTURE_STILL,   /* one level, with noise */
    CAPTURE_STEPS,   /* two levels, and few changes between them */
    CAPTURE_SWITCHES /* many changes in a short time */
} capture_activity;

/* All zero has seen nothing. */
typedef struct capture_swing {
    capture_activity activity;
    double low, high;    /* both the mean while it is still */
    capture_reach reach; /* the widest since the levels were learnt */
    double span;         /* the range of a window in which it switches, noise included */
    double edge_rate;    /* edges a sample, where it switched */
    bool is_lane;        /* it has the swing and the sharp edges of LVDS */
    bool outgrown;       /* it went on far above the level that was learnt */

    /* In this block: */
    bool fresh;   /* the levels are new */
    bool busier;  /* than in the block before */
    bool stirred; /* it is busier than ever before */

    float least, most;           /* of all its samples */
    float highest_rest;          /* the highest that it has been throughout a window */
    float outer_low, outer_high; /* windows within these add nothing to `reach` */
    float busy_range, busiest_range, still_range;
    bool begun, search_due;
    int blocks_to_wait, last_wait; /* before a search that failed is made again */
} capture_swing;

static inline double capture_swing_size(const capture_swing *self)
{
    return self->high - self->low;
}

/* The centre of the eye. */
double capture_swing_threshold(const capture_swing *self);

/* On each side of the threshold. */
double capture_swing_hysteresis(const capture_swing *self);

/* Every block is given to this first. It notes the block's extremes, and learns nothing. */
void capture_swing_begin(capture_swing *self, const capture_envelope *block);

/* These learn, in this order. `scratch` has room for a block. */
void capture_swing_learn_switching(capture_swing *self, const capture_envelope *block,
                                   float *scratch);
void capture_swing_learn_steps(capture_swing *self, const capture_envelope *block);

/* Takes levels that were found elsewhere, with the `reach` of the samples that gave them. */
void capture_swing_adopt(capture_swing *self, const capture_envelope *block,
                         const capture_levels *levels, capture_reach reach);

/* Forgets any levels: the signal rests at `volts`. */
void capture_swing_rest(capture_swing *self, double volts);

#endif
