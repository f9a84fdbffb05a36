/* Reads a source on a thread of its own, so that reading overlaps with the use of its blocks. */
#ifndef CAPTURE_FILTER_READ_AHEAD_H
#define CAPTURE_FILTER_READ_AHEAD_H

#include "capture/source.h"

/* Returns a source that owns `source` and gives the same blocks and errors, or `source` itself if
 * it may wait for a pipe, or there is no memory or thread. It must give planes and no voltages, and
 * leave its `info` as it is. */
capture *capture_read_ahead(capture *source);

#endif
