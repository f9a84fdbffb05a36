/* Finding and following each lane's eye: where its edges fall against the fitted clock. */
#ifndef LVDS_RECEIVE_EYE_H
#define LVDS_RECEIVE_EYE_H

#include "lvds/receive/pulses.h"
#include "lvds/receive/trace.h"

/* One lane's edges in one span, in bit times from where the eye's delay expects them. */
typedef struct lvds_eye_look {
    double count, sum, squares; /* without short pulses, unless samples are coarse */
    double earliest, latest;
    bool short_pulses;
} lvds_eye_look;

/* Adds the span's own edges to the eye's histogram, and says where they fell. */
lvds_eye_look lvds_eye_look_at(lvds_eye *eye, const lvds_placed_edges *edges);

/* The same but quicker, for a span that has no edge near a sampling point and will not be followed:
 * of `look` it sets only the extremes. Phases are rounded by up to 1/2000 bit. Returns false,
 * having done nothing, unless the trace is a plane that suits the kernel. */
bool lvds_eye_tally(lvds_eye *eye, const lvds_trace *trace, const lvds_receive_kernels *kernels,
                    const lvds_word_span *span, lvds_eye_look *look);

/* Moves the delays of a clock's lanes towards what the looks saw, staying within half a bit of
 * `nominal`. With `coarse` samples a lane moves slowly. If the fitted clock is `unsure`, what all
 * lanes share is its error, and is followed quickly. */
void lvds_eyes_follow(lvds_eye *eyes, const lvds_eye_look *looks, const lvds_lane *nominal,
                      int count, bool coarse, bool unsure);

/* The delay within half a bit of `near` that best fits all the edges counted. */
double lvds_eye_best_delay(const lvds_eye *eye, double near);

#endif
