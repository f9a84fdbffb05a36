/* A colour that lacks its top bits wraps: it jumps from one end of what is left of its range to the
 * other, where the picture is otherwise smooth. */
#ifndef LVDS_DIAGNOSE_WRAPS_H
#define LVDS_DIAGNOSE_WRAPS_H

#include "lvds/diagnose/sample.h"

/* `range` is what is left, of SAMPLE_LEVELS. A `port` of -1 stands for all of them. */
bool wraps_in_all_colours(const pixel_sample *sample, int port, int range);
bool wraps_in_one_colour(const pixel_sample *sample, int port, int colour, int range);

#endif
