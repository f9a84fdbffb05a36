/* The steady-state path for the lanes: many spans are sampled at once, and kept for as long as they
 * pass a check that is stricter than that of lvds_traces_sample_checked. Whatever it keeps is
 * therefore what that would have given, without doubt. */
#ifndef LVDS_RECEIVE_STEADY_H
#define LVDS_RECEIVE_STEADY_H

#include "lvds/kernels/receive_steady.h"
#include "lvds/receive/trace.h"

#define LVDS_STEADY_SPANS 16 /* the most at once */

typedef struct lvds_steady_lane {
    const lvds_trace *trace; /* all lanes' hold the same stretch of samples */
    double delay;            /* bit times */
    bool still;              /* the check is that it has no edges at all */
    uint8_t *bits;           /* gets LVDS_SPAN_BYTES for each span */
} lvds_steady_lane;

/* Returns how many of the `count` whole spans, which follow each other, were kept. */
size_t lvds_steady_sample(const lvds_steady_lane *lanes, int lane_count,
                          const lvds_receive_kernels *kernels, const lvds_word_span *spans,
                          size_t count);

#endif
