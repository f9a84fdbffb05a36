/* Detection where no clock was probed: one is recovered from the lanes, and stands in for it. */
#ifndef LVDS_DETECT_CLOCKLESS_H
#define LVDS_DETECT_CLOCKLESS_H

#include "lvds/detect/channels.h"

/* Whether everything that passes for a clock may be a lane. */
bool detect_clocks_may_be_lanes(const detect_input *input, const detect_channels *channels);

/* The result is as that of lvds_detect. */
int detect_without_clock(const detect_input *input, const detect_channels *channels, bool last,
                         lvds_detection *detection);

#endif
