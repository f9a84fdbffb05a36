/* Frames held against the image that they should show. */
#ifndef EMU_CHECK_REFERENCE_H
#define EMU_CHECK_REFERENCE_H

#include "emu/check/limit_check.h"

typedef struct emu_difference {
    int pixels; /* that differ, to the depth that both have; all of them if the sizes do */
    int x, y;   /* of the first; -1 if there is none, or the sizes differ */
} emu_difference;

emu_difference emu_reference_difference(const lvds_frame *image, const lvds_frame *frame);

/* Adds the number of pixels in which a complete frame differs from `image`, to the depth that both
 * have. Other frames are passed over. */
void emu_reference_compare(emu_limit_check *check, const lvds_frame *image,
                           const lvds_frame *frame);

#endif
