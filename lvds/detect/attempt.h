/* Detection against one reference clock: each bit order that the signal allows is worked out into a
 * whole hypothesis, and the best of them competes with "no link". */
#ifndef LVDS_DETECT_ATTEMPT_H
#define LVDS_DETECT_ATTEMPT_H

#include "lvds/detect/channels.h"

/* `reference` is NULL for words with no clock lane. The result is as that of lvds_detect. */
int detect_attempt(const detect_input *input, const detect_channels *channels,
                   const detect_clock *reference, bool last, lvds_detection *detection);

#endif
