/* Frames held against the image that they should show. */
#ifndef EMU_CHECK_REFERENCE_H
#define EMU_CHECK_REFERENCE_H

#include "emu/check/limit_check.h"

/* Adds the number of pixels in which a complete frame differs from `image`, to the depth that both
 * have. Other frames are passed over. */
void emu_reference_compare(emu_limit_check *check, const lvds_frame *image,
                           const lvds_frame *frame);

#endif
