/* Several captures of the same stretch of time, as one. */
#ifndef CAPTURE_FILTER_MERGE_H
#define CAPTURE_FILTER_MERGE_H

#include "capture/source.h"

/* Gives the channels of all `parts` as edges, in the finest of their ticks. Where names clash,
 * channels are called after their files. On success the capture owns the parts. */
int capture_merge_open(capture **opened, const char *name, capture *const *parts, size_t count,
                       lvds_error *error);

#endif
